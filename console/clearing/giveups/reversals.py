"""Undoing a claimed allocation takes both firms: either may ask, and the other answers."""

from console.clearing.actions import Action
from console.clearing.books import Actor, Books
from console.clearing.choices import AllocationState
from console.clearing.commands import AcceptReversal, AskReversal, OnAllocations, RefuseReversal, WithdrawReversal
from console.clearing.events import Event, EventType
from console.clearing.giveups.allocations import hold, post
from console.clearing.giveups.groups import dissolve
from console.clearing.giveups.instructions import allocation_sides_named
from console.clearing.texts import checked_note
from console.refusals import Field, Refused


def ask(command: AskReversal, actor: Actor, books: Books) -> list[Event]:
    events: list[Event] = []
    for allocation_side, _ in allocation_sides_named(Action.ASK_REVERSAL, command, actor, books):
        # Not in the workflow's table: a missing button would tell the executing firm what its messages have not.
        if allocation_side.allocation.is_passed_on:
            who = "The claiming firm" if allocation_side.gives else "You"
            raise Refused(Field.ACTION, f"This give-up is sub-allocated. {who} must cancel or reverse that first.")
        allocation_side.allocation.reversal_asked_by = allocation_side.role
        books.move(allocation_side.allocation, AllocationState.REVERSING, checked_note(command.note))
        events += books.emit_both(allocation_side, EventType.REVERSAL_ASKED)
    return events


def accept(command: AcceptReversal, actor: Actor, books: Books) -> list[Event]:
    events: list[Event] = []
    for allocation_side, _ in allocation_sides_named(Action.ACCEPT_REVERSAL, command, actor, books):
        allocation = allocation_side.allocation
        post(allocation, -allocation.quantity, books)
        hold(allocation.group, -allocation.quantity, books)
        books.move(allocation, AllocationState.REVERSED)
        events += books.emit_both(allocation_side, EventType.REVERSED)
        if idle := allocation.onward_group:
            events += dissolve(idle, books)
    return events


def refuse(command: RefuseReversal, actor: Actor, books: Books) -> list[Event]:
    return _claimed_again(Action.REFUSE_REVERSAL, EventType.REVERSAL_REFUSED, command, actor, books)


def withdraw(command: WithdrawReversal, actor: Actor, books: Books) -> list[Event]:
    return _claimed_again(Action.WITHDRAW_REVERSAL, EventType.REVERSAL_WITHDRAWN, command, actor, books)


def _claimed_again(
    action: Action, event_type: EventType, command: OnAllocations, actor: Actor, books: Books
) -> list[Event]:
    events: list[Event] = []
    for allocation_side, _ in allocation_sides_named(action, command, actor, books):
        books.move(allocation_side.allocation, AllocationState.CLAIMED, checked_note(command.note))
        events += books.emit_both(allocation_side, event_type)
    return events
