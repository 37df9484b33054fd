"""A platform reports both sides of a trade, and corrects or cancels it. The house may hold some types of trade.

The rules that call `correct` and `cancel` are in `giveups/reported_marks.py`, since they first take its marks off.
"""

from operator import attrgetter

from django.db.models import QuerySet

from console.clearing.books import Actor, Books, require_version
from console.clearing.choices import Direction, Handling, Role, State, TradeType, Venue
from console.clearing.commands import (
    Booking,
    CancelExecution,
    CorrectExecution,
    FromPlatform,
    ReportExecution,
    SideReport,
)
from console.clearing.events import Event, EventType, ExecutionEvent
from console.clearing.models import ID_LENGTH, Execution, ReportedSide, Side, Trade
from console.clearing.rules import rule_for
from console.clearing.texts import checked_text
from console.clearing.trades import pass_through
from console.clearing.trades.accounts import book_account, dropping_old_defaults, is_same_account, require_account
from console.clearing.trades.agreement import require_same
from console.clearing.trades.bookings import book_order, book_own
from console.clearing.trades.legs import Package, make_package
from console.clearing.trades.sides import cancellation, clear, new_side, new_trade, unclear, withdraw
from console.clearing.trades.terms import Deal, named_member, require_membership
from console.clearing.workflow import Action
from console.reference.models import Member
from console.reference.models.firms import ACCOUNT_LENGTH
from console.refusals import Field, Forbidden, Refused, in_row, needed
from console.storage import sql

MAX_PEOPLE = 12
_CIRCUMSTANCES = attrgetter("venue", "session", "executed_at", "second_type", "billed")
_ON_SCREEN = (TradeType.REGULAR, TradeType.TAS)
_REPORTED = sql.Prepared(
    lambda member, name, day: Execution.objects.filter(member=member, execution_id=name, entered_on=day).values("pk")
)


@rule_for(ReportExecution)
def report(command: ReportExecution, actor: Actor, books: Books) -> list[Event]:
    platform, execution_id = _platform(actor), _execution_id(command)
    if _REPORTED.row(platform.pk, execution_id, books.business_date):
        raise Refused(Field.EXECUTION_ID, "You have reported a trade with this ID today. Correct that, or use another.")
    if sorted(side.direction or "" for side in command.sides) != [Direction.BUY, Direction.SELL]:
        raise Refused(Field.DIRECTION, "Report two sides: one that buys and one that sells.")
    package = make_package(command, books)
    execution = Execution(member=platform, number=books.next_id(), execution_id=execution_id)
    _restate(execution, package, books)
    trades = []
    for place, deal in enumerate(package.legs, 1):
        trade = new_trade(deal, Handling.CONFIRMED, actor, books, execution.number)
        trade.execution_id, trade.leg = execution_id, place if len(package.legs) > 1 else 0
        on_screen = deal.trade_type in _ON_SCREEN and command.pass_through.second_type != TradeType.BLOCK
        trade.venue = Venue.ELECTRONIC if on_screen else Venue.EX_PIT
        trades.append(trade)
    parties = [_new_party(execution, direction) for direction in Direction]
    for party in parties:
        _save_party(party, command, books)
    return [
        ExecutionEvent(EventType.SUBMITTED, execution),
        *_allege(execution, command, package, trades, parties, books),
    ]


def correct(execution: Execution, command: CorrectExecution, actor: Actor, books: Books) -> list[Event]:
    _require_unencumbered(execution)
    if _sides_of(execution).filter(state__in=(State.CHALLENGED, State.SPLIT, State.ASSIGNED)).exists():
        raise Refused(
            Field.ACTION, "A firm has challenged, split or assigned this trade. Cancel it, and report another."
        )
    before = Package.of(execution)
    package = make_package(command, books, before)
    trades = [side.trade for side in execution.legs]
    parties, withdrawn, rebooked = [], [], []
    for party in execution.buyer_and_seller:
        firm = _stated(party, command).firm
        if firm and Member.full_code(firm) != party.member.code:
            withdrawn += _drop_party(party, books)
            party = _new_party(execution, party.direction)
        earlier = party.booked
        if _save_party(party, command, books) and party.legs:
            rebooked += party.legs
            corrected = _corrected(earlier, party, _stated(party, command).booking, books)
            for side in party.legs:
                book_own(side, dropping_old_defaults(side, corrected, books), actor, books)
        parties.append(party)
    events: list[Event]
    if package == before and not withdrawn:
        books.save_version(execution)
        moved = [trade for trade in trades if _save_circumstances(trade, command, books)]
        to_report = [side for party in parties for side in party.legs] if moved else rebooked
        for side in to_report:
            side.trade = next(trade for trade in trades if trade == side.trade)
        events = [books.emit(side, EventType.CORRECTED) for side in to_report]
    else:
        _restate(execution, package, books)
        events = withdrawn + _allege(execution, command, package, trades, parties, books)
    return [ExecutionEvent(EventType.CORRECTED, execution), *events]


def cancel(execution: Execution, command: CancelExecution, books: Books) -> list[Event]:
    _require_unencumbered(execution)
    terms, first = command.terms, execution.legs[0].trade
    if not execution.is_spread and not terms.contract.fits(first.instrument):
        raise Refused(Field.CONTRACT, f"This trade's contract is {first.instrument}.")
    require_same(Field.TRADE_TYPE, "trade's type", terms.trade_type, execution.type)
    require_same(Field.QUANTITY, "trade's quantity", terms.quantity, execution.quantity)
    require_same(Field.PRICE, "trade's price", terms.price, execution.price)
    require_same(Field.TRADE_DATE, "trade's date", terms.trade_date, first.trade_date)
    for party in execution.buyer_and_seller:
        firm = _stated(party, command).firm
        require_same(Field.FIRM, f"trade's {party.direction}er", firm and Member.full_code(firm), party.member.code)
    events: list[Event] = [
        ExecutionEvent(EventType.BROKEN if execution.state == State.MATCHED else EventType.CANCELLED, execution)
    ]
    books.move(execution, State.CANCELLED)
    books.save_version(execution)
    for side in _sides_of(execution).exclude(state__in=(State.SPLIT, State.ASSIGNED)):
        was_challenged = side.state == State.CHALLENGED
        event = cancellation(side, books)
        # The challenge was reported as a reversal already, and the firm's books would count a second one too.
        if not was_challenged:
            events.append(event)
    return events


def _sides_of(execution: Execution) -> QuerySet[Side]:
    """With those that have taken the place of the ones it was reported with."""
    return Side.objects.in_full().filter(reported__in=execution.buyer_and_seller).order_by("number")


def _platform(actor: Actor) -> Member:
    if actor.member.role != Member.Role.PLATFORM:
        raise Forbidden(
            Field.SENDER, "Only a platform reports both sides. Report your own, and name it by its trade ID."
        )
    return actor.member


def _execution_id(command: FromPlatform) -> str:
    execution_id = checked_text(command.execution_id, Field.EXECUTION_ID, "execution ID", ID_LENGTH)
    return needed(execution_id, Field.EXECUTION_ID, "The execution ID is needed: it names the trade.")


def own_execution(action: Action, command: FromPlatform, actor: Actor, books: Books) -> Execution:
    named = _platform(actor).executions.filter(execution_id=_execution_id(command)).order_by("-entered_on")
    # An ID may come again on another day.
    found = named.filter(entered_on=command.terms.trade_date or books.business_date).first() or named.first()
    execution = needed(found, Field.EXECUTION_ID, "You have reported no trade with this ID.")
    require_version(execution, command.seen_version)
    action.require(execution, books.house)
    return execution


def _require_unencumbered(execution: Execution) -> None:
    if grouped := list(Side.objects.filter(reported__execution=execution, group__isnull=False)):
        refusal = Refused(Field.ACTION, "A firm has this trade in a group, and must unmark it first.")
        refusal.in_the_way = grouped
        raise refusal
    if Side.objects.live().filter(trade__original__reported__execution=execution, role=Role.EXECUTING).exists():
        raise Refused(Field.ACTION, "A firm has offset this trade with a transfer, which would be left standing alone.")


def _restate(execution: Execution, package: Package, books: Books) -> None:
    first = package.legs[0]
    execution.type, execution.contract, execution.spread = first.trade_type, first.instrument.contract, package.spread
    execution.quantity, execution.price = package.quantity, package.price
    books.move(execution, State.UNMATCHED if first.trade_type in books.profile.held_types else State.MATCHED)
    books.save_version(execution)


def _new_party(execution: Execution, direction: str) -> ReportedSide:
    party = ReportedSide(execution=execution, direction=direction)
    party.legs = []
    return party


def _stated(party: ReportedSide, command: FromPlatform) -> SideReport:
    stated = [side for side in command.sides if side.direction in (party.direction, None)]
    if len(stated) > 1 or any(side.direction is None for side in stated):
        raise Refused(Field.DIRECTION, "Each side must say whether it buys or sells, and only one does each.")
    return stated[0] if stated else SideReport()


def _save_party(party: ReportedSide, command: FromPlatform, books: Books) -> bool:
    """Saves what the platform says of one firm's part, and returns whether that has changed."""
    stated, before = _stated(party, command), (party.booked, party.source, party.people)
    with in_row(f"{party.direction}er"):
        if party.pk is None:
            party.member = named_member(stated.firm, books, Field.FIRM)
            if not books.may_act_for(party.execution.member, party.member):
                raise Forbidden(Field.FIRM, f"You may not report for {party.member.code}.")
        _record_booking(party, stated.booking)
        party.source = checked_text(stated.source, Field.PEOPLE, "input source", ID_LENGTH) or party.source
        if len(stated.people) > MAX_PEOPLE:
            raise Refused(Field.PEOPLE, f"A side may name up to {MAX_PEOPLE} people.")
        people = [[checked_text(word, Field.PEOPLE, "name", ID_LENGTH) for word in each] for each in stated.people]
        party.people = people or party.people
        party.aggressor = party.aggressor if stated.aggressor is None else stated.aggressor
        if stated.mark:
            party.mark = stated.mark.stored_over(party.mark)
    books.save(party)
    return before != (party.booked, party.source, party.people)


def _record_booking(party: ReportedSide, booking: Booking) -> None:
    """As it was stated. The platform's reports repeat this, and must reveal nothing of the firm's list of accounts."""
    party.account = checked_text(booking.account, Field.ACCOUNT, "account", ACCOUNT_LENGTH) or party.account
    party.origin, party.cti = booking.origin or party.origin, booking.cti or party.cti
    book_order(party, booking)


def _corrected(earlier: dict[str, object], party: ReportedSide, stated: Booking, books: Books) -> Booking:
    """Only what the platform has changed, so that restating the rest does not undo the firm's own booking."""
    changed = {name for name, value in party.booked.items() if value != earlier[name]}
    if not is_same_account(party.account, str(earlier["account"])):
        changed |= {"origin", "cti"}
    elif "account" in changed and books.known_account(party.member, party.account):
        changed.remove("account")
    return Booking(**{name: getattr(stated, name) for name in changed})


def _save_circumstances(trade: Trade, command: FromPlatform, books: Books) -> bool:
    """Saves where, when and how it was made, and returns whether that has changed."""
    before = _CIRCUMSTANCES(trade)
    trade.venue, trade.session = command.venue or trade.venue, command.session or trade.session
    trade.executed_at = command.executed_at or trade.executed_at
    if command.terms.trade_type:
        pass_through.record(trade, command.pass_through, books)
    books.save(trade)
    return before != _CIRCUMSTANCES(trade)


def _drop_party(party: ReportedSide, books: Books) -> list[Event]:
    party.current = False
    books.save(party)
    return [withdraw(side, books) for side in party.legs]


def _allege(
    execution: Execution,
    command: FromPlatform,
    package: Package,
    trades: list[Trade],
    parties: list[ReportedSide],
    books: Books,
) -> list[Event]:
    """Gives each firm its legs on the package's terms. Changed terms must be accepted afresh."""
    for party in parties:
        for side in party.legs:
            unclear(side, State.UNMATCHED, books)
    for trade, deal in zip(trades, package.legs, strict=True):
        if (trade.instrument, trade.trade_date, trade.price) != (deal.instrument, deal.trade_date, deal.price):
            trade.preliminary = trade.type == TradeType.TAS
        deal.write_trade(trade)
        _save_circumstances(trade, command, books)
    clears = execution.state == State.MATCHED
    when_new = EventType.CLEARED if clears else EventType.ALLEGED
    to_report: list[tuple[Side, EventType]] = []
    for party, other in zip(parties, reversed(parties), strict=True):
        with in_row(f"{party.direction}er"):
            stated = _stated(party, command)
            quoted = stated.opposite_firm and Member.full_code(stated.opposite_firm)
            require_same(Field.OPPOSITE_FIRM, "side's opposite firm", quoted, other.member.code)
            event_type = EventType.CORRECTED if party.legs else when_new
            party.legs = [
                _leg(party, other.member, trade, deal, place, stated.booking, books)
                for place, (trade, deal) in enumerate(zip(trades, package.legs, strict=True))
            ]
            to_report += [(side, event_type) for side in party.legs]
    execution.buyer_and_seller = parties
    if clears:
        return clear(books, *to_report)
    return [books.emit(side, event_type) for side, event_type in to_report]


def _leg(
    party: ReportedSide, opposite: Member, trade: Trade, deal: Deal, place: int, booking: Booking, books: Books
) -> Side:
    require_membership(party.member, deal.instrument, Field.FIRM)
    deal = deal if party.direction == Direction.BUY else deal.mirrored()
    if party.legs:
        side = party.legs[place]
        side.trade, side.opposite, side.opposed = trade, opposite, False
        deal.write_side(side)
    else:
        side = new_side(trade, deal, Role.REPORTED, party.member, opposite, books)
        side.reported, side.order_id = party, party.order_id
        book_account(side, booking, books)
    if deal.trade_type not in books.profile.held_types:
        require_account(side, books)
    return side
