"""Finds what an instruction is about, and checks the terms that it quotes."""

from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Q

from console.clearing import actions
from console.clearing.books import Actor, Books, require_version
from console.clearing.commands import GroupTerms, Instruction, OnAllocations, OnGroup, Share
from console.clearing.models import AllocationSide, Group, number_in
from console.clearing.subjects import find_group
from console.clearing.trades.agreement import require_booking, require_same, require_same_account
from console.clearing.trades.terms import require_lots, require_shares
from console.clearing.workflow import Action
from console.exact import is_price
from console.reference.models import Member
from console.refusals import Field, Refused, in_row, needed

# With any other action, an account that the instruction states must be the allocation's present one.
_MAY_NAME_ANY_ACCOUNT = (
    actions.CHANGE_ALLOCATION,
    actions.CLAIM_ALLOCATION,
    actions.REFUSE_ALLOCATION,
    actions.SUB_ALLOCATE,
)


def group_named(action: Action, command: OnGroup, actor: Actor, books: Books) -> Group:
    actor.require_member("give instructions")
    if command.group_id:
        found = find_group([actor.member], number_in(command.group_id) or 0)
        group = needed(found, Field.GROUP_ID, "None of your groups has this ID. Use the one from your own alert.")
        _require_terms(command.terms, group, group.price, group.rounded_price)
    else:
        group = _only_fit(command.terms, actor.member)
    require_version(group, command.seen_version)
    action.require(group, books.house)
    return group


def allocations_named(
    action: Action, command: OnAllocations, actor: Actor, books: Books
) -> Iterator[tuple[AllocationSide, Share]]:
    """Each is read after the one before has been dealt with, so that two of one group see each other's effect."""
    actor.require_member("give instructions")
    require_shares(command.shares)
    total = 0
    for row, share in enumerate(command.shares):
        with in_row("allocation", row, of=command.shares):
            allocation_id = needed(share.allocation_id, Field.ALLOCATION_ID, "The allocation's ID is needed.")
            ours = books.own_allocation_side(actor, allocation_id)
            require_version(ours, command.seen_version)
            action.require(ours, books.house)
            _require_allocation(action, command, share, ours)
        yield ours, share
        total += ours.allocation.quantity
    require_total(command, total)


def require_total(command: Instruction, total: int) -> None:
    if command.quantity not in (None, total):
        raise Refused(Field.QUANTITY, f"The instruction is about {total:,} lots, not {command.quantity:,}.")


def _require_allocation(action: Action, command: OnAllocations, share: Share, ours: AllocationSide) -> None:
    allocation = ours.allocation
    _require_terms(command.terms, allocation.group, allocation.price, allocation.rounded_price, is_ours=ours.gives)
    if ours.gives and command.group_id:
        require_same(Field.GROUP_ID, "allocation's group", command.group_id, str(allocation.group.number))
    if action is not actions.CHANGE_ALLOCATION:
        require_same(Field.SHARE_QUANTITY, "allocation's quantity", share.quantity, allocation.quantity)
        firm = share.firm and Member.full_code(share.firm)
        require_same(Field.SHARE_FIRM, "allocation's claiming firm", firm, allocation.member.code)
        if len(command.shares) == 1:
            require_same(Field.RESIDUAL, "allocation's residual, for you,", command.terms.residual, ours.residual)
    if action not in _MAY_NAME_ANY_ACCOUNT and (account := ours.claiming_account.account):
        require_same_account(Field.SHARE_ACCOUNT, "allocation's account", share.booking.account, account)


def _require_terms(terms: GroupTerms, group: Group, price: Decimal, rounded: Decimal, *, is_ours: bool = True) -> None:
    """A refusal quotes the right value, so the average-price ID is checked only for the group's own firm."""
    if not terms.contract.fits(group.instrument):
        raise Refused(Field.CONTRACT, f"This give-up's contract is {group.instrument}.")
    require_lots(terms.quantity_in_units, group.instrument)
    require_same(Field.DIRECTION, "give-up's side", terms.direction, group.direction)
    require_same(Field.TRADE_DATE, "give-up's trade date", terms.trade_date, group.trade_date)
    if terms.price != rounded:
        require_same(Field.PRICE, "give-up's price", terms.price, price)
    require_same(Field.ROUNDED_PRICE, "give-up's rounded price", terms.rounded_price, rounded)
    if not group.averaged:
        require_same(Field.TRADE_TYPE, "give-up's trade type", terms.trade_type, group.trade_type)
    firm = terms.executing_firm and Member.full_code(terms.executing_firm)
    require_same(Field.SENDER, "give-up's executing firm", firm, group.member.code)
    # An average gathers many orders, and any of them may be quoted.
    require_booking(terms.booking, group, "give-up", with_order=not group.averaged)
    if is_ours:
        require_same(Field.AVERAGE_ID, "group's average-price ID", terms.average_id, group.average_id)


def _only_fit(terms: GroupTerms, member: Member) -> Group:
    candidates = Group.objects.in_full().live().filter(member=member)
    if terms.trade_date:
        candidates = candidates.filter(trade_date=terms.trade_date)
    if terms.contract.product:
        candidates = candidates.filter(contract__product__code=terms.contract.product)
    if terms.price is not None and is_price(terms.price):
        candidates = candidates.filter(Q(price=terms.price) | Q(rounded_price=terms.price))
    fits = [group for group in candidates if _fits(terms, group)]
    if len(fits) > 1 and terms.venue:
        # Many systems send one venue with everything, so it only breaks a tie.
        fits = [group for group in fits if group.venue == terms.venue] or fits
    if len(fits) != 1:
        count = f"{len(fits):,} of your groups fit" if fits else "None of your groups fits"
        raise Refused(Field.GROUP_ID, f"{count} these terms. Name the group by its ID.")
    return fits[0]


def _fits(terms: GroupTerms, group: Group) -> bool:
    try:
        _require_terms(terms, group, group.price, group.rounded_price)
    except Refused:
        return False
    return terms.averaged in (None, group.averaged)
