"""Marks a cleared trade for give-up or average price, and unmarks it."""

from console.clearing import actions
from console.clearing.books import Actor, Books, require_lots_seen
from console.clearing.choices import GiveUpMark
from console.clearing.commands import Mark, sized
from console.clearing.events import Event, EventType, SideEvent, made_by
from console.clearing.giveups import ice_marks, membership
from console.clearing.giveups.allocations import offer
from console.clearing.models import Side
from console.clearing.rules import rule_for
from console.clearing.texts import checked_text
from console.clearing.trades import one_sided
from console.clearing.trades.agreement import require_agreement, require_booking
from console.refusals import Field, Refused, needed


@rule_for(Mark)
def mark(command: Mark, actor: Actor, books: Books) -> list[Event]:
    if books.profile.exclusive_marks:
        return ice_marks.mark(command, actor, books)
    turns_on = command.turns_on
    if not (turns_on or _turns_off(command, books.own_side(actor, command.trade_id))):
        # Some systems send `AllocInd="0"` with every update. On a trade that is not marked, it changes no mark.
        return one_sided.update(command, actor, books)
    actor.require_member("mark trades")
    side = actions.side_for(actions.MARK if turns_on else actions.UNMARK, command, actor, books)
    require_lots_seen(side, command.seen_lots)
    require_agreement(command.terms, side)
    require_booking(command.booking, side, "trade", "Change that while the trade is unmarked.")
    average_id = _average_id(command, side, books) if turns_on else ""
    if command.shares and command.give_up == GiveUpMark.UNDIRECTED and not average_id:
        raise Refused(
            Field.MARK, "This mark names a firm but does not direct the trade to it. Direct it, or name none."
        )
    given = side.lots_given
    alerts = _enter_group(side, average_id, command, books) if turns_on else _leave_group(side, books)
    # A mark for average price alone leaves the trade marked for give-up, but to no firm in particular.
    kept = GiveUpMark.UNDIRECTED if turns_on and side.mark and command.give_up is None else GiveUpMark.OFF
    side.mark, side.averaged = command.give_up or kept, bool(average_id)
    side.mark_chosen = actor.chooses_marks
    side.changed_by, side.taken_over = actor.signature_for(side.member), True
    books.save_version(side)
    reports = _give_up(command, side, side.lots_marked - given, books) if side.mark == GiveUpMark.DIRECTED else []
    return [SideEvent(EventType.MARKED if turns_on else EventType.UNMARKED, side, made_by(reports)), *alerts, *reports]


def _turns_off(command: Mark, side: Side) -> bool:
    """Whether it switches off a mark that is on."""
    return bool(command.give_up is not None and side.mark) or (command.average is not None and side.averaged)


def _average_id(command: Mark, side: Side, books: Books) -> str:
    """Empty for a plain give-up."""
    stated = checked_text(command.average_id, Field.AVERAGE_ID, "average-price ID", books.profile.average_id_length)
    if command.average is False or not (command.average or stated or side.average_id):
        return ""
    if command.give_up == GiveUpMark.DIRECTED:
        raise Refused(Field.MARK, "An averaged trade is given up by allocating its group, once that is complete.")
    return needed(stated or side.average_id, Field.AVERAGE_ID, "An average-price mark needs the ID of its group.")


def _enter_group(side: Side, average_id: str, command: Mark, books: Books) -> list[Event]:
    if side.group and side.group.average_id == average_id:
        if command.give_up != GiveUpMark.DIRECTED:
            raise Refused(Field.MARK, f"This trade is in group {side.group.number} already.")
        return []
    return [*_leave_group(side, books), membership.join(side, average_id, books, command.seen_group_version)]


def _leave_group(side: Side, books: Books) -> list[Event]:
    return [membership.leave(side, side.group, books)] if side.group else []


def _give_up(command: Mark, side: Side, left: int, books: Books) -> list[Event]:
    shares = sized(command.shares, side.lots_marked)
    if sum(share.quantity or 0 for share in shares) > left:
        text = f"The trade has only {left:,} to give up." if left > 0 else "This trade is given up already."
        raise Refused(Field.SHARE_QUANTITY, text)
    assert side.group is not None
    return offer(side.group, shares, books, side)
