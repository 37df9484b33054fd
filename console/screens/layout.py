"""The context of layout.html, which surrounds every screen, and the decorator by which a page refreshes itself."""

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
    firm_request = cast(FirmRequest, request)
    houses = {member.house_id: member.house for member in firm_request.members}
    polling = is_poll(request)
    to_approve = Approval.objects.of(firm_request.firm).waiting().exclude(asked_by=firm_request.user.username)
    # Houses that agree on the day and the time share one clock.
    clocks = {(house.business_date, f"{house.now():%H:%M %Z}"): house for house in reversed(houses.values())}
    return {
        "clocks": list(reversed(clocks.values())),
        "waiting": lambda: count_waiting(firm_request.firm),
        "to_approve": to_approve.count,
        "saved_filters": firm_request.user.saved_filters.filter(
            screen=request.resolver_match.url_name if request.resolver_match else None
        ),
        "clearing_members": clearing_members(firm_request),
        "has_fungibles": any(profile_of(member).fungible for member in clearing_members(firm_request)),
        "several_houses": len(houses) > 1,
        "platform_members": clearing_members(firm_request, Member.Role.PLATFORM),
        "bond_members": bond_members(firm_request),
        "only_bonds": has_only_bonds(firm_request),
        "stamp": getattr(request, "stamp", ""),
        "polling": polling,
        # A poll gets the whole page, and htmx takes from it the parts that carry this.
        "live": SafeString('hx-swap-oob="true"' if polling else ""),
    }


def is_poll(request: HttpRequest) -> bool:
    return request.headers.get("HX-Trigger") == "poll"


def live(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Lets the page refresh itself. A poll gets 204 unless the firm's feeds, its approvals or the minute changed."""

    @wraps(view)
    def refreshed(request: FirmRequest, **arguments: Any) -> HttpResponseBase:
        latest = (
            member.journal.filter(direction="out").order_by("-number").values_list("number", flat=True).first()
            for member in request.members
        )
        # Approvals are in the stamp too, since asking for one or declining it writes no message.
        approvals = Approval.objects.of(request.firm).waiting().aggregate(count=Count("pk"), last=Max("pk"))
        stamp = "-".join([f"{timezone.now():%H%M}", *map(str, (*latest, *approvals.values()))])
        if is_poll(request) and request.GET.get("stamp") == stamp:
            return HttpResponse(status=204)
        request.stamp = stamp  # type: ignore[attr-defined]
        return view(request, **arguments)

    return refreshed
