"""The Bond reports screen: what the firm reported, and what is alleged to it."""

from collections.abc import Iterator
from itertools import islice

from django.db.models import F, Q, QuerySet, Sum
from django.http import HttpResponseBase
from django.shortcuts import render

from console.clearing.choices import Direction
from console.screens import exports
from console.screens.access import FirmRequest, for_firm
from console.screens.bonds.filters import BondFilters
from console.screens.bonds.items import BondItem, items_of
from console.screens.bonds.panel import opened_panel
from console.screens.bonds.references import reference_of
from console.screens.layout import live
from console.screens.paging import Column, Sorting, page_of
from console.tabular.sheets import Cell, Sheet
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
    parts = Part.objects.of(request.firm).alias(own=F("member"))
    shown = filters.narrow(parts)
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
        "left_out": filters.left_out(parts),
        "page": page,
        "items": items_of(list(page)),
        "sorting": sorting,
        "panel": opened_panel(request),
    }
    return render(request, "bonds/list.html", context)


def _rows(parts: QuerySet[Part]) -> Iterator[list[Cell]]:
    unread = parts.iterator()
    while chunk := list(islice(unread, exports.ROWS_PER_QUERY)):
        yield from map(_cells, items_of(chunk))


def _cells(item: BondItem) -> list[Cell]:
    part, report = item.part, item.report
    return [
        *(str(part.number), report.control_date, part.member.code, part.get_role_display(), item.status[0]),
        *(item.kind, part.get_direction_display(), report.quantity, report.bond.symbol, report.bond.cusip),
        *(report.price, item.opposite, report.trade_date, report.executed_at.astimezone(part.member.house.zone)),
        *(report.settles, report.get_modifier_display(), reference_of(part)),
    ]
