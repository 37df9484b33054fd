"""The Trades screen."""

from dataclasses import dataclass

from django.http import HttpResponseBase
from django.shortcuts import render

from console.screens.access import FirmRequest, for_firm
from console.screens.frame import live
from console.screens.items import item_of
from console.screens.lists import rows
from console.screens.lists.filters import TradeFilters, page_of
from console.screens.lists.tables import instead_of_page
from console.screens.panels.views import opened_panel


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    order: tuple[str, ...]
    style: str = ""


COLUMNS = [
    # Each house counts by itself, so the order of entry stands in for the ID.
    Column("id", "ID", ("pk",)),
    Column("date", "Trade date", ("trade__trade_date",), "spare"),
    Column("kind", "Kind", ("trade__type",), "spare"),
    Column("firm", "With", ("opposite__firm__name",), "extra"),
    Column("side", "Side", ("direction",)),
    Column("quantity", "Qty", ("quantity",), "number"),
    Column("contract", "Contract", ("trade__contract__product__symbol", "trade__contract__period", "trade__strike")),
    Column("price", "Price", ("trade__price",), "number"),
    Column("account", "Account", ("account",), "extra"),
    Column("status", "Status", ("state", "role")),
]


@for_firm
@live
def trades(request: FirmRequest) -> HttpResponseBase:
    filters = TradeFilters(request)
    shown = filters.applied_to(rows.sides(request.firm))
    sort = request.GET.get("sort", "-id")
    sign = "-" if sort.startswith("-") else ""
    sorted_by = next((column for column in COLUMNS if sign + column.key == sort), COLUMNS[0])
    order = [*(sign + name for name in sorted_by.order), "-pk"]
    if answer := instead_of_page(request, "Trades", shown.items(*order)):
        return answer
    page = page_of(shown.query.order_by(*order), request)
    context = {
        "filters": filters,
        "totals": rows.totals(shown),
        "page": page,
        "items": map(item_of, page),
        "columns": COLUMNS,
        "sorted_by": sorted_by,
        "descending": bool(sign),
        "panel": opened_panel(request),
    }
    return render(request, "trades.html", context)
