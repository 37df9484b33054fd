"""The Give-ups and Groups screens."""

from django.http import HttpResponseBase
from django.shortcuts import render

from console.screens.access import FirmRequest, for_firm
from console.screens.frame import live
from console.screens.lists import rows
from console.screens.lists.filters import GiveUpFilters, GroupFilters
from console.screens.lists.tables import instead_of_page
from console.screens.paging import page_of
from console.screens.panels.views import opened_panel


@for_firm
@live
def give_ups(request: FirmRequest) -> HttpResponseBase:
    filters = GiveUpFilters(request)
    kinds = {"in": rows.taken(request.firm), "out": rows.given(request.firm)}
    shown = [filters.applied_to(kind) for way, kind in kinds.items() if request.GET.get("way", "") in ("", way)]
    listed = rows.Merged(*shown, newest_first=True)
    if answer := instead_of_page(request, "Give-ups", listed):
        return answer
    context = {
        "filters": filters,
        "totals": rows.totals(*shown),
        "left_out": filters.left_out(*(kind.query for kind in kinds.values())),
        "page": page_of(listed, request),
        "panel": opened_panel(request),
    }
    return render(request, "give_ups.html", context)


@for_firm
@live
def groups(request: FirmRequest) -> HttpResponseBase:
    filters = GroupFilters(request)
    own = rows.groups(request.firm)
    listed = rows.Merged(filters.applied_to(own), newest_first=True)
    if answer := instead_of_page(request, "Groups", listed):
        return answer
    context = {
        "filters": filters,
        "left_out": filters.left_out(own.query),
        "page": page_of(listed, request),
        "panel": opened_panel(request),
    }
    return render(request, "groups.html", context)
