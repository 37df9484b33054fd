"""Checks the terms that a request quotes against the side that it names, so that nobody acts on unseen terms."""

from collections.abc import Iterator
from decimal import Decimal

from console.clearing.choices import PriceType
from console.clearing.commands import Booking, Terms
from console.clearing.models import Booked, Side
from console.clearing.trades.accounts import is_same_account
from console.clearing.trades.terms import AMOUNT_FIELDS, require_lots
from console.exact import plain
from console.reference.models import Member
from console.refusals import Field, Refused


def require_agreement(terms: Terms, side: Side, advice: str = "") -> None:
    """Terms that are left out are not checked."""
    instrument = side.trade.instrument
    if not terms.contract.fits(instrument):
        raise Refused(Field.CONTRACT, f"This trade's contract is {instrument}. {advice}".strip())
    require_lots(terms.quantity_in_units, instrument)
    for field, name, quoted, actual in _comparisons(terms, side):
        require_same(field, f"trade's {name}", quoted, actual, advice)


def require_booking(booking: Booking, booked: Booked, name: str, advice: str = "", *, with_order: bool = True) -> None:
    require_same_account(Field.ACCOUNT, f"{name}'s account", booking.account, booked.account, advice)
    require_same(Field.ORIGIN, f"{name}'s origin", booking.origin, booked.origin, advice)
    require_same(Field.CTI, f"{name}'s CTI", booking.cti, booked.cti, advice)
    if with_order and booked.order_id:
        require_same(Field.ORDER_ID, f"{name}'s order", booking.order_id, booked.order_id, advice)


def require_same(field: Field, name: str, quoted: object, actual: object, advice: str = "") -> None:
    if quoted is not None and quoted != actual:
        raise Refused(field, f"This {name} is {_shown(actual)}, not {_shown(quoted)}. {advice}".strip())


def require_same_account(field: Field, name: str, quoted: str | None, actual: str, advice: str = "") -> None:
    if quoted and not is_same_account(quoted, actual):
        require_same(field, name, quoted, actual, advice)


def _comparisons(terms: Terms, side: Side) -> Iterator[tuple[Field, str, object, object]]:
    trade = side.trade
    yield Field.TRADE_TYPE, "type", terms.trade_type, trade.type
    yield Field.DIRECTION, "side, for you,", terms.direction, side.direction
    yield Field.QUANTITY, "quantity", terms.quantity, side.quantity
    yield Field.PRICE_TYPE, "price type", terms.price_type, trade.price_type
    if terms.price_type != PriceType.FIXED_CABINET:
        yield Field.PRICE, "price", terms.price, trade.price
    yield Field.ORIGINAL_DATE, "original date", terms.original_date, trade.original_date or trade.trade_date
    if trade.original_id or not (terms.original_date and trade.original_date):
        yield Field.TRADE_DATE, "date", terms.trade_date, trade.trade_date
    for kind, amount in terms.amounts.items():
        name = f"{kind.label.lower()}, for you,"
        yield AMOUNT_FIELDS.get(kind, Field.AMOUNT), name, amount, side.amounts.get(kind, 0)
    residual_each = (side.residual or Decimal(0)) / side.quantity
    yield Field.RESIDUAL, "residual a contract, for you,", terms.residual_each, residual_each
    yield Field.CURRENCY, "currency", terms.currency, trade.contract.product.currency
    opposite = side.opposite.code if side.opposite else side.member.house_id
    quoted = terms.opposite_firm and Member.full_code(terms.opposite_firm)
    yield Field.OPPOSITE_FIRM, "opposite firm", quoted, opposite


def _shown(value: object) -> str:
    return plain(value) if isinstance(value, Decimal) else str(value)[:80] or "empty"
