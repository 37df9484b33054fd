"""A claim, and the accounts that have its lots. The executing firm is told one account, and no later change."""

from copy import copy
from dataclasses import replace

from console.clearing import actions
from console.clearing.books import Actor, Books
from console.clearing.commands import Booking, ClaimAllocations, RebookAllocations, Share
from console.clearing.events import AllocationEvent, Event, EventType
from console.clearing.giveups.allocations import holdings, post, take_up
from console.clearing.giveups.instructions import Rows, allocations_with_rows
from console.clearing.models import AccountLots, Allocation, Movement
from console.clearing.rules import rule_for
from console.clearing.trades.accounts import book_account, dropping_old_defaults, recognise_alleged, require_account
from console.clearing.trades.terms import checked_quantity
from console.refusals import Field, Refused, in_row

# By their names without regard to case.
Accounts = dict[str, AccountLots]


@rule_for(ClaimAllocations)
def claim(command: ClaimAllocations, actor: Actor, books: Books) -> list[Event]:
    events: list[Event] = []
    for ours, rows in allocations_with_rows(actions.CLAIM_ALLOCATION, command, actor, books):
        allocation = ours.allocation
        recognise_alleged(allocation, books)
        accounts = _shared_out(allocation, rows, command.shares, books)
        # The account that the executing firm proposed tells it nothing new.
        told = accounts.get(allocation.account.casefold()) or next(iter(accounts.values()))
        allocation.account, allocation.origin, allocation.cti = told.account, told.origin, told.cti
        allocation.by_account = list(accounts.values())
        take_up(allocation, books)
        events += books.emit_both(ours, EventType.CLAIMED)
    return events


@rule_for(RebookAllocations)
def rebook(command: RebookAllocations, actor: Actor, books: Books) -> list[Event]:
    events: list[Event] = []
    for ours, rows in allocations_with_rows(actions.REBOOK_ALLOCATION, command, actor, books):
        allocation = ours.allocation
        # Not the action's obstacle, which lists ask of every row.
        if onward := allocation.onward_group:
            text = f"Its lots are in your group {onward.number}. Allocate them from there, or cancel that group first."
            raise Refused(Field.ACTION, text)
        accounts, before = _shared_out(allocation, rows, command.shares, books), holdings(allocation)
        if set(accounts.values()) == set(allocation.by_account):
            raise Refused(Field.SHARE, "It is booked like this already.")
        allocation.by_account = list(accounts.values())
        # Its shared version and dates stay, or the executing firm's pages would show that something happened.
        allocation.account_changes += 1
        books.save(allocation)
        is_todays = allocation.claimed_on == books.business_date
        post(allocation, before, holdings(allocation), books, Movement.GIVEN_UP if is_todays else Movement.TRANSFERRED)
        events.append(AllocationEvent(EventType.REBOOKED if is_todays else EventType.ACCOUNT_CORRECTED, ours))
    return events


def _shared_out(allocation: Allocation, rows: Rows, shares: tuple[Share, ...], books: Books) -> Accounts:
    """The accounts that the rows name, which must take every lot."""
    accounts: Accounts = {}
    present = {each.account.casefold(): each for each in allocation.by_account}
    for row, share in rows.items():
        with in_row("allocation", row, of=shares):
            lots = allocation.quantity if len(rows) == 1 else checked_quantity(share.quantity, Field.SHARE_QUANTITY)
            booked = copy(allocation)
            if allocation.claimed_on:
                _move(booked, share.booking, present, books)
            else:
                book_account(booked, dropping_old_defaults(booked, share.booking, books), books, Field.SHARE_ACCOUNT)
                require_account(booked, books, Field.SHARE_ACCOUNT)
            if booked.account.casefold() in accounts:
                raise Refused(Field.SHARE_ACCOUNT, f"{booked.account} is named twice. Give it one row.")
            accounts[booked.account.casefold()] = AccountLots(booked.account, booked.origin, booked.cti, lots)
    if (total := sum(each.lots for each in accounts.values())) != allocation.quantity:
        text = f"The accounts' lots add up to {total:,}, and the give-up has {allocation.quantity:,}."
        raise Refused(Field.SHARE_QUANTITY, text)
    return accounts


def _move(booked: Allocation, booking: Booking, present: Accounts, books: Books) -> None:
    """What the booking leaves out comes from the firm's list for a new account, and else stays as it is."""
    first = next(iter(present.values()))
    if not booking.account and len(present) > 1:
        raise Refused(Field.SHARE_ACCOUNT, "This give-up is in several accounts, so name the account.")
    same = present.get((booking.account or first.account).casefold())
    booked.account, booked.origin, booked.cti, _ = same or first
    book_account(booked, replace(booking, account=None) if same else booking, books, Field.SHARE_ACCOUNT)
    if same:
        return
    require_account(booked, books, Field.SHARE_ACCOUNT)
    is_stated = books.known_account(booked.member, booked.account) or (booking.origin and booking.cti)
    if not is_stated and any(each.origin != first.origin or each.cti != first.cti for each in present.values()):
        raise Refused(Field.SHARE_ACCOUNT, f"{booked.account} is not in your list, so give its origin and CTI too.")
