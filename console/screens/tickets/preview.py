"""What a ticket says while it is typed: hints at the inputs, the money, the positions and the FIXML."""

from collections.abc import Iterator
from functools import cached_property

from console.clearing.choices import PriceType, TradeType
from console.clearing.trades.amounts import value_of
from console.clearing.trades.terms import Deal
from console.exact import is_price, plain
from console.fixml.dialects import shown_draft
from console.reference.models import Quoting
from console.reference.quotes import quote
from console.refusals import Refused
from console.screens.display import amount_line, money, price_text
from console.screens.tickets.forms import SideTicket, Ticket
from console.screens.viewer import Viewer


class Preview:
    def __init__(self, ticket: Ticket) -> None:
        self.ticket, self.typed = ticket, ticket.cleaned_data
        self.deals: list[Deal] = []
        self.hints = {**dict(self._hints()), **self._faults()}
        if not {"contract", "direction", "quantity", "price"} & set(ticket.errors):
            try:
                self.deals = ticket.deals()
            except Refused as refusal:
                self.hints[refusal.field] = ("warning", refusal.text)

    @cached_property
    def viewer(self) -> Viewer | None:
        text = shown_draft(self.ticket.command(), self.ticket.acting)
        return Viewer(text, self.ticket.house.code) if text else None

    @property
    def headlines(self) -> Iterator[tuple[Deal, str]]:
        for deal in self.deals:
            yield deal, price_text(deal.price, deal.price_type, deal.instrument.product)

    @property
    def money(self) -> Iterator[tuple[str, str]]:
        if not (self.deals and isinstance(self.ticket, SideTicket)):
            return
        deal = self.deals[0]
        product = deal.instrument.product
        if not (product.is_option or product.is_swap):
            yield "Value", money(value_of(product, deal.quantity, deal.price), product.currency)
        yield from (amount_line(kind.label, amount, product.currency) for kind, amount in deal.amounts.items())

    @property
    def sentences(self) -> Iterator[str]:
        return self.ticket.outlook(self.deals)

    def _faults(self) -> dict[str, tuple[str, str]]:
        """Only of inputs that hold something: an empty one may just not have been reached."""
        errors = self.ticket.errors
        return {name: ("warning", str(errors[name][0])) for name in errors if self.ticket.data.get(name)}

    def _hints(self) -> Iterator[tuple[str, tuple[str, str]]]:
        if instrument := self.ticket.instrument:
            expiry = instrument.contract.expires
            yield ("contract", ("", f"{instrument} · {instrument.description} · expires {expiry.day} {expiry:%b %Y}"))
            yield "price", ("", " · ".join(self._about_price()))
        if opposite := self.typed.get("opposite_firm"):
            yield "opposite_firm", ("", opposite.name)
        if code := self.typed.get("account"):
            if known := self.ticket.books.known_account(self.ticket.acting, code):
                yield "account", ("", f"{known.name or known.code} · {known.get_origin_display()} · CTI {known.cti}")
            else:
                yield "account", ("warning", "Not in your list of accounts.")

    def _about_price(self) -> Iterator[str]:
        instrument, price = self.ticket.instrument, self.typed.get("price")
        if instrument is None or self.typed.get("price_type") not in (None, PriceType.PER_UNIT):
            return
        product = instrument.product
        if self.typed.get("trade_type") == TradeType.TAS:
            yield "Preliminary: the day's settlement replaces it"
        if price is not None and is_price(price):
            is_decimal = product.quoted_in == Quoting.DECIMAL or quote(price, product) == plain(price)
            unit = " dollars" if product.quoted_in == Quoting.EIGHTHS else ""
            yield quote(price, product) if is_decimal else f"{quote(price, product)} = {plain(price)}{unit}"
        settlement = instrument.contract.settlement_price(self.ticket.house.business_date)
        if settlement is not None and not product.is_option:
            yield f"settled {quote(settlement, product)}"
