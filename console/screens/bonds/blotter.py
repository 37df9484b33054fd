"""The Bond reports screen: what the firm reported, and what is alleged to it."""

from collections.abc import Iterator

from django.db.models import F, Q, QuerySet, Sum
from django.http import HttpResponseBase
from django.shortcuts import render

from console.clearing.words import Direction
from console.screens import exports
from console.screens.access import FirmRequest, for_firm
from console.screens.bonds.filters import BondFilters
from console.screens.bonds.items import BondItem
from console.screens.bonds.panel import opened_panel
from console.screens.frame import live
from console.screens.paging import Column, Sorting, page_of
from console.sheets import Cell, Sheet
from console.trace.models import Part, Role, State

COLUMNS = [
    Column("id", "Control number", ("report__number",)),
    Column("executed", "Executed", ("report__executed_at",), "extra"),
    Column("kind", "Kind", ("report__locked_in", "report__as_of"), "spare"),
    Column("firm", "With", ("report__contra", "report__trader"), "extra"),
    Column("side", "Side", ("direction",)),
    Column("quantity", "Face", ("report__quantity",), "number"),
    Column("bond", "Bond", ("report__bond__symbol",)),
    Column("price", "Price", ("report__price",), "number"),
    Column("status", "Status", ("state", "role")),
]
TITLES = [
    *("Control number", "Control date", "Member", "Role", "Status", "Kind", "Side", "Face amount", "Symbol", "CUSIP"),
    *("Price", "With", "Trade date", "Executed", "Settlement date", "Timing", "Our reference"),
]


@for_firm
@live
def bonds(request: FirmRequest) -> HttpResponseBase:
    filters, sorting = BondFilters(request), Sorting(request, COLUMNS)
    shown = filters.narrow(Part.objects.of(request.firm).with_own_side().alias(own=F("member")))
    ordered = shown.order_by(*sorting.order)
    if exports.is_asked(request):
        return exports.download(request, Sheet("Bond reports", TITLES, _rows(ordered)))
    page = page_of(ordered, request)
    sums = {way.value: Sum("report__quantity", filter=Q(direction=way), default=0) for way in Direction}
    # A trade between dealers is here twice: as we reported it, and as it is alleged to us.
    counted = shown if request.GET.get("whose") else shown.exclude(role=Role.CONTRA)
    context = {
        "filters": filters,
        "totals": counted.filter(state=State.STANDING).aggregate(**sums),
        "page": page,
        "items": map(BondItem, page),
        "sorting": sorting,
        "panel": opened_panel(request),
    }
    return render(request, "bonds/list.html", context)


def _rows(parts: QuerySet[Part]) -> Iterator[list[Cell]]:
    for part in parts.iterator():
        item, report = BondItem(part), part.report
        yield [
            *(str(part.number), report.control_date, part.member.code, part.get_role_display(), item.status[0]),
            *(item.kind, part.get_direction_display(), report.quantity, report.bond.symbol, report.bond.cusip),
            *(report.price, item.opposite, report.trade_date, report.executed_at.astimezone(part.member.house.zone)),
            *(report.settles, report.get_modifier_display(), "" if part.is_alleged else report.client_id),
        ]
