"""A platform can report a fill with a mark, which the house puts on for the firm as the fill clears.

That mark stays the platform's until the firm marks or unmarks the fill itself. It comes off when the platform corrects
or cancels the fill, since a fill in a group cannot change. A corrected fill is then marked again as it clears.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from console.clearing import actions
from console.clearing.books import Actor, Books
from console.clearing.choices import Channel, GiveUpMark, GroupState, State
from console.clearing.commands import CancelExecution, CorrectExecution, Mark, ReopenGroup, ReportedMark, split_or_mark
from console.clearing.events import Event, ExecutionEvent
from console.clearing.giveups import groups, marks
from console.clearing.models import Execution, Side
from console.clearing.rules import rule_for
from console.clearing.trades import two_sided
from console.clearing.trades.terms import Deal


@rule_for(CorrectExecution)
def correct(command: CorrectExecution, actor: Actor, books: Books) -> list[Event]:
    execution = two_sided.own_execution(actions.CORRECT_EXECUTION, command, actor, books)
    unmarked = list(_take_off(execution, books))
    answer, *reports = two_sided.correct(execution, command, actor, books)
    return [answer, *unmarked, *reports]


@rule_for(CancelExecution)
def cancel(command: CancelExecution, actor: Actor, books: Books) -> list[Event]:
    execution = two_sided.own_execution(actions.CANCEL_EXECUTION, command, actor, books)
    unmarked = list(_take_off(execution, books))
    answer, *reports = two_sided.cancel(execution, command, books)
    return [answer, *unmarked, *reports]


def due(events: Iterable[Event]) -> Iterator[Side]:
    """The fills that these events have cleared, and that wait for their platform's mark. Others cost no query."""
    for event in events:
        if isinstance(event, ExecutionEvent) and event.subject.state == State.MATCHED:
            for party in event.subject.buyer_and_seller:
                yield from filter(lacks_mark, party.legs if party.mark else ())


def lacks_mark(side: Side) -> bool:
    return bool(side.reported and side.reported.mark) and not (side.mark_chosen or side.mark or side.averaged)


def mark_for(side: Side, books: Books) -> Mark:
    assert side.reported is not None
    asked, execution = ReportedMark.restored(side.reported.mark), side.reported.execution
    # The shares of a spread count spreads, and a leg may have several lots for each.
    shares = tuple(
        replace(share, quantity=share.quantity and share.quantity * side.quantity // execution.quantity)
        for share in asked.shares
    )
    mark = Mark(str(side.number), Deal.of(side).as_terms(), give_up=asked.give_up, average=asked.average, shares=shares)
    if books.profile.exclusive_marks:
        return split_or_mark(replace(mark, average_id=asked.average_id))
    # This house has no average without a group, so the order's fills make one.
    return replace(mark, average_id=asked.average_id or (side.order_id if asked.average else None))


def note_refusal(side: Side, cause: str, books: Books) -> None:
    assert side.reported is not None
    side.reported.mark_refusal = cause
    books.save(side.reported)


def house_for(side: Side) -> Actor:
    return Actor(side.member, Channel.HOUSE, "platform")


def _take_off(execution: Execution, books: Books) -> Iterator[Event]:
    """Leaves on a mark whose lots are allocated, which then refuses the platform."""
    asked = Side.objects.in_full().filter(reported__execution=execution, reported__mark__isnull=False)
    for side in asked.filter(state=State.MATCHED, parent=None, mark_chosen=False).order_by("number"):
        group, house = side.group, house_for(side)
        if group and (side.lots_given or not group.can_spare(side.lots_marked) or (group.averaged and group.allocated)):
            continue
        if group and group.averaged and group.state == GroupState.COMPLETE:
            yield from groups.reopen(ReopenGroup(str(group.number)), house, books)
        if group or side.averaged:
            yield from marks.mark(Mark(str(side.number), give_up=GiveUpMark.OFF, average=False), house, books)
