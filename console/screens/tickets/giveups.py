"""The give-up ticket: marks the ticked fills, and allocates them."""

import secrets
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render

from console.clearing import builders
from console.clearing.actions import WINDOW_BUSINESS_DAYS
from console.clearing.books import Actor
from console.clearing.choices import GroupState, State, TradeType
from console.clearing.commands import Allocate, Command, CompleteGroup, Mark, Share
from console.clearing.giveups import membership
from console.clearing.models import Group, Side, number_in
from console.clearing.models.giveups import UNALLOCATED_GROUP
from console.clearing.profiles import profile_of
from console.engine.pipeline import perform_together
from console.refusals import Field, Refused
from console.screens.access import FirmRequest, clearing_members, for_clerk, is_htmx, posted
from console.screens.forms import CommandForm, Text
from console.screens.grids import ShareGrid
from console.screens.items import address_of, item_of
from console.screens.lookups import own
from console.screens.notices import announce
from console.screens.panels.trade import TradePanel
from console.screens.selections import Selection
from console.storage.query_hints import among

FILLS_OFFERED = 200


class GiveUpForm(CommandForm):
    pricing = forms.ChoiceField(
        label="Price",
        choices=[("own", "Each fill at its own price"), ("average", "All at their average price")],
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
    if data and is_htmx(request):
        return render(request, "giveups/live.html", context)
    if valid and grid.valid:
        try:
            return _give_up(request, form, chosen, grid)
        except Refused as refusal:
            if not grid.show(refusal):
                form.add_error("average_id" if refusal.field == Field.AVERAGE_ID else None, str(refusal))
    return render(request, "giveups/new.html", {**context, "fills": _fills(request, chosen)})


def _give_up(request: FirmRequest, form: GiveUpForm, chosen: Selection, grid: ShareGrid) -> HttpResponse:
    sides, shares = chosen.sides, grid.shares
    if not sides:
        raise Refused(Field.TRADE_ID, "Tick the trades to give up.")
    # One firm for everything needs no common group: each trade is given up as it is marked.
    directed = not chosen.averaged and len(shares) == 1 and not grid.left and shares[0].firm != sides[0].member.code
    needs_one_group = chosen.averaged or (shares and not directed)
    if len({side.member for side in sides}) > 1 or (needs_one_group and chosen.misfits):
        raise Refused(Field.TRADE_ID, "These trades do not make one group. Untick those that the preview names.")
    versions = {side: _seen(request, "version", side) for side in sides}
    # One that was grouped after the page was drawn may be this click's own work, which the rules can tell.
    if any(versions[side] == side.version for side in chosen.unmarkable):
        raise Refused(Field.TRADE_ID, "Some of these trades cannot be marked. Untick those that the preview names.")
    if grid.left < 0 and not (chosen.averaged or chosen.unmarkable):
        # The rules would take the rest from earlier fills in the same group.
        raise Refused(
            Field.SHARE_QUANTITY, f"The rows take {grid.lots:,} lots, and the ticked trades have {grid.free:,}."
        )

    steps: list[Command] = [*_marks(request, chosen, shares if directed else ())]
    if chosen.averaged and (shares or form.cleaned_data["complete"]):
        steps.append(CompleteGroup())
    if shares and not directed:
        steps.append(Allocate(shares=shares))
    try:
        perform_together(steps, Actor.on_screen(request.user, sides[0].member), form.cleaned_data["token"])
    except Refused as refusal:
        if refusal.field == Field.VERSION:
            refusal.text = " ".join([refusal.text, *_missed(request, versions)])
        raise

    groups = set(Group.objects.filter(sides__in=sides).values_list("number", flat=True))
    if not groups:
        raise Refused(Field.TRADE_ID, "This page was sent before, and its trades have been unmarked since.")
    if len(groups) > 1:
        messages.success(
            request, f"{'Gave up' if shares else 'Marked'} {len(sides):,} trades, in {len(groups):,} groups."
        )
        return redirect("groups")
    group = own(request, sides[0].member.house_id, min(groups), Group)
    announce(request, f"Allocated {grid.lots:,} from group" if shares else "Marked into group", group)
    return redirect(address_of(group))


def _missed(request: FirmRequest, versions: dict[Side, int | None]) -> list[str]:
    """What happened to the first trade that has changed since the page showed it."""
    changed = [(side, version) for side, version in versions.items() if version not in (None, side.version)]
    steps = (step for side, version in changed[:1] for step in TradePanel(request, side, seen=version).missed)
    return [f"{step.sentence}." for step in steps]


def _seen(request: FirmRequest, what: str, side: Side) -> int | None:
    return number_in(request.POST.get(f"{what}-{item_of(side).key}", ""))


def _marks(request: FirmRequest, chosen: Selection, shares: tuple[Share, ...]) -> Iterator[Mark]:
    for place, side in enumerate(chosen.sides):
        version, lots = _seen(request, "version", side), _seen(request, "left", side)
        if chosen.averaged:
            mark = builders.average(side, version, lots, chosen.average_id)
            # The others join the group as the first has left it.
            yield mark if place else replace(mark, seen_group_version=_group_version_seen(request, chosen))
        else:
            yield builders.give_up(side, version, lots, tuple(replace(share, quantity=lots) for share in shares))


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


def _fills(request: FirmRequest, chosen: Selection) -> list[tuple[Any, bool]]:
    recent = Q(pk__in=[])
    for member in clearing_members(request):
        since = member.house.business_days_ago(WINDOW_BUSINESS_DAYS)
        recent |= Q(member=member, business_date__gte=since, trade__trade_date__gte=since)
        if profile_of(member).disputes:
            recent &= ~Q(member=member, trade__type=TradeType.TRANSFER)
    fills = Side.objects.filter(recent, business_date__gte=_oldest_markable(request), state=State.MATCHED, group=None)
    latest = fills.order_by("-business_date", "-pk")[:FILLS_OFFERED]
    listed = Side.objects.in_full().with_lots_offset().filter(among("pk", latest)).order_by("-pk")
    unmarked = (side for side in listed if side.lots_left and not side.offset_of_id)
    ticked = set(chosen.sides)
    return [(item_of(side), side in ticked) for side in [*chosen.sides, *(s for s in unmarked if s not in ticked)]]


def _oldest_markable(request: FirmRequest) -> date:
    return min((member.house.business_days_ago(WINDOW_BUSINESS_DAYS) for member in request.members), default=date.max)


def _unused_average_id(request: FirmRequest) -> str:
    """Short enough for every house, and drawn by lot so that two open tickets do not offer the same."""
    recent = Group.objects.of(request.firm).filter(trade_date__gte=_oldest_markable(request))
    used = set(recent.values_list("average_id", flat=True).distinct())
    drawn = (f"A{secrets.randbelow(100_000):05}" for _ in range(100))
    return next((name for name in drawn if name not in used), "")
