"""Releases one order or many. The confirmation fixes each one's instruction and fills."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme, urlencode

from console.clearing.books import Actor
from console.clearing.choices import lots_text
from console.clearing.models import number_in
from console.engine.pipeline import outcome_of
from console.orders import rules
from console.orders.commands import ReleaseOrder
from console.screens.access import FirmRequest, for_clerk, require_clerk
from console.screens.orders.lines import OrderLine, line_named
from console.screens.orders.plans import Plan

MAX_ORDERS = 200


@dataclass
class Release:
    line: OrderLine
    plan: Plan | None = None
    # What became of it, or why it is left out.
    tone: str = "quiet"
    result: str = ""
    cause: str = ""


def begin(request: FirmRequest, matching: Iterable[OrderLine]) -> HttpResponse:
    """With a list's ticked orders, or with all that match its filter."""
    require_clerk(request)
    keys = request.POST.getlist("item")
    if request.POST.get("everything"):
        unticked = set(request.POST.getlist("except"))
        chosen = (line.row_key for line in matching if line.can_release and line.row_key not in unticked)
        keys = list(islice(chosen, MAX_ORDERS + 1))
    query = urlencode({"order": keys[: MAX_ORDERS + 1], "back": request.get_full_path()}, doseq=True)
    return redirect(f"{reverse('orders-release')}?{query}")


@for_clerk
def release(request: FirmRequest) -> HttpResponse:
    asked = request.GET.get("back", "")
    back = asked if url_has_allowed_host_and_scheme(asked, None) and asked.startswith("/") else reverse("orders")
    if request.method == "POST":
        return _carry_out(request, back)
    keys = list(dict.fromkeys(request.GET.getlist("order")))
    lines = {line.row_key: line for key in keys[:MAX_ORDERS] if (line := line_named(request, key))}
    if not lines:
        messages.warning(request, "Nothing is selected, or nothing can be released any more.")
        return redirect(back)
    releases = [_planned(line) for line in lines.values()]
    to_do = [each.plan for each in releases if each.plan]
    context = {
        "releases": releases,
        "to_do": to_do,
        "lots": sum(row.lots or 0 for plan in to_do for row in plan.rows),
        "is_cut_short": len(keys) > MAX_ORDERS,
        "most": MAX_ORDERS,
        "back": back,
        "token": secrets.token_urlsafe(),
    }
    return render(request, "orders/release.html", context)


def _planned(line: OrderLine) -> Release:
    current = line.current
    if not (current and line.can_release):
        cause = "It is released already." if current and current.is_released else "It needs an instruction and fills."
        return Release(line, result="Left out", cause=cause)
    plan = Plan(current, rules.fills_for(current))
    return Release(line, result="Left out", cause=plan.obstacle) if plan.obstacle else Release(line, plan)


def _carry_out(request: FirmRequest, back: str) -> HttpResponse:
    """Each in a transaction of its own, so that other firms get their turns and one refusal spoils no other."""
    done = []
    for shown in request.POST.getlist("shown")[:MAX_ORDERS]:
        key, _, fingerprint = shown.partition(" ")
        if line := line_named(request, key):
            command = ReleaseOrder(number_in(key.partition("-")[2]) or 0, fingerprint)
            outcome = outcome_of([command], Actor.on_screen(request.user, line.member), request.POST.get("token", ""))
            each = Release(line_named(request, key) or line, tone="good", result="Released")
            if outcome.refusal:
                each.tone, each.result, each.cause = "bad", "Not done", str(outcome.refusal)
            elif outcome.approval:
                each.tone, each.result = "attention", "Sent to a second clerk"
            done.append(each)
    if len(done) == 1 and done[0].tone == "good":
        line = done[0].line
        messages.success(request, f"Released order {line.order_id}: {lots_text(line.allocated)} allocated.")
        return redirect(back)
    released = sum(each.tone == "good" for each in done)
    return render(request, "orders/released.html", {"releases": done, "released": released, "back": back})
