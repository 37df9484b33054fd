"""What a platform has reported."""

from django.http import HttpResponseBase
from django.shortcuts import render

from console.screens.access import FirmRequest, for_firm
from console.screens.frame import live
from console.screens.lists import rows
from console.screens.lists.filters import ExecutionFilters
from console.screens.lists.tables import instead_of_page
from console.screens.paging import page_of
from console.screens.panels.views import opened_panel


@for_firm
@live
def executions(request: FirmRequest) -> HttpResponseBase:
    filters = ExecutionFilters(request)
    reported = rows.executions(request.firm)
    listed = rows.Merged(filters.applied_to(reported), newest_first=True)
    if answer := instead_of_page(request, "Reported trades", listed):
        return answer
    context = {
        "filters": filters,
        "left_out": filters.left_out(reported.query),
        "page": page_of(listed, request),
        "panel": opened_panel(request),
    }
    return render(request, "executions.html", context)
