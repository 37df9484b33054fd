"""Forms that edit stored records. An outdated page undoes nothing, and each change is described for the audit trail."""

from typing import Any

from django import forms

from console.security import audit

# An input's value, for comparing: a checkbox's state, a text, or the set of ticked choices.
Value = bool | str | frozenset[str]
# The error code at an input that someone else has changed too.
CONFLICT = "overtaken"


class EditForm(forms.BaseForm):
    """Saves only what the person changed on the page.

    The page sends back the values that it showed, in Django's hidden initial inputs. An input that was left alone takes
    the value that is stored now. One that someone else has changed too is refused the first time.
    Put this class first among a form's bases, since it reads the fields and initial values that the others set.
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._conflicts: list[forms.BoundField] = []
        if isinstance(self, forms.ModelForm) and self.instance.pk is None:
            return
        # Not through self[name], which would cache a field that a formset later replaces.
        fields = (field.get_bound_field(self, name) for name, field in self.fields.items())
        inputs = [each for each in fields if not (each.is_hidden or each.field.disabled)]
        for each in inputs:
            each.field.show_hidden_initial = True
        if self.is_bound:
            self._merge_with_stored(inputs)

    def _merge_with_stored(self, inputs: list[forms.BoundField]) -> None:
        data: Any = self.data.copy()  # type: ignore[attr-defined]
        has_initial_values = any(each.html_initial_name in data for each in inputs)
        for each in inputs:
            stored, typed = _value(each, each.initial), _value(each, each.data)
            hidden = each.field.hidden_widget()
            shown = _value(each, hidden.value_from_datadict(data, self.files, each.html_initial_name))
            if isinstance(stored, frozenset) and isinstance(typed, frozenset) and isinstance(shown, frozenset):
                _put(data, each.html_name, stored - (shown - typed) | (typed - shown))
            elif has_initial_values and typed == shown:
                _put(data, each.html_name, stored)
            elif has_initial_values and stored not in (shown, typed):
                self._conflicts.append(each)
            _put(data, each.html_initial_name, stored)
        self.data = data

    def full_clean(self) -> None:
        super().full_clean()
        for each in self._conflicts:
            text = f"This became {_in_words(each, each.initial)} after you opened the page. Save again to replace it."
            self.add_error(each.name, forms.ValidationError(text, CONFLICT))


def differences(form: forms.BaseForm) -> str:
    """What a valid form changes, for the audit trail."""
    return " ".join(difference(form[name]) for name in form.changed_data if not form[name].is_hidden)


def difference(field: forms.BoundField) -> str:
    if isinstance(field.field.widget, forms.PasswordInput):
        return "New password set."
    return audit.changed(str(field.label), _in_words(field, field.initial), _in_words(field, _saved(field)))


def _saved(field: forms.BoundField) -> object:
    """The value as it is saved. A model may normalise a text, as when it turns the member code 40 into 040."""
    is_text = isinstance(field.field, forms.CharField)
    return getattr(getattr(field.form, "instance", None), field.name, field.data) if is_text else field.data


def _value(field: forms.BoundField, raw: Any) -> Value:
    if isinstance(field.field, forms.BooleanField):
        return bool(field.field.to_python(raw))
    prepared = field.field.prepare_value(raw)
    if isinstance(field.field, forms.MultipleChoiceField | forms.ModelMultipleChoiceField):
        return frozenset(map(str, prepared or ()))
    return "" if prepared is None else str(prepared)


def _put(data: Any, name: str, value: Value) -> None:
    data.setlist(name, sorted(value) if isinstance(value, frozenset) else [str(value)])


def _in_words(field: forms.BoundField, raw: Any) -> str:
    value = _value(field, raw)
    if isinstance(value, bool):
        return "yes" if value else "no"
    labels = {str(choice): str(label) for choice, label in getattr(field.field, "choices", ())}
    if isinstance(value, frozenset):
        return ", ".join(label for choice, label in labels.items() if choice in value) or "none"
    return labels.get(value, value) if value else "empty"
