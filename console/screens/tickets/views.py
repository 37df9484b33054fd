"""Shows a ticket and its live preview, and sends its command."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import salted_hmac
from django.utils.http import urlencode
from django.views.decorators.cache import cache_control

from console.clearing import actions
from console.clearing.books import Actor
from console.clearing.choices import Role
from console.clearing.events import EventType
from console.clearing.models import Side, Subject
from console.clearing.workflow import Action
from console.engine.pipeline import perform
from console.reference import finder
from console.refusals import Field, Refused
from console.screens.access import FirmRequest, clearing_members, for_clerk, is_htmx, posted
from console.screens.items import address_of, item_of
from console.screens.lookups import own
from console.screens.notices import announce, warn_if_unlisted
from console.screens.panels.views import panel_of
from console.screens.tickets.forms import Ticket
from console.screens.tickets.preview import Preview

SUGGESTIONS = 8
# A break opens a ticket on the terms of the trade that is missing.
TERMS_IN_ADDRESS = ("contract", "direction", "quantity", "price", "order_id")


@for_clerk
@cache_control(private=True, no_cache=True)  # Unlike no-store, this lets Back return to a half-filled ticket.
def new(request: FirmRequest, kind: type[Ticket]) -> HttpResponse:
    members = list(filter(kind.serves, clearing_members(request, kind.role)))
    if not members:
        return render(request, "tickets/no_member.html", {"title": kind.title})
    initial = {name: request.GET[name] for name in (*kind.kept, *TERMS_IN_ADDRESS) if name in request.GET}
    return _ticket(request, kind(members, posted(request), initial))


@for_clerk
def opened(request: FirmRequest, house: str, number: int, action: Action, ticket: Any) -> HttpResponse:
    subject = own(request, house, number, action.on)
    return turned_away(request, action, subject) or _ticket(request, ticket(subject, posted(request)))


@for_clerk
def contracts(request: FirmRequest) -> HttpResponse:
    text = request.GET.get("contract", "")[:100]
    houses = {
        member.house for member in request.members if request.GET.get("house", member.house_id) == member.house_id
    }
    found = [instrument for house in houses for instrument in finder.suggest(text, house)]
    if "fungible" in request.GET:
        found = [instrument for instrument in found if instrument.product.fungible_with_id]
    return render(request, "tickets/suggestions.html", {"instruments": found[:SUGGESTIONS]})


def turned_away(request: FirmRequest, action: Action, subject: Subject) -> HttpResponse | None:
    """No page is drawn for what cannot be done. A page that is sent back is for the rules to judge."""
    if request.method != "POST" and (refusal := action.why_refused(subject, subject.member.house)):
        messages.warning(request, refusal)
        return redirect(address_of(subject))
    return None


def _ticket(request: FirmRequest, ticket: Ticket) -> HttpResponse:
    context: dict[str, object] = {"form": ticket, "preview": None, "source": ticket.opened and item_of(ticket.opened)}
    if not ticket.is_bound:
        return render(request, ticket.template, context)
    valid = ticket.is_valid()
    context["preview"] = preview = Preview(ticket)
    if is_htmx(request):
        return render(request, "tickets/live.html", context)
    cautions = ticket.cautions(preview.deals)
    # The clerk confirms these cautions and no others: a change of the ticket that brings new ones asks again.
    seal = salted_hmac("cautions", str(cautions)).hexdigest()
    if valid and cautions and ticket.cleaned_data["confirmed"] != seal:
        context |= {"cautions": cautions, "seal": seal}
    elif valid:
        context["seal"] = seal
        try:
            return _send(request, ticket)
        except Refused as refusal:
            if refusal.field == Field.VERSION and ticket.opened:
                return _outdated(request, ticket, ticket.opened, {**context, "stopped": refusal.text})
            ticket.show(refusal)
    return render(request, ticket.template, context)


def _send(request: FirmRequest, ticket: Ticket) -> HttpResponse:
    answer = perform(ticket.command(), Actor.on_screen(request.user, ticket.acting), ticket.cleaned_data["token"])
    made = [entry for entry in answer if entry.event_type == EventType.SUBMITTED] or answer[:1]
    subject, *others = (own(request, ticket.acting.house_id, entry.subject or 0, ticket.makes) for entry in made)
    announce(request, ticket.announcement(subject, made[0]), subject, booked=True)
    if isinstance(subject, Side) and subject.opposite == subject.member and subject.role == Role.EXECUTING:
        warn_if_unlisted(request, subject.other_side())
    for other in others:
        announce(request, ticket.done, other)
    if "another" in request.POST:
        return redirect(f"{request.path}?{urlencode({name: request.POST.get(name, '') for name in ticket.kept})}")
    return redirect(address_of(subject))


def _outdated(request: FirmRequest, ticket: Ticket, opened: Subject, context: dict[str, object]) -> HttpResponse:
    """Says what has changed. If the change can still be made, it keeps what was typed, to be sent again."""
    subject = own(request, opened.member.house_id, opened.number, ticket.makes)
    panel = panel_of(request, subject, seen=ticket.cleaned_data["version"])
    if not (panel.allows(actions.CHANGE_TERMS) or panel.allows(actions.CORRECT_EXECUTION)):
        return render(request, "detail.html", {"panel": panel, "stopped": context["stopped"]})
    ticket.data = {**request.POST.dict(), "version": subject.version}
    return render(request, ticket.template, {**context, "missed": panel.missed})
