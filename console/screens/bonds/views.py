"""A report's page, its buttons, and the ticket."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.html import format_html
from django.utils.http import urlencode
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_POST

from console.clearing.books import Actor
from console.clearing.models import number_in
from console.journal.models import Entry
from console.reference.models import Member
from console.screens.access import FirmRequest, bond_members, for_clerk, for_firm, is_htmx, posted
from console.screens.bonds.inputs import inputs_of
from console.screens.bonds.panel import BondPanel, panel_of
from console.screens.bonds.preview import BondPreview
from console.screens.bonds.references import is_made_up, made_up_id, reference_of
from console.screens.bonds.ticket import BondTicket
from console.screens.downloads import download
from console.screens.layout import live
from console.screens.panels.views import back
from console.trace import builders
from console.trace.commands import Cancel, Command, Rejected, Reverse, Submit
from console.trace.handler import perform
from console.trace.models import State, UsedId


@for_firm
@live
def detail(request: FirmRequest, number: int) -> HttpResponse:
    return render(request, "detail.html", {"panel": _own(request, number)})


@for_firm
def history(request: FirmRequest, number: int) -> HttpResponseBase:
    messages_to_us = [entry.pk for entry in _own(request, number).entries if not entry.is_request]
    return download(request, Entry.objects.filter(pk__in=messages_to_us), f"TRACE report {number}")


@for_clerk
@require_POST
def withdraw(request: FirmRequest, number: int, verb: str) -> HttpResponse:
    panel, token = _own(request, number), request.POST.get("token", "")
    kind, build = (Cancel, builders.cancel) if verb == "cancel" else (Reverse, builders.reversal)
    command: Command = build(panel.part, panel.reported_terms, made_up_id(token, kind, panel.part.number))
    try:
        perform([command], Actor.on_screen(request.user, panel.part.member))
    except Rejected as refusal:
        return render(request, "detail.html", {"panel": _own(request, number), "stopped": str(refusal)})
    messages.success(request, _notice("Cancelled" if verb == "cancel" else "Reversed", panel))
    return back(request, panel.item.address)


@for_clerk
@cache_control(private=True, no_cache=True)  # Unlike no-store, this lets Back return to a half-filled ticket.
def new(request: FirmRequest) -> HttpResponse:
    if not (members := bond_members(request)):
        return render(request, "tickets/no_member.html", {"title": "New bond report"})
    initial: dict[str, Any] = {name: request.GET[name] for name in BondTicket.kept if name in request.GET}
    if like := panel_of(request, number_in(request.GET.get("like", "")) or 0):
        initial = _our_side_of(like)
    page = {"title": "New bond report", "button": "Send report", "done": "Reported"}
    return _ticket(request, members, initial, page, lambda ticket: [Submit(ticket.reference(), ticket.terms())])


@for_clerk
def correct(request: FirmRequest, number: int) -> HttpResponse:
    panel = _own(request, number)
    if request.method != "POST" and not panel.may_change:
        messages.warning(request, "Only a report of your own that still stands can be corrected.")
        return redirect(panel.item.address)

    reference, is_old = reference_of(panel.part), panel.part.is_too_old_to_change

    def commands(ticket: BondTicket) -> list[Command]:
        # A correction needs a reference of its own. A report in a reversed one's place may keep the old one's.
        client_id = ticket.reference() if is_old else ticket.reference(used=reference)
        reversal_id = made_up_id(ticket.reference(), Reverse, panel.part.number)
        return builders.correction(panel.part, panel.reported_terms, Submit(client_id, ticket.terms()), reversal_id)

    button = "Reverse and report again" if is_old else "Send correction"
    page = {"title": "Correct a bond report", "button": button, "done": "Corrected. It is now", "source": panel}
    initial = inputs_of(panel.reported_terms, panel.house) | {"bond": panel.report.bond.symbol}
    initial["client_id"] = "" if is_made_up(reference) else reference
    # What replaces an old report is a new one, whose price must be refused before it can be overridden.
    keeps_override = panel.report.overridden and not is_old
    initial |= {"override": keeps_override, "questioned": panel.reported_terms.price if keeps_override else None}
    return _ticket(request, [panel.part.member], initial, page, commands)


def _ticket(
    request: FirmRequest,
    members: list[Member],
    initial: dict[str, Any],
    page: dict[str, Any],
    commands_of: Callable[[BondTicket], list[Command]],
) -> HttpResponse:
    ticket = BondTicket(members, posted(request), initial)
    commands = commands_of(ticket) if ticket.is_valid() else []
    context = {**page, "form": ticket, "preview": BondPreview(ticket, commands) if ticket.is_bound else None}
    if ticket.is_bound and is_htmx(request):
        return render(request, "bonds/live.html", context)
    if commands and (answered := _answered_allege(request, ticket)):
        ticket.redraw_with(like="")
        return render(request, "bonds/ticket.html", {**context, "answered": answered})
    try:
        answers = perform(commands, Actor.on_screen(request.user, ticket.acting)) if commands else []
    except Rejected as refusal:
        ticket.refuse(refusal)
        answers = []
    if not answers:
        return render(request, "bonds/ticket.html", context)
    made = _own(request, answers[-1].subject or 0)
    if made.part.state == State.STANDING:
        messages.success(request, _notice(page["done"], made))
    else:
        text = f"Nothing new was reported. This page was sent before, and its report has been {made.part.state}:"
        messages.warning(request, _notice(text, made))
    if "another" in request.POST:
        return redirect(f"{request.path}?{urlencode({name: request.POST.get(name, '') for name in ticket.kept})}")
    return redirect(made.item.address)


def _answered_allege(request: FirmRequest, ticket: BondTicket) -> BondPanel | None:
    """The allege that the ticket was filled from, if it no longer needs this report."""
    alleged = panel_of(request, number_in(ticket.cleaned_data["like"]) or 0)
    if not alleged or (alleged.is_actionable and not alleged.item.own_side):
        return None
    # If this same request answered it, this is the second click of a double click, and goes through as a repeat.
    used = UsedId.objects.filter(sender=ticket.acting, client_id=ticket.reference(), business_date=ticket.day.today)
    return None if used.exists() else alleged


def _own(request: FirmRequest, number: int) -> BondPanel:
    if not (panel := panel_of(request, number)):
        raise Http404
    return panel


def _our_side_of(alleged: BondPanel) -> dict[str, Any]:
    """Each dealer reports its own side of a trade."""
    theirs = inputs_of(alleged.reported_terms, alleged.house)
    shared = ("quantity", "price", "trade_date", "executed", "settles", "market", "special_price", "memo")
    return {name: theirs[name] for name in (*shared, "weighted_average", "position_transfer")} | {
        "like": alleged.part.number if alleged.part.is_alleged else "",
        "member": alleged.part.member.code,
        "bond": alleged.report.bond.symbol,
        "direction": alleged.part.direction,
        "contra": alleged.part.opposite,
    }


def _notice(done: str, panel: BondPanel) -> str:
    item = panel.item
    return format_html('{} <a href="{}">{}</a>: {}.', done, item.address, item.part, item.headline)
