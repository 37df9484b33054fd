"""Marks at a house where a trade is for give-up or for average price, never both.

A trade can be flagged for averaging before it has a group.
"""

from dataclasses import replace
from typing import NamedTuple

from console.clearing import actions
from console.clearing.books import Actor, Books, require_lots_seen, require_version
from console.clearing.choices import GiveUpMark, Role, State, TradeType
from console.clearing.commands import Booking, Mark, Share, sized
from console.clearing.events import Event, EventType, SideEvent, made_by
from console.clearing.giveups import membership
from console.clearing.giveups.allocations import offer, withdraw
from console.clearing.models import AllocationSide, Side
from console.clearing.texts import checked_text
from console.clearing.trades import challenges, one_sided
from console.clearing.trades.agreement import require_agreement
from console.clearing.trades.bookings import book_own, book_share
from console.clearing.trades.terms import named_member, require_shares
from console.refusals import Field, Refused


class Marks(NamedTuple):
    give_up: str
    averaged: bool
    average_id: str


def mark(command: Mark, actor: Actor, books: Books) -> list[Event]:
    side = books.own_side(actor, command.trade_id)
    if side.state == State.CHALLENGED and command.give_up:
        accepted = accept_first(command, side, actor, books)
        return [*accepted, *mark(replace(command, seen_version=None), actor, books)]
    wanted = marks_wanted(command, side, books)
    is_unchanged = wanted == Marks(side.mark, side.averaged, side.average_id) and not command.shares
    # On a transfer, the average-price fields only describe it.
    if is_unchanged or (side.trade.type == TradeType.TRANSFER and not wanted.give_up):
        return one_sided.update(command, actor, books)
    require_markable(command, wanted, side, actor, books)
    shares = checked_shares(command, side)
    assert len(shares) <= 1, "Several shares make a Split."
    if shares and named_member(shares[0].firm, books, Field.SHARE_FIRM) == side.member:
        # Directed to its own firm, the trade only changes its account.
        actions.REBOOK.require(side, books.house)
        book_share(side, shares[0], actor, books)
        return [books.emit(side, EventType.UPDATED)]

    withdrawn = [] if wanted.give_up else _withdraw_directed(side, books)
    events = _rebook_between_groups(side, wanted, command, actor, books)
    side.mark, side.averaged, side.mark_chosen = wanted.give_up, wanted.averaged, actor.chooses_marks
    books.save_version(side)
    if shares and side.group:
        events += offer(side.group, shares, books, side)
    event_type = EventType.MARKED if wanted.give_up or wanted.averaged else EventType.UNMARKED
    return [SideEvent(event_type, side, made_by(events)), *events, *withdrawn]


def accept_first(command: Mark, challenged: Side, actor: Actor, books: Books) -> list[Event]:
    """A firm that gives up or splits a trade which it has challenged withdraws the challenge."""
    require_version(challenged, command.seen_version)
    return challenges.accept(challenged, Booking(), actor, books)


def marks_wanted(command: Mark, side: Side, books: Books) -> Marks:
    """What is left out keeps its value. An empty ID takes the trade out of its average, as switching that off does."""
    stated = checked_text(command.average_id, Field.AVERAGE_ID, "average-price ID", books.profile.average_id_length)
    give_up = side.mark if command.give_up is None else command.give_up
    averaged = (bool(stated) or side.averaged) if command.average is None else command.average
    average_id = side.average_id if command.average_id is None else stated
    return Marks(give_up, averaged, average_id if averaged else "")


def require_markable(command: Mark, wanted: Marks, side: Side, actor: Actor, books: Books) -> None:
    actor.require_member("mark trades")
    require_version(side, command.seen_version)
    action = actions.MARK if command.turns_on or command.average_id else actions.UNMARK
    action.require(side, books.house)
    require_lots_seen(side, command.seen_lots)
    require_agreement(command.terms, side)
    if (wanted.give_up and (wanted.averaged or side.averaged)) or (wanted.averaged and side.mark):
        raise Refused(Field.MARK, "A trade is marked for give-up or for average price. Take the one off first.")


def checked_shares(command: Mark, side: Side) -> tuple[Share, ...]:
    """Only a directed mark has shares, and they take all of the trade."""
    lots = side.lots_marked or side.lots_left
    shares = sized(command.shares, lots)
    if command.give_up != GiveUpMark.DIRECTED:
        if shares:
            raise Refused(Field.MARK, "This mark names a firm but does not direct the trade to it.")
        return ()
    require_shares(shares)
    if side.lots_given:
        raise Refused(Field.MARK, "This trade is given up already.")
    if (total := sum(share.quantity or 0 for share in shares)) != lots:
        raise Refused(Field.SHARE_QUANTITY, f"The parts add up to {total:,}, and the trade has {lots:,}.")
    return shares


def _withdraw_directed(side: Side, books: Books) -> list[Event]:
    allocation = side.directed_allocation
    return withdraw(AllocationSide(allocation, Role.EXECUTING), books) if allocation else []


def _rebook_between_groups(side: Side, wanted: Marks, command: Mark, actor: Actor, books: Books) -> list[Event]:
    """Leaves the old group, takes the command's booking, and joins the new one. A grouped side cannot be rebooked."""
    needs_group = bool(wanted.give_up or wanted.average_id)
    alerts: list[Event] = []
    if side.group and not (needs_group and side.group.average_id == wanted.average_id):
        alerts.append(membership.leave(side, side.group, books))
    before = side.booked
    book_own(side, command.booking, actor, books)
    if side.booked != before:
        actions.REBOOK.require(side, books.house)
    if needs_group and side.group is None:
        alerts.append(membership.join(side, wanted.average_id, books, command.seen_group_version))
    return alerts
