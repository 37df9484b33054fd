"""What a report's bond, amounts, dates and price must be."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from console.exact import QUANTITY_LIMIT, places_of, plain
from console.fix.codes import Reject, Source
from console.reference.models import Member
from console.storage.sql import Prepared
from console.trace import cusips
from console.trace.commands import BondName, Rejected, Terms, needed
from console.trace.hours import Day, moment_of
from console.trace.models import ID_LENGTH, Bond, QueriedPrice, Report, TransferAuthority
from console.trace.parties import require_text

PRICE_LIMIT, PRICE_PLACES = 10_000, 6
MEMO_LENGTH = 50
FIRST_YEAR = 1970

_BY_SYMBOL = Prepared(lambda symbol: Bond.objects.filter(symbol=symbol))
_BY_CUSIP = Prepared(lambda cusip: Bond.objects.filter(cusip=cusip))


class OutOfRange(Rejected):
    """The price is out of range. It is stored as a QueriedPrice, which lets the member send it with an override."""

    def __init__(self, queried: dict[str, Any], text: str) -> None:
        super().__init__(Reject.OUT_OF_RANGE, "price", text)
        self.queried = queried


def bond_named(name: BondName) -> Bond:
    text = needed(name.text, Reject.NO_BOND, "bond", "Name the bond, by CUSIP or symbol.").upper()
    if name.source == Source.SYMBOL:
        return needed(_BY_SYMBOL.first(text), Reject.SYMBOL, "bond", "No bond has this symbol.")
    if not cusips.is_valid(text):
        raise Rejected(Reject.CUSIP, "bond", "This is no CUSIP: it needs nine characters, and the right check digit.")
    return needed(_BY_CUSIP.first(text), Reject.UNKNOWN_BOND, "bond", "No bond has this CUSIP.")


def require_reportable(bond: Bond) -> None:
    if not bond.reportable:
        raise Rejected(Reject.NOT_REPORTABLE, "bond", f"Trades in {bond} are not reported to TRACE.")


def checked_price(terms: Terms) -> Decimal:
    price = needed(terms.price, Reject.NO_PRICE, "price", "The price is needed.")
    if not (0 < price < PRICE_LIMIT and places_of(price) <= PRICE_PLACES):
        text = f"A price is above 0 and under {PRICE_LIMIT:,}, with at most {PRICE_PLACES} decimals."
        raise Rejected(Reject.PRICE, "price", text)
    return price


def checked_quantity(terms: Terms) -> int:
    if not 0 < terms.quantity < QUANTITY_LIMIT or places_of(terms.quantity):
        raise Rejected(Reject.QUANTITY, "quantity", "The face amount is a whole number above 0, of up to 12 digits.")
    return int(terms.quantity)


def checked_execution(terms: Terms, day: Day) -> datetime:
    if terms.trade_date > day.today or terms.trade_date.year < FIRST_YEAR:
        raise Rejected(Reject.TRADE_DATE, "trade_date", f"The trade date must lie from {FIRST_YEAR} to {day.today}.")
    if terms.as_of and terms.trade_date == day.today:
        raise Rejected(Reject.AS_OF_DATE, "trade_date", "An as-of report is of a trade before today.")
    at = needed(terms.executed, Reject.TIME, "executed", "The time of execution is needed.")
    executed = moment_of(day.house, terms.trade_date, at)
    if executed > max(day.now, day.clock):
        text = f"This time is still to come. It is now {day.now:%H:%M:%S} {day.house.zone_name}."
        raise Rejected(Reject.EXECUTED_LATER, "executed", text)
    return executed


def checked_settlement(terms: Terms) -> date:
    settles = needed(terms.settles, Reject.DATE, "settles", "The settlement date is needed.")
    if settles < terms.trade_date:
        raise Rejected(Reject.DATE, "settles", "A trade cannot settle before its trade date.")
    return settles


def check_conditions(terms: Terms, reporter: Member) -> None:
    needed(terms.market, Reject.MARKET, "market", "Say which market it was: S1 or P1.")
    if terms.special_price and not (terms.memo or "").strip():
        raise Rejected(Reject.MEMO, "memo", "A special price needs its reason.")
    require_text(terms.memo, MEMO_LENGTH, Reject.MEMO, "memo", "The reason")
    require_text(terms.contra_id, ID_LENGTH, Reject.ENTRY, "contra_id", "The contra's reference")
    if terms.position_transfer and not TransferAuthority.objects.filter(member=reporter).exists():
        text = f"The operator has not authorised {reporter.code} to report position transfers."
        raise Rejected(Reject.NOT_ALLOWED, "position_transfer", text)


def check_range(report: Report, day: Day) -> None:
    reference, settings = report.bond.reference_price, day.settings
    away = report.bond.per_cent_away(report.price)
    queried = {"member": report.member, "business_date": day.today, "bond": report.bond, "price": report.price}
    if away > settings.override_range:
        text = f"This is over {settings.override_range}% from the reference price of {plain(reference)}."
        raise Rejected(Reject.OUT_OF_OVERRIDE_RANGE, "price", f"{text} No override reaches that far.")
    if report.overridden and not QueriedPrice.objects.filter(**queried).exists():
        raise Rejected(Reject.OVERRIDE, "override", "Only a price refused today as out of range can be overridden.")
    if away > settings.price_range and not report.overridden:
        text = f"This is over {settings.price_range}% from the reference price of {plain(reference)}."
        raise OutOfRange(queried, f"{text} If it is right, send it again with the override.")
