"""What a list's address gives besides its page: a file of all its rows, or a bulk action on them."""

from collections.abc import Iterable

from django.http import HttpResponseBase

from console.clearing.models import AllocationSide, Execution, Group, Side
from console.screens import exports
from console.screens.access import FirmRequest
from console.screens.bulk import choosing
from console.screens.items import Item
from console.screens.owned import house_of
from console.tabular.sheets import Cell, Sheet

TITLES = (
    *("House", "Member", "ID", "Kind", "Side", "Quantity", "Contract", "Description", "Quoted price", "Account"),
    *("Status", "Since", "Trade date", "Price", "With firm", "Order ID", "Execution ID", "Residual", "Currency"),
)


def instead_of_page(request: FirmRequest, name: str, items: Iterable[Item]) -> HttpResponseBase | None:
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
        item.account,
        item.status[0],
        item.since.astimezone(house.zone),
    ]
    return shown + _particulars(subject)


def _particulars(subject: Side | AllocationSide | Group | Execution) -> list[Cell]:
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
