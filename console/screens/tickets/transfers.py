"""The tickets for what one firm enters and another claims."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django import forms

from console import spelling
from console.clearing.commands import Booking, Submit, Terms, Update
from console.clearing.deals import Deal, make_deal
from console.clearing.models import Side
from console.clearing.offsets import not_offset, unreversed
from console.clearing.words import AmountType, Direction, PriceType, TradeType
from console.exact import plain
from console.reference.quotes import quote
from console.screens.forms import FROM_ACCOUNT, FirmField, Spelled, Text, choice, cti_field, origin_field, reason_field
from console.screens.tickets.forms import SideTicket, trade_type_field


class TransferTicket(SideTicket):
    template, title, button, done = "tickets/transfer.html", "New transfer", "Send transfer", "Sent"
    advice = "To move a long position away, sell it; to move a short one, buy it. The other firm then claims."
    kept: tuple[str, ...] = ("member", "opposite_firm", "reason", "account", "origin", "cti", "trade_date")

    price_type = choice("Price type", PriceType.choices, PriceType)
    opposite_firm = FirmField("To firm", required=True)
    residual = Spelled("Cash residual", spelling.number, placeholder="Negative if you pay")
    upfront = Spelled("Upfront payment", spelling.number, placeholder="Worked out if empty")
    claiming_account = Text("Their account", placeholder="Optional")
    claiming_origin = origin_field("Their origin", FROM_ACCOUNT)
    claiming_cti = cti_field("Their CTI", FROM_ACCOUNT)
    auto_accept = forms.BooleanField(label="Auto-accept: match at once, under one clearing member", required=False)
    execution_id = Text("Execution ID")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"] = reason_field(self.books.profile)
        self.offer_firms(FirmField.members_of(self.house.code))

    def outlook(self, deals: list[Deal]) -> Iterator[str]:
        yield from super().outlook(deals)
        if opposite := self.cleaned_data.get("opposite_firm"):
            [deal] = deals
            held = "long" if deal.direction == Direction.SELL else "short"
            advice = f" This is how a {held} position moves to them." if deal.trade_type == TradeType.TRANSFER else ""
            yield f"{opposite.name} {deal.direction.opposite}s {deal.quantity:,}.{advice}"

    def terms(self) -> Terms:
        typed, product = self.cleaned_data, self.instrument.product if self.instrument else None
        # The inputs that do not fit the contract are hidden, and so are not read.
        kind = AmountType.UPFRONT if product and product.is_swap else AmountType.RESIDUAL
        return replace(
            super().terms(),
            price_type=typed.get("price_type") if product and product.is_option else None,
            amounts={} if typed.get(kind) is None else {kind: typed[kind]},
            currency=product.currency if product and typed.get(kind) is not None else None,
            opposite_firm=typed["opposite_firm"].code if "opposite_firm" in typed else None,
        )

    def claiming(self) -> Booking:
        return Booking(*map(self.cleaned_data.get, ("claiming_account", "claiming_origin", "claiming_cti")))

    def command(self) -> Submit | Update:
        return self.submission()

    def submission(self, original_id: str | None = None) -> Submit:
        return Submit(
            self.terms(),
            self.booking(),
            self.claiming(),
            auto_accept=bool(self.cleaned_data.get("auto_accept")),
            execution_id=self.cleaned_data.get("execution_id"),
            original_id=original_id,
        )

    def deals(self) -> list[Deal]:
        return [make_deal(self.terms(), self.books)]


class TradeTicket(TransferTicket):
    title, button = "New trade", "Send trade"
    advice = "Enter your own side of the trade. The other firm then claims it."
    kept = ("member", "trade_type", "opposite_firm", "account", "origin", "cti", "trade_date")

    trade_type = trade_type_field()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["opposite_firm"].label = "With firm"
        del self.fields["reason"]


def _as_typed(side: Side) -> dict[str, Any]:
    trade = side.trade
    prices = {
        PriceType.PER_UNIT: quote(trade.price, trade.contract.product),
        PriceType.VARIABLE_CABINET: plain(trade.price),
    }
    return {
        "contract": str(trade.instrument),
        "price": prices.get(PriceType(trade.price_type)),
        "price_type": trade.price_type,
        **{name: getattr(side, name) for name in ("direction", "quantity", "account", "origin", "cti", "order_id")},
    }


class OffsetTicket(TransferTicket):
    """The Transfer button: moves a matched trade on to another firm."""

    kept = ()
    fixed: tuple[str, ...] = ("contract", "direction")
    opened: Side

    def __init__(self, side: Side, data: Any = None) -> None:
        self.opened, self.title = side, f"Transfer {side.number}"
        offsetting = {"direction": Direction(side.direction).opposite, "quantity": not_offset(side) or None}
        super().__init__([side.member], data, _as_typed(side) | offsetting)
        for name in self.fixed:
            self.fields[name].disabled = True

    def clean(self) -> None:
        """Nothing is being changed, so any input may be emptied."""

    def command(self) -> Submit:
        return self.submission(self.opened.secondary_id)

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
        if left == side.quantity:
            kind = AmountType.UPFRONT if side.trade.contract.product.is_swap else AmountType.RESIDUAL
            self.initial[kind] = -side.amounts[kind] if kind in side.amounts else None


class ChangeTicket(TransferTicket):
    """The executing firm's changes before the claim."""

    button, done, kept = "Save changes", "Changed", ()
    opened: Side

    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0)

    def __init__(self, side: Side, data: Any = None) -> None:
        self.opened, self.title = side, f"Change {side.number}"
        own = ("version", "reason", "residual", "claiming_account", "claiming_origin", "claiming_cti")
        initial = _as_typed(side) | {name: getattr(side, name) for name in own}
        initial |= {"trade_date": side.trade.trade_date, "opposite_firm": side.opposite and side.opposite.code}
        initial["upfront"] = None if side.residual is None else side.upfront
        super().__init__([side.member], data, initial)
        self.fields["claiming_account"].label = "Their account (sent only with new terms)"
        del self.fields["auto_accept"], self.fields["execution_id"]
        if side.trade.type != TradeType.TRANSFER:
            del self.fields["reason"]

    def terms(self) -> Terms:
        terms, trade = super().terms(), self.opened.trade
        if self.opened.residual and not terms.amounts and not trade.contract.product.is_swap:
            terms = replace(terms, amounts={AmountType.RESIDUAL: Decimal(0)})
        if trade.price_type != PriceType.PER_UNIT:
            terms = replace(terms, price_type=terms.price_type or PriceType.PER_UNIT)
        # An original date that was stated earlier would overwrite the date typed here.
        overwritten = trade.original_date and not trade.original_id
        return replace(terms, trade_type=TradeType(trade.type), original_date=terms.trade_date if overwritten else None)

    def claiming(self) -> Booking:
        # The proposal that the ticket opened with was meant for the old firm.
        stale = "opposite_firm" in self.changed_data and "claiming_account" not in self.changed_data
        return Booking() if stale else super().claiming()

    def command(self) -> Update:
        version = self.cleaned_data.get("version")
        return Update(str(self.opened.number), self.terms(), version, self.booking(), self.claiming())

    def deals(self) -> list[Deal]:
        return [make_deal(self.terms(), self.books, Deal.of(self.opened), self.opened.trade.original)]
