"""The Give-ups and Groups screens."""

from django.http import HttpResponse
from django.shortcuts import render

from console.screens.access import FirmRequest, for_firm
from console.screens.frame import live
from console.screens.lists import rows
from console.screens.lists.filters import GiveUpFilters, GroupFilters, page_of
from console.screens.panels.views import opened_panel


@for_firm
@live
def give_ups(request: FirmRequest) -> HttpResponse:
    filters = GiveUpFilters(request)
    kinds = {"in": rows.taken(request.firm), "out": rows.given(request.firm)}
    shown = [filters.applied_to(kind) for way, kind in kinds.items() if request.GET.get("way", "") in ("", way)]
    page = page_of(rows.Merged(*shown, newest_first=True), request)
    context = {"filters": filters, "totals": rows.totals(*shown), "page": page, "panel": opened_panel(request)}
    return render(request, "give_ups.html", context)


@for_firm
@live
def groups(request: FirmRequest) -> HttpResponse:
    filters = GroupFilters(request)
    page = page_of(rows.Merged(filters.applied_to(rows.groups(request.firm)), newest_first=True), request)
    return render(request, "groups.html", {"filters": filters, "page": page, "panel": opened_panel(request)})
