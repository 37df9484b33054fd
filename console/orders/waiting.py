"""What of a firm's orders is in its work queue."""

from collections.abc import Sequence

from django.db.models import Exists, F, OuterRef, Q

from console.clearing.models import Side
from console.clearing.models.common import members_of
from console.clearing.models.trades import UNMARKED_SIDE, SideQuerySet
from console.orders import fills
from console.orders.models import OPEN_INSTRUCTION, OrderInstruction
from console.reference.models import Account, Member
from console.storage.query_hints import among
from console.storage.sql import Prepared

_GIVING_UP = Prepared(
    lambda firm: (
        Account.objects.filter(member__in=members_of(firm), to_give_up=True).order_by().values_list("member").distinct()
    )
)


def has_instruction(which: Q) -> Exists:
    """For a query of sides: whether the side's order has such an instruction."""
    same = {name: OuterRef(name) for name in ("member", "order_id", "direction")}
    same |= {name: OuterRef(f"trade__{name}") for name in ("contract", "put_call", "trade_date")}
    strike = Q(strike=OuterRef("trade__strike")) | Q(strike=None)
    return Exists(OrderInstruction.objects.filter(which, strike, **same))


def giving_up(members: Sequence[Member]) -> list[Member]:
    """Those of one firm's members that have accounts to be given up."""
    keys = {key for (key,) in _GIVING_UP.rows(members[0].firm_id)} if members else set()
    return [member for member in members if member.pk in keys]


def fills_without_instruction(members: Sequence[Member]) -> SideQuerySet:
    """Those in accounts to be given up that can still be marked, and that no open instruction looks after."""
    found = Q(pk__in=[])
    for member in members:
        start, accounts = fills.window_start(member.house), member.accounts.filter(to_give_up=True)
        unmarked = Side.objects.filter(UNMARKED_SIDE, among("account", accounts, "code"), business_date__gte=start)
        found |= Q(among("pk", unmarked), member=member, trade__trade_date__gte=start)
    sides = Side.objects.filter(found, fills.NO_TRANSFER, ~has_instruction(OPEN_INSTRUCTION))
    return sides.alias_lots_gone().filter(quantity__gt=F("lots_gone"))
