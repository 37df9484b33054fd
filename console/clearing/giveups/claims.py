"""A claim, and the accounts that have its lots. The executing firm is told one account, and no later change."""

from copy import copy
from dataclasses import replace

from console.clearing import actions
from console.clearing.books import Actor, Books
from console.clearing.commands import Booking, ClaimAllocations, RebookAllocations, Share
from console.clearing.events import AllocationEvent, Event, EventType
from console.clearing.giveups.allocations import holdings, post, take_up
from console.clearing.giveups.instructions import allocations_with_rows
from console.clearing.models import AccountLots, Allocation, Movement
from console.clearing.rules import rule_for
from console.clearing.trades.accounts import (
    book_account,
    dropping_old_defaults,
    is_same_account,
    recognise_alleged,
    require_account,
)
from console.clearing.trades.terms import checked_quantity
from console.refusals import Field, Refused, in_row, needed


@rule_for(ClaimAllocations)
def claim(command: ClaimAllocations, actor: Actor, books: Books) -> list[Event]:
    events: list[Event] = []
    for ours, rows in allocations_with_rows(actions.CLAIM_ALLOCATION, command, actor, books):
        allocation = ours.allocation
        recognise_alleged(allocation, books)
        accounts = _shared_out(allocation, rows, command.shares, books)
        # The account that the executing firm proposed tells it nothing new.
        told = _named(allocation.account, accounts) or accounts[0]
        allocation.account, allocation.origin, allocation.cti = told.account, told.origin, told.cti
        allocation.by_account = accounts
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
        if set(accounts) == set(allocation.by_account):
            raise Refused(Field.SHARE, "It is booked like this already.")
        allocation.by_account = accounts
        # Its shared version and dates stay, or the executing firm's pages would show that something happened.
        allocation.account_changes += 1
        books.save(allocation)
        is_todays = allocation.claimed_on == books.business_date
        post(allocation, before, holdings(allocation), books, Movement.GIVEN_UP if is_todays else Movement.TRANSFERRED)
        events.append(AllocationEvent(EventType.REBOOKED if is_todays else EventType.ACCOUNT_CORRECTED, ours))
    return events


def _shared_out(
    allocation: Allocation, rows: dict[int, Share], shares: tuple[Share, ...], books: Books
) -> list[AccountLots]:
    """The accounts that the rows name, which must take every lot."""
    accounts: dict[str, AccountLots] = {}
    present = allocation.by_account
    for row, share in rows.items():
        with in_row("allocation", row, of=shares):
            lots = allocation.quantity if len(rows) == 1 else checked_quantity(share.quantity, Field.SHARE_QUANTITY)
            booked = _booked(allocation, present, share.booking, books)
            if booked.account.casefold() in accounts:
                raise Refused(Field.SHARE_ACCOUNT, f"{booked.account} is named twice. Give it one row.")
            accounts[booked.account.casefold()] = AccountLots(booked.account, booked.origin, booked.cti, lots)
    if (total := sum(each.lots for each in accounts.values())) != allocation.quantity:
        text = f"The accounts' lots add up to {total:,}, and the give-up has {allocation.quantity:,}."
        raise Refused(Field.SHARE_QUANTITY, text)
    return list(accounts.values())


def _booked(allocation: Allocation, present: list[AccountLots], booking: Booking, books: Books) -> Allocation:
    """An unsaved copy, booked as one row says."""
    booked = copy(allocation)
    if allocation.claimed_on:
        booked.account, booked.origin, booked.cti, _ = before = _moved_from(allocation, present, booking, books)
        is_new = not is_same_account(booking.account or before.account, before.account)
        book_account(booked, booking if is_new else replace(booking, account=None), books, Field.SHARE_ACCOUNT)
    else:
        is_new = True
        book_account(booked, dropping_old_defaults(allocation, booking, books), books, Field.SHARE_ACCOUNT)
    if is_new:
        require_account(booked, books, Field.SHARE_ACCOUNT)
    return booked


def _moved_from(allocation: Allocation, present: list[AccountLots], booking: Booking, books: Books) -> AccountLots:
    """The present account that supplies what the booking leaves out."""
    if len(present) == 1:
        return present[0]
    account = needed(booking.account, Field.SHARE_ACCOUNT, "This give-up is in several accounts, so name the account.")
    if same := _named(account, present):
        return same
    is_stated = books.known_account(allocation.member, account) or (booking.origin and booking.cti)
    if not is_stated and len({(each.origin, each.cti) for each in present}) > 1:
        raise Refused(Field.SHARE_ACCOUNT, f"{account[:40]} is not in your list, so give its origin and CTI too.")
    return present[0]


def _named(account: str, accounts: list[AccountLots]) -> AccountLots | None:
    return next((each for each in accounts if is_same_account(each.account, account)), None)
