"""The header's search: the first rows that each list finds for one text."""

from dataclasses import dataclass

from django.http import HttpResponseBase, QueryDict
from django.shortcuts import render
from django.urls import reverse

from console.clearing.models import AllocationSide, Execution
from console.reference.models import Member
from console.screens.access import FirmRequest, clearing_members, for_firm
from console.screens.items import Item
from console.screens.layout import live
from console.screens.lists import rows
from console.screens.lists.filtering import Filters
from console.screens.lists.filters import ExecutionFilters, GiveUpFilters, GroupFilters, SearchFilters, TradeFilters
from console.screens.lists.rows import Merged, Rows
from console.screens.orders.lines import Lines, OrderLine
from console.screens.orders.listing import OrderFilters
from console.screens.panels.views import opened_panel

ROWS_SHOWN = 10


@dataclass
class Found:
    title: str
    # The list with the same search, which has every row and their actions.
    address: str
    count: int
    rows: list[Item] | list[OrderLine]

    @property
    def with_orders(self) -> list[tuple[Item, str]]:
        return [(row, _order_of(row)) for row in self.rows if isinstance(row, Item)]


@for_firm
@live
def search(request: FirmRequest) -> HttpResponseBase:
    filters = SearchFilters(request)
    asked = QueryDict(mutable=True)
    asked.update({name: filters.data[name] for name in filters.filters if filters.data.get(name)})

    def found(title: str, route: str, listed: Merged | Lines) -> Found:
        count = listed.count()
        return Found(title, f"{reverse(route)}?{asked.urlencode()}", count, listed[0:ROWS_SHOWN] if count else [])

    def merged(own_filters: type[Filters], *kinds: Rows) -> Merged:
        return Merged(*map(own_filters(request, asked).applied_to, kinds), newest_first=True)

    firm, lists = request.firm, []
    if filters.is_valid() and filters.form.cleaned_data["q"]:
        if clearing_members(request):
            lists += [
                found("Orders", "orders", OrderFilters(request, asked).lines()),
                found("Give-ups", "give-ups", merged(GiveUpFilters, rows.taken(firm), rows.given(firm))),
                found("Groups", "groups", merged(GroupFilters, rows.groups(firm))),
                found("Trades", "trades", merged(TradeFilters, rows.sides(firm))),
            ]
        if clearing_members(request, Member.Role.PLATFORM):
            lists.append(found("Reported trades", "executions", merged(ExecutionFilters, rows.executions(firm))))
    context = {"filters": filters, "lists": [each for each in lists if each.count], "panel": opened_panel(request)}
    return render(request, "search.html", context)


def _order_of(item: Item) -> str:
    subject = item.subject
    if isinstance(subject, Execution):
        return subject.execution_id
    return (subject.allocation.group if isinstance(subject, AllocationSide) else subject).order_id
