"""Puts a side into its firm's books: account, origin, CTI, order and reason."""

from dataclasses import replace

from console.clearing.books import Actor, Books
from console.clearing.choices import Job, Reason, Role, State, TradeType
from console.clearing.commands import Booking, Share
from console.clearing.models import ID_LENGTH, Booked, Side
from console.clearing.profiles import profile_of
from console.clearing.texts import checked_text
from console.clearing.trades.accounts import (
    book_account,
    dropping_old_defaults,
    require_account,
    revised_proposal,
    stored_proposal,
)
from console.reference.models import Cti
from console.reference.models.firms import ACCOUNT_LENGTH
from console.refusals import Field, Refused, needed

FIXED_ONCE_MATCHED = "After the match only the account, origin, CTI and reason can change."


def book_order(booked: Booked, booking: Booking) -> None:
    if order_id := checked_text(booking.order_id, Field.ORDER_ID, "order ID", ID_LENGTH):
        booked.former_order_id, booked.order_id = booked.former_order_id or booked.order_id, order_id


def name_traders(side: Side, booking: Booking, books: Books) -> None:
    if not books.profile.names_traders:
        return
    side.trader = checked_text(booking.trader, Field.TRADER, "badge", ID_LENGTH) or side.trader
    entering = checked_text(booking.entering_trader, Field.ENTERING_TRADER, "badge", ID_LENGTH)
    side.entering_trader = entering or side.entering_trader


def book(side: Side, booking: Booking, books: Books) -> None:
    book_account(side, booking, books)
    book_order(side, booking)
    name_traders(side, booking, books)
    # Until the match, the claiming firm only repeats the reason that it was given.
    sets_reason = side.role == Role.EXECUTING or side.state == State.MATCHED
    if side.trade.type == TradeType.TRANSFER and sets_reason and booking.reason and booking.reason != side.reason:
        _change_reason(side, booking.reason, books)


def _change_reason(side: Side, reason: Reason, books: Books) -> None:
    if side.reason and (fixed := why_reason_is_fixed(side)):
        raise Refused(Field.REASON, fixed)
    if reason not in books.profile.reasons:
        raise Refused(Field.REASON, f"Firms may give the reasons {', '.join(sorted(books.profile.reasons))}.")
    side.reason = reason


def why_reason_is_fixed(side: Side) -> str:
    profile = profile_of(side.member)
    if side.reason not in profile.reasons:
        return "The house gave this transfer its reason, which cannot change."
    return f"This transfer's reason is {side.reason}, and cannot change." if profile.pass_through_fields else ""


def book_own(side: Side, booking: Booking, actor: Actor, books: Books) -> None:
    """The firm's own booking of its side. Once that has cleared, its position moves with the account."""
    has_cleared = side.state in (State.MATCHED, State.CHALLENGED) or side.parent is not None
    # Only a platform's correction restates the order.
    if has_cleared and booking.order_id not in (None, side.order_id) and actor.member == side.member:
        raise Refused(Field.ORDER_ID, FIXED_ONCE_MATCHED)
    out_of_old_account = books.posting(side, -side.signed_quantity) if side.state == State.MATCHED else None
    booked_before = side.booked
    is_as_alleged = not (has_cleared or side.account_chosen or side.role == Role.EXECUTING)
    book(side, dropping_old_defaults(side, booking, books) if is_as_alleged else booking, books)
    if side.group and side.booked != booked_before:
        raise Refused(Field.ACCOUNT, f"This trade is in group {side.group.number}. Unmark it before you rebook it.")
    is_moved = (side.account, side.origin) != (booked_before["account"], booked_before["origin"])
    if is_moved and side.is_pinned:
        raise Refused(Field.ACCOUNT, _why_pinned(side))
    # A platform may have reported CTI 3 without a badge, and that stands.
    needs_badge = side.cti == Cti.BROKER and not (side.reported_id and booked_before["cti"] == Cti.BROKER)
    if books.profile.names_traders and needs_badge and all(job != Job.ENTERING_TRADER for job, *_ in side.people):
        raise Refused(Field.ENTERING_TRADER, "CTI 3 needs the entering trader's badge, or 9999 for one off the floor.")
    if booking.account:
        side.account_chosen = actor.chooses_accounts
    side.changed_by = actor.signature_for(side.member)
    side.taken_over |= not actor.is_platform
    if side.account != booked_before["account"]:
        require_account(side, books)
    if out_of_old_account and is_moved:
        books.save(out_of_old_account, books.posting(side, side.signed_quantity))


def book_share(side: Side, share: Share, actor: Actor, books: Books) -> None:
    """Books a share that the firm keeps for itself."""
    account = needed(share.booking.account, Field.SHARE_ACCOUNT, "A part that you keep needs its account.")
    if not (books.known_account(side.member, account) or (share.booking.origin and share.booking.cti)):
        raise Refused(Field.SHARE_ACCOUNT, f"{account[:40]} is not in your list, so give its origin and CTI too.")
    book_own(side, share.booking, actor, books)


def _why_pinned(side: Side) -> str:
    if side.offset_of:
        return f"This offsets trade {side.offset_of.number}, so it stays in that trade's account."
    return (
        "A transfer takes lots of this trade from its account, so it stays there. Correct the account of what is left."
    )


def propose(executing: Side, claiming: Booking) -> None:
    """Notes where the executing firm thinks that the other side belongs."""
    account = checked_text(claiming.account, Field.CLAIMING_ACCOUNT, "claiming account", ACCOUNT_LENGTH)
    proposal = revised_proposal(proposal_of(executing), replace(claiming, account=account))
    executing.claiming_account, executing.claiming_origin = proposal.account or "", proposal.origin or ""
    executing.claiming_cti = proposal.cti


def proposal_of(executing: Side) -> Booking:
    return stored_proposal(executing.claiming_account, executing.claiming_origin, executing.claiming_cti)
