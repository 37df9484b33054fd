"""A transfer that names a cleared trade takes its lots from that trade, and from the account that holds them.

Aimed back at the same firm it is a reversal, and then that firm's side takes lots from its own trade too.
"""

from console.clearing.accounts import is_same_account
from console.clearing.agreement import require_same, require_same_account
from console.clearing.books import Books
from console.clearing.commands import Booking
from console.clearing.deals import Deal
from console.clearing.models import Side
from console.clearing.words import Role, State, TradeType
from console.clearing.workflow import OFFSET_STANDS, Action, require, what_is_left
from console.reference.models import House, Member
from console.refusals import Field, Refused


def require_offset(deal: Deal, original: Side, action: Action, house: House) -> None:
    """`action` is OFFSET, REVERSE or ADJUST. An adjustment may have any size, and may also add to the trade."""
    require(action, original, house, Field.ORIGINAL_ID)
    if deal.trade_type != TradeType.TRANSFER:
        raise Refused(Field.TRADE_TYPE, "Only a transfer can offset another trade.")
    if deal.instrument != original.trade.instrument:
        raise Refused(Field.CONTRACT, f"To offset {original.number}, keep its contract, {original.trade.instrument}.")
    if action == Action.ADJUST:
        return
    if deal.direction == original.direction:
        raise Refused(Field.DIRECTION, f"To offset {original.number}, you must {deal.direction.opposite}.")
    if deal.quantity > original.lots_left:
        raise Refused(Field.QUANTITY, what_is_left(original))


def is_offset(side: Side) -> bool:
    """Also by an adjustment from another account, which takes none of its lots."""
    adjustments = Side.objects.live().filter(trade__original=side, role=Role.EXECUTING)
    return bool(side.lots_offset) or adjustments.exclude(direction=side.direction).exists()


def require_no_offsets(side: Side) -> None:
    if is_offset(side):
        raise Refused(Field.ACTION, OFFSET_STANDS)


def require_account_of(original: Side, booking: Booking) -> None:
    advice = "Its lots can only leave the account that they are in."
    require_same_account(Field.ACCOUNT, "original trade's account", booking.account, original.account, advice)
    require_same(Field.ORIGIN, "original trade's origin", booking.origin, original.origin, advice)


def require_other_account(executing: Side, claiming: Side, booking: Booking, books: Books, field: Field) -> None:
    """Inside one member, an offset must take its lots somewhere else."""
    if (claiming.member, claiming.account) != (executing.member, executing.account):
        return
    has_own_origin = booking.origin or books.known_account(claiming.member, claiming.account)
    if claiming.origin == executing.origin or not has_own_origin:
        raise Refused(field, f"It is in {executing.account} already.")


def take_from(holder: Side | None, side: Side) -> None:
    """Makes `side` an offset of `holder`, in the same account. With None, it offsets nothing."""
    side.offset_of, side.is_closing = holder, holder is not None and not holder.is_closing
    if holder:
        side.account, side.origin = holder.account, holder.origin


def side_reversed(
    original: Side, member: Member, lots: int, proposal: Booking, *, passes_on: bool, alleged: Side | None = None
) -> Side | None:
    """The side of `member` that an offset of `original` undoes, or None if the offset is no reversal.

    Back to the firm of a transfer, it always is one. The other side of a fill is a matter of chance, so lots can also
    be passed on to that firm, or to another account of the member's own.

    A side is returned even if its lots have gone, because the sender must not learn that. The claim is refused instead.
    """
    if member != original.opposite:
        return None
    holders = _holders(original)
    room = {each: _room(each, alleged, pending_too=True) for each in holders}
    # The closest fit first, so that a larger reversal still finds the larger side.
    holders = sorted((each for each in holders if room[each] >= lots), key=room.__getitem__) + holders
    if original.trade.type != TradeType.TRANSFER or original.opposite == original.member:
        if proposal.account:
            holders = [each for each in holders if _is_in(each, proposal.account, proposal.origin)]
        elif passes_on:
            return None
    return next(iter(holders), None)


def claim_reversal(side: Side, booking: Booking) -> None:
    """Holds the claiming side, as it is now booked, to an account that still has the lots."""
    original = side.trade.original
    assert original is not None
    holders = _holders(original)
    able = [each for each in holders if _room(each, side, pending_too=False) >= side.quantity]
    able.sort(key=lambda each: each.pk != side.offset_of_id)
    if holder := next((each for each in able if _is_in(each, side.account or each.account, booking.origin)), None):
        take_from(holder, side)
    elif (
        original.trade.type != TradeType.TRANSFER
        and side.account
        and not any(_is_in(each, side.account) for each in holders)
    ):
        # The firm takes it as lots passed on, and keeps its own fill.
        take_from(None, side)
    elif able:
        where = f"{able[0].account} ({able[0].get_origin_display()})"
        raise Refused(Field.ACCOUNT, f"This reverses your trade {able[0].number}, in {where}. Claim it into that.")
    else:
        raise Refused(
            Field.ACTION,
            f"This reverses {side.quantity:,} lots of your trade {holders[0].number}, and no one trade of yours "
            "still has that many of them. Bring them back first, or ask the other firm to reverse it in parts.",
        )


def _is_in(side: Side, account: str, origin: str | None = None) -> bool:
    return is_same_account(side.account, account) and origin in (None, side.origin)


def _holders(original: Side) -> list[Side]:
    """The opposite member's sides of the trade, then those that their lots have moved to inside that member."""

    def theirs(**linked: object) -> list[Side]:
        sides = Side.objects.live().filter(**linked).order_by("pk")
        return [
            each for each in sides if each.member_id == original.opposite_id and each.direction != original.direction
        ]

    found, latest = [], theirs(trade=original.trade_id)
    while latest:
        found += latest
        corrected = theirs(trade__original__in=latest, role=Role.CLAIMING)
        brought_back = theirs(offset_of__offset_of__in=latest)
        latest = [each for each in dict.fromkeys(corrected + brought_back) if each not in found]
    return found


def _room(holder: Side, reversal: Side | None, *, pending_too: bool) -> int:
    """The lots that `reversal` could take. Other reversals that still wait may never be claimed."""
    if holder.state != State.MATCHED or holder.opposed:
        return 0
    others = (each for each in holder.offset_by.live() if each != reversal)
    taken = (each for each in others if pending_too or each.role == Role.EXECUTING or each.state == State.MATCHED)
    return holder.quantity - holder.lots_marked - sum(each.quantity for each in taken)
