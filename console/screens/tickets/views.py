from typing import Any

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.crypto import salted_hmac
from django.utils.http import urlencode

from console.clearing.books import Actor
from console.clearing.cautions import cautions
from console.clearing.workflow import Action, require
from console.execute import perform
from console.fixml import cme
from console.reference import finder
from console.reference.models import Member
from console.refusals import Field, Refused
from console.screens.access import FirmRequest, for_clerk, is_htmx, own_side
from console.screens.actions import announce
from console.screens.display import link
from console.screens.tickets import forms
from console.screens.tickets.preview import Preview
from console.screens.timeline import timeline

SUGGESTIONS = 8


@for_clerk
def new(request: FirmRequest, kind: type[forms.Ticket]) -> HttpResponse:
    members = [each for each in request.members if each.house_id == cme.HOUSE and each.role == Member.Role.MEMBER]
    if not members:
        return render(request, "tickets/no_member.html", {"title": kind.title})
    initial = {name: request.GET[name] for name in kind.kept if name in request.GET}
    return _ticket(request, kind(members, _posted(request), initial))


@for_clerk
def from_trade(request: FirmRequest, house: str, number: int, kind: Any, action: Action) -> HttpResponse:
    side = own_side(request, house, number)
    if request.method != "POST":
        try:
            require(action, side, side.member.house.business_date)
        except Refused as refusal:
            messages.warning(request, refusal.text)
            return redirect(link(side))
    return _ticket(request, kind(side, _posted(request)))


@for_clerk
def contracts(request: FirmRequest) -> HttpResponse:
    text = request.GET.get("contract", "")[:100]
    houses = {member.house for member in request.members if member.house_id == cme.HOUSE}
    found = [instrument for house in houses for instrument in finder.suggest(text, house)]
    if "fungible" in request.GET:
        found = [instrument for instrument in found if instrument.product.fungible_with_id]
    return render(request, "tickets/suggestions.html", {"instruments": found[:SUGGESTIONS]})


def _posted(request: FirmRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def _ticket(request: FirmRequest, ticket: forms.Ticket) -> HttpResponse:
    if not ticket.is_bound:
        return render(request, ticket.template, {"form": ticket, "preview": None})
    valid = ticket.is_valid()
    preview = Preview(ticket)
    context: dict[str, object] = {"form": ticket, "preview": preview}
    if is_htmx(request):
        return render(request, "tickets/live.html", context)
    doubts = [text for deal in preview.deals[:1] for text in cautions(deal, ticket.acting)]
    seal = salted_hmac("cautions", str(doubts)).hexdigest()
    if valid and doubts and ticket.cleaned_data["confirmed"] != seal:
        context |= {"cautions": doubts, "seal": seal}
    elif valid:
        try:
            return _send(request, ticket)
        except Refused as refusal:
            if refusal.field == Field.VERSION and ticket.source:
                return _outdated(request, ticket, refusal)
            ticket.show(refusal)
            context["seal"] = seal
    return render(request, ticket.template, context)


def _send(request: FirmRequest, ticket: forms.Ticket) -> HttpResponse:
    answer = perform(ticket.command(), Actor.on_screen(request.user, ticket.acting), ticket.cleaned_data["token"])
    side = own_side(request, ticket.acting.house_id, answer[0].subject or 0)
    announce(request, ticket.done, side)
    if "another" in request.POST:
        return redirect(f"{request.path}?{urlencode({name: request.POST.get(name, '') for name in ticket.kept})}")
    return redirect(link(side))


def _outdated(request: FirmRequest, ticket: forms.Ticket, refusal: Refused) -> HttpResponse:
    """Keeps what was typed, says what has changed, and lets the clerk send it again knowing that."""
    assert ticket.source is not None
    side = own_side(request, ticket.acting.house_id, ticket.source.number)
    missed = timeline(side)[ticket.cleaned_data["version"] :]
    ticket.data = {**request.POST.dict(), "version": side.version}
    return render(
        request, ticket.template, {"form": ticket, "preview": None, "stopped": refusal.text, "missed": missed}
    )
