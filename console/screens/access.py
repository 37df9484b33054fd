"""Who may open a screen. Every view starts from `request.firm`, and reaches other rows only through it."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh

from console.fix.models import HOUSE as TRACE
from console.fixml.dialects import DIALECTS
from console.office.approvals import ApprovalNeeded
from console.reference.models import Firm, Member, User
from console.storage import admission
from console.storage.database import RETRY_SOON
from console.storage.sql import Prepared

View = Callable[..., HttpResponseBase]
# Marks the session of a demo's one-click login, which needs no code.
ONE_CLICK = "one_click"
# Every open page asks this every two seconds.
_MEMBERS = Prepared(lambda firm: Member.objects.filter(firm=firm).select_related("house"))


class FirmRequest(HttpRequest):
    user: User
    firm: Firm
    members: list[Member]


def is_htmx(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers


def posted(request: HttpRequest) -> QueryDict | None:
    """The data to bind a form to. Unlike `request.POST or None`, an empty POST binds it too."""
    return request.POST if request.method == "POST" else None


def for_user(view: View) -> View:
    """Requires a login, as a firm's user or as the operator."""

    @wraps(view)
    def guarded(request: FirmRequest, **arguments: Any) -> HttpResponseBase:
        if not request.user.is_authenticated:
            return _redirect_and_return(request, "login")
        if request.user.lacks_codes and not request.session.get(ONE_CLICK):
            return _redirect_and_return(request, "codes")
        response = view(request, **arguments)
        if not response.has_header("Cache-Control"):
            add_never_cache_headers(response)
        return response

    return guarded


def for_firm(view: View) -> View:
    @wraps(view)
    def guarded(request: FirmRequest, **arguments: Any) -> HttpResponseBase:
        if request.user.firm is None:
            return redirect("admin:index")
        request.firm = request.user.firm
        try:
            with admission.admitted(request.firm.pk):
                request.members = _members_of(request.firm)
                return view(request, **arguments)
        except admission.Busy as busy:
            return HttpResponse(render_to_string("busy.html", {"cause": busy}), status=429, headers=RETRY_SOON)

    return for_user(guarded)


def _members_of(firm: Firm) -> list[Member]:
    members = _MEMBERS.all(firm.pk)
    for member in members:
        member.firm = firm
    return members


def _redirect_and_return(request: HttpRequest, page: str) -> HttpResponseBase:
    """Redirects to a page that leads back here. An htmx request reloads instead, or it would swap that page in."""
    return HttpResponseClientRefresh() if is_htmx(request) else redirect_to_login(request.get_full_path(), page)


def require_clerk(request: FirmRequest) -> None:
    if not request.user.may_act:
        raise PermissionDenied("Viewers can look and download, but not act.")


def for_clerk(view: View) -> View:
    @wraps(view)
    def guarded(request: FirmRequest, **arguments: Any) -> HttpResponseBase:
        require_clerk(request)
        try:
            return view(request, **arguments)
        except ApprovalNeeded as needed:
            messages.warning(request, "Nothing is done yet: at this size a second clerk must approve it.")
            address = f"{reverse('approvals')}?open={needed.approval.pk}"
            return HttpResponseClientRedirect(address) if is_htmx(request) else redirect(address)

    return for_firm(guarded)


def clearing_members(request: FirmRequest, role: str = Member.Role.MEMBER) -> list[Member]:
    return [member for member in request.members if member.house_id in DIALECTS and member.role == role]


def futures_members(request: FirmRequest) -> list[Member]:
    return [member for member in request.members if member.house_id in DIALECTS]


def bond_members(request: FirmRequest) -> list[Member]:
    return [member for member in request.members if member.house_id == TRACE]


def has_only_bonds(request: FirmRequest) -> bool:
    return 0 < len(bond_members(request)) == len(request.members)
