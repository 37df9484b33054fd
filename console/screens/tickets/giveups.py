"""The give-up ticket: marks the ticked fills, and allocates them."""

import secrets
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from console.clearing import giving_up
from console.clearing.actions import WINDOW_BUSINESS_DAYS
from console.clearing.books import Actor
from console.clearing.choices import GroupState
from console.clearing.giveups import membership
from console.clearing.giving_up import Averaging, Fill
from console.clearing.models import Group, Side, number_in
from console.clearing.models.giveups import UNALLOCATED_GROUP
from console.engine.pipeline import perform_together
from console.refusals import Field, Refused
from console.screens.access import FirmRequest, clearing_members, for_clerk, is_htmx, posted
from console.screens.forms import CommandForm, Text
from console.screens.grids import ShareGrid
from console.screens.items import Item, address_of, item_of
from console.screens.lookups import own
from console.screens.notices import announce
from console.screens.panels.trade import TradePanel
from console.screens.selections import Selection

FILLS_OFFERED = 200


class GiveUpForm(CommandForm):
    pricing = forms.ChoiceField(
        label="Price",
        choices=[("own", "Each fill at its own price"), ("average", "All at their average price"), ("fit", "Best fit")],
        widget=forms.RadioSelect,
    )
    average_id = Text("Average-price ID")
    complete = forms.BooleanField(label="Complete the group: no more fills will join it", required=False)

    def clean(self) -> None:
        if self.cleaned_data.get("pricing") == "average" and self.cleaned_data.get("average_id", "") is None:
            self.add_error("average_id", "An average needs an ID, which names its group.")


@for_clerk
def selection(request: FirmRequest) -> HttpResponse:
    return render(request, "giveups/selection.html", {"selection": Selection(request, request.GET.getlist("item"))})


@for_clerk
def new(request: FirmRequest) -> HttpResponse:
    members = clearing_members(request)
    if not members:
        return render(request, "tickets/no_member.html", {"title": "New give-up"})
    data = posted(request)
    asked = data or request.GET
    initial = {"pricing": asked.get("pricing", "own"), "average_id": _unused_average_id(request), "complete": True}
    form = GiveUpForm(data, initial)
    valid, averaged = form.is_valid(), asked.get("pricing") == "average"
    average_id = (form.cleaned_data.get("average_id") or "") if data and averaged else ""
    chosen = Selection(request, asked.getlist("trade"), averaged=averaged, average_id=average_id)
    grid = ShareGrid(
        chosen.sides[0].member if chosen.sides else members[0],
        chosen.average.quantity if chosen.average else chosen.lots,
        data,
    )
    context = {"form": form, "selection": chosen, "grid": grid, "averages": _open_averages(request)}
    if chosen.average and grid.valid and grid.rows:
        context["passed_on"] = chosen.residual_for([row.lots or 0 for row in grid.rows])
    if grid.valid:
        context |= _sharing(chosen, grid, best_fit=asked.get("pricing") == "fit")
    if data and is_htmx(request):
        return render(request, "giveups/live.html", context)
    if valid and grid.valid:
        try:
            return _give_up(request, form, chosen, grid)
        except Refused as refusal:
            if not grid.show(refusal):
                form.add_error("average_id" if refusal.field == Field.AVERAGE_ID else None, str(refusal))
    return render(request, "giveups/new.html", {**context, "fills": _fills(request, chosen)})


def _sharing(chosen: Selection, grid: ShareGrid, *, best_fit: bool) -> dict[str, Any]:
    try:
        return {"fit": chosen.grid_for(grid.shares, best_fit=best_fit)}
    except Refused as refusal:
        return {"unfit": str(refusal)}


def _give_up(request: FirmRequest, form: GiveUpForm, chosen: Selection, grid: ShareGrid) -> HttpResponse:
    sides, shares = chosen.sides, grid.shares
    fills = [Fill(side, _seen(request, "version", side), _seen(request, "left", side)) for side in sides]
    averaging = None
    if sides and chosen.averaged:
        averaging = Averaging(chosen.average_id, form.cleaned_data["complete"], _group_version_seen(request, chosen))
    steps = giving_up.steps_for(fills, shares, averaging, best_fit=form.cleaned_data["pricing"] == "fit")
    try:
        perform_together(steps, Actor.on_screen(request.user, sides[0].member), form.cleaned_data["token"])
    except Refused as refusal:
        giving_up.point_at_share(refusal, shares)
        if refusal.field == Field.VERSION:
            refusal.text = " ".join([refusal.text, *_missed(request, fills)])
        raise

    groups = set(Group.objects.filter(sides__in=sides).values_list("number", flat=True))
    if not groups:
        raise Refused(Field.TRADE_ID, "This page was sent before, and its trades have been unmarked since.")
    if len(groups) > 1:
        done = f"Allocated {grid.lots:,} from" if shares and grid.left else "Gave up" if shares else "Marked"
        messages.success(request, f"{done} {len(sides):,} trades, in {len(groups):,} groups.")
        return redirect("groups")
    group = own(request, sides[0].member.house_id, min(groups), Group)
    announce(request, f"Allocated {grid.lots:,} from group" if shares else "Marked into group", group)
    return redirect(address_of(group))


def _missed(request: FirmRequest, fills: list[Fill]) -> list[str]:
    """What happened to the first trade that has changed since the page showed it."""
    for fill in fills:
        if fill.seen_version not in (None, fill.side.version):
            return [f"{step.sentence}." for step in TradePanel(request, fill.side, seen=fill.seen_version).missed]
    return []


def _seen(request: FirmRequest, what: str, side: Side) -> int | None:
    return number_in(request.POST.get(f"{what}-{item_of(side).key}", ""))


def _open_averages(request: FirmRequest) -> str:
    """The key and version of each group that the preview could join. The page sends them back."""
    groups = Group.objects.of(request.firm).filter(UNALLOCATED_GROUP, state=GroupState.OPEN).order_by("pk")
    return " ".join(
        f"{house}-{number}:{version}"
        for house, number, version in groups.values_list("member__house", "number", "version")
    )


def _group_version_seen(request: FirmRequest, chosen: Selection) -> int:
    shown = dict(pair.partition(":")[::2] for pair in request.POST.get("averages", "").split())
    alike = (item_of(group).key for group in membership.groups_like(chosen.sides[0], chosen.average_id))
    return next((number_in(shown[key]) or 0 for key in alike if key in shown), 0)


def _fills(request: FirmRequest, chosen: Selection) -> list[tuple[Item, bool]]:
    """Those to list, each with whether it is ticked."""
    ticked = set(chosen.sides)
    others = (
        side for side in giving_up.latest_markable(clearing_members(request), FILLS_OFFERED) if side not in ticked
    )
    return [(item_of(side), side in ticked) for side in [*chosen.sides, *others]]


def _oldest_markable(request: FirmRequest) -> date:
    return min((member.house.business_days_ago(WINDOW_BUSINESS_DAYS) for member in request.members), default=date.max)


def _unused_average_id(request: FirmRequest) -> str:
    """Short enough for every house, and random so that two open tickets do not offer the same."""
    recent = Group.objects.of(request.firm).filter(trade_date__gte=_oldest_markable(request))
    used = set(recent.values_list("average_id", flat=True).distinct())
    candidates = (f"A{secrets.randbelow(100_000):05}" for _ in range(100))
    return next((name for name in candidates if name not in used), "")
