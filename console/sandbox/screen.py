"""The sandbox's screen: a firm's runs, with the controls beside them. It acts through the control calls' functions."""

import re
import secrets
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django import forms
from django.contrib import messages
from django.core.cache import cache
from django.http import Http404, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_http_methods

from console.office.models import ClaimRule
from console.reference.models import House
from console.refusals import Refused
from console.sandbox import controls
from console.sandbox.certification import controls as certification
from console.sandbox.certification import reports
from console.sandbox.certification.runs import Run, State
from console.sandbox.faults import MAX_TIMES, Kind
from console.sandbox.inputs import BadInput
from console.sandbox.state import Sandbox
from console.screens.access import FirmRequest, for_firm, futures_members, require_clerk
from console.screens.forms import RowForm
from console.screens.layout import live

MAX_LOG_LINES = 50
_UNITS = {1: "seconds", 60: "minutes", 3600: "hours"}


class StartForm(RowForm):
    scenario = forms.ChoiceField()


class AdvanceForm(RowForm):
    by = forms.IntegerField(label="Advance by", min_value=1, initial=5)
    unit = forms.TypedChoiceField(choices=_UNITS, coerce=int, initial=60)

    def clean(self) -> None:
        if self.cleaned_data.get("by", 0) * self.cleaned_data.get("unit", 0) > controls.MAX_ADVANCE_SECONDS:
            self.add_error("by", f"At most {controls.MAX_ADVANCE_SECONDS // 86_400} days at a time.")


class FaultForm(RowForm):
    member = forms.ChoiceField()
    fault = forms.ChoiceField(choices=[(kind.value, kind.capitalize()) for kind in Kind])
    times = forms.IntegerField(min_value=1, max_value=MAX_TIMES, initial=1)


@for_firm
@require_http_methods(["GET", "HEAD", "POST"])
def screen(request: FirmRequest) -> HttpResponseBase:
    if request.GET.get("news") != _news():
        # Without its stamp, a poll gets the whole page.
        query = request.GET.copy()
        query.pop("stamp", None)
        request.GET = query  # type: ignore[assignment]
    return _page(request)


@for_firm
def report(request: FirmRequest) -> HttpResponseBase:
    wanted, format = request.GET.get("run"), "junit" if request.GET.get("format") == "junit" else "html"
    runs = [run for run in _runs_of(request) if wanted in (None, str(run.id))]
    if wanted and not runs:
        raise Http404
    response = reports.document(runs, format)
    name = f"certification{f'-run-{wanted}' if wanted else ''}.{'xml' if format == 'junit' else 'html'}"
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response


@live
def _page(request: FirmRequest) -> HttpResponseBase:
    # Taken first, so that a change while the page is drawn makes the next poll draw it again.
    sandbox, news, runs = Sandbox.running, _news(), _runs_of(request)
    shown = next((run for run in runs if str(run.id) == request.GET.get("run")), runs[-1] if runs else None)
    inputs = _forms(request, shown)
    if request.method == "POST":
        require_clerk(request)
        form = inputs.get(verb := request.POST.get("verb", ""))
        if form is None or form.is_valid():
            try:
                # The token makes a double click one action.
                if cache.add(f"sandbox-{request.POST.get('token', '').encode().hex()[:64]}", True, timeout=None):
                    _act(request, verb, form.cleaned_data if form else {})
                return redirect(reverse("sandbox") if verb in ("start", "reset") else request.get_full_path())
            except (BadInput, Refused) as fault:
                messages.error(request, str(fault).removeprefix("scenario: "))
    context = {
        "news": news,
        "token": secrets.token_hex(16),
        "forms": inputs,
        "runs": runs[::-1],
        "passed": sum(run.state == State.PASSED for run in runs),
        "shown": shown,
        "clock_runs": sandbox.clock_runs,
        "houses": [(house, house.now().astimezone(house.zone).time()) for house in House.objects.all()],
        "faults": [each for each in sandbox.faults.waiting if each.member in request.members],
        "log": [each for each in reversed(sandbox.faults.log) if each.member in request.members][:MAX_LOG_LINES],
        "robots": list(_robots(request)),
    }
    return render(request, "sandbox/screen.html", context)


def _forms(request: FirmRequest, shown: Run | None) -> dict[str, Any]:
    def made(verb: str, kind: type[RowForm], **initial: object) -> Any:
        return kind(request.POST if request.POST.get("verb") == verb else None, initial)

    start = made("start", StartForm, scenario=shown and f"{shown.member}/{shown.scenario.name}")
    start.fields["scenario"].choices = [
        (
            f"{member} · {section}",
            [
                (
                    f"{member}/{each.name}",
                    f"{member} as the {each.role}: {each.title}{' (on screen)' * each.needs_screen}",
                )
                for each in scenarios
            ],
        )
        for member in futures_members(request)
        for section, scenarios in groupby(
            (each for each in Sandbox.running.scenarios.values() if each.is_for(member)),
            key=lambda each: re.split(r" ?[0-9]+\.", each.section)[0] or "Other",
        )
    ]
    fault = made("fault", FaultForm, member=shown and str(shown.member))
    fault.fields["member"].choices = [(str(member), str(member)) for member in futures_members(request)]
    return {"start": start, "advance": made("advance", AdvanceForm), "fault": fault}


def _act(request: FirmRequest, verb: str, typed: dict[str, Any]) -> None:
    sandbox = Sandbox.running
    if verb == "start":
        member, _, name = typed["scenario"].rpartition("/")
        certification.start_run(sandbox, {"member": member, "scenario": name})
    elif verb == "fault":
        controls.add_fault(sandbox, typed)
    elif verb == "advance":
        controls.move_clocks(sandbox, {"advance_seconds": typed["by"] * typed["unit"]})
    elif verb in ("run", "stop"):
        controls.move_clocks(sandbox, {"runs": verb == "run"})
    elif verb == "reset":
        controls.reset(sandbox, {})
        messages.success(request, "The sandbox is back at its start.")
    elif verb == "end-day":
        house, _, day = request.POST.get("day", "").partition(" ")
        if (house, day) not in {(each.code, str(each.business_date)) for each in House.objects.all()}:
            raise BadInput("That business day is over, so nothing was done.")
        answer = controls.end_day(sandbox, {"house": house})
        messages.success(request, f"{house} closed {answer['closed']} and opened {answer['opened']}.")
    else:
        raise Http404


def _news() -> str:
    sandbox = Sandbox.running
    second = int(timezone.now().timestamp()) if sandbox.clock_runs else 0
    return f"{sandbox.changes}-{len(sandbox.faults.log)}-{second}"


def _runs_of(request: FirmRequest) -> list[Run]:
    return [run for run in Sandbox.running.runs.all if run.member in request.members]


def _robots(request: FirmRequest) -> Iterator[dict[str, object]]:
    """A robot is stored as one rule for each kind that it answers. Another firm's account is not shown."""
    rules = ClaimRule.objects.filter(is_robot=True).select_related("member", "sender").order_by("place", "pk")
    for _, group in groupby(rules, key=lambda rule: rule.place):
        first, *others = group
        is_own = first.firm_id == request.firm.pk
        kinds = ", ".join(rule.get_kind_display().lower() for rule in (first, *others))
        yield {"rule": first, "kinds": kinds, "does": first.consequence if is_own else first.get_answer_display()}
