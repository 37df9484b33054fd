"""Turns what a platform reports into one deal for each leg, as the buyer has it. An outright has one leg."""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from console.clearing.books import Books
from console.clearing.choices import AmountType, Direction, TradeType
from console.clearing.commands import FromPlatform, Leg, Terms
from console.clearing.models import Execution
from console.clearing.trades.terms import Deal, checked_quantity, make_deal
from console.exact import PRICE_PLACES, is_price, rounded
from console.reference.instruments import ContractName
from console.reference.models import ProductType, Spread
from console.refusals import Field, Refused, in_row, needed

MAX_LEGS = 40


@dataclass(frozen=True)
class Package:
    quantity: int
    price: Decimal
    legs: list[Deal]
    spread: Spread | None = None

    @classmethod
    def of(cls, execution: Execution) -> "Package":
        return cls(execution.quantity, execution.price, list(map(Deal.of, execution.legs)), execution.spread)


def make_package(command: FromPlatform, books: Books, before: Package | None = None) -> Package:
    """A new package, or the one `before` with the stated terms changed."""
    terms = replace(command.terms, direction=Direction.BUY, amounts={})
    if terms.trade_type == TradeType.TRANSFER:
        raise Refused(Field.TRADE_TYPE, "A transfer is entered by one of its firms, not reported from both sides.")
    if any(command.terms.amounts.get(kind) for kind in (AmountType.RESIDUAL, AmountType.UPFRONT)):
        raise Refused(Field.AMOUNT, "A report of both sides cannot say who pays an amount. Leave it out.")
    if command.spread or command.legs or (before and len(before.legs) > 1):
        package = _spread(command, terms, books, before)
    else:
        deal = make_deal(terms, books, before.legs[0] if before else None)
        package = Package(deal.quantity, deal.price, [deal])
    if before and len(package.legs) != len(before.legs):
        raise Refused(Field.LEG, "A correction keeps the number of legs. Cancel the trade, and report another.")
    return package


def _spread(command: FromPlatform, terms: Terms, books: Books, before: Package | None) -> Package:
    if before:
        first = before.legs[0]
        terms = replace(
            terms,
            quantity=before.quantity if terms.quantity is None else terms.quantity,
            price=before.price if terms.price is None else terms.price,
            trade_type=terms.trade_type or first.trade_type,
            trade_date=terms.trade_date or first.trade_date,
        )
    quantity = checked_quantity(terms.quantity)
    price = needed(terms.price, Field.PRICE, "The spread's price is needed.")
    if not is_price(price):
        raise Refused(Field.PRICE, "A price has at most nine digits on each side of the point.")
    spread, legs = _listed_spread(command, books, before), command.legs
    if not legs and before and spread == before.spread and (quantity, price) == (before.quantity, before.price):
        legs = tuple(Leg(each.instrument.name, each.direction, each.quantity, each.price) for each in before.legs)
    elif not legs and spread:
        legs = _priced_legs(spread, quantity, price, books)
    if not 2 <= len(legs) <= MAX_LEGS:
        raise Refused(Field.LEG, f"Name a spread that the exchange lists, or give its legs: 2 to {MAX_LEGS}.")
    earlier = dict(enumerate(before.legs if before else ()))
    deals = []
    for row, leg in enumerate(legs):
        with in_row("leg", row, of=legs):
            deals.append(make_deal(_terms_of(leg, terms), books, earlier.get(row)))
    if spread and not _are_legs_of(spread, quantity, deals):
        if command.spread and command.spread.symbol:
            raise Refused(Field.LEG, f"These are not the legs of {spread.symbol}. Leave them out, or its symbol.")
        spread = None
    return Package(quantity, price, deals, spread)


def _are_legs_of(spread: Spread, quantity: int, deals: list[Deal]) -> bool:
    sent = [(each.instrument.product.pk, each.instrument.contract.period, each.signed_quantity) for each in deals]
    return sorted(sent) == sorted((spread.product_id, period, ratio * quantity) for ratio, period in spread.ratios)


def _terms_of(leg: Leg, spread: Terms) -> Terms:
    product, exchange = spread.contract.product, spread.contract.exchange
    contract = leg.contract
    if contract.product in (None, product):
        contract = replace(contract, product=product, exchange=contract.exchange or exchange)
    terms = Terms(contract, spread.trade_type, leg.direction, leg.quantity, leg.price, trade_date=spread.trade_date)
    return replace(terms, quantity_in_units=spread.quantity_in_units)


def _listed_spread(command: FromPlatform, books: Books, before: Package | None) -> Spread | None:
    """The exchange's spread that the report names. One that brings its own legs need not name any."""
    name, contract = command.spread, command.terms.contract
    if name is None or not (name.symbol or name.sub_type):
        return before.spread if before and not command.legs else None
    period = contract.period
    if contract.expires and contract.product:
        period = books.catalogue.contract(
            contract.exchange, contract.product, tuple(ProductType), contract.expires
        ).period
    stated = {
        "symbol__iexact": name.symbol,
        "sub_type": name.sub_type,
        "period": period,
        "product__code": contract.product,
        "product__exchange__code": contract.exchange,
    }
    listed = Spread.objects.filter(product__exchange__house=books.house)
    found = list(listed.filter(**{column: value for column, value in stated.items() if value})[:2])
    if len(found) != 1 and not command.legs:
        raise Refused(Field.CONTRACT, "No one listed spread has this product, month, sub-type and symbol.")
    return found[0] if len(found) == 1 else None


def _priced_legs(spread: Spread, quantity: int, price: Decimal, books: Books) -> tuple[Leg, ...]:
    """Each leg at its settlement, but the last, which makes the signed ratios add up to the spread's price."""
    product, legs, rest = spread.product, [], Fraction(price)
    for place, (ratio, period) in enumerate(spread.ratios, 1):
        name = ContractName(product.exchange.code, product.code, period=period)
        instrument = books.catalogue.instrument(name)
        if place < len(spread.ratios):
            settlement = instrument.contract.settlement_price(books.business_date)
            leg_price = needed(settlement, Field.CONTRACT, f"{instrument} has no settlement price to give its leg.")
        elif Fraction(leg_price := rounded(rest / ratio, PRICE_PLACES)) * ratio != rest:
            raise Refused(Field.PRICE, "This price cannot be divided exactly among the legs.")
        rest -= Fraction(leg_price) * ratio
        direction = Direction.BUY if ratio > 0 else Direction.SELL
        legs.append(Leg(instrument.name, direction, abs(ratio) * quantity, leg_price))
    return tuple(legs)
