"""The grids that allocate a group, and pass a claimed allocation on."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from console.clearing import actions
from console.clearing.books import Actor
from console.clearing.commands import Allocate, Share, SubAllocate
from console.clearing.models import AllocationSide, Group
from console.engine.pipeline import perform
from console.refusals import Field, Refused
from console.screens.access import FirmRequest, for_clerk, is_htmx, posted
from console.screens.grids import ShareGrid
from console.screens.items import address_of, item_of
from console.screens.lookups import own
from console.screens.notices import announce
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
