"""Turns the terms that a request states into a complete, checked deal."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import TypeVar

from console.clearing.books import Books
from console.clearing.choices import AmountType, Direction, PriceType, TradeType
from console.clearing.commands import Share, Terms
from console.clearing.models import Amounts, Side, Trade
from console.clearing.trades.amounts import CABINET_PRICE, mirrored, swap_amounts, value_of
from console.exact import QUANTITY_LIMIT, is_money, is_price, plain
from console.reference.instruments import Instrument
from console.reference.models import Member, ProductType
from console.refusals import Field, Forbidden, Refused, needed

T = TypeVar("T")
MAX_SHARES = 1_000
EARLIEST_TRADE_DATE = date(1970, 1, 1)
AMOUNT_FIELDS = {AmountType.RESIDUAL: Field.RESIDUAL, AmountType.UPFRONT: Field.UPFRONT}


@dataclass(frozen=True)
class Deal:
    """A trade's terms, from one side."""

    instrument: Instrument
    trade_type: TradeType
    direction: Direction
    quantity: int
    price: Decimal
    price_type: PriceType
    trade_date: date
    original_date: date | None
    amounts: Amounts

    @classmethod
    def of(cls, side: Side) -> "Deal":
        trade = side.trade
        return cls(
            trade.instrument,
            TradeType(trade.type),
            Direction(side.direction),
            side.quantity,
            trade.price,
            PriceType(trade.price_type),
            trade.trade_date,
            trade.original_date,
            side.amounts,
        )

    @property
    def match_criteria(self) -> "Deal":
        """The deal without what the other firm need not be asked about again."""
        return replace(self, original_date=None, amounts={k: v for k, v in self.amounts.items() if v})

    @property
    def signed_quantity(self) -> int:
        return self.direction.sign * self.quantity

    def mirrored(self) -> "Deal":
        return replace(self, direction=self.direction.opposite, amounts=mirrored(self.amounts))

    def as_terms(self) -> Terms:
        name, kind = self.instrument.name, self.trade_type
        return Terms(name, kind, self.direction, self.quantity, self.price, trade_date=self.trade_date)

    def write_trade(self, trade: Trade) -> None:
        trade.instrument, trade.type = self.instrument, self.trade_type
        trade.price, trade.price_type = self.price, self.price_type
        trade.trade_date, trade.original_date = self.trade_date, self.original_date

    def write_side(self, side: Side) -> None:
        side.direction, side.quantity, side.amounts = self.direction, self.quantity, self.amounts


def make_deal(terms: Terms, books: Books, before: Deal | None = None, original: Side | None = None) -> Deal:
    """A new deal, or the deal `before` with the stated terms changed. `original` is the side that it offsets."""
    instrument = books.catalogue.instrument(terms.contract, before.instrument if before else None)
    if not (before and before.instrument == instrument) and instrument.contract.expires < books.business_date:
        raise Refused(Field.CONTRACT, f"{instrument} expired on {instrument.contract.expires}.")
    if before and terms.trade_type not in (None, before.trade_type):
        raise Refused(Field.TRADE_TYPE, "A trade keeps its type. Cancel it and enter another.")
    trade_type = needed(
        terms.trade_type or (before.trade_type if before else None), Field.TRADE_TYPE, "The trade type is needed."
    )
    if trade_type not in books.profile.trade_types:
        raise Refused(Field.TRADE_TYPE, f"{books.house} takes no trade of the type {trade_type.label}.")
    if trade_type == TradeType.TAS and instrument.product.type != ProductType.FUTURE:
        raise Refused(Field.TRADE_TYPE, "Only futures trade at settlement.")
    require_lots(terms.quantity_in_units, instrument)
    direction = terms.direction or (before.direction if before else None)
    price, price_type = _price(terms, instrument, trade_type, before)
    trade_date, original_date = _dates(terms, books, before, original)
    if trade_date > instrument.contract.expires:
        raise Refused(Field.TRADE_DATE, f"{instrument} expired on {instrument.contract.expires}; date it no later.")
    deal = Deal(
        instrument,
        trade_type,
        needed(direction, Field.DIRECTION, "The side is needed: buy or sell."),
        checked_quantity(_stated(terms.quantity, before.quantity if before else None)),
        price,
        price_type,
        trade_date,
        original_date,
        {},
    )
    return replace(deal, amounts=_amounts(terms, deal, before))


def checked_quantity(quantity: int | None, field: Field = Field.QUANTITY) -> int:
    quantity = needed(quantity, field, "The quantity is needed.")
    if not 0 < quantity < QUANTITY_LIMIT:
        raise Refused(field, "The quantity must be a positive whole number of at most twelve digits.")
    return quantity


def require_lots(in_units: bool, instrument: Instrument) -> None:
    if in_units and not instrument.product.is_swap:
        raise Refused(Field.QUANTITY, f"A quantity of {instrument} counts lots, so QtyTyp must be 1.")


def require_membership(member: Member, instrument: Instrument, field: Field) -> None:
    exchange = instrument.product.exchange.firm_exchange
    if member.role != Member.Role.MEMBER:
        raise Refused(field, f"{member.code} is a {member.role}, and holds no positions.")
    if exchange not in member.firm_exchanges:
        refusal = Forbidden if field == Field.SENDER else Refused
        raise refusal(field, f"{member.code} is not a member of {exchange}, where {instrument} clears.")


def named_member(code: str | None, books: Books, field: Field) -> Member:
    code = needed(code, field, f"The {'opposite ' if field == Field.OPPOSITE_FIRM else ''}firm is needed.")
    return needed(books.catalogue.member(code), field, f"{books.house} has no firm {code[:40]}.")


def _stated(value: T | None, otherwise: T | None) -> T | None:
    return otherwise if value is None else value


def _price(terms: Terms, instrument: Instrument, kind: TradeType, before: Deal | None) -> tuple[Decimal, PriceType]:
    product = instrument.product
    price_type = terms.price_type or (before.price_type if before else PriceType.PER_UNIT)
    if price_type != PriceType.PER_UNIT and not product.is_option:
        raise Refused(Field.PRICE_TYPE, "Only options trade at a cabinet price.")
    if price_type == PriceType.FIXED_CABINET:
        if not terms.price_type and terms.price not in (None, CABINET_PRICE):
            raise Refused(Field.PRICE_TYPE, "This is a fixed cabinet. To give it a price, change the price type.")
        return CABINET_PRICE, price_type
    kept = before.price if before and before.price_type == price_type else None
    price = needed(_stated(terms.price, kept), Field.PRICE, "The price is needed.")
    if not is_price(price):
        raise Refused(Field.PRICE, "A price has at most nine digits on each side of the point.")
    if price < 0 and (product.is_option or product.is_swap):
        raise Refused(Field.PRICE, "Only a future's price can be negative.")
    if kind == TradeType.REGULAR and price_type == PriceType.PER_UNIT and price % product.tick:
        raise Refused(Field.PRICE, f"A regular trade's price must be a multiple of {plain(product.tick)}.")
    return price, price_type


def _dates(terms: Terms, books: Books, before: Deal | None, original: Side | None) -> tuple[date, date | None]:
    for field, day in (Field.TRADE_DATE, terms.trade_date), (Field.ORIGINAL_DATE, terms.original_date):
        if day and day > books.business_date:
            raise Refused(field, f"The trade date cannot be after the business date, {books.business_date}.")
        if day and day < EARLIEST_TRADE_DATE:
            raise Refused(field, f"The trade date cannot be before {EARLIEST_TRADE_DATE}.")
    trade_date = terms.trade_date or (before.trade_date if before else books.business_date)
    if original:
        return trade_date, original.trade.trade_date
    # An original date that the firm states takes the trade date's place, in later updates too.
    original_date = terms.original_date or (before.original_date if before else None)
    return original_date or trade_date, original_date


def _amounts(terms: Terms, deal: Deal, before: Deal | None) -> Amounts:
    product = deal.instrument.product
    if terms.currency not in (None, product.currency):
        raise Refused(Field.CURRENCY, f"Amounts in {product.name} are in {product.currency}.")
    _require_money(terms.amounts)
    kept = before.amounts if before and before.instrument.product.is_swap == product.is_swap else {}
    if product.is_swap:
        turned = before and before.direction != deal.direction
        if turned and AmountType.RESIDUAL in kept and AmountType.UPFRONT not in terms.amounts:
            raise Refused(Field.UPFRONT, "With the other side of a swap, state its upfront payment again.")
        amounts = _swap_amounts(terms.amounts, deal, kept)
    else:
        if AmountType.UPFRONT in terms.amounts:
            raise Refused(Field.UPFRONT, "Only a credit default swap has an upfront payment.")
        residual = _stated(terms.amounts.get(AmountType.RESIDUAL), kept.get(AmountType.RESIDUAL))
        amounts = {} if residual is None else {AmountType.RESIDUAL: residual}
        if product.is_option:
            value = value_of(product, deal.quantity, deal.price, deal.price_type)
            amounts[AmountType.PREMIUM] = -value if deal.direction == Direction.BUY else value
    if not all(map(is_money, amounts.values())):
        raise Refused(Field.QUANTITY, "This quantity and price make an amount of a trillion or more.")
    return amounts


def _swap_amounts(stated: Amounts, deal: Deal, kept: Amounts) -> dict[AmountType, Decimal]:
    # A swap has a residual exactly when its upfront payment was agreed rather than worked out.
    agreed = kept.get(AmountType.UPFRONT) if AmountType.RESIDUAL in kept else None
    upfront = _stated(stated.get(AmountType.UPFRONT), agreed)
    if upfront is None and stated.get(AmountType.RESIDUAL):
        raise Refused(Field.RESIDUAL, "A swap's residual follows from its upfront payment: give that instead.")
    contract = deal.instrument.contract
    return dict(swap_amounts(contract, deal.direction, deal.quantity, deal.price, deal.trade_date, upfront))


def _require_money(amounts: Amounts) -> None:
    for kind, amount in amounts.items():
        if not is_money(amount):
            field = AMOUNT_FIELDS.get(kind, Field.AMOUNT)
            raise Refused(field, f"The {kind.label.lower()} must be whole cents, under a trillion.")


def require_shares(shares: tuple[Share, ...]) -> None:
    if not 0 < len(shares) <= MAX_SHARES:
        text = f"Name at most {MAX_SHARES:,} allocations at once." if shares else "Name at least one allocation."
        raise Refused(Field.SHARE, text)
