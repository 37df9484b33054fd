"""A firm accepts a cleared trade, or challenges its side, whose position then goes to the house's suspense account."""

from django.db.models import QuerySet

from console.clearing.books import Actor, Books
from console.clearing.choices import Job, State
from console.clearing.commands import Booking
from console.clearing.events import Event, EventType
from console.clearing.models import Side
from console.clearing.trades.accounts import book_account
from console.clearing.trades.bookings import book_own
from console.clearing.trades.sides import clear, require_unencumbered, successor, suspend, unclear
from console.reference.models import Cti, Origin, Trader
from console.refusals import Field, Refused


def accept(side: Side, booking: Booking, actor: Actor, books: Books) -> list[Event]:
    book_own(side, booking, actor, books)
    side.confirmed = True
    if side.state == State.MATCHED:
        return [books.emit(side, EventType.CONFIRMED)]
    return [event for leg in _with_other_legs(side) for event in _restore(leg, books)]


def challenge(side: Side, note: str, books: Books) -> list[Event]:
    legs = side.reported.legs if side.reported and side.trade.leg else []
    if any(leg.state in (State.SPLIT, State.ASSIGNED) for leg in legs):
        raise Refused(Field.ACTION, "A spread is challenged whole, and a leg of this one has been split or assigned.")
    events: list[Event] = []
    for leg in _with_other_legs(side):
        require_unencumbered(leg)
        unclear(leg, State.CHALLENGED, books, note)
        suspend(leg, books)
        leg.confirmed = False
        events.append(books.emit(leg, EventType.CHALLENGED))
    return events


def unresolved(books: Books) -> QuerySet[Side]:
    return Side.objects.in_full().filter(member__house=books.house, state=State.CHALLENGED).order_by("pk")


def resolve(books: Books) -> list[Event]:
    """At the end of the day a challenged side goes to its trader's guarantor, or else back to its firm."""
    events: list[Event] = []
    for side in unresolved(books):
        badges = [name for job, name, _ in side.people if job == Job.TRADER]
        trader = Trader.objects.filter(guarantor__house=books.house, badge__in=badges).first()
        exchange = side.trade.contract.product.exchange.firm_exchange
        if trader is None or trader.guarantor == side.member or exchange not in trader.guarantor.firm_exchanges:
            events += _restore(side, books)
            continue
        unclear(side, State.ASSIGNED, books, "It went to its trader's guarantor at the end of the day.")
        books.save_version(side)
        taken = successor(side, trader.guarantor, side.quantity, books)
        taken.account, taken.origin, taken.cti = "", Origin.HOUSE, Cti.OWN
        book_account(taken, Booking(trader.account or trader.badge), books)
        note = f"{side.member.name} challenged it, and you guarantee trader {trader.badge}."
        events += clear(books, (taken, EventType.RECEIVED), note=note)
    return events


def _restore(side: Side, books: Books) -> list[Event]:
    unclear(side, State.UNMATCHED, books)
    return clear(books, (side, EventType.RESTORED))


def _with_other_legs(side: Side) -> list[Side]:
    """A spread's legs clear together or not at all. The one that was named comes first."""
    return [side, *side.legs_in_step]
