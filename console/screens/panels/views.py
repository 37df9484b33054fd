"""Shows a panel, and carries out its buttons."""

import re
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from console.clearing import actions
from console.clearing.books import Actor
from console.clearing.models import AllocationSide, Execution, Group, Side, Subject
from console.clearing.workflow import Action
from console.engine.pipeline import perform
from console.refusals import Field, Refused
from console.screens.access import FirmRequest, for_clerk, for_firm, is_htmx
from console.screens.items import address_of
from console.screens.layout import is_poll, live
from console.screens.lookups import named_by, own
from console.screens.notices import announce
from console.screens.panels.allocation import AllocationPanel
from console.screens.panels.base import Panel
from console.screens.panels.execution import ExecutionPanel
from console.screens.panels.group import GroupPanel
from console.screens.panels.trade import TradePanel

PANELS: dict[type, type[Panel[Any]]] = {
    Side: TradePanel,
    AllocationSide: AllocationPanel,
    Group: GroupPanel,
    Execution: ExecutionPanel,
}


def panel_of(request: FirmRequest, subject: Subject, data: Any = None, seen: int | None = None) -> Panel[Any]:
    return PANELS[type(subject)](request, subject, data, seen)


def opened_panel(request: FirmRequest) -> Panel[Any] | None:
    """The panel that a list's address asks for, as in `?open=CME-100101`."""
    subject = named_by(request, request.GET.get("open", ""))
    return _as_shown(request, subject) if subject else None


@for_firm
@live
def detail(request: FirmRequest, house: str, number: int, kind: type[Subject]) -> HttpResponse:
    return render(request, "detail.html", {"panel": _as_shown(request, own(request, house, number, kind))})


@for_clerk
@require_POST
def act(request: FirmRequest, house: str, number: int, action: Action) -> HttpResponse:
    kind = action.on
    panel = panel_of(request, own(request, house, number, kind), request.POST)
    form, context = panel.form, {"panel": panel, "failed": action.verb}
    if not form.is_valid():
        return render(request, "detail.html", context)
    try:
        perform(panel.command(action), Actor.on_screen(request.user, panel.subject.member), form.cleaned_data["token"])
    except Refused as refusal:
        if refusal.field == Field.VERSION:
            context = {"panel": _outdated(request, own(request, house, number, kind), panel), "stopped": refusal.text}
        else:
            form.show(refusal)
        return render(request, "detail.html", context)
    booked = action in (actions.CLAIM, actions.CLAIM_ALLOCATION, actions.REBOOK)
    announce(request, panel.announcement(action), own(request, house, number, kind), booked=booked)
    return back(request, address_of(panel.subject))


def _as_shown(request: FirmRequest, subject: Subject) -> Panel[Any]:
    """A poll says which version its page shows, so that the panel can list what has happened since."""
    shown = request.GET.get("shown", "")
    outdated = is_poll(request) and re.fullmatch(r"[0-9]{1,9}", shown) and int(shown) != subject.version
    return panel_of(request, subject, seen=int(shown) if outdated else None)


def _outdated(request: FirmRequest, subject: Subject, sent: Panel[Any]) -> Panel[Any]:
    """The thing as it is now, with what the clerk had typed."""
    panel = panel_of(request, subject, seen=sent.form.cleaned_data["version"])
    typed = set(sent.form.changed_data) - {"version", "token", "left"}
    panel.form.initial.update({name: request.POST[name] for name in typed if request.POST.get(name)})
    return panel


def back(request: FirmRequest, otherwise: str) -> HttpResponse:
    """To the list that the panel stood beside."""
    if not is_htmx(request):
        return redirect(otherwise)
    page = request.headers.get("HX-Current-URL", "")
    beside = "open=" in page and url_has_allowed_host_and_scheme(page, request.get_host())
    return HttpResponseClientRedirect(page if beside else otherwise)
