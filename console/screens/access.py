"""Who may open a screen. Every view starts from `request.firm`, and reaches other rows only through it."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh

from console.clearing import subjects
from console.clearing.models import Subject
from console.fix.models import HOUSE as TRACE
from console.fixml.dialects import DIALECTS
from console.office.approvals import Held
from console.reference.models import Firm, House, Member, User

S = TypeVar("S")
View = Callable[..., HttpResponseBase]
# Marks the session of a demo's one-click login, which needs no code.
ONE_CLICK = "one_click"


class FirmRequest(HttpRequest):
    user: User
    firm: Firm
    members: list[Member]


def is_htmx(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers


def for_firm(view: View) -> View:
    @wraps(view)
    def guarded(request: FirmRequest, **arguments: Any) -> HttpResponseBase:
        if not request.user.is_authenticated:
            return _away(request, "login")
        if request.user.firm is None:
            return redirect("admin:index")
        if request.user.lacks_codes and not request.session.get(ONE_CLICK):
            return _away(request, "codes")
        request.firm = request.user.firm
        request.members = list(request.firm.members.select_related("house"))
        response = view(request, **arguments)
        if not response.has_header("Cache-Control"):
            add_never_cache_headers(response)
        return response

    return guarded


def _away(request: HttpRequest, page: str) -> HttpResponseBase:
    """To a page that leads back here. A fragment must not be swapped for it."""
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
        except Held as held:
            messages.warning(request, "Nothing is done yet: at this size a second clerk must approve it.")
            address = f"{reverse('approvals')}?open={held.approval.pk}"
            return HttpResponseClientRedirect(address) if is_htmx(request) else redirect(address)

    return for_firm(guarded)


def clearing_members(request: FirmRequest, role: str = Member.Role.MEMBER) -> list[Member]:
    return [member for member in request.members if member.house_id in DIALECTS and member.role == role]


def bond_members(request: FirmRequest) -> list[Member]:
    return [member for member in request.members if member.house_id == TRACE]


def has_only_bonds(request: FirmRequest) -> bool:
    return 0 < len(bond_members(request)) == len(request.members)


def own(request: FirmRequest, house: str, number: int, kind: type[S]) -> S:
    found = named_by(request, f"{house}-{number}")
    if found is None or not isinstance(found, kind):
        raise Http404
    return found


def named_by(request: FirmRequest, key: str) -> Subject | None:
    house, number = parse_key(key) or ("", 0)
    members = [member for member in request.members if member.house_id == house]
    return subjects.find(members, number) if members else None


def all_named_by(request: FirmRequest, keys: list[str]) -> list[Subject]:
    named = list(dict.fromkeys(filter(None, map(parse_key, keys))))
    found = {
        (member.house_id, number): subject
        for member in request.members
        for number, subject in subjects.find_all(member, [n for house, n in named if house == member.house_id]).items()
    }
    return [found[key] for key in named if key in found]


def house_of(request: FirmRequest, own: Subject) -> House:
    """Without a query."""
    return next(member.house for member in request.members if member.house_id == own.member.house_id)


def parse_key(key: str) -> tuple[str, int] | None:
    """A key names a house and an ID there, as in `CME-100101`."""
    found = re.fullmatch(r"([A-Z]+)-([0-9]{1,15})", key)
    return (found[1], int(found[2])) if found else None
