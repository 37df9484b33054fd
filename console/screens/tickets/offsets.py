"""The tickets that start from a cleared trade, and offset it."""

from dataclasses import replace
from typing import Any

from django import forms

from console.clearing import builders
from console.clearing.choices import Direction, Purpose
from console.clearing.commands import Submit, Terms
from console.clearing.models import Side
from console.clearing.trades.offsets import require_offset
from console.clearing.trades.terms import Deal, make_deal
from console.screens.forms import Text
from console.screens.tickets.transfers import TransferTicket, as_typed


class OffsetTicket(TransferTicket):
    """The Transfer button: moves what is left of a matched trade on to another firm."""

    kept = ()
    purpose = Purpose.PASS_ON
    fixed: tuple[str, ...] = ("contract", "direction", "account", "origin")
    # Whether the lots take their share of the trade's cash with them, unless the clerk types another amount.
    carries_cash = False
    opened: Side

    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0, required=False)
    # As the page was drawn, so that the preview and the booking work out the same cash.
    left = forms.IntegerField(widget=forms.HiddenInput, min_value=0, required=False)

    def __init__(self, side: Side, data: Any = None) -> None:
        self.opened, self.title = side, f"Transfer {side.number}"
        offsetting = {
            "direction": Direction(side.direction).opposite,
            "quantity": side.lots_left,
            "origin": side.origin,
        }
        seen = {"version": side.version, "left": side.lots_left}
        super().__init__([side.member], data, as_typed(side) | offsetting | seen)
        self.initial["reason"] = self.profile.correcting_reason
        self.show_as_now(None, side.cti)
        for name in self.fixed:
            self.fields[name].disabled = True
        if self.carries_cash and builders.cash_with(side, side.quantity, side.quantity):
            self.offer_share_of_cash()

    def clean(self) -> None:
        """Nothing is being changed, so any input may be emptied."""

    def terms(self) -> Terms:
        terms, side = super().terms(), self.opened
        if terms.amounts or not (self.carries_cash and terms.quantity):
            return terms
        amounts = builders.cash_with(side, terms.quantity, self.cleaned_data.get("left") or side.lots_left)
        return replace(terms, amounts=amounts, currency=side.trade.contract.product.currency if amounts else None)

    def command(self) -> Submit:
        submission = self.submission(str(self.opened.number))
        return replace(submission, seen_version=self.cleaned_data.get("version"), purpose=self.purpose)

    def deals(self) -> list[Deal]:
        deal = make_deal(self.terms(), self.books, original=self.opened)
        require_offset(deal, self.opened, self.purpose, self.house)
        return [deal]


class ReverseTicket(OffsetTicket):
    """Aimed back at the same firm, and at the account in which that firm has the lots."""

    button, purpose, carries_cash = "Reverse", Purpose.REVERSE, True
    fixed = (*OffsetTicket.fixed, "opposite_firm")

    def __init__(self, side: Side, data: Any = None) -> None:
        super().__init__(side, data)
        self.title = f"Reverse {side.number}"
        self.initial["opposite_firm"] = side.opposite.code if side.opposite else ""
        self.initial["reason"] = builders.reason_to_reverse(side)
        for name in "claiming_account", "claiming_origin", "claiming_cti":
            del self.fields[name]


class CorrectAccountTicket(OffsetTicket):
    """A trade that can no longer change its account gets into the right one by a transfer inside the firm."""

    button, done, carries_cash = "Correct account", "Corrected, with", True
    advice = "A transfer inside your firm moves the lots, with their residual. It matches at once."
    fixed = (*OffsetTicket.fixed, "opposite_firm")

    def __init__(self, side: Side, data: Any = None) -> None:
        super().__init__(side, data)
        self.title = f"Correct the account of {side.number}"
        self.initial["opposite_firm"] = side.member.code
        self.fields.pop("auto_accept", None)
        self.fields["account"].label = "Wrong account"
        self.fields["claiming_account"] = Text("Right account", required=True, list="accounts")
        self.fields["claiming_origin"].label, self.fields["claiming_cti"].label = "Its origin", "Its CTI"
        self.show_as_now(side.origin, side.cti, "claiming_")

    def command(self) -> Submit:
        return replace(super().command(), auto_accept=self.profile.auto_accept)
