"""Undoing a claimed allocation takes both firms: either may ask, and the other answers."""

from console.clearing import actions
from console.clearing.books import Actor, Books
from console.clearing.choices import AllocationState
from console.clearing.commands import AcceptReversal, AskReversal, OnAllocations, RefuseReversal, WithdrawReversal
from console.clearing.events import Event, EventType
from console.clearing.giveups.allocations import take_back
from console.clearing.giveups.groups import dissolve
from console.clearing.giveups.instructions import allocations_named
from console.clearing.rules import rule_for
from console.clearing.texts import checked_note
from console.clearing.workflow import Action
from console.refusals import Field, Refused


@rule_for(AskReversal)
def ask(command: AskReversal, actor: Actor, books: Books) -> list[Event]:
    events: list[Event] = []
    for ours, _ in allocations_named(actions.ASK_REVERSAL, command, actor, books):
        # Not the action's obstacle, which would hide the executing firm's button and so reveal the sub-allocation.
        if ours.allocation.is_passed_on:
            who = "The claiming firm" if ours.gives else "You"
            raise Refused(Field.ACTION, f"This give-up is sub-allocated. {who} must cancel or reverse that first.")
        ours.allocation.reversal_asked_by = ours.role
        books.move(ours.allocation, AllocationState.REVERSING, checked_note(command.note))
        events += books.emit_both(ours, EventType.REVERSAL_ASKED)
    return events


@rule_for(AcceptReversal)
def accept(command: AcceptReversal, actor: Actor, books: Books) -> list[Event]:
    events: list[Event] = []
    for ours, _ in allocations_named(actions.ACCEPT_REVERSAL, command, actor, books):
        allocation = ours.allocation
        take_back(allocation, books)
        events += books.emit_both(ours, EventType.REVERSED)
        if onward := allocation.onward_group:
            events += dissolve(onward, books)
    return events


@rule_for(RefuseReversal)
def refuse(command: RefuseReversal, actor: Actor, books: Books) -> list[Event]:
    return _keep_claimed(actions.REFUSE_REVERSAL, EventType.REVERSAL_REFUSED, command, actor, books)


@rule_for(WithdrawReversal)
def withdraw(command: WithdrawReversal, actor: Actor, books: Books) -> list[Event]:
    return _keep_claimed(actions.WITHDRAW_REVERSAL, EventType.REVERSAL_WITHDRAWN, command, actor, books)


def _keep_claimed(
    action: Action, event_type: EventType, command: OnAllocations, actor: Actor, books: Books
) -> list[Event]:
    events: list[Event] = []
    for ours, _ in allocations_named(action, command, actor, books):
        books.move(ours.allocation, AllocationState.CLAIMED, checked_note(command.note))
        events += books.emit_both(ours, event_type)
    return events
