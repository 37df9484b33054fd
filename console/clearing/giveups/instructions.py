"""Finds what an instruction is about, and checks the terms that it quotes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from django.db.models import Q

from console.clearing import actions
from console.clearing.books import Actor, Books, require_version
from console.clearing.commands import GroupTerms, Instruction, OnAllocations, OnGroup, Share
from console.clearing.models import AllocationSide, Group, number_in
from console.clearing.subjects import find_group
from console.clearing.trades.accounts import is_same_account
from console.clearing.trades.agreement import require_booking, require_same
from console.clearing.trades.terms import require_lots, require_shares
from console.clearing.workflow import Action
from console.exact import is_price
from console.reference.models import OPTION_TYPES, Member
from console.refusals import Field, Refused, in_row, needed

# With any other action, an account that the instruction states must be one that the allocation is in.
_MAY_NAME_ANY_ACCOUNT = (
    actions.CHANGE_ALLOCATION,
    actions.CLAIM_ALLOCATION,
    actions.REBOOK_ALLOCATION,
    actions.REFUSE_ALLOCATION,
    actions.SUB_ALLOCATE,
)

# The shares that name one allocation, by their places in the instruction.
Rows = dict[int, Share]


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
    for ours, rows in _named(action, command, [{row: share} for row, share in enumerate(command.shares)], actor, books):
        [share] = rows.values()
        yield ours, share


def allocations_with_rows(
    action: Action, command: OnAllocations, actor: Actor, books: Books
) -> Iterator[tuple[AllocationSide, Rows]]:
    """For an instruction that may name an allocation several times, once for each account."""
    by_id: defaultdict[str | None, Rows] = defaultdict(dict)
    for row, share in enumerate(command.shares):
        by_id[share.allocation_id][row] = share
    return _named(action, command, list(by_id.values()), actor, books)


def require_total(command: Instruction, total: int) -> None:
    if command.quantity not in (None, total):
        raise Refused(Field.QUANTITY, f"The instruction is about {total:,} lots, not {command.quantity:,}.")


def _named(
    action: Action, command: OnAllocations, named: list[Rows], actor: Actor, books: Books
) -> Iterator[tuple[AllocationSide, Rows]]:
    """Each is read after the one before has been dealt with, so that two of one group see each other's effect."""
    actor.require_member("give instructions")
    require_shares(command.shares)
    total = 0
    for rows in named:
        first = min(rows)
        with in_row("allocation", first, of=command.shares):
            allocation_id = needed(rows[first].allocation_id, Field.ALLOCATION_ID, "The allocation's ID is needed.")
            ours = books.own_allocation_side(actor, allocation_id)
            require_version(ours, command.seen_version)
            action.require(ours, books.house)
            _require_allocation(command, ours)
        for row, share in rows.items():
            with in_row("allocation", row, of=command.shares):
                _require_share(action, share if len(rows) == 1 else replace(share, quantity=None), ours)
        if len(named) == 1 and action is not actions.CHANGE_ALLOCATION:
            require_same(Field.RESIDUAL, "allocation's residual, for you,", command.terms.residual, ours.residual)
        yield ours, rows
        total += ours.allocation.quantity
    require_total(command, total)


def _require_allocation(command: OnAllocations, ours: AllocationSide) -> None:
    allocation = ours.allocation
    _require_terms(command.terms, allocation.group, allocation.price, allocation.rounded_price, is_ours=ours.gives)
    if ours.gives and command.group_id:
        require_same(Field.GROUP_ID, "allocation's group", command.group_id, str(allocation.group.number))


def _require_share(action: Action, share: Share, ours: AllocationSide) -> None:
    allocation = ours.allocation
    if action is not actions.CHANGE_ALLOCATION:
        require_same(Field.SHARE_QUANTITY, "allocation's quantity", share.quantity, allocation.quantity)
        firm = share.firm and Member.full_code(share.firm)
        require_same(Field.SHARE_FIRM, "allocation's claiming firm", firm, allocation.member.code)
    if action not in _MAY_NAME_ANY_ACCOUNT and (stated := share.booking.account):
        accounts = [each.account for each in ours.claiming_accounts]
        if accounts[0] and not any(is_same_account(stated, account) for account in accounts):
            require_same(Field.SHARE_ACCOUNT, "allocation's account", stated, " and ".join(accounts))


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
    """The database compares the terms, so that a member's thousands of groups are never loaded."""
    fitting = Group.objects.live().filter(*_conditions(terms), member=member)
    found = list(fitting.values_list("number", flat=True)[:2])
    # Many systems send one venue with everything, so it only breaks a tie.
    if len(found) > 1 and terms.venue and (at_venue := fitting.filter(venue=terms.venue)).exists():
        fitting, found = at_venue, list(at_venue.values_list("number", flat=True)[:2])
    group = find_group([member], found[0]) if found else None
    if group is None or not _fits(terms, group):
        raise Refused(Field.GROUP_ID, "None of your groups fits these terms. Name the group by its ID.")
    if len(found) > 1:
        raise Refused(Field.GROUP_ID, f"{fitting.count():,} of your groups fit these terms. Name the group by its ID.")
    return group


def _conditions(terms: GroupTerms) -> Iterator[Q]:
    """The terms that `_require_terms` checks and that tell one member's groups apart."""
    name, booking = terms.contract, terms.booking
    stated = {
        "contract__product__exchange__code": name.exchange,
        "contract__product__code": name.product,
        "contract__product__type": name.type,
        "contract__product__type__in": OPTION_TYPES if name.is_option else None,
        "contract__period": None if name.expires else name.period,
        "contract__expires": name.expires,
        "contract__coupon": name.coupon,
        "put_call": name.put_call,
        "strike": name.strike,
        "direction": terms.direction,
        "trade_date": terms.trade_date,
        "rounded_price": terms.rounded_price,
        "averaged": terms.averaged,
        "average_id": terms.average_id,
        "origin": booking.origin,
        "cti": booking.cti,
    }
    if not all(is_price(each) for each in (*stated.values(), terms.price) if isinstance(each, Decimal)):
        yield Q(pk__in=[])  # No column can hold such a number.
        return
    yield Q(**{column: value for column, value in stated.items() if value is not None})
    if terms.price is not None:
        yield Q(price=terms.price) | Q(rounded_price=terms.price)
    if terms.trade_type:
        yield Q(averaged=True) | Q(trade_type=terms.trade_type)
    if booking.order_id is not None:
        yield Q(averaged=True) | Q(order_id__in=["", booking.order_id])
    if booking.account:
        # SQLite's LIKE ignores the case of ASCII letters only, and its REGEXP that of all.
        is_ascii = booking.account.isascii()
        yield Q(account__iexact=booking.account) if is_ascii else Q(account__iregex=f"^{re.escape(booking.account)}$")


def _fits(terms: GroupTerms, group: Group) -> bool:
    try:
        _require_terms(terms, group, group.price, group.rounded_price)
    except Refused:
        return False
    return terms.averaged in (None, group.averaged)
