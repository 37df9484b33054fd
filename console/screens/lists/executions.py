"""The Reported trades screen: what a platform has reported."""

from django.http import HttpResponseBase

from console.screens.access import FirmRequest, for_firm
from console.screens.layout import live
from console.screens.lists import rows
from console.screens.lists.filters import ExecutionFilters
from console.screens.lists.tables import render_list


@for_firm
@live
def executions(request: FirmRequest) -> HttpResponseBase:
    filters = ExecutionFilters(request)
    reported = rows.executions(request.firm)
    return render_list(
        request, "Reported trades", "executions.html", filters, [reported], [filters.applied_to(reported)]
    )
