"""Plans a release: who gets which lots, and the ordinary commands that give them up."""

from collections.abc import Sequence

from console.clearing import builders, giving_up
from console.clearing.commands import Booking, Command, Share
from console.clearing.giving_up import MAX_FILLS, Averaging, Fill
from console.clearing.models import Side
from console.orders import sizes
from console.orders.commands import Method
from console.orders.fills import lots_in
from console.orders.models import OrderInstruction
from console.reference.models import Cti, Origin
from console.refusals import Field, Refused

# What every house allows.
_AVERAGE_ID_LENGTH = 6


def shares_of(instruction: OrderInstruction, fills: Sequence[Side]) -> tuple[Share, ...]:
    """A row that comes to no lots is left out. Lots that the firm keeps stay in their account, unless it names one."""
    lots = sizes.lots_for(instruction.destinations, instruction.size, sum(map(lots_in, fills)))
    shares = []
    for to, quantity in zip(instruction.destinations, lots, strict=True):
        booking = to.booking
        if to.firm == instruction.member.code and not booking.account:
            own = fills[0]
            booking = Booking(own.account, booking.origin or Origin(own.origin), booking.cti or Cti(own.cti))
        if quantity:
            shares.append(Share(to.firm, quantity, booking))
    return tuple(shares)


def require_releasable(instruction: OrderInstruction, fills: Sequence[Side]) -> None:
    """What can be told without trying. The house has the last word."""
    if not fills:
        raise Refused(Field.TRADE_ID, "It has no fills.")
    if len(fills) > MAX_FILLS:
        raise Refused(Field.TRADE_ID, f"A release takes at most {MAX_FILLS:,} fills. Give them up in parts, by hand.")
    for fill in fills:
        if fill.group and fill.group.allocated:
            text = f"Fill {fill.number} is in group {fill.group.number}, which has allocations. Cancel those first."
            raise Refused(Field.TRADE_ID, text)
    averaged = instruction.method == Method.AVERAGE
    if misfits := giving_up.misfits(fills, averaged=averaged):
        fill, cause = next(iter(misfits.items()))
        raise Refused(Field.TRADE_ID, f"Fill {fill.number}: {cause}")
    if averaged and (early := next((fill for fill in fills if fill.trade.preliminary), None)):
        raise Refused(
            Field.PRICE, f"Fill {early.number} has a preliminary price. Its average waits for the settlement."
        )


def unmarking(fills: Sequence[Side]) -> list[Command]:
    """A fill may have been marked as it cleared. The instruction decides its group."""
    return [builders.unmark(fill, None) for fill in fills if fill.group_id or fill.mark or fill.averaged]


def giving(instruction: OrderInstruction, fills: Sequence[Side]) -> list[Command]:
    """For fills that are not marked."""
    for fill in fills:
        if cause := giving_up.why_unmarkable(fill, instruction.member.house):
            raise Refused(Field.TRADE_ID, f"Fill {fill.number}: {cause}")
    shares, unseen = shares_of(instruction, fills), [Fill(fill) for fill in fills]
    if instruction.method == Method.BEST_FIT:
        return giving_up.steps_for(unseen, shares, best_fit=True)
    average_id = str(instruction.number)[-_AVERAGE_ID_LENGTH:]
    return giving_up.steps_for(unseen, shares, Averaging(average_id, seen_group_version=0))


def explained(refusal: Refused) -> Refused:
    """Names the destination. A row's number would mislead, since each price has an `Allocate` of its own."""
    if not isinstance(share := refusal.item, Share):
        return refusal
    return Refused(refusal.field, f"For {share.firm} {share.booking.account or ''}".strip() + f": {refusal.text}")
