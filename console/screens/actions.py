"""Claim, reject, save and cancel, from a trade's panel."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.html import format_html
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from console.clearing.books import Actor
from console.clearing.models import Side
from console.execute import perform
from console.refusals import Field, Refused
from console.screens.access import FirmRequest, for_clerk, is_htmx, own_side
from console.screens.detail import TradePanel
from console.screens.display import headline, link
from console.screens.forms import AnswerForm

DONE = {"claim": "Claimed", "reject": "Rejected", "save": "Saved", "cancel": "Cancelled"}


@for_clerk
@require_POST
def answer(request: FirmRequest, house: str, number: int, verb: str) -> HttpResponse:
    side = own_side(request, house, number)
    form = AnswerForm(side, request.POST)
    if form.is_valid():
        try:
            perform(form.command(verb), Actor.on_screen(request.user, side.member), form.cleaned_data["token"])
        except Refused as refusal:
            if refusal.field == Field.VERSION:
                panel = TradePanel(request, own_side(request, house, number), seen=form.cleaned_data["version"])
                return render(request, "detail.html", {"panel": panel, "stopped": refusal.text})
            form.show(refusal)
        else:
            side.refresh_from_db()
            announce(request, DONE[verb], side, booked=verb in ("claim", "save"))
            return go_back(request, link(side))
    return render(request, "detail.html", {"panel": TradePanel(request, side, refused=form)})


def announce(request: FirmRequest, done: str, side: Side, *, booked: bool = True) -> None:
    text = format_html('{} <a href="{}">{}</a>: {}.', done, link(side), side.number, headline(side))
    messages.success(request, text)
    if booked and side.account and not side.member.accounts.filter(code=side.account).exists():
        messages.warning(request, f"{side.account} is not in your list of accounts. Check that it is right.")


def go_back(request: FirmRequest, otherwise: str) -> HttpResponse:
    """To the list that the panel stood beside."""
    if not is_htmx(request):
        return redirect(otherwise)
    page = request.headers.get("HX-Current-URL", "")
    return HttpResponseClientRedirect(page if url_has_allowed_host_and_scheme(page, request.get_host()) else otherwise)
