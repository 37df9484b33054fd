"""A report's page, its buttons, and the ticket."""

from collections.abc import Callable
from dataclasses import replace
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
from console.fix.codes import PartyRole
from console.journal.models import Entry
from console.reference.models import Member
from console.screens.access import FirmRequest, bond_members, for_clerk, for_firm, is_htmx, posted
from console.screens.bonds.inputs import inputs_of
from console.screens.bonds.panel import BondPanel, panel_of
from console.screens.bonds.preview import BondPreview
from console.screens.bonds.ticket import BondTicket, made_up_id
from console.screens.downloads import download
from console.screens.frame import live
from console.screens.panels.views import back
from console.trace.commands import Cancel, Command, Correct, Party, Rejected, Reverse, Side, Submit, Target
from console.trace.desk import perform


@for_firm
@live
def detail(request: FirmRequest, number: int) -> HttpResponse:
    return render(request, "detail.html", {"panel": _own(request, number)})


@for_firm
def history(request: FirmRequest, number: int) -> HttpResponseBase:
    told = [entry.pk for entry in _own(request, number).entries if not entry.is_request]
    return download(request, Entry.objects.filter(pk__in=told), f"TRACE report {number}")


@for_clerk
@require_POST
def withdraw(request: FirmRequest, number: int, verb: str) -> HttpResponse:
    panel, token = _own(request, number), request.POST.get("token", "")
    command = _cancel(panel, token) if verb == "cancel" else _reversal(panel, token)
    try:
        perform([command], Actor.on_screen(request.user, panel.part.member))
    except Rejected as refusal:
        return render(request, "detail.html", {"panel": _own(request, number), "stopped": str(refusal)})
    _announce(request, "Cancelled" if verb == "cancel" else "Reversed", panel)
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

    def commands(ticket: BondTicket) -> list[Command]:
        if panel.is_old:
            return [_reversal(panel, ticket.reference()), Submit(ticket.reference(), ticket.terms())]
        return [Correct(ticket.reference(), ticket.terms(), _target(panel))]

    button = "Reverse and report again" if panel.is_old else "Send correction"
    page = {"title": "Correct a bond report", "button": button, "done": "Corrected. It is now", "source": panel}
    initial = inputs_of(panel.told, panel.house) | {"bond": panel.report.bond.symbol}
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
    try:
        answers = perform(commands, Actor.on_screen(request.user, ticket.acting)) if commands else []
    except Rejected as refusal:
        ticket.refuse(refusal)
        answers = []
    if not answers:
        return render(request, "bonds/ticket.html", context)
    made = _own(request, answers[-1].subject or 0)
    _announce(request, page["done"], made)
    if "another" in request.POST:
        return redirect(f"{request.path}?{urlencode({name: request.POST.get(name, '') for name in ticket.kept})}")
    return redirect(made.item.address)


def _own(request: FirmRequest, number: int) -> BondPanel:
    if not (panel := panel_of(request, number)):
        raise Http404
    return panel


def _target(panel: BondPanel) -> Target:
    return Target(panel.report.control_date, str(panel.part.number))


def _cancel(panel: BondPanel, token: str) -> Cancel:
    terms, reference = panel.told, made_up_id(token, Cancel, panel.part.number)
    side = Side(terms.own.direction, (Party(PartyRole.REPORTER, panel.report.member.code),))
    deal = terms.quantity, panel.report.price, terms.trade_date
    return Cancel(reference, _target(panel), terms.bond, side.sent_by(panel.part.member.code), *deal)


def _reversal(panel: BondPanel, token: str) -> Reverse:
    terms, reference = panel.told, made_up_id(token, Reverse, panel.part.number)
    sides = terms.own.sent_by(panel.part.member.code), terms.contra
    return Reverse(reference, replace(terms, as_of=True, sides=sides, prepared=None), _target(panel), was_shown=True)


def _our_side_of(alleged: BondPanel) -> dict[str, Any]:
    """Each dealer reports its own side of a trade."""
    theirs = inputs_of(alleged.told, alleged.house)
    shared = ("quantity", "price", "trade_date", "executed", "settles", "market", "special_price", "memo")
    return {name: theirs[name] for name in (*shared, "weighted_average")} | {
        "member": alleged.part.member.code,
        "bond": alleged.report.bond.symbol,
        "direction": alleged.part.direction,
        "contra": alleged.part.opposite,
    }


def _announce(request: FirmRequest, done: str, panel: BondPanel) -> None:
    item = panel.item
    messages.success(request, format_html('{} <a href="{}">{}</a>: {}.', done, item.address, item.part, item.headline))
