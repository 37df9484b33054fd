"""A login's start and end."""

from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.sessions.backends.base import UpdateError
from django.contrib.sessions.models import Session
from django.http import HttpRequest, HttpResponseBase
from django.template.defaultfilters import pluralize
from django.utils import timezone

from console.reference.models import User
from console.security import audit, lockout
from console.security.models import Kind

# The elements that send requests by themselves.
_AUTOMATIC = {"poll", "progress"}
_SECONDS_BETWEEN_WRITES = 30


def let_in(request: HttpRequest, user: User, how: str) -> None:
    request.session.clear_expired()
    auth.login(request, user)
    request.session["active_at"] = _now()
    lockout.forget(request, user)
    audit.note(request, Kind.LOGIN, user, f"Logged in {how}.")


def let_out(request: HttpRequest, why: str = "Logged out.") -> None:
    if request.user.is_authenticated:
        audit.note(request, Kind.LOGOUT, request.user, why)
    auth.logout(request)


def end_if_stopped(user: User) -> None:
    """Otherwise the user's logins would work again once the user may log in."""
    for session in () if user.is_active else Session.objects.all():
        if session.get_decoded().get(auth.SESSION_KEY) == str(user.pk):
            session.delete()


def idle_timeout(respond: Callable[[HttpRequest], HttpResponseBase]) -> Callable[[HttpRequest], HttpResponseBase]:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        # A program has no cookie, and costs no more than this test.
        if request.session.session_key and auth.SESSION_KEY in request.session:
            _watch(request)
        return respond(request)

    return middleware


def _watch(request: HttpRequest) -> None:
    now = _now()
    active_at = request.session.get("active_at", 0)
    if active_at and now - active_at > settings.IDLE_MINUTES * 60:
        why = f"Logged out after {settings.IDLE_MINUTES} minute{pluralize(settings.IDLE_MINUTES)} without activity."
        let_out(request, why)
        messages.info(request, why)
    elif now - active_at >= _SECONDS_BETWEEN_WRITES and request.headers.get("HX-Trigger") not in _AUTOMATIC:
        request.session["active_at"] = now
        # Saved here, so that a database that refuses writes can still be read.
        with suppress(UpdateError):
            request.session.save()
        request.session.modified = False


def _now() -> int:
    return int(timezone.now().timestamp())
