"""A transfer that names a cleared trade takes its lots from that trade, and from the account that holds them.

Such a transfer is an *offset*, the side that it names is its *original*, and a side that has the lots is a *holder*.
An offset that goes back to the original's other firm is a *reversal*, and takes that firm's lots from its holder too.
"""

from console.clearing import actions
from console.clearing.actions import OFFSET_STANDS, ONLY_REVERSED, what_is_left
from console.clearing.books import Books
from console.clearing.choices import Job, Purpose, Role, State, TradeType
from console.clearing.commands import Booking
from console.clearing.models import Side
from console.clearing.trades.accounts import is_same_account
from console.clearing.trades.agreement import require_same, require_same_account
from console.clearing.trades.terms import Deal
from console.clearing.workflow import Action
from console.reference.models import Cti, House, Member
from console.refusals import Field, Refused

_ACTIONS: dict[str, Action] = {Purpose.PASS_ON: actions.TRANSFER, Purpose.REVERSE: actions.REVERSE, "": actions.ADJUST}


def purpose_of(original: Side, receiver: Member, proposal: Booking, stated: str | None) -> Purpose:
    """Whether an offset reverses the original or passes its lots on. It uses only what the sender knows."""
    if receiver != original.opposite:
        return Purpose.PASS_ON
    says_pass_on, names_account = stated == Purpose.PASS_ON, bool(proposal.account)
    if original.trade.type == TradeType.TRANSFER and receiver != original.member:
        # Sent back to a transfer's other firm, it is a reversal, unless it says “pass on” and names an account.
        passes_on = says_pass_on and names_account
    else:
        # The other firm of a fill is a matter of chance, so either of those is enough.
        passes_on = says_pass_on or names_account
    return Purpose.PASS_ON if passes_on else Purpose.REVERSE


def require_offset(deal: Deal, original: Side, purpose: str, house: House, taken: int = 0) -> None:
    """Without a purpose, the deal is an adjustment. For a change, `taken` is what the transfer takes until now."""
    if not taken:
        _ACTIONS[purpose].require(original, house, Field.ORIGINAL_ID)
    elif purpose == Purpose.PASS_ON and original.offset_of_id:
        raise Refused(Field.OPPOSITE_FIRM, ONLY_REVERSED)
    if deal.trade_type != TradeType.TRANSFER:
        raise Refused(Field.TRADE_TYPE, "Only a transfer can offset another trade.")
    if deal.instrument != original.trade.instrument:
        raise Refused(Field.CONTRACT, f"To offset {original.number}, keep its contract, {original.trade.instrument}.")
    # An adjustment may have any size, and either direction.
    if not purpose:
        return
    if deal.direction == original.direction:
        raise Refused(Field.DIRECTION, f"To offset {original.number}, you must {deal.direction.opposite}.")
    if deal.quantity > original.lots_left + taken:
        most = f"Only {original.lots_left + taken:,} of trade {original.number}'s lots are left for this transfer."
        raise Refused(Field.QUANTITY, most if taken else what_is_left(original))


def require_no_offsets(side: Side) -> None:
    if side.is_offset:
        raise Refused(Field.ACTION, OFFSET_STANDS)


def require_account_of(original: Side, booking: Booking) -> None:
    advice = "Its lots can only leave the account that they are in."
    require_same_account(Field.ACCOUNT, "original trade's account", booking.account, original.account, advice)
    require_same(Field.ORIGIN, "original trade's origin", booking.origin, original.origin, advice)


def require_other_account(executing: Side, claiming: Side, books: Books, field: Field) -> None:
    """Inside one member, an offset must take its lots somewhere else."""
    if (claiming.member, claiming.origin) != (executing.member, executing.origin):
        return
    # Version 1 opened accounts that differ from a known one only in their capitals, and their lots must get out.
    is_known = books.known_account(claiming.member, claiming.account)
    if claiming.account == executing.account or (not is_known and _is_in(claiming, executing.account)):
        raise Refused(field, f"It is in {executing.account} already.")


def require_lots_back(side: Side) -> None:
    """Before a reversal is undone: the lots that it gave back must still be there to take away again."""
    if not side.gives_back:
        return
    holder = side.holder
    # A declined reversal is not counted as giving lots back, so undoing it takes none away.
    needed = 0 if side.opposed else side.quantity
    are_there = holder.state == State.MATCHED and holder.quantity - holder.lots_marked - holder.lots_offset >= needed
    if not (are_there and _is_in(holder, side.account, side.origin)):
        raise Refused(Field.ACTION, f"This gave its lots back to trade {holder.number}, and they have moved since.")


def take_from(holder: Side | None, side: Side) -> None:
    """Makes `side` an offset of `holder`, booked as that is. With None, it offsets nothing."""
    side.former_offset_of = side.offset_of
    side.offset_of, side.gives_back = holder, bool(holder and holder.offset_of_id)
    if holder:
        side.account, side.origin, side.cti = holder.account, holder.origin, holder.cti
        badges = (name for job, name, _ in holder.people if job == Job.ENTERING_TRADER and holder.cti == Cti.BROKER)
        side.entering_trader = next(badges, side.entering_trader)


def side_reversed(executing: Side, alleged: Side) -> Side | None:
    """The side of the claiming firm's own that the transfer undoes, if there is one.

    It is returned even if its lots have gone, because the sender must not learn that. The claim is refused instead.
    """
    trade, original = executing.trade, executing.trade.original
    if not (original and trade.purpose) or alleged.member != original.opposite:
        return None
    holders = _holders(original)
    if trade.purpose == Purpose.PASS_ON:
        # Lots that are passed on into the account that they came from undo that move all the same.
        is_cross = alleged.member == original.member and original.trade.type != TradeType.TRANSFER
        account, origin = executing.claiming_account, executing.claiming_origin or None
        holders = [] if is_cross else [each for each in holders if _is_in(each, account, origin)]
    available = {each: _lots_available(each, alleged, pending_too=True) for each in holders}
    # The closest fit, so that a larger reversal still finds the larger side.
    candidates = (each for each in holders if available[each] >= alleged.quantity)
    return min(candidates, key=available.__getitem__, default=holders[0] if holders else None)


def holder_at_claim(side: Side, booking: Booking) -> Side | None:
    """The side that still has the lots of a reversal, in the account that the claim names. Refuses if there is none.

    None where a fill's other firm claims into some other account: it then keeps its own fill, and takes new lots.
    """
    original = side.trade.original
    assert original is not None
    holders, account = _holders(original), booking.account or side.account
    candidates = [each for each in holders if _lots_available(each, side, pending_too=False) >= side.quantity]
    candidates.sort(key=lambda each: each.pk != side.offset_of_id)
    if holder := next((each for each in candidates if _is_in(each, account or each.account, booking.origin)), None):
        return holder
    is_elsewhere = account and not any(_is_in(each, account) for each in (side, *holders))
    if is_elsewhere and original.trade.type != TradeType.TRANSFER:
        return None
    if candidates:
        where = f"{candidates[0].account} ({candidates[0].get_origin_display()})"
        raise Refused(
            Field.ACCOUNT, f"This reverses your trade {candidates[0].number}, in {where}. Claim it into that."
        )
    raise Refused(
        Field.ACTION,
        f"This reverses {side.quantity:,} lots, and no trade of yours still has that many of them. "
        "Bring them back first, or ask the other firm to reverse it in parts.",
    )


def _is_in(side: Side, account: str, origin: str | None = None) -> bool:
    return is_same_account(side.account, account) and origin in (None, side.origin)


def _holders(original: Side) -> list[Side]:
    """The opposite member's sides of the trade, then those that corrections have moved their lots to."""

    def theirs(**linked: object) -> list[Side]:
        sides = Side.objects.live().filter(**linked).order_by("pk")
        wanted = (each for each in sides if each.member_id == original.opposite_id)
        return [each.holder for each in wanted if each.direction != original.direction]

    found, latest = [], theirs(trade=original.trade_id)
    while latest:
        found += latest
        corrected = theirs(trade__original__in=latest, role=Role.CLAIMING)
        latest = [each for each in dict.fromkeys(corrected) if each not in found]
    return found


def _lots_available(holder: Side, reversal: Side, *, pending_too: bool) -> int:
    """The lots that `reversal` could take. Without `pending_too`, other reversals that still wait take none."""
    if holder.state != State.MATCHED or holder.opposed:
        return 0
    waiting = holder.offset_by.filter(role=Role.CLAIMING, state__in=(State.UNMATCHED, State.REJECTED))
    not_counted = sum(each.quantity for each in waiting if each.pk == reversal.pk or not pending_too)
    return holder.quantity - holder.lots_marked - holder.lots_offset + not_counted
