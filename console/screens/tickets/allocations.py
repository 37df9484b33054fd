"""The grids that allocate a group, share a give-up out among the firm's accounts, and pass a claimed one on."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from console.clearing import actions, builders
from console.clearing.books import Actor
from console.clearing.commands import Allocate, Share, SubAllocate
from console.clearing.events import EventType
from console.clearing.models import AllocationSide, Group
from console.clearing.workflow import Action
from console.engine.pipeline import perform
from console.refusals import Field, Refused
from console.screens.access import FirmRequest, for_clerk, is_htmx, posted
from console.screens.grids import AccountGrid, ShareGrid
from console.screens.items import address_of, item_of
from console.screens.lookups import own
from console.screens.notices import announce
from console.screens.panels.allocation import AllocationPanel, accounts_of
from console.screens.panels.base import PanelForm
from console.screens.panels.group import GroupPanel
from console.screens.tickets.views import turned_away


@for_clerk
@require_POST
def allocate(request: FirmRequest, house: str, number: int) -> HttpResponse:
    group = own(request, house, number, Group)
    panel = GroupPanel(request, group, request.POST)
    grid = panel.grid = ShareGrid(group.member, group.free, request.POST)
    if is_htmx(request):
        return render(request, "giveups/live.html", {"grid": grid})
    context: dict[str, object] = {"panel": panel}
    if panel.form.is_valid() and grid.valid:
        typed = panel.form.cleaned_data
        try:
            command = Allocate(str(number), grid.shares, seen_version=typed["version"])
            perform(command, Actor.on_screen(request.user, group.member), typed["token"])
        except Refused as refusal:
            if refusal.field == Field.VERSION:
                context["stopped"] = f"{refusal.text} The group now has {group.free:,} free."
                panel.form.data = {**request.POST.dict(), "version": group.version}
            elif not grid.show(refusal):
                panel.form.show(refusal)
        else:
            messages.success(request, f"Allocated {grid.lots:,} from group {number}.")
            return redirect(address_of(group))
    return render(request, "detail.html", context)


@for_clerk
def into_accounts(request: FirmRequest, house: str, number: int, action: Action) -> HttpResponse:
    """Claims a give-up into the grid's accounts, or moves a claimed one there."""
    ours = own(request, house, number, AllocationSide)
    # A page that is sent back is for the rules to judge, but none is drawn for the executing firm.
    if (ours.gives or request.method != "POST") and (cause := action.why_not_offered(ours, ours.member.house)):
        messages.warning(request, cause)
        return redirect(address_of(ours))
    data = posted(request)
    form = PanelForm(data, {"version": ours.version})
    grid = AccountGrid(ours.member, ours.allocation.quantity, data, ours.member)
    grid.start_with(ours.claiming_accounts)
    if data and is_htmx(request):
        return render(request, "giveups/live.html", {"grid": grid})
    context = {"action": action, "form": form, "grid": grid, "item": item_of(ours), "accounts": accounts_of(ours)}
    if form.is_valid() and grid.valid and not grid.rows:
        form.add_error(None, grid.fault)
    elif form.is_valid() and grid.valid:
        seen = form.cleaned_data["version"]
        command = builders.into_accounts(action, ours, seen, grid.shares)
        try:
            answer = perform(command, Actor.on_screen(request.user, ours.member), form.cleaned_data["token"])
        except Refused as refusal:
            if refusal.field == Field.VERSION:
                return _outdated(request, action, seen, {**context, "stopped": refusal.text})
            if not grid.show(refusal):
                form.add_error(None, refusal.text)
        else:
            done = actions.action_behind(EventType(answer[0].event_type)) or action
            announce(request, done.announcement, own(request, house, number, AllocationSide), booked=True)
            return redirect(address_of(ours))
    return render(request, "giveups/accounts.html", context)


def _outdated(request: FirmRequest, action: Action, seen: int, context: dict[str, Any]) -> HttpResponse:
    """Says what has changed. If it can still be done, the rows are kept, to be sent again."""
    panel = AllocationPanel(request, context["item"].subject, seen=seen)
    if not action.has_button(panel.subject, panel.house):
        return render(request, "detail.html", {"panel": panel, "stopped": context["stopped"]})
    form = PanelForm(None, {"version": panel.subject.version})
    return render(request, "giveups/accounts.html", {**context, "form": form, "missed": panel.missed})


@for_clerk
def sub_allocate(request: FirmRequest, house: str, number: int) -> HttpResponse:
    claimed = own(request, house, number, AllocationSide)
    if away := turned_away(request, actions.SUB_ALLOCATE, claimed):
        return away
    data = posted(request)
    form = PanelForm(data, {"version": claimed.version})
    grid = ShareGrid(claimed.member, claimed.allocation.quantity, data)
    if data and is_htmx(request):
        return render(request, "giveups/live.html", {"grid": grid})
    if form.is_valid() and grid.valid:
        command = SubAllocate(
            shares=(Share(allocation_id=str(number)), *grid.shares), seen_version=form.cleaned_data["version"]
        )
        try:
            perform(command, Actor.on_screen(request.user, claimed.member), form.cleaned_data["token"])
        except Refused as refusal:
            if not grid.show(refusal):
                form.show(refusal)
        else:
            group = claimed.allocation.onward_group or claimed
            announce(request, "Sub-allocated from group", group)
            return redirect(address_of(group))
    return render(request, "giveups/sub_allocate.html", {"form": form, "grid": grid, "item": item_of(claimed)})
