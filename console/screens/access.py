"""Who may open a screen. Every view starts from `request.firm`, and reaches other rows only through it."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRefresh

from console.clearing.models import Side
from console.reference.models import Firm, Member, User

View = Callable[..., HttpResponseBase]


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
            # A fragment must not be swapped for the login page.
            return HttpResponseClientRefresh() if is_htmx(request) else redirect_to_login(request.get_full_path())
        if request.user.firm is None:
            return redirect("admin:index")
        request.firm = request.user.firm
        request.members = list(request.firm.members.select_related("house"))
        response = view(request, **arguments)
        add_never_cache_headers(response)
        return response

    return guarded


def for_clerk(view: View) -> View:
    @wraps(view)
    def guarded(request: FirmRequest, **arguments: Any) -> HttpResponseBase:
        if not request.user.may_act:
            raise PermissionDenied("Viewers can look and download, but not act.")
        return view(request, **arguments)

    return for_firm(guarded)


def own_side(request: FirmRequest, house: str, number: int) -> Side:
    return get_object_or_404(Side.objects.of(request.firm).in_full(), member__house=house, number=number)
