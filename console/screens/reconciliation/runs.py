"""The Reconcile screen: a firm's reconciliations, and the form that runs one."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count, Min, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from console.reconciliation import runs, storing
from console.reconciliation.comparing import By
from console.reconciliation.models import Break, OutsideFile, Reconciliation, Run, SavedProfile
from console.reconciliation.models.breaks import NAME_LENGTH
from console.reconciliation.reading.exports import EXPORT
from console.reconciliation.sides import NAMES, Side
from console.refusals import Refused
from console.screens.access import FirmRequest, clearing_members, for_clerk, for_firm, posted
from console.screens.forms import Text
from console.screens.reconciliation.files import files_named
from console.security import audit

FILES_OFFERED = 100


class RunForm(forms.Form):
    name = Text("Name", placeholder="Such as Books against CME", maxlength=str(NAME_LENGTH))
    by = forms.ChoiceField(label="Compare", choices=By.choices)
    day = forms.DateField(
        label="Business day",
        required=False,
        help_text="If empty, the last day in the files.",
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
    )

    def __init__(self, request: FirmRequest, reconciliation: Reconciliation) -> None:
        ticked = files_named(request, request.GET)
        last = reconciliation.last_run if reconciliation.pk else None
        initial = {"name": reconciliation.name, **(_as_before(last, ticked) if last else _for_files(request, ticked))}
        super().__init__(posted(request), initial=initial, label_suffix="")
        recent = storing.ready_files(request.firm).order_by("-pk")[:FILES_OFFERED]
        self._members = {f"member-{each.pk}": each for each in clearing_members(request)}
        self._files = {f"file-{each.pk}": each for each in (*recent, *ticked)}
        choices = {key: f"The console's books of {each}" for key, each in self._members.items()}
        choices |= {key: _label(each) for key, each in self._files.items()}
        profiles = SavedProfile.objects.filter(firm=request.firm)
        for side in NAMES:
            self.fields[side] = forms.MultipleChoiceField(
                label=side.capitalize(),
                choices=choices,
                widget=forms.CheckboxSelectMultiple,
                error_messages={"required": "Tick the books, or a file.", "invalid_choice": "That file is gone."},
            )
            self.fields[f"{side}_profile"] = forms.ModelChoiceField(
                profiles, label=f"Profile for {side}", required=False, empty_label="The one it was read with, if any"
            )

    def clean_name(self) -> str:
        name = self.cleaned_data["name"] or ""
        if len(name) > NAME_LENGTH:
            raise forms.ValidationError(f"A name may have {NAME_LENGTH} characters.")
        return name

    def clean(self) -> dict[str, Any]:
        ticked = {side: set(self.cleaned_data.get(side, ())) for side in NAMES}
        for side, keys in ticked.items():
            if keys & self._members.keys() and keys & self._files.keys():
                self.add_error(side, "Tick the books or files, and not both.")
        if ticked["ours"] & ticked["theirs"]:
            self.add_error("theirs", "The same is ticked on both sides.")
        return self.cleaned_data

    def sides(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[side], self[f"{side}_profile"]) for side in NAMES]

    def side(self, name: str) -> Side:
        keys = dict.fromkeys(self.cleaned_data[name])
        members = [self._members[key] for key in keys if key in self._members]
        files = [self._files[key] for key in keys if key in self._files]
        return Side(members, files, self.cleaned_data[f"{name}_profile"])


def _label(file: OutsideFile) -> str:
    return f"{file} · {file.holds}" + (f" · {file.last_day.day} {file.last_day:%b %Y}" if file.last_day else "")


def _as_before(last: Run, new_files: list[OutsideFile]) -> dict[str, object]:
    """A new file takes the place of the last run's that held the same."""
    initial: dict[str, object] = {"by": last.by}
    for side, other in (last.ours, last.theirs), (last.theirs, last.ours):
        name = "ours" if side is last.ours else "theirs"
        alike = [each.pk for each in new_files if side["holds"] == each.holds != other["holds"] or other["members"]]
        initial[name] = [f"member-{key}" for key in side["members"]] or [
            f"file-{key}" for key in alike or side["files"]
        ]
        initial[f"{name}_profile"] = side["profile"]
    return initial


def _for_files(request: FirmRequest, files: list[OutsideFile]) -> dict[str, object]:
    """A firm's own exports are ours, and a house's files theirs. Where all are of one kind, ours are the books."""
    ours = [each for each in files if EXPORT in each.summary.sources]
    theirs = [each for each in files if each not in ours]
    if len(files) == 2 and not (ours and theirs):
        ours, theirs = files[:1], files[1:]
    keys = {"ours": [f"file-{each.pk}" for each in ours], "theirs": [f"file-{each.pk}" for each in theirs]}
    if not (ours and theirs):
        books = [f"member-{each.pk}" for each in clearing_members(request)[:1]]
        keys = {"ours": books, "theirs": keys["ours"] or keys["theirs"]}
    has_no_trades = any(each.position_count and not each.trade_count for each in files)
    return {**keys, "by": By.POSITION if has_no_trades else By.TRADE}


@for_firm
def reconciliations(request: FirmRequest) -> HttpResponse:
    is_open = Q(breaks__state=Break.State.OPEN)
    rows = request.firm.reconciliations.annotate(
        open=Count("breaks", filter=is_open),
        explained=Count("breaks", filter=Q(breaks__state=Break.State.EXPLAINED)),
        oldest=Min("breaks__found_on", filter=is_open),
    )
    context = {"rows": rows.order_by("name"), "today": storing.today_of(request.firm)}
    return render(request, "reconciliation/list.html", context)


@for_clerk
def run(request: FirmRequest, pk: int | None = None) -> HttpResponse:
    own = request.firm.reconciliations
    reconciliation = Reconciliation(firm=request.firm) if pk is None else get_object_or_404(own, pk=pk)
    form = RunForm(request, reconciliation)
    if form.is_valid():
        asked, (ours, theirs) = form.cleaned_data, map(form.side, NAMES)
        try:
            reconciliation = runs.named(reconciliation, asked["name"], ours, theirs)
            done = runs.run(reconciliation, ours, theirs, asked["by"], asked["day"], request.user.username)
        except Refused as refusal:
            form.add_error(None, refusal.text)
        else:
            still_open = reconciliation.breaks.filter(state=Break.State.OPEN).count()
            counts = f"{done.new_breaks:,} new, {done.cleared_breaks:,} cleared, {still_open:,} open"
            messages.success(request, f"Compared {done.day.day} {done.day:%b %Y}. Breaks: {counts}.")
            return redirect("reconciliation", reconciliation.pk)
    context = {"form": form, "reconciliation": reconciliation if pk else None, "others": [] if pk else own.all()}
    return render(request, "reconciliation/run.html", context)


@for_clerk
@require_POST
def delete(request: FirmRequest, pk: int) -> HttpResponse:
    reconciliation = get_object_or_404(request.firm.reconciliations, pk=pk)
    audit.note_change(request, reconciliation, "Deleted, with its breaks.")
    runs.delete(reconciliation)
    messages.success(request, f"Deleted “{reconciliation}”, with its breaks.")
    return redirect("reconciliations")
