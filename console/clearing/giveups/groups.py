"""What the executing firm does with a group: allocate, complete, reopen, cancel."""

from django.db.models import F

from console.clearing import actions
from console.clearing.books import Actor, Books
from console.clearing.choices import UNCLAIMED, GiveUpMark, GroupState, Role
from console.clearing.commands import Allocate, CancelGroup, CompleteGroup, OnGroup, ReopenGroup
from console.clearing.events import Event, EventType, GroupEvent
from console.clearing.giveups.allocations import offer, withdraw
from console.clearing.giveups.instructions import group_named, require_total
from console.clearing.models import AllocationSide, Group
from console.clearing.rules import rule_for
from console.clearing.trades.terms import MAX_SHARES
from console.clearing.workflow import Action
from console.refusals import Field, Refused


@rule_for(Allocate)
def allocate(command: Allocate, actor: Actor, books: Books) -> list[Event]:
    events = offer(group_named(actions.ALLOCATE, command, actor, books), command.shares, books)
    require_total(command, sum(share.quantity or 0 for share in command.shares))
    return events


@rule_for(CompleteGroup)
def complete(command: CompleteGroup, actor: Actor, books: Books) -> list[Event]:
    group = _whole_group(actions.COMPLETE_GROUP, command, actor, books)
    if group.sides.filter(trade__preliminary=True).exists():
        raise Refused(Field.ACTION, "A trade in this group has a preliminary price. Wait for the settlement price.")
    return [_move(group, GroupState.COMPLETE, EventType.COMPLETED, books)]


@rule_for(ReopenGroup)
def reopen(command: ReopenGroup, actor: Actor, books: Books) -> list[Event]:
    group = _whole_group(actions.REOPEN_GROUP, command, actor, books)
    return [_move(group, GroupState.OPEN, EventType.REOPENED, books)]


@rule_for(CancelGroup)
def cancel(command: CancelGroup, actor: Actor, books: Books) -> list[Event]:
    group = _whole_group(actions.CANCEL_GROUP, command, actor, books)
    # Other firms wait for the house's lock meanwhile.
    if group.allocated > MAX_SHARES and (count := group.allocations.filter(state__in=UNCLAIMED).count()) > MAX_SHARES:
        text = f"A group can be cancelled with up to {MAX_SHARES:,} allocations, and this one has {count:,}."
        raise Refused(Field.ACTION, f"{text} Cancel those first: together under Give-ups, or {MAX_SHARES:,} a message.")
    return dissolve(group, books)


def dissolve(group: Group, books: Books) -> list[Event]:
    unclaimed = group.allocations.filter(state__in=UNCLAIMED).select_related("member", "exchange").order_by("number")
    reports = [event for each in unclaimed for event in withdraw(AllocationSide(each, Role.EXECUTING), books)]
    unmarked = {"mark": GiveUpMark.OFF, "averaged": False, "mark_chosen": True}
    books.update_all(group.sides.all(), group=None, lots_marked=0, **unmarked, version=F("version") + 1)
    lost, group.quantity, group.fills = group.quantity, 0, {}
    return [_move(group, GroupState.CANCELLED, EventType.CANCELLED, books, -lost), *reports]


def _whole_group(action: Action, command: OnGroup, actor: Actor, books: Books) -> Group:
    group = group_named(action, command, actor, books)
    require_total(command, group.quantity)
    return group


def _move(group: Group, state: GroupState, event_type: EventType, books: Books, change: int = 0) -> GroupEvent:
    books.move(group, state)
    books.save_version(group)
    return GroupEvent(event_type, group, change)
