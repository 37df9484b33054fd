"""The tickets that start from a cleared trade, and offset it."""

from dataclasses import replace
from typing import Any

from console.clearing.commands import Submit
from console.clearing.deals import Deal, make_deal
from console.clearing.models import Side
from console.clearing.offsets import not_offset, unreversed
from console.clearing.words import AmountType, Direction, TradeType
from console.screens.forms import Text
from console.screens.tickets.transfers import TransferTicket, as_typed


class OffsetTicket(TransferTicket):
    """The Transfer button: moves a matched trade on to another firm."""

    kept = ()
    fixed: tuple[str, ...] = ("contract", "direction")
    opened: Side

    def __init__(self, side: Side, data: Any = None) -> None:
        self.opened, self.title = side, f"Transfer {side.number}"
        offsetting = {"direction": Direction(side.direction).opposite, "quantity": not_offset(side) or None}
        super().__init__([side.member], data, as_typed(side) | offsetting)
        self.initial["reason"] = self.profile.correcting_reason
        for name in self.fixed:
            self.fields[name].disabled = True

    def clean(self) -> None:
        """Nothing is being changed, so any input may be emptied."""

    def command(self) -> Submit:
        return self.submission(str(self.opened.number))

    def deals(self) -> list[Deal]:
        return [make_deal(self.terms(), self.books, original=self.opened)]

    def cautions(self, deals: list[Deal]) -> list[str]:
        left = not_offset(self.opened)
        too_many = (
            any(deal.quantity > left for deal in deals)
            and self.cleaned_data.get("opposite_firm") != self.opened.opposite
        )
        return super().cautions(deals) + [f"Only {left:,} of this trade have not been transferred yet."] * too_many


class ReverseTicket(OffsetTicket):
    """The Transfer button, aimed back at the same firm."""

    button = "Reverse"
    fixed = (*OffsetTicket.fixed, "opposite_firm")

    def __init__(self, side: Side, data: Any = None) -> None:
        super().__init__(side, data)
        self.title, left = f"Reverse {side.number}", unreversed(side)
        self.initial.update(opposite_firm=side.opposite.code if side.opposite else "", quantity=left)
        if side.trade.type == TradeType.TRANSFER:
            self.initial["reason"] = self.profile.reversing_reason
        if left == side.quantity:
            kind = AmountType.UPFRONT if side.trade.contract.product.is_swap else AmountType.RESIDUAL
            self.initial[kind] = (
                -side.amounts[kind] / (left if self.profile.particulars else 1) if kind in side.amounts else None
            )


class CorrectAccountTicket(OffsetTicket):
    """Once edits have closed, a trade gets into the right account by a transfer inside the firm."""

    button, done = "Correct account", "Corrected, with"
    advice = "Edits to this trade have closed, so a transfer inside your firm moves it. It matches at once."
    fixed = (*OffsetTicket.fixed, "opposite_firm", "account")

    def __init__(self, side: Side, data: Any = None) -> None:
        super().__init__(side, data)
        self.title = f"Correct the account of {side.number}"
        self.initial["opposite_firm"] = side.member.code
        self.fields.pop("auto_accept", None)
        self.fields["account"].label = "Wrong account"
        self.fields["claiming_account"] = Text("Right account", required=True, list="accounts")
        self.fields["claiming_origin"].label, self.fields["claiming_cti"].label = "Its origin", "Its CTI"

    def command(self) -> Submit:
        return replace(super().command(), auto_accept=self.profile.auto_accept)
