"""Allocations and their postings. A pending, refused or claimed one reserves its lots of the group."""

from copy import copy
from dataclasses import replace
from decimal import Decimal

from console.clearing import actions
from console.clearing.books import Actor, Books
from console.clearing.choices import AllocationState, Direction, Role, lots_left
from console.clearing.commands import CancelAllocations, ChangeAllocations, RefuseAllocations, Share
from console.clearing.events import AllocationEvent, Event, EventType
from console.clearing.giveups.instructions import allocations_named
from console.clearing.models import ID_LENGTH, Allocation, AllocationSide, Group, Movement, Side, long_id
from console.clearing.rules import rule_for
from console.clearing.texts import checked_note, checked_text
from console.clearing.trades.accounts import book_proposal, require_account, revised_proposal, stored_proposal
from console.clearing.trades.amounts import residual_for, share_of
from console.clearing.trades.terms import checked_quantity, named_member, require_membership, require_shares
from console.reference.instruments import Instrument
from console.reference.models import Cti, Exchange, Member, Origin
from console.refusals import Field, Refused, in_row
from console.storage.sql import Prepared

# The lots and the residual that each account and origin has of an allocation.
Holdings = dict[tuple[str, str], tuple[int, Decimal]]

_FIRST_FILL = Prepared(lambda group: Side.objects.filter(group=group).order_by("pk")[:1])


def offer(group: Group, shares: tuple[Share, ...], books: Books, directed_by: Side | None = None) -> list[Event]:
    require_shares(shares)
    original_id = directed_by.secondary_id if directed_by else _first_fill_id(group)
    events: list[Event] = []
    for row, share in enumerate(shares):
        with in_row("allocation", row, of=shares):
            allocation = Allocation(group=group, number=books.next_id(), quantity=0, original_id=original_id)
            allocation.directed_by = directed_by
            allocation.match_id = long_id(books.business_date, books.next_id())
            allocation.price, allocation.rounded_price = group.price, group.rounded_price
            _assign_firm(allocation, named_member(share.firm, books, Field.SHARE_FIRM), share.exchange, books)
            _fill_in(allocation, share, checked_quantity(share.quantity, Field.SHARE_QUANTITY), books)
            events += _allege(allocation, EventType.ALLOCATED, EventType.ALLOCATED, books)
    return events


@rule_for(ChangeAllocations)
def change(command: ChangeAllocations, actor: Actor, books: Books) -> list[Event]:
    if len(command.shares) > 1:
        _shrink_first(replace(command, quantity=None), actor, books)
    events: list[Event] = []
    for ours, share in allocations_named(actions.CHANGE_ALLOCATION, command, actor, books):
        allocation = ours.allocation
        member = named_member(share.firm or allocation.member.code, books, Field.SHARE_FIRM)
        stays = member == allocation.member and (not share.exchange or _is_named(allocation.exchange, share.exchange))
        to_old_firm = [] if stays else [_replace_firm(allocation, member, share.exchange, books)]
        quantity = allocation.quantity if share.quantity is None else share.quantity
        _fill_in(allocation, share, checked_quantity(quantity, Field.SHARE_QUANTITY), books)
        alleged_as = EventType.UPDATED if stays else EventType.ALLOCATED
        to_us, to_them = _allege(allocation, EventType.UPDATED, alleged_as, books)
        events += [to_us, *to_old_firm, to_them]
    return events


@rule_for(CancelAllocations)
def cancel(command: CancelAllocations, actor: Actor, books: Books) -> list[Event]:
    events: list[Event] = []
    for ours, _ in allocations_named(actions.CANCEL_ALLOCATION, command, actor, books):
        events += withdraw(ours, books)
    return events


@rule_for(RefuseAllocations)
def refuse(command: RefuseAllocations, actor: Actor, books: Books) -> list[Event]:
    events: list[Event] = []
    for ours, _ in allocations_named(actions.REFUSE_ALLOCATION, command, actor, books):
        books.move(ours.allocation, AllocationState.REFUSED, checked_note(command.note))
        events += books.emit_both(ours, EventType.REFUSED)
    return events


def withdraw(ours: AllocationSide, books: Books) -> list[Event]:
    books.move(ours.allocation, AllocationState.CANCELLED)
    reserve(ours.allocation.group, -ours.allocation.quantity, books)
    return books.emit_both(ours, EventType.CANCELLED)


def reserve(group: Group, lots: int, books: Books) -> None:
    """Takes lots from the group's free quantity, or gives them back."""
    free = max(0, group.free - books.allocated_in_dry_runs.get(group.number, 0))
    if lots > free:
        raise Refused(Field.SHARE_QUANTITY, f"The group has {lots_left(free)} to allocate.")
    if not group.free:
        group.waiting_since = books.now
    group.allocated, group.business_date = group.allocated + lots, books.business_date
    books.save_version(group)


def take_up(allocation: Allocation, books: Books) -> None:
    books.move(allocation, AllocationState.CLAIMED)
    allocation.claimed_on = books.business_date
    # Version 1 let an allocation at ICE carry odd cents, which its messages cannot show. This drops them.
    allocation.residual = residual_for(allocation.quantity, allocation.residual, allocation.quantity, books.profile)
    allocation.group.claimed += allocation.quantity
    books.save(allocation.group)
    post(allocation, {}, holdings(allocation), books)


def take_back(allocation: Allocation, books: Books) -> None:
    """The lots leave the accounts that have them now, and are free in the group again."""
    allocation.group.claimed -= allocation.quantity
    post(allocation, holdings(allocation), {}, books)
    reserve(allocation.group, -allocation.quantity, books)
    books.move(allocation, AllocationState.REVERSED)


def holdings(allocation: Allocation) -> Holdings:
    """Each account has its lots' share of the residual, cut down to the cent. The first has the odd cents too."""
    accounts, residual = allocation.by_account, allocation.residual
    shares = [share_of(residual, each.lots, allocation.quantity) for each in accounts[1:]]
    cash = residual - sum(shares), *shares
    return {(each.account, each.origin): (each.lots, share) for each, share in zip(accounts, cash, strict=True)}


def post(
    allocation: Allocation, before: Holdings, after: Holdings, books: Books, movement: Movement = Movement.GIVEN_UP
) -> None:
    """Posts what each of the claiming firm's accounts gains or loses. The executing firm gets the mirror of the sum."""
    sign, offset = Direction(allocation.group.direction).sign, books.posting(allocation.group, 0)
    postings = [offset]
    for place in before | after:
        (old_lots, old_cash), (lots, cash) = (each.get(place, (0, Decimal(0))) for each in (before, after))
        onset = books.posting(allocation, sign * (lots - old_lots))
        (onset.account, onset.origin), onset.residual = place, cash - old_cash
        offset.quantity, offset.residual = offset.quantity - onset.quantity, offset.residual - onset.residual
        postings.append(onset)
    for posting in postings:
        posting.allocation, posting.movement = allocation, movement
    books.save(*(posting for posting in postings if posting.quantity or posting.residual))


def _shrink_first(command: ChangeAllocations, actor: Actor, books: Books) -> None:
    """So that lots can move from one allocation to another, in whatever order the two are named."""
    for ours, share in allocations_named(actions.CHANGE_ALLOCATION, command, actor, books):
        allocation = ours.allocation
        if share.quantity and 0 < share.quantity < allocation.quantity:
            reserve(allocation.group, share.quantity - allocation.quantity, books)
            allocation.quantity = share.quantity
            books.save(allocation)


def _first_fill_id(group: Group) -> str:
    if group.source:
        return AllocationSide(group.source, Role.CLAIMING).secondary_id
    [first] = _FIRST_FILL.all(group.pk)
    return first.secondary_id


def _assign_firm(allocation: Allocation, member: Member, exchange: str | None, books: Books) -> None:
    allocation.exchange = _exchange_for(member, allocation.group.instrument, exchange)
    allocation.member, allocation.claiming_number = member, books.next_id()


def _exchange_for(member: Member, instrument: Instrument, named: str | None) -> Exchange:
    """Where the member takes it up: at the exchange named, or else at the product's own if it belongs there."""
    product, home = instrument.product, instrument.product.exchange
    if _is_named(home, named) if named else home.firm_exchange in member.firm_exchanges:
        require_membership(member, instrument, Field.SHARE_FIRM)
        return home
    abroad = [each for each in member.exchanges.all() if each.clearing_org != home.clearing_org]
    for each in abroad:
        if each.clearing_org == product.cross_exchange and (not named or _is_named(each, named)):
            return each
    if named:
        raise Refused(Field.SHARE_FIRM, f"{member.code} cannot take up {product.name} at {named[:40]}.")
    if abroad:
        text = f"{member.code} clears at {abroad[0].clearing_org}, where {product.name} cannot be given up."
        raise Refused(Field.SHARE_FIRM, text)
    require_membership(member, instrument, Field.SHARE_FIRM)
    return home


def _is_named(exchange: Exchange, name: str) -> bool:
    return name.upper() in (exchange.code, exchange.firm_exchange, exchange.clearing_org)


def _fill_in(allocation: Allocation, share: Share, quantity: int, books: Books) -> None:
    group = allocation.group
    reserve(group, quantity - allocation.quantity, books)
    allocation.quantity = quantity
    allocation.residual = residual_for(quantity, group.residual, group.quantity, books.profile)
    reference = checked_text(share.reference, Field.SHARE, "allocation's own ID", ID_LENGTH)
    allocation.reference = reference or allocation.reference
    before = stored_proposal(allocation.proposed_account, allocation.proposed_origin, allocation.proposed_cti)
    proposal = revised_proposal(before, share.booking)
    book_proposal(allocation, proposal, books, Field.SHARE_ACCOUNT)
    allocation.proposed_account, allocation.proposed_origin = proposal.account or "", proposal.origin or ""
    allocation.proposed_cti = proposal.cti


def _allege(allocation: Allocation, to_us: EventType, to_them: EventType, books: Books) -> list[Event]:
    """One to the member's own account is claimed at once."""
    books.move(allocation, AllocationState.PENDING)
    books.save_version(allocation)
    if allocation.member == allocation.group.member:
        require_account(allocation, books, Field.SHARE_ACCOUNT)
        take_up(allocation, books)
        books.save_version(allocation)
    ours = AllocationSide(allocation, Role.EXECUTING)
    return [AllocationEvent(to_us, ours), AllocationEvent(to_them, ours.other)]


def _replace_firm(allocation: Allocation, member: Member, exchange: str | None, books: Books) -> Event:
    """The old firm keeps a cancelled copy, and the new one learns nothing of the old one's booking."""
    old_copy = copy(allocation)
    old_copy.pk = old_copy.number = None
    books.move(old_copy, AllocationState.CANCELLED)
    books.save_version(old_copy)
    allocation.account, allocation.origin, allocation.cti = "", Origin.CUSTOMER, Cti.CUSTOMER
    allocation.proposed_account, allocation.proposed_origin, allocation.proposed_cti = "", "", None
    _assign_firm(allocation, member, exchange, books)
    return AllocationEvent(EventType.CANCELLED, AllocationSide(old_copy, Role.CLAIMING))
