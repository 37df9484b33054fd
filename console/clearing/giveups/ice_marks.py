"""Marks at a house that keeps the two apart. A trade can be flagged for averaging before it has a group."""

from dataclasses import replace

from console.clearing.actions import Action, require
from console.clearing.books import Actor, Books, require_lots_seen, require_version
from console.clearing.choices import UNCLAIMED, GiveUpMark, Role, State, TradeType
from console.clearing.commands import Booking, Mark, Share, sized
from console.clearing.events import Event, EventType, SideEvent, made_by
from console.clearing.giveups import membership, splits
from console.clearing.giveups.allocations import offer, withdraw
from console.clearing.models import Allocation, AllocationSide, Side
from console.clearing.texts import checked_text
from console.clearing.trades import challenges, one_sided
from console.clearing.trades.agreement import require_agreement
from console.clearing.trades.bookings import book_own
from console.clearing.trades.terms import named_member, require_shares
from console.refusals import Field, Refused


def mark(command: Mark, actor: Actor, books: Books) -> list[Event]:
    side = books.own_side(actor, command.trade_id)
    if side.state == State.CHALLENGED and command.give_up:
        # To give a trade up or split it is to accept it.
        require_version(side, command.seen_version)
        restored = challenges.accept(side, Booking(), actor, books)
        return [*restored, *mark(replace(command, seen_version=None), actor, books)]
    give_up, averaged, average_id = wanted = _wanted(command, side, books)
    unchanged = wanted == (side.mark, side.averaged, side.average_id) and not command.shares
    # On a transfer, the average-price fields describe it, and mark nothing.
    if unchanged or (side.trade.type == TradeType.TRANSFER and not give_up):
        return one_sided.update(command, actor, books)
    actor.require_member("mark trades")
    require_version(side, command.seen_version)
    require(Action.MARK if command.turns_on or command.average_id else Action.UNMARK, side, books.house)
    require_lots_seen(side, command.seen_lots)
    require_agreement(command.terms, side)
    if (give_up and (averaged or side.averaged)) or (averaged and side.mark):
        raise Refused(Field.MARK, "A trade is marked for give-up or for average price. Take the one off first.")
    shares = _shares(command, side)
    if len(shares) > 1:
        return splits.split(side, shares, command.booking, actor, books)
    if shares and named_member(shares[0].firm, books, Field.SHARE_FIRM) == side.member:
        require(Action.REBOOK, side, books.house)
        splits.book_part(side, shares[0], actor, books)
        return [books.emit(side, EventType.UPDATED)]

    withdrawn = [] if give_up else _withdraw_directed(side, books)
    events = _regroup(side, average_id or ("" if give_up else None), command, actor, books)
    side.mark, side.averaged = give_up, averaged
    books.save_version(side)
    if shares and side.group:
        events += offer(side.group, shares, books, side)
    return [
        SideEvent(EventType.MARKED if give_up or averaged else EventType.UNMARKED, side, made_by(events)),
        *events,
        *withdrawn,
    ]


def _wanted(command: Mark, side: Side, books: Books) -> tuple[str, bool, str]:
    """What is left out keeps its value. An empty ID leaves the group, and the flag going off does too."""
    stated = checked_text(command.average_id, Field.AVERAGE_ID, "average-price ID", books.profile.average_id_length)
    averaged = (bool(stated) or side.averaged) if command.average is None else command.average
    average_id = side.average_id if command.average_id is None else stated
    return side.mark if command.give_up is None else command.give_up, averaged, average_id if averaged else ""


def _shares(command: Mark, side: Side) -> tuple[Share, ...]:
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


def directed_allocation(side: Side) -> Allocation | None:
    """The give-up that the side's own mark made, while it is unclaimed. Taking the mark off cancels it."""
    if side.group is None or side.mark != GiveUpMark.DIRECTED:
        return None
    return side.group.allocations.filter(directed_by=side, state__in=UNCLAIMED).first()


def _withdraw_directed(side: Side, books: Books) -> list[Event]:
    allocation = directed_allocation(side)
    return withdraw(AllocationSide(allocation, Role.EXECUTING), books) if allocation else []


def _regroup(side: Side, average_id: str | None, command: Mark, actor: Actor, books: Books) -> list[Event]:
    """Into the group with that ID, or with None, out of any. In between, the trade may be rebooked."""
    alerts: list[Event] = []
    if side.group and side.group.average_id != average_id:
        alerts.append(membership.leave(side, side.group, books))
    booked = side.booked
    book_own(side, command.booking, actor, books)
    if side.booked != booked:
        require(Action.REBOOK, side, books.house)
    if side.group is None and average_id is not None:
        alerts.append(membership.join(side, average_id, books, command.seen_group_version))
    return alerts
