"""What a list's address answers with: its page, a file of all its rows, or the start of a bulk action on them."""

from collections.abc import Iterable

from django.http import HttpResponseBase
from django.shortcuts import render

from console.clearing.models import AllocationSide, Execution, Group, Side
from console.screens import exports
from console.screens.access import FirmRequest
from console.screens.bulk import choosing
from console.screens.items import Item
from console.screens.lists.filtering import WithWaiting
from console.screens.lists.rows import Merged, Rows, totals
from console.screens.lookups import house_of
from console.screens.notes import views as notes
from console.screens.paging import page_of
from console.screens.panels.views import opened_panel
from console.tabular.sheets import Cell, Sheet

TITLES = (
    *("House", "Member", "ID", "Kind", "Side", "Quantity", "Contract", "Description", "Quoted price", "Account"),
    *("Status", "Since", "Trade date", "Price", "With firm", "Order ID", "Execution ID", "Residual", "Currency"),
    "Executed",
)


def render_list(
    request: FirmRequest,
    title: str,
    template: str,
    filters: WithWaiting,
    kinds: list[Rows],
    shown: list[Rows],
    *,
    with_totals: bool = False,
) -> HttpResponseBase:
    """A list, newest first. `kinds` are the firm's rows before filtering, and `shown` after."""
    listed = Merged(*shown, newest_first=True)
    if response := bulk_action_or_export(request, title, listed):
        return response
    context = {
        "filters": filters,
        "totals": totals(*shown) if with_totals else None,
        "left_out": filters.left_out(*(kind.query for kind in kinds)),
        "page": page_of(listed, request),
        "panel": opened_panel(request),
    }
    return render(request, template, context)


def bulk_action_or_export(request: FirmRequest, name: str, items: Iterable[Item]) -> HttpResponseBase | None:
    if notes.is_asked(request):
        return notes.begin(request, (item.key for item in items))
    if choosing.is_asked(request):
        return choosing.begin(request, items)
    if exports.is_asked(request):
        return exports.download(request, Sheet(name, TITLES, (cells(request, item) for item in items)))
    return None


def cells(request: FirmRequest, item: Item) -> list[Cell]:
    subject, house = item.subject, house_of(request, item.subject)
    shown: list[Cell] = [house.code, subject.member.code, subject.number, item.kind, item.direction, item.quantity]
    shown += [
        item.symbol,
        item.description,
        item.price,
        item.every_account,
        item.status[0],
        item.since.astimezone(house.zone),
    ]
    executed = subject.trade.executed_at.astimezone(house.zone) if isinstance(subject, Side) else None
    return [*shown, *_trade_cells(subject), executed]


def _trade_cells(subject: Side | AllocationSide | Group | Execution) -> list[Cell]:
    if isinstance(subject, Side):
        trade, other = subject.trade, subject.opposite.code if subject.opposite else ""
        cash: list[Cell] = [subject.residual, trade.contract.product.currency]
        return [trade.trade_date, trade.price, other, subject.order_id, trade.execution_id, *cash]
    if isinstance(subject, AllocationSide):
        group, price = subject.allocation.group, subject.allocation.rounded_price
        cash = [subject.residual, group.contract.product.currency]
        return [group.trade_date, price, subject.other.member.code, group.order_id, "", *cash]
    if isinstance(subject, Group):
        cash = [subject.residual, subject.contract.product.currency]
        return [subject.trade_date, subject.rounded_price, "", subject.order_id, "", *cash]
    trade = subject.legs[0].trade
    return [trade.trade_date, subject.price, "", "", subject.execution_id, None, trade.contract.product.currency]
