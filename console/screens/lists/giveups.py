"""The Give-ups and Groups screens."""

from django.http import HttpResponseBase

from console.screens.access import FirmRequest, for_firm
from console.screens.layout import live
from console.screens.lists import rows
from console.screens.lists.filters import GiveUpFilters, GroupFilters
from console.screens.lists.tables import render_list


@for_firm
@live
def give_ups(request: FirmRequest) -> HttpResponseBase:
    filters = GiveUpFilters(request)
    kinds = {"in": rows.taken(request.firm), "out": rows.given(request.firm)}
    shown = [filters.applied_to(kind) for way, kind in kinds.items() if request.GET.get("way", "") in ("", way)]
    return render_list(request, "Give-ups", "give_ups.html", filters, list(kinds.values()), shown, with_totals=True)


@for_firm
@live
def groups(request: FirmRequest) -> HttpResponseBase:
    filters = GroupFilters(request)
    own = rows.groups(request.firm)
    return render_list(request, "Groups", "groups.html", filters, [own], [filters.applied_to(own)])
