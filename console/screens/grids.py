"""The allocation grid: rows of firm, account and a quantity or a percentage."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms

from console.clearing.commands import Share
from console.clearing.giveups.averages import apportion
from console.clearing.models import AccountLots
from console.clearing.profiles import profile_of
from console.exact import plain
from console.office.models import Scheme
from console.reference.models import Member
from console.refusals import Field, Refused
from console.screens.forms import FirmField, ParsedText, RowForm, Text, cti_field, origin_field
from console.tabular import parsing

MAX_ROWS = 500
_AFTER_FIRM = ("account", "size", "origin", "cti")


@dataclass(frozen=True)
class Percentage:
    value: Decimal

    def __str__(self) -> str:
        return f"{plain(self.value)}%"


def _size(text: str) -> int | Percentage:
    if not text.endswith("%"):
        return parsing.whole_number(text)
    value = parsing.number(text[:-1], parsing.decimal_mark([text]) or ("," if "," in text else "."))
    if not 0 < value <= 100:
        raise parsing.Unreadable("A percentage lies between 0 and 100.")
    return Percentage(value)


class ShareRow(RowForm):
    aliases = {
        "share_firm": "firm",
        "share_account": "account",
        "share_quantity": "size",
        "opposite_firm": "firm",
        "claiming_account": "account",
    }

    firm = FirmField("Firm", required=True)
    account = Text("Account")
    size = ParsedText("Lots or %", _size, required=True)
    origin = origin_field()
    cti = cti_field()

    # The size in lots, which the grid works out.
    lots: int | None = None

    def __init__(
        self, *args: Any, firms: list[Member], default_firm: Member | None, with_trader: bool, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.offer_firms(firms)
        self.default_firm = default_firm
        if with_trader:
            self.fields["entering_trader"] = Text("Entering trader", placeholder="For CTI 3")
        if default_firm:
            self.fields["firm"].required = False
            self.fields["firm"].widget.attrs["placeholder"] = "Ours"
            self.fields["account"].widget.attrs["list"] = "accounts"

    def clean_firm(self) -> Member | None:
        return self.cleaned_data["firm"] or self.default_firm


class AccountRow(ShareRow):
    """A row for one of the firm's own accounts."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["firm"]
        self.fields["account"].required, self.empty_permitted = True, True

    def has_changed(self) -> bool:
        """A row that the page filled in counts unless it has been emptied."""
        return any(field.data for field in self)

    def clean(self) -> None:
        self.cleaned_data["firm"] = self.default_firm


class ShareGrid:
    """Percentages are of the `free` lots. A row without a firm is for `default_firm`, if there is one."""

    row_form, names_firms, max_percent = ShareRow, True, Decimal(100)

    def __init__(self, member: Member, free: int, data: Any = None, default_firm: Member | None = None) -> None:
        self.free, self.house, self.firms = free, member.house_id, FirmField.members_of(member.house_id)
        self.default_firm, self._firm = default_firm, member.firm_id
        factory = forms.formset_factory(
            self.row_form, extra=3, max_num=MAX_ROWS, validate_max=True, absolute_max=MAX_ROWS + 1
        )
        # A row that the firm keeps is booked at once, so it must be able to name the entering trader that CTI 3 needs.
        self.with_trader = default_firm is not None and self.names_firms and profile_of(member).names_traders
        options = {"firms": self.firms, "default_firm": default_firm, "with_trader": self.with_trader}
        self.formset = factory(data, prefix="shares", form_kwargs=options)
        self.valid = data is not None and self._size_rows()

    @cached_property
    def schemes(self) -> list[Scheme]:
        return list(Scheme.objects.filter(firm=self._firm))

    @cached_property
    def rows(self) -> list[ShareRow]:
        """The rows that are not blank."""
        return [row for row in self.formset if row.has_changed()] if self.formset.is_bound else []

    @property
    def lots(self) -> int:
        return sum(row.lots or 0 for row in self.rows)

    @property
    def left(self) -> int:
        return self.free - self.lots

    @property
    def over(self) -> str:
        """What is wrong with the sizes as they are typed, if anything."""
        for row in self.rows:
            if row.lots is not None and "size" in row.errors:
                return str(row.errors["size"][0])
        return f"{-self.left:,} more than the {self.free:,} free" if self.left < 0 else ""

    @property
    def shares(self) -> tuple[Share, ...]:
        return tuple(Share(row.cleaned_data["firm"].code, row.lots, row.booking()) for row in self.rows)

    @property
    def fault(self) -> str:
        """The first error that keeps the rows from being saved as a scheme."""
        for place, row in enumerate(self.rows, 1):
            for name, errors in row.errors.items():
                return f"Row {place}, {row.fields[name].label}: {errors[0]}"
        return "" if self.valid and self.rows else "Fill in the rows first."

    @property
    def as_text(self) -> list[list[str]]:
        """Each row as it would be typed."""
        typed = (row.cleaned_data for row in self.rows)
        return [[each["firm"].code, *(str(each[name] or "") for name in _AFTER_FIRM)] for each in typed]

    def in_lots(self, sizes: list[int | Percentage]) -> list[int]:
        by_share = iter(apportion([size.value for size in sizes if isinstance(size, Percentage)], self.free))
        return [next(by_share) if isinstance(size, Percentage) else size for size in sizes]

    def show(self, refusal: Refused) -> bool:
        """Puts a refusal in the row that it is about, if it is about one."""
        if refusal.row is None or refusal.field not in (*ShareRow.aliases, Field.ENTERING_TRADER):
            return False
        self.rows[refusal.row].show(refusal)
        return True

    def _size_rows(self) -> bool:
        valid = self.formset.is_valid()
        sized = [(row, row.cleaned_data["size"]) for row in self.rows if row.cleaned_data.get("size") is not None]
        percent = Decimal(0)
        for (row, size), lots in zip(sized, self.in_lots([size for _, size in sized]), strict=True):
            row.lots = lots
            if not isinstance(size, Percentage):
                continue
            percent += size.value
            if percent > self.max_percent:
                row.add_error("size", f"The percentages add up to {plain(percent)}, which is more than 100.")
            elif self.free and not row.lots:
                row.add_error("size", "This comes to less than one lot.")
        return valid and not any(row.errors for row in self.rows)


class AccountGrid(ShareGrid):
    """Shares lots out among the accounts of its `default_firm`."""

    row_form, names_firms = AccountRow, False

    def start_with(self, accounts: Iterable[AccountLots]) -> None:
        self.formset.initial = [{"account": each.account, "size": each.lots} for each in accounts if each.account]

    @cached_property
    def schemes(self) -> list[Scheme]:
        """Those that name no other firm, without their column of firms."""
        ours = {each.code for each in self.firms if each.firm_id == self._firm}
        return [
            Scheme(pk=each.pk, house_id=each.house_id, name=each.name, rows=[row[1:] for row in each.rows])
            for each in super().schemes
            if each.house_id == self.house and {firm for firm, *_ in each.rows} <= ours
        ]
