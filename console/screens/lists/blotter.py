"""The Trades screen."""

from django.http import HttpResponseBase
from django.shortcuts import render

from console.screens.access import FirmRequest, for_firm
from console.screens.layout import live
from console.screens.lists import rows
from console.screens.lists.filters import TradeFilters
from console.screens.lists.tables import bulk_action_or_export
from console.screens.paging import Column, Sorting, page_of
from console.screens.panels.views import opened_panel

COLUMNS = [
    # Each house has its own series of IDs, so this sorts by the order of entry.
    Column("id", "ID", ("pk",)),
    Column("date", "Trade date", ("trade__trade_date",), "roomy"),
    Column("executed", "Executed", ("trade__executed_at",), "extra"),
    Column("order", "Order", ("order_id",), "extra"),
    Column("kind", "Kind", ("trade__type",), "roomy"),
    Column("firm", "With", ("opposite__firm__name",), "spare"),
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
    sides = rows.sides(request.firm)
    shown = filters.applied_to(sides)
    sorting = Sorting(request, COLUMNS)
    keys = shown.keys(*sorting.order)
    if answer := bulk_action_or_export(request, "Trades", shown.items(keys)):
        return answer
    page = page_of(keys, request)
    context = {
        "filters": filters,
        "totals": rows.totals(shown),
        "left_out": filters.left_out(sides.query),
        "page": page,
        "items": shown.items(page),
        "sorting": sorting,
        "panel": opened_panel(request),
    }
    return render(request, "trades.html", context)
