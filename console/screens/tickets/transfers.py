"""The tickets for what one firm enters and another claims."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms

from console.clearing import builders
from console.clearing.choices import AmountType, Direction, PriceType, Reason, State, TradeType
from console.clearing.commands import Booking, PassThrough, Submit, Terms, Update
from console.clearing.models import Amounts, Execution, Side
from console.clearing.trades.amounts import amount_in_all
from console.clearing.trades.offsets import require_offset
from console.clearing.trades.terms import Deal, make_deal
from console.exact import CENT, plain
from console.journal.models import Entry
from console.reference.models import Member
from console.reference.quotes import quote
from console.refusals import Refused
from console.screens.forms import FirmField, ParsedText, Text, choice, cti_field, origin_field, reason_field
from console.screens.grids import ShareGrid
from console.screens.tickets.forms import SideTicket
from console.tabular import parsing


class TransferTicket(SideTicket):
    template, title, button, done = "tickets/transfer.html", "New transfer", "Send transfer", "Sent"
    advice = "To move a long position away, sell it; to move a short one, buy it. The other firm then claims."
    kept: tuple[str, ...] = ("member", "opposite_firm", "reason", "account", "origin", "cti", "trade_date")

    price_type = choice("Price type", PriceType.choices, PriceType)
    opposite_firm = FirmField("To firm", required=True)
    residual = ParsedText("Cash residual", parsing.number, placeholder="Negative if you pay")
    upfront = ParsedText("Upfront payment", parsing.number, placeholder="Worked out if empty")
    claiming_account = Text("Their account", placeholder="Optional")
    claiming_origin = origin_field("Their origin")
    claiming_cti = cti_field("Their CTI")
    auto_accept = forms.BooleanField(label="Auto-accept: match at once, under one clearing member", required=False)
    execution_id = Text("Execution ID")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"] = reason_field(self.profile)
        self.offer_firms(FirmField.members_of(self.house.code))
        if not self.profile.auto_accept:
            del self.fields["auto_accept"]
        if self.profile.residual_by_lot:
            self.fields["residual"].label = "Residual a contract"

    def outlook(self, deals: list[Deal]) -> Iterator[str]:
        yield from super().outlook(deals)
        [deal], opposite = deals, self.cleaned_data.get("opposite_firm")
        if opposite == self.acting:
            account = self.own_account("claiming_account") or "Your other account"
            yield f"{account} {deal.direction.opposite}s {deal.quantity:,}."
        elif opposite:
            position = "long" if deal.direction == Direction.SELL else "short"
            advice = (
                f" This is how a {position} position moves to them." if deal.trade_type == TradeType.TRANSFER else ""
            )
            yield f"{opposite.name} {deal.direction.opposite}s {deal.quantity:,}.{advice}"

    def terms(self) -> Terms:
        typed, product = self.cleaned_data, self.instrument.product if self.instrument else None
        # The inputs that do not fit the contract are hidden, and so are not read.
        kind = AmountType.UPFRONT if product and product.is_swap else AmountType.RESIDUAL
        cash = typed.get(kind)
        if cash is not None and kind == AmountType.RESIDUAL:
            cash = amount_in_all(cash, typed.get("quantity") or 0, self.profile)
        return replace(
            super().terms(),
            price_type=typed.get("price_type") if product and product.is_option else None,
            amounts={} if cash is None else {kind: cash},
            currency=product.currency if product and cash is not None else None,
            opposite_firm=typed["opposite_firm"].code if typed.get("opposite_firm") else None,
        )

    def offer_share_of_cash(self) -> None:
        for name in "residual", "upfront":
            self.fields[name].widget.attrs["placeholder"] = "These lots' share"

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
            pass_through=self.pass_through(),
        )

    def deals(self) -> list[Deal]:
        return [make_deal(self.terms(), self.books)]


class NewTransferTicket(TransferTicket):
    """With what a house may add: several receivers, an average's figures, the trade that is adjusted."""

    grid: ShareGrid | None = None

    def __init__(self, members: list[Member], data: Any = None, initial: dict[str, Any] | None = None) -> None:
        super().__init__(members, data, initial)
        if self.profile.pass_through_fields:
            self.add_extras("if-adjusting", original_id=Text("Original trade ID", placeholder="Optional"))
            self.add_extras(
                "if-averaged",
                average_price=ParsedText("Average price", parsing.number, placeholder="As the price"),
                rounded_price=ParsedText("Rounded price", parsing.number, placeholder="Optional"),
                average_id=Text("Average-price ID", placeholder="Optional"),
            )
        if self.profile.several_receivers:
            self.grid = ShareGrid(self.acting, self._lots_typed(), data)
            self.fields["opposite_firm"].required = not self.grid.rows

    def is_valid(self) -> bool:
        return super().is_valid() and not (self.grid and self.grid.rows and not self.grid.valid)

    def clean(self) -> None:
        super().clean()
        if not (self.grid and self.grid.rows):
            return
        for name in "opposite_firm", "claiming_account":
            if self.cleaned_data.get(name):
                self.add_error(name, "Leave this empty, or the grid of receivers.")

    def show(self, refusal: Refused) -> None:
        if not (self.grid and self.grid.rows and self.grid.show(refusal)):
            super().show(refusal)

    def outlook(self, deals: list[Deal]) -> Iterator[str]:
        yield from super().outlook(deals)
        if not (self.grid and self.grid.valid):
            return
        for row in self.grid.rows:
            yield f"{row.cleaned_data['firm'].name} {deals[0].direction.opposite}s {row.lots:,}."

    def pass_through(self) -> PassThrough:
        typed = self.cleaned_data
        if typed.get("reason") != Reason.AVERAGE_PRICE:
            return PassThrough()
        average = typed.get("price") if typed.get("average_price") is None else typed["average_price"]
        return PassThrough(
            average_price=average, rounded_price=typed.get("rounded_price"), average_id=typed.get("average_id")
        )

    def command(self) -> Submit:
        adjusting = self.cleaned_data.get("reason") in (Reason.ADJUSTMENT, Reason.REVERSAL)
        submission = self.submission(self.cleaned_data.get("original_id") if adjusting else None)
        return replace(submission, receivers=self.grid.shares) if self.grid and self.grid.valid else submission

    def _lots_typed(self) -> int:
        """The grid's percentages are of these, and are read before the ticket is."""
        try:
            return self.fields["quantity"].clean(self.data.get("quantity")) or 0
        except forms.ValidationError:
            return 0


class TradeTicket(TransferTicket):
    title, button = "New trade", "Send trade"
    advice = "Enter your own side of the trade. The other firm then claims it."
    kept = ("member", "trade_type", "opposite_firm", "account", "origin", "cti", "trade_date")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.ask_trade_type()
        self.fields["opposite_firm"].label = "With firm"
        del self.fields["reason"]


def as_typed(side: Side) -> dict[str, Any]:
    trade = side.trade
    prices = {
        PriceType.PER_UNIT: quote(trade.price, trade.contract.product),
        PriceType.VARIABLE_CABINET: plain(trade.price),
    }
    return {
        "contract": str(trade.instrument),
        "price": prices.get(PriceType(trade.price_type)),
        "price_type": trade.price_type,
        **{name: getattr(side, name) for name in ("direction", "quantity", "account", "order_id")},
    }


class ChangeTicket(TransferTicket):
    """The executing firm's changes before the claim."""

    button, done, kept = "Save changes", "Changed", ()
    opened: Side

    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0)

    def __init__(self, side: Side, data: Any = None) -> None:
        self.opened, self.title = side, f"Change {side.number}"
        own = ("version", "reason", "residual", "claiming_account")
        initial = as_typed(side) | {name: getattr(side, name) for name in own}
        initial |= {"trade_date": side.trade.trade_date, "opposite_firm": side.opposite and side.opposite.code}
        initial["upfront"] = None if side.residual is None else side.upfront
        if self._carries_share:
            initial["residual"] = initial["upfront"] = None
        super().__init__([side.member], data, initial)
        if self._carries_share:
            self.offer_share_of_cash()
        self.show_as_now(side.origin, side.cti)
        self.show_as_now(side.claiming_origin, side.claiming_cti, "claiming_", stays=False)
        if side.state != State.REJECTED:
            self.fields["claiming_account"].label = "Their account (sent only with new terms)"
        del self.fields["execution_id"]
        self.fields.pop("auto_accept", None)
        if side.trade.type != TradeType.TRANSFER:
            del self.fields["reason"]

    def terms(self) -> Terms:
        terms, trade = super().terms(), self.opened.trade
        if self._carries_share and not terms.amounts:
            is_resized = terms.quantity not in (None, self.opened.quantity)
            terms = replace(terms, amounts=self._share_of_cash(terms.quantity or 0) if is_resized else {})
        elif self.opened.residual and not terms.amounts and not trade.contract.product.is_swap:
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

    @cached_property
    def _carries_share(self) -> bool:
        """Whether it is an offset with its lots' share of the original's cash, which then follows its quantity."""
        share = self._share_of_cash(self.opened.quantity)
        # A share is worked out from what was left at the time, which can move it by a cent.
        return any(amount and abs(self.opened.amounts.get(kind, 0) - amount) <= CENT for kind, amount in share.items())

    def _share_of_cash(self, lots: int) -> Amounts:
        side, original = self.opened, self.opened.offset_of
        return builders.cash_with(original, lots, original.lots_left + side.quantity) if original else {}

    def announcement(self, subject: Side | Execution, answer: Entry) -> str:
        if subject.waiting_since >= answer.at:
            return "Changed and sent again"
        still = " It stays rejected." if subject.state == State.REJECTED else ""
        return f"The other firm is not told, since no term has changed.{still} Saved"

    def command(self) -> Update:
        version = self.cleaned_data.get("version")
        return Update(str(self.opened.number), self.terms(), version, self.booking(), self.claiming())

    def deals(self) -> list[Deal]:
        side, original = self.opened, self.opened.trade.original
        deal = make_deal(self.terms(), self.books, Deal.of(side), original)
        if original:
            require_offset(deal, original, side.trade.purpose, self.house, taken=side.quantity)
        return [deal]
