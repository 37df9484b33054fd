"""What all the clerk's forms share, and the small form beside a trade. Forms only read: the rules judge."""

import secrets
from collections.abc import Callable
from typing import Any

from django import forms

from console import spelling
from console.clearing.commands import Booking, Cancel, Claim, Command, Reject, Update
from console.clearing.deals import Deal
from console.clearing.models import Side
from console.clearing.words import FIRMS_REASONS, Reason, State
from console.reference.models import Cti, Origin
from console.reference.models.firms import printable
from console.refusals import Refused


class Text(forms.CharField):
    """One line, with the spaces of pasted text tidied. None when empty."""

    def __init__(self, label: str, *, required: bool = False, **attributes: str) -> None:
        widget = forms.TextInput(attrs={"autocomplete": "off", "spellcheck": "false", **attributes})
        super().__init__(label=label, required=required, widget=widget, empty_value=None, validators=[printable])

    def to_python(self, value: Any) -> Any:
        return super().to_python(value and " ".join(str(value).split()))


class Spelled(Text):
    """A value in any of the ways that people write it."""

    def __init__(self, label: str, read: Callable[[str], object], **options: Any) -> None:
        super().__init__(label, **options)
        self.read = read

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return None if text is None else self.read(text)
        except spelling.Unreadable as error:
            raise forms.ValidationError(str(error)) from None


def choice(label: str, choices: Any, coerce: Callable[[str], object], blank: str = "", **options: Any) -> forms.Field:
    choices = [("", blank), *choices] if blank else choices
    options.setdefault("required", False)
    return forms.TypedChoiceField(label=label, choices=choices, coerce=coerce, empty_value=None, **options)


def origin_field(label: str = "Origin", blank: str = "") -> forms.Field:
    return choice(label, Origin.choices, Origin, blank)


def cti_field(label: str = "CTI", blank: str = "") -> forms.Field:
    return choice(label, Cti.choices, lambda code: Cti(int(code)), blank)


def reason_field(**options: Any) -> forms.Field:
    return choice("Reason", [(each.value, f"{each.label} ({each})") for each in FIRMS_REASONS], Reason, **options)


class CommandForm(forms.Form):
    # Made when the form is drawn, so that a double click is seen to be one request.
    token = forms.CharField(widget=forms.HiddenInput, initial=secrets.token_urlsafe, required=False, max_length=64)

    def __init__(self, data: Any = None, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, initial=initial, label_suffix="", use_required_attribute=False)
        for field in self.fields.values():
            field.error_messages["required"] = "This is needed."

    def booking(self) -> Booking:
        typed = self.cleaned_data
        return Booking(*map(typed.get, ("account", "origin", "cti", "order_id", "reason")))

    def show(self, refusal: Refused) -> None:
        """Puts a refusal at the input that it is about."""
        field = self.fields.get(refusal.field)
        self.add_error(refusal.field if field and not field.widget.is_hidden else None, refusal.text)


class AnswerForm(CommandForm):
    """Claims, rejects, cancels or rebooks the side as it was shown."""

    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0)
    account = Text("Account", list="accounts")
    origin = origin_field()
    cti = cti_field()
    order_id = Text("Order ID")
    reason = reason_field()
    note = Text("Reason for rejecting", placeholder="Optional. The other firm sees it.")

    def __init__(self, side: Side, data: Any = None) -> None:
        names = ("version", "account", "origin", "cti", "order_id", "reason")
        super().__init__(data, initial={name: getattr(side, name) for name in names})
        self.side = side
        matched = side.state == State.MATCHED
        if matched:
            del self.fields["order_id"]
        if not (matched and side.reason in FIRMS_REASONS):
            del self.fields["reason"]

    def command(self, verb: str) -> Command:
        # The terms are quoted as a program would quote them; the version is what proves that they were seen.
        named = str(self.side.number), Deal.of(self.side).as_terms(), self.cleaned_data["version"]
        if verb == "reject":
            return Reject(*named, note=self.cleaned_data["note"])
        if verb == "cancel":
            return Cancel(*named)
        return (Claim if verb == "claim" else Update)(*named, booking=self.booking())
