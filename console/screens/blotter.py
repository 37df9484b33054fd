"""The Trades screen."""

from dataclasses import dataclass

from django.http import HttpResponse
from django.shortcuts import render

from console.clearing.models import Side
from console.screens.access import FirmRequest, for_firm
from console.screens.detail import opened_panel
from console.screens.filters import TradeFilters, page_of, totals
from console.screens.frame import live


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    order: tuple[str, ...]
    style: str = ""


COLUMNS = [
    Column("id", "ID", ("number",)),
    Column("date", "Trade date", ("trade__trade_date",), "spare"),
    Column("kind", "Kind", ("trade__type",), "spare"),
    Column("firm", "With", ("opposite__firm__name",)),
    Column("side", "Side", ("direction",)),
    Column("quantity", "Qty", ("quantity",), "number"),
    Column("contract", "Contract", ("trade__contract__product__symbol", "trade__contract__period", "trade__strike")),
    Column("price", "Price", ("trade__price",), "number"),
    Column("account", "Account", ("account",)),
    Column("status", "Status", ("state", "role")),
]


@for_firm
@live
def trades(request: FirmRequest) -> HttpResponse:
    filters = TradeFilters(request, Side.objects.of(request.firm))
    sort = request.GET.get("sort", "-id")
    sign = "-" if sort.startswith("-") else ""
    sorted_by = next((column for column in COLUMNS if sign + column.key == sort), COLUMNS[0])
    sides = filters.qs.in_full().order_by(*(sign + name for name in sorted_by.order), "-pk")
    context = {
        "filters": filters,
        "totals": totals(filters.qs),
        "page": page_of(sides, request),
        "columns": COLUMNS,
        "sorted_by": sorted_by,
        "descending": bool(sign),
        "panel": opened_panel(request),
    }
    return render(request, "trades.html", context)
