"""Gives each request that can write its turn, and applies a member's faults to its calls of the API."""

import socket
import time
from collections.abc import Callable
from contextlib import nullcontext, suppress

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import reverse

from console.api.calls import NO_STORE, bearer_of, unavailable
from console.api.views import rejection
from console.fixml.elements import parsed
from console.reference.models import ApiKey, Member
from console.sandbox.certification.runs import Runs
from console.sandbox.faults import Faults, Kind, number_of
from console.sandbox.state import Sandbox

Respond = Callable[[HttpRequest], HttpResponseBase]
# The server puts the request's socket into the WSGI environment under this name.
SOCKET = "console.socket"


def in_turn(get_response: Respond) -> Respond:
    def respond(request: HttpRequest) -> HttpResponseBase:
        with nullcontext() if request.method in ("GET", "HEAD") else Sandbox.running.turn():
            return get_response(request)

    def middleware(request: HttpRequest) -> HttpResponseBase:
        member = _caller(request)
        return _with_faults(request, member, respond) if member else respond(request)

    return middleware


def _caller(request: HttpRequest) -> Member | None:
    if not request.path.startswith(reverse("fixml").removesuffix("fixml")):
        return None
    key = ApiKey.find(bearer_of(request))
    return key.member if key else None


def _with_faults(request: HttpRequest, member: Member, respond: Respond) -> HttpResponseBase:
    faults, runs = Sandbox.running.faults, Sandbox.running.runs
    if faults.take(member, Kind.UNAVAILABLE):
        faults.note(member, Kind.UNAVAILABLE, f"A {request.method} got 503, and nothing was done.")
        return rejection(unavailable("The house is not available."))
    response = respond(request)
    if response.status_code != 200:
        return _noted(request, member, response, runs)
    # A feed may have waited through a reset, or until after a fault was asked for.
    faults = Sandbox.running.faults
    if request.method == "GET" and any(each.member == member for each in faults.waiting):
        response = _spoilt(response, member, faults)
    if slow := faults.take(member, Kind.SLOW):
        faults.note(member, Kind.SLOW, f"An answer came {slow.seconds} seconds late.")
        time.sleep(float(slow.seconds))
    if request.method == "POST" and faults.take(member, Kind.HANG_UP):
        faults.note(member, Kind.HANG_UP, "A request was carried out, and its connection dropped before the answer.")
        with suppress(OSError):
            request.META[SOCKET].shutdown(socket.SHUT_RDWR)
        return response
    return _noted(request, member, response, runs)


def _noted(request: HttpRequest, member: Member, response: HttpResponseBase, runs: Runs) -> HttpResponseBase:
    """Tells the member's run what its program is sent, and of a document that was refused whole.

    `runs` are as the request began. The `after` of a feed that has waited through a reset is about other messages.
    """
    sandbox = Sandbox.running
    if member.pk not in sandbox.runs.waiting or request.path != reverse("fixml"):
        return response
    if response.status_code == 200:
        response = _whole(_lines_of(response), response)
    elif not (request.method == "POST" and response.status_code in (400, 413)):
        return response
    messages = response.getvalue().splitlines()[2:-1]
    with sandbox.turn():
        run = sandbox.runs.waiting.get(member.pk)
        if run and response.status_code == 200:
            after = request.GET.get("after", "").strip()
            is_feed = request.method == "GET" and runs is sandbox.runs and after.isdecimal() and len(after) < 20
            run.note_delivery([number_of(each) for each in messages], int(after) if is_feed else 0)
        elif run:
            run.refuse_document(parsed(messages[0].decode()).get("Txt", ""))
    return response


def _spoilt(response: HttpResponseBase, member: Member, faults: Faults) -> HttpResponseBase:
    lines = _lines_of(response)
    lines[2:-1] = faults.spoil(member, lines[2:-1])
    return _whole(lines, response)


def _lines_of(response: HttpResponseBase) -> list[bytes]:
    """A document has its declaration, its root's two tags and each message on lines of their own."""
    lines = response.getvalue().splitlines(keepends=True)
    response.close()
    return lines


def _whole(lines: list[bytes], response: HttpResponseBase) -> HttpResponseBase:
    return HttpResponse(b"".join(lines), response["Content-Type"], headers=NO_STORE)
