"""The page that splits a trade across the firm's accounts and other firms."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from console.clearing import actions, builders, subjects
from console.clearing.books import Actor
from console.clearing.models import AllocationSide, Side
from console.engine.pipeline import perform
from console.journal.models import Entry
from console.refusals import Field, Refused
from console.screens.access import FirmRequest, for_clerk, is_htmx, posted
from console.screens.grids import ShareGrid
from console.screens.items import address_of, item_of
from console.screens.lookups import own
from console.screens.notices import what_was_given
from console.screens.panels.base import PanelForm
from console.screens.panels.trade import TradePanel
from console.screens.tickets.views import turned_away


@for_clerk
def split(request: FirmRequest, house: str, number: int) -> HttpResponse:
    side = own(request, house, number, Side)
    if away := turned_away(request, actions.SPLIT, side):
        return away
    data = posted(request)
    form = PanelForm(data, {"version": side.version})
    grid = ShareGrid(side.member, side.quantity, data, default_firm=side.member)
    if data and is_htmx(request):
        return render(request, "giveups/live.html", {"grid": grid})
    if form.is_valid() and grid.valid:
        seen = form.cleaned_data["version"]
        command = builders.split(side, seen, None, grid.shares)
        try:
            answer = perform(command, Actor.on_screen(request.user, side.member), form.cleaned_data["token"])
        except Refused as refusal:
            if refusal.field == Field.VERSION:
                return render(
                    request, "detail.html", {"panel": TradePanel(request, side, seen=seen), "stopped": refusal.text}
                )
            if not grid.show(refusal):
                form.show(refusal)
        else:
            messages.success(request, _what_happened(side, answer))
            return redirect(address_of(side))
    return render(request, "giveups/split.html", {"form": form, "grid": grid, "item": item_of(side)})


def _what_happened(side: Side, answer: list[Entry]) -> str:
    reported = subjects.find_all(side.member, [entry.subject for entry in answer if entry.subject]).values()
    parts = [each for each in reported if isinstance(each, Side) and each.parent_id == side.pk]
    given = [what_was_given(each) for each in reported if isinstance(each, AllocationSide)]
    if parts:
        return " ".join([f"Split {side.number} into {len(parts):,} trades.", *given])
    side.refresh_from_db()
    return " ".join(given) or f"Moved {side.number} whole to {side.account}."
