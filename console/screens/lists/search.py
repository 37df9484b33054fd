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
from console.screens.panels.views import opened_panel

ROWS_SHOWN = 10


@dataclass
class Found:
    title: str
    # The list with the same search, which has every row and their actions.
    address: str
    count: int
    items: list[Item]

    @property
    def lines(self) -> list[tuple[Item, str]]:
        return [(item, _order_of(item)) for item in self.items]


@for_firm
@live
def search(request: FirmRequest) -> HttpResponseBase:
    filters = SearchFilters(request)
    asked = QueryDict(mutable=True)
    asked.update({name: filters.data[name] for name in filters.filters if filters.data.get(name)})

    def found(title: str, route: str, own_filters: type[Filters], *kinds: Rows) -> Found:
        listed = Merged(*map(own_filters(request, asked).applied_to, kinds), newest_first=True)
        count = listed.count()
        return Found(title, f"{reverse(route)}?{asked.urlencode()}", count, listed[:ROWS_SHOWN] if count else [])

    firm, lists = request.firm, []
    if filters.is_valid() and filters.form.cleaned_data["q"]:
        if clearing_members(request):
            lists += [
                found("Give-ups", "give-ups", GiveUpFilters, rows.taken(firm), rows.given(firm)),
                found("Groups", "groups", GroupFilters, rows.groups(firm)),
                found("Trades", "trades", TradeFilters, rows.sides(firm)),
            ]
        if clearing_members(request, Member.Role.PLATFORM):
            lists.append(found("Reported trades", "executions", ExecutionFilters, rows.executions(firm)))
    context = {"filters": filters, "lists": [each for each in lists if each.count], "panel": opened_panel(request)}
    return render(request, "search.html", context)


def _order_of(item: Item) -> str:
    subject = item.subject
    if isinstance(subject, Execution):
        return subject.execution_id
    return (subject.allocation.group if isinstance(subject, AllocationSide) else subject).order_id
