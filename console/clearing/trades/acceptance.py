"""A block, EFP or EFR that a platform reported is held until both firms accept it. An answer goes for all legs."""

from console.clearing.books import Actor, Books
from console.clearing.choices import State
from console.clearing.commands import Booking
from console.clearing.events import Event, EventType, ExecutionEvent
from console.clearing.models import Execution, ReportedSide, Side
from console.clearing.trades.accounts import recognise_alleged, require_account
from console.clearing.trades.bookings import book_own
from console.clearing.trades.sides import clear


def accept(side: Side, party: ReportedSide, booking: Booking, actor: Actor, books: Books) -> list[Event]:
    ours, theirs = _our_legs(side, party), _their_legs(party)
    for leg in ours:
        recognise_alleged(leg, books)
        book_own(leg, booking, actor, books)
        require_account(leg, books)
        leg.account_chosen |= actor.chooses_accounts
        books.move(leg, State.ACCEPTED)
    if theirs[0].state != State.ACCEPTED:
        _lift_rejection(theirs, party.execution, books)
        return [books.emit(leg, EventType.CLAIMED) for leg in ours]
    for leg in ours + theirs:
        leg.opposed = False
    events = clear(books, *((leg, EventType.CLAIMED) for leg in ours), *((leg, EventType.MATCHED) for leg in theirs))
    return [*events, _emit_to_platform(party.execution, State.MATCHED, EventType.MATCHED, books)]


def reject(side: Side, party: ReportedSide, note: str, actor: Actor, books: Books) -> list[Event]:
    events: list[Event] = []
    for leg in _our_legs(side, party):
        leg.changed_by = actor.signature_for(leg.member)
        books.move(leg, State.REJECTED, note)
        events.append(books.emit(leg, EventType.REJECTED))
    for leg in _their_legs(party):
        leg.opposed, leg.note = True, note
        events.append(books.emit(leg, EventType.OPPOSED))
    return [*events, _emit_to_platform(party.execution, State.REJECTED, EventType.REJECTED, books, note)]


def rebook(side: Side, party: ReportedSide, booking: Booking, actor: Actor, books: Books) -> list[Event]:
    legs = _our_legs(side, party)
    for leg in legs:
        book_own(leg, booking, actor, books)
    return [books.emit(leg, EventType.UPDATED) for leg in legs]


def _lift_rejection(theirs: list[Side], execution: Execution, books: Books) -> None:
    """No message reports one firm's accept to the others, so their versions stay and their open pages remain valid."""
    for leg in theirs:
        if leg.opposed:
            leg.opposed, leg.note = False, leg.note if leg.state == State.REJECTED else ""
            books.save(leg)
    if execution.state == State.REJECTED and theirs[0].state != State.REJECTED:
        execution.state, execution.note = State.UNMATCHED, ""
        books.save(execution)


def _our_legs(side: Side, party: ReportedSide) -> list[Side]:
    """The one that was named comes first, since its report is the answer."""
    return [side, *(leg for leg in party.legs if leg != side)]


def _their_legs(party: ReportedSide) -> list[Side]:
    return next(each for each in party.execution.buyer_and_seller if each != party).legs


def _emit_to_platform(execution: Execution, state: State, event_type: EventType, books: Books, note: str = "") -> Event:
    books.move(execution, state, note)
    books.save_version(execution)
    return ExecutionEvent(event_type, execution)
