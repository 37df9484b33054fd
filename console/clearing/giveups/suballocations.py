"""The claiming firm passes a claimed allocation on, from a group of its own."""

from dataclasses import replace
from itertools import islice

from console.clearing import actions
from console.clearing.books import Actor, Books
from console.clearing.choices import GroupState, Role
from console.clearing.commands import Booking, SubAllocate
from console.clearing.events import Event, EventType, GroupEvent
from console.clearing.giveups.allocations import offer
from console.clearing.giveups.instructions import allocations_named, require_total
from console.clearing.models import Allocation, AllocationSide, Group
from console.clearing.rules import rule_for
from console.refusals import Field, Refused

MAX_SUB_ALLOCATIONS_IN_A_ROW = 20
_INHERITED = (
    *("contract", "put_call", "strike", "direction", "trade_date", "trade_type", "price_type"),
    *("venue", "session", "of_legs", "averaged", "order_id"),
)


@rule_for(SubAllocate)
def sub_allocate(command: SubAllocate, actor: Actor, books: Books) -> list[Event]:
    terms, shares = command.terms, command.shares[1:]
    # The claiming firm may already call itself the executing firm, which it is about to be.
    if terms.executing_firm == actor.member.code:
        terms = replace(terms, executing_firm=None, booking=Booking())
    naming = replace(command, shares=command.shares[:1], terms=terms, quantity=None)
    [(ours, _)] = allocations_named(actions.SUB_ALLOCATE, naming, actor, books)
    claimed = ours.allocation
    if command.quantity != claimed.quantity:
        require_total(command, sum(share.quantity or 0 for share in shares) or claimed.quantity)
    events: list[Event] = []
    group = claimed.onward_group
    if group is None:
        group = _open(claimed, books)
        events.append(GroupEvent(EventType.OPENED, group, group.quantity, ours))
    elif not shares:
        raise Refused(Field.ALLOCATION_ID, f"This allocation is in your group {group.number} already.")
    return events + (offer(group, shares, books) if shares else [])


def _open(allocation: Allocation, books: Books) -> Group:
    if len(list(islice(allocation.group.lineage(), MAX_SUB_ALLOCATIONS_IN_A_ROW + 1))) > MAX_SUB_ALLOCATIONS_IN_A_ROW:
        text = f"Lots can be sub-allocated {MAX_SUB_ALLOCATIONS_IN_A_ROW} times in a row. Move these by a transfer."
        raise Refused(Field.ACTION, text)
    carried = ("member", "exchange", "quantity", "price", "rounded_price", "residual")
    group = Group(
        **{column: getattr(allocation.group, column) for column in _INHERITED},
        **{column: getattr(allocation, column) for column in carried},
        **AllocationSide(allocation, Role.CLAIMING).claiming_account._asdict(),
        number=books.next_id(),
        source=allocation,
    )
    books.move(group, GroupState.COMPLETE)
    books.save_version(group)
    return group
