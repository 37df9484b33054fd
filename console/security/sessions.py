"""Logging in and out, and the idle timeout."""

from collections.abc import Callable
from contextlib import nullcontext, suppress

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.sessions.backends.base import UpdateError
from django.contrib.sessions.models import Session
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponseBase
from django.template.defaultfilters import pluralize
from django.utils import timezone

from console.reference.models import User
from console.security import audit, lockout
from console.security.models import Kind
from console.storage import database

# The IDs of the elements that poll by themselves. Their requests do not count as activity.
_AUTOMATIC_TRIGGERS = {"poll", "progress"}
_SECONDS_BETWEEN_WRITES = 30


def log_in(request: HttpRequest, user: User, how: str) -> None:
    request.session.clear_expired()
    auth.login(request, user)
    request.session["active_at"] = _now()
    lockout.forget(request, user)
    audit.note(request, Kind.LOGIN, user, f"Logged in {how}.")


def log_out(request: HttpRequest, why: str = "Logged out.") -> None:
    if request.user.is_authenticated:
        audit.note(request, Kind.LOGOUT, request.user, why)
    auth.logout(request)


def end_if_inactive(user: User) -> None:
    """Deletes an inactive user's sessions. They would otherwise work again once the user is made active."""
    if user.is_active:
        return
    for session in Session.objects.all():
        if session.get_decoded().get(auth.SESSION_KEY) == str(user.pk):
            session.delete()


def idle_timeout(get_response: Callable[[HttpRequest], HttpResponseBase]) -> Callable[[HttpRequest], HttpResponseBase]:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        # Test the cookie first, so that an API request, which has none, costs no query.
        if request.session.session_key and auth.SESSION_KEY in request.session:
            _check_activity(request)
        return get_response(request)

    return middleware


def _check_activity(request: HttpRequest) -> None:
    now = _now()
    active_at = request.session.get("active_at", 0)
    if active_at and now - active_at > settings.IDLE_MINUTES * 60:
        why = f"Logged out after {settings.IDLE_MINUTES} minute{pluralize(settings.IDLE_MINUTES)} without activity."
        log_out(request, why)
        messages.info(request, why)
    elif now - active_at >= _SECONDS_BETWEEN_WRITES and request.headers.get("HX-Trigger") not in _AUTOMATIC_TRIGGERS:
        request.session["active_at"] = now
        # A page does not wait behind other firms' writes for this, unless the user would soon be logged out.
        is_overdue = now - active_at > settings.IDLE_MINUTES * 60 / 2
        # Save here and ignore a failure, so that the screens still work on a database that refuses writes.
        with suppress(UpdateError, DatabaseError), nullcontext() if is_overdue else database.without_waiting():
            request.session.save()
        request.session.modified = False


def _now() -> int:
    return int(timezone.now().timestamp())
