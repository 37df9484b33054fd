"""What surrounds every screen: the clocks, the queue's count, and the live refresh."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.db.models import Count, Max
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils import timezone
from django.utils.safestring import SafeString

from console.clearing.profiles import profile_of
from console.office.models import Approval
from console.reference.models import Member
from console.screens.access import FirmRequest, bond_members, clearing_members, has_only_bonds
from console.screens.lists.tabs import count_waiting


def context(request: HttpRequest) -> dict[str, object]:
    if not hasattr(request, "firm"):
        return {}
    visit = cast(FirmRequest, request)
    houses = {member.house_id: member.house for member in visit.members}
    polling = is_poll(request)
    # Houses that agree on the day and the time share one clock.
    clocks = {(house.business_date, f"{house.now():%H:%M %Z}"): house for house in reversed(houses.values())}
    return {
        "clocks": list(reversed(clocks.values())),
        "waiting": lambda: count_waiting(visit.firm),
        "to_approve": Approval.objects.of(visit.firm).waiting().exclude(asked_by=visit.user.username).count,
        "saved_filters": visit.user.saved_filters.filter(
            screen=request.resolver_match and request.resolver_match.url_name
        ),
        "clears": clearing_members(visit),
        "converts": any(profile_of(member).fungible for member in clearing_members(visit)),
        "several_houses": len(houses) > 1,
        "reports": clearing_members(visit, Member.Role.PLATFORM),
        "bonds": bond_members(visit),
        "only_bonds": has_only_bonds(visit),
        "stamp": getattr(request, "stamp", ""),
        "polling": polling,
        # A poll gets the whole page, and htmx takes from it the parts that carry this.
        "live": SafeString('hx-swap-oob="true"' if polling else ""),
    }


def is_poll(request: HttpRequest) -> bool:
    return request.headers.get("HX-Trigger") == "poll"


def live(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Lets the page refresh itself. A poll is answered only when the firm has news, or the minute has turned."""

    @wraps(view)
    def refreshed(request: FirmRequest, **arguments: Any) -> HttpResponseBase:
        latest = (
            member.journal.filter(direction="out").order_by("-number").values_list("number", flat=True).first()
            for member in request.members
        )
        # An approval that is asked for or declined leaves no message.
        approvals = Approval.objects.of(request.firm).waiting().aggregate(count=Count("pk"), last=Max("pk"))
        stamp = "-".join([f"{timezone.now():%H%M}", *map(str, (*latest, *approvals.values()))])
        if is_poll(request) and request.GET.get("stamp") == stamp:
            return HttpResponse(status=204)
        request.stamp = stamp  # type: ignore[attr-defined]
        return view(request, **arguments)

    return refreshed
