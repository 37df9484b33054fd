"""Puts a side into its firm's books: account, origin, CTI, order and reason."""

from console.clearing.books import Actor, Books
from console.clearing.commands import Booking
from console.clearing.models import ID_LENGTH, NOTE_LENGTH, Allocation, Posting, ReportedSide, Side
from console.clearing.words import Job, Role, State, TradeType
from console.reference.models import Cti, Origin
from console.reference.models.firms import ACCOUNT_LENGTH
from console.refusals import Field, Refused

FIXED_ONCE_MATCHED = "After the match only the account, origin, CTI and reason can change."


def checked_text(text: str | None, field: Field, name: str, length: int) -> str:
    text = text or ""
    if len(text) > length or not text.isprintable():
        raise Refused(field, f"The {name} may have up to {length} printable characters.")
    return text


def checked_note(note: str | None) -> str:
    return checked_text(" ".join((note or "").split()), Field.NOTE, "reason", NOTE_LENGTH)


def book_account(
    booked: Side | ReportedSide | Allocation, booking: Booking, books: Books, field: Field = Field.ACCOUNT
) -> None:
    """What is left out keeps its value, unless a newly named account is known and supplies it."""
    account = checked_text(booking.account, field, "account", ACCOUNT_LENGTH)
    if account and account != booked.account:
        booked.account = account
        if known := books.catalogue.account(booked.member, account):
            booked.origin, booked.cti = known.origin, known.cti
    booked.origin = booking.origin or booked.origin
    booked.cti = booking.cti or booked.cti
    booked.order_id = checked_text(booking.order_id, Field.ORDER_ID, "order ID", ID_LENGTH) or booked.order_id


def name_traders(side: Side, booking: Booking, books: Books) -> None:
    for field in (Field.TRADER, Field.ENTERING_TRADER) if books.profile.names_traders else ():
        setattr(side, field, checked_text(getattr(booking, field), field, "badge", ID_LENGTH) or getattr(side, field))


def book(side: Side, booking: Booking, books: Books) -> None:
    book_account(side, booking, books)
    name_traders(side, booking, books)
    # Until the match, the claiming firm only repeats the reason that it was given.
    has_a_say = side.role == Role.EXECUTING or side.state == State.MATCHED
    if side.trade.type == TradeType.TRANSFER and has_a_say and booking.reason and booking.reason != side.reason:
        if side.reason and side.reason not in books.profile.reasons:
            raise Refused(Field.REASON, "The house gave this transfer its reason, which cannot change.")
        if side.reason and books.profile.particulars:
            raise Refused(Field.REASON, f"This transfer's reason is {side.reason}, and cannot change.")
        if booking.reason not in books.profile.reasons:
            raise Refused(Field.REASON, f"Firms may give the reasons {', '.join(sorted(books.profile.reasons))}.")
        side.reason = booking.reason


def book_own(side: Side, booking: Booking, actor: Actor, books: Books) -> None:
    """The firm's own booking of its side. Once that has cleared, its position moves with the account."""
    has_cleared = side.state in (State.MATCHED, State.CHALLENGED) or side.parent is not None
    # Only a platform's correction restates the order.
    if has_cleared and booking.order_id not in (None, side.order_id) and actor.member == side.member:
        raise Refused(Field.ORDER_ID, FIXED_ONCE_MATCHED)
    before = books.posting(side, -side.signed_quantity) if side.state == State.MATCHED else None
    booked_before = side.booked
    book(side, booking, books)
    if side.group and side.booked != booked_before:
        raise Refused(Field.ACCOUNT, f"This trade is in group {side.group.number}. Unmark it before you rebook it.")
    newly_for_broker = side.cti == Cti.BROKER and (booked_before["cti"] != Cti.BROKER or not side.reported_id)
    if books.profile.names_traders and newly_for_broker and all(job != Job.ENTERING_TRADER for job, *_ in side.people):
        raise Refused(Field.ENTERING_TRADER, "CTI 3 needs the entering trader's badge, or 9999 for one off the floor.")
    side.account_chosen |= bool(booking.account)
    side.changed_by = actor.signature_for(side.member)
    side.taken_over |= not actor.is_platform
    if side.account != booked_before["account"]:
        require_account(side, books)
    if before and (before.account, before.origin) != (side.account, side.origin):
        Posting.objects.bulk_create([before, books.posting(side, side.signed_quantity)])


def require_account(side: Side | Allocation, books: Books, field: Field = Field.ACCOUNT) -> None:
    if not side.account:
        raise Refused(field, "An account is needed.")
    if side.member.known_accounts_only and not books.catalogue.account(side.member, side.account):
        raise Refused(field, f"{side.member.code} does not take the account {side.account}. Use one from its list.")


def propose(executing: Side, claiming: Booking) -> None:
    """Notes where the executing firm thinks that the other side belongs."""
    account = checked_text(claiming.account, Field.CLAIMING_ACCOUNT, "claiming account", ACCOUNT_LENGTH)
    executing.claiming_account = account or executing.claiming_account
    executing.claiming_origin = claiming.origin or executing.claiming_origin
    executing.claiming_cti = claiming.cti or executing.claiming_cti


def proposal_of(executing: Side) -> Booking:
    return Booking(
        account=executing.claiming_account or None,
        origin=Origin(executing.claiming_origin) if executing.claiming_origin else None,
        cti=Cti(executing.claiming_cti) if executing.claiming_cti else None,
    )
