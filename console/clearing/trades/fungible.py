"""Fungible entry: a position is offset in one product and opened in its larger or smaller twin."""

from dataclasses import replace
from fractions import Fraction

from console.clearing.books import Actor, Books
from console.clearing.choices import Handling, Reason, Role, TradeType
from console.clearing.commands import EnterFungible
from console.clearing.events import Event, EventType
from console.clearing.rules import rule_for
from console.clearing.trades.accounts import require_account
from console.clearing.trades.bookings import book_own
from console.clearing.trades.sides import clear, new_side, new_trade, post_to_house
from console.clearing.trades.terms import Deal, checked_quantity, make_deal, require_membership
from console.reference.instruments import ContractName
from console.reference.models import ProductType
from console.refusals import Field, Refused, needed

CONVERSION_ACCOUNT = "CONVERSION"


@rule_for(EnterFungible)
def enter_fungible(command: EnterFungible, actor: Actor, books: Books) -> list[Event]:
    events = []
    for deal in offset_and_onset(command, books):
        require_membership(actor.member, deal.instrument, Field.SENDER)
        trade = new_trade(deal, Handling.CONFIRMED, actor, books)
        books.save(trade)
        side = new_side(trade, deal, Role.EXECUTING, actor.member, None, books)
        side.reason = Reason.FUNGIBLE
        book_own(side, command.booking, actor, books)
        require_account(side, books)
        events += clear(books, (side, EventType.CLEARED))
        post_to_house(CONVERSION_ACCOUNT, side, -side.signed_quantity, books)
    return events


def offset_and_onset(command: EnterFungible, books: Books) -> tuple[Deal, Deal]:
    if not books.profile.fungible:
        raise Refused(Field.SENDER, f"{books.house} has no fungible entry.")
    terms = replace(command.terms, trade_type=TradeType.TRANSFER)
    offset = make_deal(terms, books)
    product = offset.instrument.product
    twin = needed(product.fungible_with, Field.CONTRACT, f"{product.name} is not fungible with another product.")
    ratio = Fraction(product.multiplier) / Fraction(twin.multiplier)
    if offset.quantity % ratio.denominator:
        step = ratio.denominator
        text = f"{step:,} {product.symbol} make {ratio.numerator:,} {twin.symbol}: enter a multiple of {step:,}."
        raise Refused(Field.QUANTITY, text)
    contract = ContractName(twin.exchange.code, twin.code, ProductType.FUTURE, offset.instrument.contract.period)
    quantity = checked_quantity(int(offset.quantity * ratio))
    onset = replace(terms, contract=contract, direction=offset.direction.opposite, quantity=quantity)
    return offset, make_deal(onset, books)
