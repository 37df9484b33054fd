"""A trade's sides agree with each other, and each side and execution with its last message."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import tzinfo
from fractions import Fraction
from functools import partial
from itertools import groupby, pairwise
from operator import attrgetter

from django.db.models import F

from console.clearing.choices import AmountType, Direction, PriceType, State, TradeType
from console.clearing.commands import Terms
from console.clearing.events import EventType
from console.clearing.models import Amounts, Execution, ReportedSide, Side, Trade
from console.clearing.profiles import PROFILES, Profile
from console.clearing.trades.amounts import amount_in_all, mirrored, share_of
from console.exact import PRICE_PLACES, rounded
from console.fixml import codes, parts
from console.fixml.codes import MLegRptTyp, Timestamp
from console.fixml.dialects import DIALECTS
from console.fixml.ice.codes import PxSubTyp
from console.fixml.ice.reading import read_pass_through
from console.fixml.nodes import Node
from console.refusals import Field
from console.verify import messages
from console.verify.columns import Due, difference, differences
from console.verify.messages import SAYS, Told, against_last_messages, with_references
from console.verify.pages import PAGE

_AMOUNTS = {kind.value: kind for kind in AmountType}
_CANCELLING = EventType.CANCELLED, EventType.BROKEN
# After these a side has left its firm's books, and is not told of a final price.
_LEAVING = EventType.CHALLENGED, EventType.SPLIT, EventType.ASSIGNED


def sides_agree() -> Iterator[str]:
    """So their cash nets to zero. A side is alone if the house is its opposite, or if its firm was replaced."""
    columns = "trade", "parent", "member", "opposite", "direction", "quantity", *_AMOUNTS
    in_order = Side.objects.only(*columns).order_by("trade", "pk").iterator(PAGE)
    for _, of_trade in groupby(in_order, attrgetter("trade_id")):
        sides = {side.pk: side for side in of_trade}
        for first, second in pairwise(side for side in sides.values() if side.parent_id is None):
            yield from _mirror_of(second, first)
        for side in sides.values():
            if side.parent_id:
                yield from _share_of_parent(side, sides.get(side.parent_id))


def _mirror_of(side: Side, other: Side) -> Iterator[str]:
    due = {"quantity": other.quantity, "direction": Direction(other.direction).opposite}
    yield from differences(side, side, due | _columns(mirrored(other.amounts)), "the other side makes that")
    for ours, theirs in (side, other), (other, side):
        if ours.opposite_id != theirs.member_id:
            yield difference(ours, "opposite", ours.opposite, "the other side belongs to", theirs.member)


def _share_of_parent(side: Side, parent: Side | None) -> Iterator[str]:
    if parent is None:
        yield f"{side} takes the place of {side.parent}, which is a side of another trade."
        return
    shares = {kind: share_of(each, side.quantity, parent.quantity) for kind, each in parent.amounts.items()}
    due = _columns(shares) | {"direction": parent.direction, "opposite_id": parent.opposite_id}
    yield from differences(side, side, due, "the side that it comes from makes that")


def _columns(amounts: Amounts) -> Due:
    return {name: amounts.get(kind) for name, kind in _AMOUNTS.items()}


def sides_are_as_last_reported() -> Iterator[str]:
    sides = Side.objects.select_related("trade")
    return against_last_messages(with_references(sides, "member__house", "trade__contract__product"), _side)


def _side(side: Side, told: Told) -> Iterator[str]:
    message, dialect = told.read(), DIALECTS[told.house]
    terms, booking, profile = dialect.read_terms(message), dialect.read_booking(message), PROFILES[told.house]
    due = {"direction": terms.direction, "quantity": terms.quantity, "reason": booking.reason or ""}
    due |= messages.booked(booking, side.order_id)
    if profile.default_accounts and not side.account:
        del due["account"]  # The message has the member's default account of the time.
    due |= _residual_by_lot(side, terms, profile) if profile.residual_by_lot else _columns(terms.amounts)
    yield from differences(side, side, due, SAYS)
    # A challenged side is not told when its platform cancels the trade.
    if (side.state == State.CANCELLED) != (told.event_type in _CANCELLING) and told.event_type != EventType.CHALLENGED:
        yield difference(side, "state", side.state, SAYS, told.event_type)
    yield from _trade(side, terms, message, told)


def _trade(side: Side, terms: Terms, message: Node, told: Told) -> Iterator[str]:
    trade = side.trade
    due = _trade_terms(trade, terms, message, side.member.house.zone)
    if PROFILES[told.house].pass_through_fields:
        due |= _passed_through(trade, message)
    if trade.type == TradeType.TAS and told.event_type in _LEAVING:
        due = {column: value for column, value in due.items() if column not in ("price", "preliminary")}
    yield from messages.other_contract(side, trade.contract, terms.contract)
    yield from differences(side, trade, due, SAYS)
    if bool(trade.leg) != (is_leg := message.text("MLegRptTyp") == MLegRptTyp.LEG):
        yield difference(side, "leg", trade.leg, SAYS, "that it is a leg" if is_leg else "that it is none")
    # CME states the trade date where there is no original date, and ICE states neither.
    if terms.original_date not in (None, trade.original_date or trade.trade_date):
        yield difference(side, "original_date", trade.original_date, SAYS, terms.original_date)


def _residual_by_lot(side: Side, terms: Terms, profile: Profile) -> Due:
    """The only amount that such a message states. It is rounded, so it may multiply to a little more or less."""
    said = terms.amounts.get(AmountType.RESIDUAL)
    if side.residual is not None:
        each = rounded(Fraction(side.residual) / side.quantity, PRICE_PLACES)
        if amount_in_all(each, side.quantity, profile) == said:
            return {}
    return {"residual": said}


def _trade_terms(trade: Trade, terms: Terms, message: Node, zone: tzinfo) -> Due:
    own = message.first("RptSide")
    executed = own.first("TrdRegTS", Typ=Timestamp.EXECUTION).moment("TS", Field.EXECUTED_AT, zone)
    executed = executed or message.moment("TxnTm", Field.EXECUTED_AT, zone)
    return {
        **messages.series(terms.contract),
        "type": terms.trade_type,
        "price": terms.price,
        "price_type": terms.price_type or PriceType.PER_UNIT,
        "trade_date": terms.trade_date,
        "match_id": message.text("MtchID"),
        "execution_id": message.text("ExecID") or "",
        # A message has whole seconds.
        "executed_at": executed and executed.replace(microsecond=trade.executed_at.microsecond),
        "venue": own.code("SesSub", codes.VENUE, Field.VENUE),
        "session": own.code("SesID", codes.SESSION, Field.VENUE) or trade.session,
        "preliminary": message.text("PxSubTyp") == PxSubTyp.PRELIMINARY,
    }


def _passed_through(trade: Trade, message: Node) -> Due:
    stated = read_pass_through(message)
    due: Due = {"second_type": stated.second_type or "", "billed": stated.billed}
    due |= {"average_price": stated.average_price, "rounded_price": stated.rounded_price}
    # On any other trade it is the ID of the side's group.
    return due | {"average_id": stated.average_id or ""} if trade.type == TradeType.TRANSFER else due


def executions_are_as_last_reported() -> Iterator[str]:
    for page in with_references(Execution.objects.all(), "member", "contract__product"):
        # Not prefetched, which would link them in cycles that stay in memory.
        parties = defaultdict(list)
        for party in ReportedSide.objects.filter(execution__in=page, current=True).order_by("direction"):
            parties[party.execution_id].append(party)
        yield from against_last_messages([page], partial(_execution, parties))


def _execution(reported: dict[int, list[ReportedSide]], execution: Execution, told: Told) -> Iterator[str]:
    message = told.read()
    terms = DIALECTS[told.house].read_terms(message)
    due: Due = {"type": terms.trade_type, "quantity": terms.quantity, "price": terms.price}
    yield from differences(execution, execution, due | {"execution_id": message.text("ExecID") or ""}, SAYS)
    yield from messages.other_contract(execution, execution.contract, terms.contract)
    is_matched, is_cancelled = message.text("MtchStat") == codes.MtchStat.MATCHED, told.event_type in _CANCELLING
    # A rejection is lifted without a message, so the states of a held trade are not told apart.
    said = [State.CANCELLED] if is_cancelled else [State.MATCHED] if is_matched else [State.UNMATCHED, State.REJECTED]
    if execution.state not in said:
        yield difference(execution, "state", execution.state, SAYS, " or ".join(said))

    parties = reported[execution.pk]
    if [party.direction for party in parties] != [Direction.BUY, Direction.SELL]:
        yield f"{execution} does not have one current buyer and one current seller."
    for party, stated in zip(parties, message.all("RptSide"), strict=False):
        due = messages.booked(parts.read_booking(stated), party.order_id)
        if PROFILES[told.house].default_accounts and not party.account:
            del due["account"]
        yield from differences(f"The {party.direction}er of {execution}", party, due, SAYS)


def platforms_reported_the_firms_that_have_the_sides() -> Iterator[str]:
    sides = Side.objects.filter(reported__isnull=False, parent=None).exclude(member=F("reported__member"))
    for side in sides.select_related("reported__member")[:1]:
        assert side.reported
        yield difference(side, "member", side.member, "its platform reported", side.reported.member)


CHECKS = [
    sides_are_as_last_reported,
    sides_agree,
    executions_are_as_last_reported,
    platforms_reported_the_firms_that_have_the_sides,
]
