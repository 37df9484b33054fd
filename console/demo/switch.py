"""One-click login, so that one person can play both firms. Only in a demo or a sandbox, and only on loopback."""

from ipaddress import ip_address

from django.conf import settings
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.shortcuts import get_object_or_404, redirect
from django.utils.functional import SimpleLazyObject
from django.views.decorators.http import require_POST

from console.demo import firms
from console.demo.models import is_demo
from console.reference.models import User
from console.screens.access import ONE_CLICK
from console.screens.logins.views import destination
from console.security.audit import address_of
from console.security.sessions import log_in


def context(request: HttpRequest) -> dict[str, object]:
    return {"demo_users": SimpleLazyObject(lambda: list(_offered(request))), "is_sandbox": settings.IS_SANDBOX}


@require_POST
def switch(request: HttpRequest) -> HttpResponse:
    name = request.POST.get("user", "")
    if not name.isprintable():
        raise Http404
    log_in(request, get_object_or_404(_offered(request), username=name), "with the demo's one click")
    request.session[ONE_CLICK] = True
    return redirect(destination(request))


def _offered(request: HttpRequest) -> QuerySet[User]:
    # A proxy on this machine connects from loopback too, but passes on the name that it was reached by.
    host = split_domain_port(request.get_host())[0].strip("[]")
    is_local = _is_loopback(address_of(request)) and _is_loopback(host) and not settings.TLS_PROXY
    if not (is_local and (settings.IS_SANDBOX or is_demo())):
        return User.objects.none()
    users = User.objects.filter(is_active=True).select_related("firm").order_by("pk")
    return users if settings.IS_SANDBOX else users.filter(username__in=firms.usernames())


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False
