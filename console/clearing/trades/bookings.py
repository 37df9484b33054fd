"""Puts a side into its firm's books: account, origin, CTI, order and reason."""

from dataclasses import replace

from console.clearing.books import Actor, Books
from console.clearing.choices import Job, Role, State, TradeType
from console.clearing.commands import Booking, Share
from console.clearing.models import ID_LENGTH, Booked, Side
from console.clearing.profiles import profile_of
from console.clearing.texts import checked_text
from console.clearing.trades.accounts import book_account, proposal_in, require_account, revised, without_listed
from console.reference.models import Cti
from console.reference.models.firms import ACCOUNT_LENGTH
from console.refusals import Field, Refused, needed

FIXED_ONCE_MATCHED = "After the match only the account, origin, CTI and reason can change."


def book_order(booked: Booked, booking: Booking) -> None:
    booked.order_id = checked_text(booking.order_id, Field.ORDER_ID, "order ID", ID_LENGTH) or booked.order_id


def name_traders(side: Side, booking: Booking, books: Books) -> None:
    for field in (Field.TRADER, Field.ENTERING_TRADER) if books.profile.names_traders else ():
        setattr(side, field, checked_text(getattr(booking, field), field, "badge", ID_LENGTH) or getattr(side, field))


def book(side: Side, booking: Booking, books: Books) -> None:
    book_account(side, booking, books)
    book_order(side, booking)
    name_traders(side, booking, books)
    # Until the match, the claiming firm only repeats the reason that it was given.
    has_a_say = side.role == Role.EXECUTING or side.state == State.MATCHED
    if side.trade.type == TradeType.TRANSFER and has_a_say and booking.reason and booking.reason != side.reason:
        if side.reason and side.reason not in books.profile.reasons:
            raise Refused(Field.REASON, "The house gave this transfer its reason, which cannot change.")
        if side.reason and books.profile.pass_through_fields:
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
    is_as_alleged = not (has_cleared or side.account_chosen or side.role == Role.EXECUTING)
    book(side, without_listed(side, booking, books) if is_as_alleged else booking, books)
    if side.group and side.booked != booked_before:
        raise Refused(Field.ACCOUNT, f"This trade is in group {side.group.number}. Unmark it before you rebook it.")
    is_moved = (side.account, side.origin) != (booked_before["account"], booked_before["origin"])
    if is_moved and side.is_pinned:
        raise Refused(Field.ACCOUNT, why_pinned(side))
    newly_for_broker = side.cti == Cti.BROKER and (booked_before["cti"] != Cti.BROKER or not side.reported_id)
    if books.profile.names_traders and newly_for_broker and all(job != Job.ENTERING_TRADER for job, *_ in side.people):
        raise Refused(Field.ENTERING_TRADER, "CTI 3 needs the entering trader's badge, or 9999 for one off the floor.")
    if booking.account:
        side.account_chosen = actor.chooses_accounts
    side.changed_by = actor.signature_for(side.member)
    side.taken_over |= not actor.is_platform
    if side.account != booked_before["account"]:
        require_account(side, books)
    if before and is_moved:
        books.save(before, books.posting(side, side.signed_quantity))


def book_share(side: Side, share: Share, actor: Actor, books: Books) -> None:
    """Books a share that the firm keeps for itself."""
    account = needed(share.booking.account, Field.SHARE_ACCOUNT, "A part that you keep needs its account.")
    if not (books.known_account(side.member, account) or (share.booking.origin and share.booking.cti)):
        raise Refused(Field.SHARE_ACCOUNT, f"{account[:40]} is not in your list, so give its origin and CTI too.")
    book_own(side, share.booking, actor, books)


def may_change_reason(side: Side) -> bool:
    """Whether `book` would take another reason for a transfer that has one."""
    profile = profile_of(side.member)
    return side.reason in profile.reasons and not profile.pass_through_fields


def why_pinned(side: Side) -> str:
    if side.offset_of:
        return f"This offsets trade {side.offset_of.number}, so it stays in that trade's account."
    return (
        "A transfer takes lots of this trade from its account, so it stays there. Correct the account of what is left."
    )


def propose(executing: Side, claiming: Booking) -> None:
    """Notes where the executing firm thinks that the other side belongs."""
    account = checked_text(claiming.account, Field.CLAIMING_ACCOUNT, "claiming account", ACCOUNT_LENGTH)
    proposal = revised(proposal_of(executing), replace(claiming, account=account))
    executing.claiming_account, executing.claiming_origin = proposal.account or "", proposal.origin or ""
    executing.claiming_cti = proposal.cti


def proposal_of(executing: Side) -> Booking:
    return proposal_in(executing.claiming_account, executing.claiming_origin, executing.claiming_cti)
