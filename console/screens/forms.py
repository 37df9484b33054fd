"""What all the clerk's forms share. A form only parses its inputs: the rules check them."""

import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django import forms

from console.clearing.choices import Reason
from console.clearing.commands import Booking
from console.clearing.models import Allocation, Side
from console.clearing.profiles import Profile
from console.reference.models import Cti, Member, Origin
from console.reference.models.firms import printable
from console.refusals import Refused
from console.tabular import parsing

FROM_ACCOUNT = "As the account"


@contextmanager
def as_validation_error() -> Iterator[None]:
    try:
        yield
    except parsing.Unreadable as error:
        raise forms.ValidationError(str(error)) from None


class Text(forms.CharField):
    """One line, with the spaces of pasted text tidied. None when empty."""

    def __init__(self, label: str, *, required: bool = False, **attributes: str) -> None:
        widget = forms.TextInput(attrs={"autocomplete": "off", "spellcheck": "false", **attributes})
        super().__init__(label=label, required=required, widget=widget, empty_value=None, validators=[printable])

    def to_python(self, value: Any) -> Any:
        return super().to_python(" ".join(str(value).split()) if value else value)


class ParsedText(Text):
    """A text that `read` parses, so that a value can be typed in any of the ways that people write it."""

    def __init__(self, label: str, read: Callable[[str], object], **options: Any) -> None:
        super().__init__(label, **options)
        self.read = read

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        with as_validation_error():
            return None if text is None else self.read(text)


def choice(label: str, choices: Any, coerce: Callable[[str], object], blank: str = "", **options: Any) -> forms.Field:
    choices = [("", blank), *choices] if blank else choices
    options.setdefault("required", False)
    return forms.TypedChoiceField(label=label, choices=choices, coerce=coerce, empty_value=None, **options)


def origin_field(label: str = "Origin") -> forms.Field:
    return choice(label, Origin.choices, Origin, FROM_ACCOUNT)


def cti_field(label: str = "CTI") -> forms.Field:
    return choice(label, Cti.choices, lambda code: Cti(int(code)), FROM_ACCOUNT)


def reason_field(profile: Profile) -> forms.Field:
    choices = [(each.value, f"{each.label} ({each})") for each in profile.reasons]
    return choice("Reason", choices, Reason, initial=profile.reasons[0])


def trader_fields(profile: Profile) -> dict[str, forms.Field]:
    entering = Text("Entering trader", placeholder="Needed for CTI 3")
    return {"trader": Text("Trader"), "entering_trader": entering} if profile.names_traders else {}


class FirmField(Text):
    """A member, by its number or the start of its name."""

    members: Sequence[Member] = ()

    def __init__(self, label: str, *, required: bool = False) -> None:
        super().__init__(label, required=required, list="firms", placeholder="Name or number")

    @staticmethod
    def members_of(house: str) -> list[Member]:
        return list(Member.objects.filter(house=house, role=Member.Role.MEMBER).select_related("firm"))

    def clean(self, value: Any) -> Member | None:
        if (text := super().clean(value)) is None:
            return None
        found = [member for member in self.members if member.code == Member.full_code(text)]
        found = found or [member for member in self.members if member.name.lower().startswith(text.lower())]
        if len(found) > 1:
            raise forms.ValidationError(f"“{text}” could be {found[0].name} or {found[1].name}.")
        if not found:
            raise forms.ValidationError(f"There is no firm “{text}”. Type its number, or pick it from the list.")
        return found[0]


class RowForm(forms.Form):
    # Maps the field that a refusal names to this form's input, where the two names differ.
    aliases: dict[str, str] = {}

    def __init__(self, data: Any = None, initial: dict[str, Any] | None = None, **options: Any) -> None:
        options.update(label_suffix="", use_required_attribute=False)
        super().__init__(data, initial=initial, **options)
        for field in self.fields.values():
            field.error_messages["required"] = "This is needed."

    def offer_firms(self, members: list[Member]) -> None:
        self.firms = members
        for field in self.fields.values():
            if isinstance(field, FirmField):
                field.members = members

    def show_as_now(self, origin: str | None, cti: int | None, prefix: str = "", *, stays: bool = True) -> None:
        """Shows the present origin and CTI as the labels of the blank choices.

        They are not preselected, since they would then override those of a newly typed account. `stays` is whether the
        present values are kept when an unknown account is typed.
        """
        for name, present in ("origin", Origin(origin).label if origin else None), ("cti", cti):
            if present:
                field: Any = self.fields[prefix + name]
                field.choices = [("", f"{present} (now)"), *field.choices[1:]]
                field.widget.attrs["data-otherwise"] = f"{present} (now)" if stays else FROM_ACCOUNT

    def show_as_alleged(self, booked: Side | Allocation) -> None:
        known = booked.member.find_account(booked.account)
        if booked.account or (booked.origin, booked.cti) != (Origin.CUSTOMER, Cti.CUSTOMER):
            self.show_as_now(booked.origin, None, stays=not known or known.origin != booked.origin)
            self.show_as_now(None, booked.cti, stays=not known or known.cti != booked.cti)

    def booking(self) -> Booking:
        typed = self.cleaned_data
        return Booking(*map(typed.get, ("account", "origin", "cti", "order_id", "reason", "trader", "entering_trader")))

    def show(self, refusal: Refused) -> None:
        """Puts a refusal at the input that it is about."""
        name = self.aliases.get(refusal.field, refusal.field)
        shown = name in self.fields and not self.fields[name].widget.is_hidden
        self.add_error(name if shown else None, refusal.text)

    def clean(self) -> None:
        # A command keeps the old value of what it leaves out, so an emptied input would silently change nothing.
        for name in {"order_id", "claiming_account"} & set(self.data) & set(self.cleaned_data):
            if self.initial.get(name) and not self.cleaned_data[name] and "opposite_firm" not in self.changed_data:
                self.add_error(name, f"This can be changed, but not removed. It is {self.initial[name]}.")


class CommandForm(RowForm):
    # Made when the form is drawn, so that a double click is seen to be one request.
    token = forms.CharField(widget=forms.HiddenInput, initial=secrets.token_urlsafe, required=False, max_length=64)


class AccountInputs(RowForm):
    """The firm's own account, origin and CTI."""

    acting: Member

    account = Text("Account", list="accounts")
    origin = origin_field()
    cti = cti_field()
