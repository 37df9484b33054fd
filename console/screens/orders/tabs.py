"""The work queue's tabs for orders. A firm sees them once it has an account to give up, or an open instruction."""

from dataclasses import replace

from django.db.models import BigIntegerField, Count, F, Min, OuterRef, Q, QuerySet, Subquery, Sum, Value

from console.clearing.models import Side
from console.clearing.models.trades import HAS_ORDER
from console.orders import waiting
from console.orders.models import OPEN_INSTRUCTION, InstructionState, InstructionStep, OrderInstruction
from console.reference.models import Firm, Member
from console.screens.lists import rows
from console.screens.lists.tabs import Tab, Tile, is_late
from console.storage.sql import Prepared

FILLS = Tab(
    "fills",
    "Fills without instruction",
    "Every fill in an account that is to be given up has its instruction, or is marked.",
    {},
)
WITHOUT_FILLS = Tab(
    "instructions",
    "Instructions without fills",
    "No instruction waits for its first fill.",
    {},
    needs_us=False,
)
TO_CHECK = Tab(
    "orders", "Orders to check", "No order is part-filled, stopped or waiting to be released, and none has a break.", {}
)
ORDER_TABS = [FILLS, TO_CHECK, WITHOUT_FILLS]

_HAS_NO_FILL = Q(state=InstructionState.WAITING)
_OPEN_STATES = Prepared(lambda firm: _open(firm).values_list("state").annotate(Count("pk")))
_LAST_CHANGE = Prepared(
    lambda member: InstructionStep.objects.filter(member=member).order_by("-pk").values_list("pk")[:1]
)


def fill_rows(firm: Firm, giving_up: list[Member]) -> rows.Rows:
    all_sides = rows.sides(firm)
    return replace(all_sides, query=all_sides.query & waiting.fills_without_instruction(giving_up))


def instructions_in(tab: Tab, firm: Firm) -> QuerySet[OrderInstruction]:
    """With the columns that the queue's filters read, oldest first."""
    same = {name: OuterRef(name) for name in ("member", "order_id", "direction")}
    fills = Side.objects.filter(HAS_ORDER, business_date__gte=OuterRef("trade_date"), **same).order_by("pk")
    columns = {"own": F("member"), "own_number": F("first_number"), "other": Value(None, BigIntegerField())}
    found = _open(firm).filter(_HAS_NO_FILL if tab is WITHOUT_FILLS else ~_HAS_NO_FILL)
    found = found.alias(**columns, product=F("contract__product"), account=Subquery(fills.values("account")[:1]))
    return found.order_by("waiting_since", "pk")


def tiles(firm: Firm, members: list[Member]) -> list[Tile]:
    giving_up = waiting.giving_up(members)
    if not (giving_up or _OPEN_STATES.rows(firm.pk)):
        return []
    found, late = [Tile(tab) for tab in ORDER_TABS], is_late(members)
    for tile in found:
        if tile.tab is not FILLS:
            query, lots = instructions_in(tile.tab, firm), Sum("lots_filled")
        elif giving_up:
            query, lots = (fills := fill_rows(firm, giving_up)).query, fills.sum_of_lots()
        else:
            continue
        sums = query.order_by().values_list("member").annotate(Count("pk"), lots=lots)
        tile.add(members, sums.annotate(late=Count("pk", filter=late), since=Min("waiting_since")))
    return found


def count_waiting(firm: Firm, members: list[Member]) -> int:
    to_check = sum(count for state, count in _OPEN_STATES.rows(firm.pk) if state != InstructionState.WAITING)
    giving_up = waiting.giving_up(members)
    return to_check + (waiting.fills_without_instruction(giving_up).count() if giving_up else 0)


def last_change(member: Member) -> int:
    """Rises when one of the member's instructions changes without a message."""
    key: int = (_LAST_CHANGE.row(member.pk) or (0,))[0]
    return key


def _open(firm: Firm) -> QuerySet[OrderInstruction]:
    return OrderInstruction.objects.of(firm).filter(OPEN_INSTRUCTION)
