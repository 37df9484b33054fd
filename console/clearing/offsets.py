"""The Transfer button: a new transfer that offsets a matched trade. Aimed back at the same firm, it reverses it."""

from django.db.models import F, Q, QuerySet, Sum

from console.clearing.deals import Deal
from console.clearing.models import Side, Trade
from console.clearing.words import Reason, Role, State, TradeType
from console.reference.models import Member
from console.refusals import Field, Refused


def unreversed(side: Side, ignoring: Trade | None = None) -> int:
    """What is left to reverse. Either firm's reversals count, from their entry until they are cancelled."""
    reversals: QuerySet[Side] = Side.objects.filter(
        role=Role.EXECUTING, trade__original__trade=side.trade, opposite=F("trade__original__opposite")
    )
    # Those of another part of a split are that part's own.
    reversals = _offsetting(reversals).filter(Q(trade__original=side) | ~Q(trade__original__direction=side.direction))
    if ignoring:
        reversals = reversals.exclude(trade=ignoring)
    return side.quantity - int(reversals.aggregate(lots=Sum("quantity", default=0))["lots"])


def not_offset(side: Side) -> int:
    """What its own firm has neither transferred on nor reversed."""
    offsets = _offsetting(Side.objects.filter(role=Role.EXECUTING, trade__original=side))
    return max(0, side.quantity - int(offsets.aggregate(lots=Sum("quantity", default=0))["lots"]))


def require_no_offsets(side: Side) -> None:
    if not_offset(side) < side.quantity:
        raise Refused(Field.ACTION, "A transfer offsets this trade, and would be left standing alone.")


def require_offset(
    deal: Deal, opposite: Member, original: Side, changing: Trade | None = None, reason: str | None = None
) -> None:
    if deal.trade_type != TradeType.TRANSFER:
        raise Refused(Field.TRADE_TYPE, "Only a transfer can offset another trade.")
    if deal.instrument != original.trade.instrument:
        raise Refused(Field.CONTRACT, f"To offset {original.number}, keep its contract, {original.trade.instrument}.")
    if deal.direction == original.direction:
        # An adjustment may also add to the trade that it names.
        if reason == Reason.ADJUSTMENT:
            return
        raise Refused(Field.DIRECTION, f"To offset {original.number}, you must {deal.direction.opposite}.")
    if opposite == original.opposite and deal.quantity > (left := unreversed(original, changing)):
        raise Refused(Field.QUANTITY, f"{left:,} of {original.number}'s {original.quantity:,} are left to reverse.")


def _offsetting(sides: QuerySet[Side]) -> QuerySet[Side]:
    return sides.exclude(state=State.CANCELLED).exclude(direction=F("trade__original__direction"))
