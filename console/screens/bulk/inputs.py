"""What a clerk types once, for every item of a bulk action."""

from collections.abc import Iterable, Sequence
from typing import Any, cast

from django import forms

from console.clearing.commands import Booking, Share
from console.clearing.models import AllocationSide, Side
from console.clearing.profiles import profile_of
from console.clearing.trades.accounts import is_claimed_into_fixed_account, lacks_account
from console.reference.models import Member
from console.screens.bulk.grids import BulkAccountGrid, BulkGrid, Whole
from console.screens.forms import (
    AccountInputs,
    FirmField,
    Text,
    reason_field,
    trader_fields,
)
from console.screens.items import Item

# The inputs that are grids. In an `own_grid`, a row without a firm is for our own. An `account_grid` has no firms.
GRIDS = ("grid", "own_grid", "account_grid")


class Inputs(AccountInputs):
    only_missing = forms.BooleanField(label="Only for those that have no account yet", required=False, initial=True)
    to_firm = FirmField("To firm")
    their_account = Text("Their account")
    average_id = Text("Average-price ID")
    note = Text("Reason", placeholder="Optional. The other firm sees it.")

    grid: BulkGrid | None = None
    # How many of the items to claim have no account yet.
    unbooked = 0

    def __init__(self, names: Sequence[str], member: Member, data: Any, lots: list[int], items: Iterable[Item]) -> None:
        """`names` are the verb's inputs, and `lots` each item's. The `items` are read only for a claim or a grid."""
        super().__init__(data)
        self.acting, offered = member, {**self.fields, "reason": reason_field(profile_of(member))}
        self.fields = {name.rstrip("!"): offered[name.rstrip("!")] for name in names if name not in GRIDS}
        if "cti" in self.fields and profile_of(member).names_traders:
            self.fields["entering_trader"] = trader_fields(profile_of(member))["entering_trader"]
        for name, field in self.fields.items():
            field.required = f"{name}!" in names
        if "to_firm" in self.fields:
            self.offer_firms(FirmField.members_of(member.house_id))
        if "only_missing" in self.fields:
            self._ask_for_missing_accounts(list(items))
        if any(name in GRIDS for name in names):
            wholes = {cast(Whole, item.subject): free for item, free in zip(items, lots, strict=True)}
            kind = BulkAccountGrid if "account_grid" in names else BulkGrid
            self.grid = kind(member, wholes, data, None if "grid" in names else member)

    def _ask_for_missing_accounts(self, items: list[Item]) -> None:
        self.unbooked = sum(map(lacks_account, (item.subject for item in items)))
        # The checkbox is needed only for a mix of items. Once it is posted it stays, though they may have changed.
        if self.unbooked in (0, len(items)) and not self.data.get("only_missing"):
            del self.fields["only_missing"]
        if not any(item.account for item in items):
            self.fields["account"].required = True
        else:
            self.fields["account"].widget.attrs["placeholder"] = "As alleged"

    def is_valid(self) -> bool:
        return super().is_valid() and (self.grid is None or self.grid.valid)

    def clean(self) -> None:
        if self.grid and not self.grid.formset.total_error_count() and self.grid.fault:
            self.add_error(None, self.grid.fault)
        if self.cleaned_data.get("their_account") and not self.firm and "to_firm" not in self.errors:
            self.add_error("to_firm", "Name the firm whose account that is.")

    def clean_average_id(self) -> str:
        typed: str = self.cleaned_data["average_id"]
        if len(typed) > (most := profile_of(self.acting).average_id_length):
            raise forms.ValidationError(f"At {self.acting.house_id} it may have up to {most} characters.")
        return typed

    @property
    def firm(self) -> str | None:
        member = self.cleaned_data.get("to_firm")
        return member.code if member else None

    @property
    def theirs(self) -> Booking:
        return Booking(self.cleaned_data["their_account"])

    def booking_for(self, subject: Side | AllocationSide) -> Booking:
        """For a claim. An empty one claims it as it was alleged."""
        is_spared = self.cleaned_data.get("only_missing") and not lacks_account(subject)
        return Booking() if is_spared or is_claimed_into_fixed_account(subject) else self.booking()

    def shares(self, whole: Whole) -> tuple[Share, ...]:
        assert self.grid is not None
        return self.grid.shares_of(whole)
