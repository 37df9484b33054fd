"""The context of layout.html, which surrounds every screen, and the decorator by which a page refreshes itself."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, cast
from zlib import crc32

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import SafeString

from console.clearing.profiles import profile_of
from console.journal.models import Entry
from console.office.models import Approval
from console.office.notes import last_revision
from console.reference.models import Member
from console.screens.access import FirmRequest, bond_members, clearing_members, futures_members, has_only_bonds
from console.screens.lists.tabs import count_waiting
from console.screens.orders import tabs as order_tabs
from console.storage.admission import ACTIVITY
from console.storage.fairness import TimeShare
from console.storage.sql import Prepared

MAX_POLL_DELAY_SECONDS = 1
# Redrawing a firm's pages only for their waiting times. With very many open, each is redrawn less often.
IDLE_REDRAWS = TimeShare(0.1)

# Every open page asks these every two seconds.
_LAST_MESSAGE = Prepared(lambda member: Entry.objects.feed(member).order_by("-number").values_list("number")[:1])
_WAITING_APPROVALS = Prepared(
    lambda firm: Approval.objects.filter(member__in=Member.objects.filter(firm=firm)).waiting().values_list("pk")
)


def context(request: HttpRequest) -> dict[str, object]:
    if not hasattr(request, "firm"):
        return {}
    firm_request = cast(FirmRequest, request)
    to_approve = Approval.objects.of(firm_request.firm).waiting().exclude(asked_by=firm_request.user.username)
    return {
        **_clock_context(firm_request),
        "waiting": lambda: _count_waiting(firm_request),
        "to_approve": to_approve.count,
        "saved_filters": firm_request.user.saved_filters.filter(
            screen=request.resolver_match.url_name if request.resolver_match else None
        ),
        "clearing_members": clearing_members(firm_request),
        "has_fungibles": any(profile_of(member).fungible for member in clearing_members(firm_request)),
        "several_houses": len({member.house_id for member in futures_members(firm_request)}) > 1,
        "platform_members": clearing_members(firm_request, Member.Role.PLATFORM),
        "bond_members": bond_members(firm_request),
        "only_bonds": has_only_bonds(firm_request),
        "polling": is_poll(request),
    }


def _count_waiting(request: FirmRequest) -> int:
    return count_waiting(request.firm) + order_tabs.count_waiting(request.firm, request.members)


def is_poll(request: HttpRequest) -> bool:
    return request.headers.get("HX-Trigger") == "poll"


def polls_give_way(get_response: Callable[..., HttpResponseBase]) -> Callable[[HttpRequest], HttpResponseBase]:
    """Python runs one thread at a time, so a poll would slow every request beside it. Nobody waits for a poll."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if not is_poll(request):
            return get_response(request)
        with ACTIVITY.in_a_lull(MAX_POLL_DELAY_SECONDS) as has_turn:
            # The page asks again in two seconds.
            return get_response(request) if has_turn else HttpResponse(status=204)

    return middleware


def live(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Lets the page refresh itself. A poll redraws it when the firm has news, and once a minute for the waiting times.

    Each session has its own second for that, so that all browsers do not redraw together when the minute turns.
    """

    @wraps(view)
    def refreshed(request: FirmRequest, **arguments: Any) -> HttpResponseBase:
        now = int(timezone.now().timestamp())
        own_minute = str((now + crc32((request.session.session_key or "").encode())) // 60)
        news, minute = "-".join(map(str, _news(request))), str(now // 60)
        request.stamp = f"{news}@{own_minute}@{minute}"  # type: ignore[attr-defined]
        shown_news, _, minutes = request.GET.get("stamp", "").partition("@")
        drawn_in, _, shown_minute = minutes.partition("@")
        if not is_poll(request) or shown_news != news:
            return view(request, **arguments)
        if drawn_in != own_minute:
            with IDLE_REDRAWS.turn_for(request.firm.pk) as has_turn:
                if has_turn:
                    return view(request, **arguments)
        if shown_minute == minute:
            return HttpResponse(status=204)
        request.stamp = f"{news}@{drawn_in}@{minute}"  # type: ignore[attr-defined]
        return HttpResponse(render_to_string("parts/new_minute.html", _clock_context(request)))

    return refreshed


def _news(request: FirmRequest) -> Iterator[int]:
    """Numbers that change when a page may. Instructions, approvals and notes count too, since they write no message."""
    for member in request.members:
        yield from _LAST_MESSAGE.row(member.pk) or (0,)
        yield order_tabs.last_change(member)
    waiting = [key for (key,) in _WAITING_APPROVALS.rows(request.firm.pk)]
    yield from (len(waiting), max(waiting, default=0), last_revision(request.firm))


def _clock_context(request: FirmRequest) -> dict[str, object]:
    houses = {member.house_id: member.house for member in request.members}
    # Houses that agree on the day and the time share one clock.
    clocks = {(house.business_date, f"{house.now():%H:%M %Z}"): house for house in reversed(houses.values())}
    return {
        "clocks": list(reversed(clocks.values())),
        "stamp": getattr(request, "stamp", ""),
        # A poll gets the whole page, and htmx takes from it the parts that carry this.
        "live": SafeString('hx-swap-oob="true"' if is_poll(request) else ""),
    }
