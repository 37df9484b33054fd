"""Which account something is booked in. A known one is recognised in any capitals, and brings its origin and CTI."""

from dataclasses import replace

from console.clearing.books import Books
from console.clearing.commands import Booking
from console.clearing.models import Allocation, AllocationSide, Side, Subject
from console.clearing.profiles import profile_of
from console.clearing.texts import checked_text
from console.reference.models import Cti, Member, Origin
from console.reference.models.firms import ACCOUNT_LENGTH
from console.refusals import Field, Refused

DEFAULT_ACCOUNT = "DEFAULT"


def is_same_account(one: str, other: str) -> bool:
    return one.casefold() == other.casefold()


def default_account(member: Member) -> str:
    return member.default_account or DEFAULT_ACCOUNT


def is_in_default_account(booked: Side | Allocation) -> bool:
    return profile_of(booked.member).default_accounts and booked.account == default_account(booked.member)


def lacks_account(subject: Subject) -> bool:
    if isinstance(subject, Side):
        return not subject.account or is_in_default_account(subject)
    return isinstance(subject, AllocationSide) and not subject.allocation.account


def is_claimed_into_fixed_account(subject: Subject) -> bool:
    """A reversal goes into the account that has its lots, and its claim may name no other."""
    return isinstance(subject, Side) and subject.offset_of_id is not None


def book_account(booked: Side | Allocation, booking: Booking, books: Books, field: Field = Field.ACCOUNT) -> None:
    """What is left out keeps its value, unless a newly named account is known and supplies it."""
    typed = checked_text(booking.account, field, "account", ACCOUNT_LENGTH)
    if typed and typed != booked.account and not _recognise(booked, typed, books):
        booked.account = typed
    booked.origin = booking.origin or booked.origin
    booked.cti = booking.cti or booked.cti


def stored_proposal(account: str, origin: str, cti: int | None) -> Booking:
    return Booking(account or None, Origin(origin) if origin else None, Cti(cti) if cti else None)


def revised_proposal(proposal: Booking, stated: Booking) -> Booking:
    """What one firm proposes for another's side. An origin and a CTI go with the account that they were given for."""
    if stated.account and proposal.account and not is_same_account(stated.account, proposal.account):
        proposal = Booking()
    return Booking(stated.account or proposal.account, stated.origin or proposal.origin, stated.cti or proposal.cti)


def book_proposal(booked: Side | Allocation, proposal: Booking, books: Books, field: Field = Field.ACCOUNT) -> None:
    if proposal.account and booked.account and not is_same_account(proposal.account, booked.account):
        booked.origin, booked.cti = Origin.CUSTOMER, Cti.CUSTOMER
    book_account(booked, proposal, books, field)


def dropping_old_defaults(booked: Side | Allocation, booking: Booking, books: Books) -> Booking:
    """A known account brings a default origin and CTI. They must not carry over to an unknown one that replaces it."""
    if not (booking.account and booked.account):
        return booking
    old = books.known_account(booked.member, booked.account)
    if old is None or books.known_account(booked.member, booking.account):
        return booking
    origin = booking.origin or (Origin.CUSTOMER if booked.origin == old.origin else None)
    cti = booking.cti or (Cti.CUSTOMER if booked.cti == old.cti else None)
    return replace(booking, origin=origin, cti=cti)


def book_default(side: Side, books: Books) -> None:
    if books.profile.default_accounts and not side.account:
        book_account(side, Booking(default_account(side.member)), books)


def recognise_alleged(booked: Side | Allocation, books: Books) -> None:
    """For a claim. The account may have joined the firm's list, in other capitals, since it was alleged."""
    _recognise(booked, booked.account, books)


def require_account(booked: Side | Allocation, books: Books, field: Field = Field.ACCOUNT) -> None:
    member, account = booked.member, booked.account
    if not account:
        raise Refused(field, "An account is needed.")
    if not member.known_accounts_only or books.hides(member) or books.known_account(member, account):
        return
    # An offset takes lots out of the account that they are in, known or not.
    is_offset = isinstance(booked, Side) and booked.offset_of_id
    if not (is_offset or is_in_default_account(booked)):
        raise Refused(field, f"{member.code} does not take the account {account}. Use one from its list.")


def _recognise(booked: Side | Allocation, typed: str, books: Books) -> bool:
    """Books it in the known account of that name. Returns whether there is one."""
    known = books.known_account(booked.member, typed) if typed else None
    if known and known.code != booked.account:
        booked.account, booked.origin, booked.cti = known.code, known.origin, known.cti
    return known is not None
