"""What the verbs promise. A panel and a bulk action promise the same, each from the figures that it shows."""

from decimal import ROUND_DOWN, Decimal
from typing import NamedTuple
from unittest.mock import ANY

from tests.clerks_day.families import Families
from tests.clerks_day.lines import BOOKED, OFFERED, VOID, Booking
from tests.clerks_day.promises import About, AnyGroup, Either, Promise

CENT = Decimal("0.01")


class Share(NamedTuple):
    firm: str
    lots: int
    booking: object


class WhereHeld:
    """Any account in which the opposite firm holds a trade's lots, by the time that its reversal is alleged."""

    def __init__(self, lines, original):
        self.lines, self.original = lines, original

    def __eq__(self, booking):
        return booking[:2] in [each.booking[:2] for each in Families(self.lines).holders(self.original)]

    def __repr__(self):
        return "where the lots are held"


def as_shown(line, deal, cash=None):
    """A give-up is shown from the side of the trade, also to the firm that gives it away."""
    sign = -1 if line.kind == "give-up" and line.ours else 1
    terms = {"symbol": deal.symbol, "lots": sign * deal.lots, "price": deal.price}
    return Promise().changes(line, **terms, **({} if cash is None else {"cash": cash}))


def claim(promise, lines, line, booking, legs):
    """`legs` are the other legs that the page mentions. A platform's trade clears once the other firm accepts too."""
    if line.kind != "fill":
        return promise.changes(line, booking=booking).changes(line, *lines.ends(line), standing=BOOKED)
    theirs = [end for leg in (line, *legs) for end in lines.ends(leg)]
    promise.changes(line, *legs, booking=booking, standing=Either(OFFERED, BOOKED))
    return promise.may_change(*theirs, standing=BOOKED)


def into_accounts(promise, lines, line, rows):
    """`rows` are each account's booking and lots. The other firm's line keeps all its terms, once it is claimed."""
    promise.changes(line, booking=rows[0][0], rows=tuple(rows) if len(rows) > 1 else ())
    return promise.changes(line, *lines.ends(line), standing=BOOKED)


def undo(promise, lines, line):
    """A reversed give-up takes with it the group that its claiming firm had not used."""
    return promise.changes(line, *lines.ends(line), standing=VOID).may_change(line, *lines.ends(line), group=None)


def transfer(promise, firm, deal, cash, booking, share, *, at_once=False):
    both = {"symbol": deal.symbol, "price": deal.price, "standing": BOOKED if at_once else OFFERED}
    lots = share.lots if deal.lots > 0 else -share.lots
    promise.adds(firm=firm, against=share.firm, lots=lots, cash=cash, booking=booking, **both)
    return promise.adds(firm=share.firm, against=firm, lots=-lots, cash=mirrored(cash), booking=share.booking, **both)


def allocate(promise, house, firm, account, deal, residual, shares):
    """`deal` is the whole group, and `residual` all that it passes on."""
    for share in shares:
        cash = part_of(residual, share.lots, abs(deal.lots), house)
        given = deal._replace(lots=-deal.lots)
        transfer(promise, firm, given, mirrored(cash), Booking(account, ANY, ANY), share, at_once=share.firm == firm)
    return promise


def split(promise, house, line, deal, shares):
    """A part for another firm stays in the trade's account, and is given up from there."""
    for share in shares:
        keeps = share.firm == line.firm
        terms = {"booking": share.booking} if keeps else {"booking": line.booking, "group": AnyGroup()}
        if len(shares) == 1 and share.lots == abs(deal.lots):
            promise.changes(line, **terms)
        else:
            part = deal._replace(lots=share.lots if deal.lots > 0 else -share.lots)
            promise.changes(line, standing=VOID)
            promise.adds(firm=line.firm, against=line.against, standing=BOOKED, cash=0, **part._asdict(), **terms)
        allocate(promise, house, line.firm, line.booking.account, deal, Decimal(0), [] if keeps else [share])
    return promise


def assign(promise, line, deal, firm, booking):
    promise.changes(line, standing=VOID)
    return promise.adds(firm=firm, against=line.against, standing=BOOKED, cash=0, booking=booking, **deal._asdict())


def part_of(residual, lots, whole, house):
    if residual is ANY:
        return ANY
    if house == "ICE":
        return (residual / whole).quantize(CENT, ROUND_DOWN) * lots
    return (residual * lots / whole).quantize(CENT, ROUND_DOWN)


def in_proportion(line, lots):
    """The cash that goes with so many of its lots."""
    return About(line.cash * lots / abs(line.lots), cents=max(lots, abs(line.lots)) if line.cash else 0)


def mirrored(cash):
    if cash is ANY:
        return ANY
    return About(-cash.amount, cash.cents) if isinstance(cash, About) else -cash
