"""One reconciliation: its breaks, their owners and notes, and the matches that were not by ID."""

from collections import Counter
from datetime import date

from django import forms
from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from console.clearing.models import number_in
from console.reconciliation import runs, storing
from console.reconciliation.matching.results import Kind
from console.reconciliation.models import Break, MatchRecord, Reconciliation
from console.reconciliation.sheets import FINDING_TITLES, finding_cells
from console.refusals import Field, Refused
from console.screens import exports
from console.screens.access import FirmRequest, for_firm, require_clerk
from console.screens.paging import page_of
from console.screens.reconciliation.blotter import SearchForm
from console.screens.reconciliation.break_panel import BreakPanel, NoteForm, Row
from console.tabular.sheets import Sheet

MATCHES = "matches"


class BreakFilters(SearchForm):
    kind = forms.ChoiceField(label="Kind", required=False, choices=[("", "Every kind"), *Kind.choices])
    owner = forms.ChoiceField(
        label="Owner", required=False, choices=[("", "Any owner"), ("me", "Mine"), ("nobody", "Nobody's")]
    )

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(request.GET)
        self.user = request.user
        self.fields["q"].widget.attrs["placeholder"] = "ID, account, contract or note"

    def breaks(self, rows: QuerySet[Break]) -> QuerySet[Break]:
        if not self.is_valid():
            return rows.none()
        kind, owner = self.cleaned_data["kind"], self.cleaned_data["owner"]
        rows = rows.filter(*(Q(words__icontains=word) | Q(note__icontains=word) for word in self.words))
        rows = rows.filter(kind=kind) if kind else rows
        return rows.filter(owner=self.user if owner == "me" else None) if owner else rows

    def matches(self, rows: QuerySet[MatchRecord]) -> QuerySet[MatchRecord]:
        names = "our_ids", "their_ids", "headline", "account", "how"
        return rows.filter(*(Q(*((f"{n}__icontains", word) for n in names), _connector=Q.OR) for word in self.words))


@for_firm
def breaks(request: FirmRequest, pk: int) -> HttpResponseBase:
    reconciliation = get_object_or_404(request.firm.reconciliations, pk=pk)
    if request.method != "POST":
        return _page(request, reconciliation)
    require_clerk(request)
    return _annotate(request, reconciliation)


def _annotate(request: FirmRequest, reconciliation: Reconciliation) -> HttpResponseBase:
    """Saves one break's owner and note, or a selection's. In a selection, what is left empty stays as it is."""
    form, is_selection = NoteForm(request, request.POST), "selection" in request.POST
    explained = {"explain": True, "reopen": False}.get(request.POST.get("verb", ""))
    keys = [number_in(each) or 0 for each in request.POST.getlist("item")]
    items, saved = list(reconciliation.breaks.filter(pk__in=keys).select_related("owner").order_by("pk")), 0
    refusals: Counter[str] = Counter()
    for item in items if form.is_valid() else ():
        owner, note = form.cleaned_data["owner"], form.cleaned_data["note"]
        if is_selection:
            owner, note = owner or item.owner, note or item.note
        try:
            # A tick that was kept from another page of the list comes without its version.
            seen = number_in(request.POST.get(f"version-{item.pk}", str(item.version))) or 0
            runs.annotate(item, seen, request.user, owner, note, explained=explained)
            saved += 1
        except Refused as refusal:
            refusals[refusal.text] += 1
            if not is_selection:
                form.add_error("note" if refusal.field == Field.NOTE else None, refusal.text)
                break
    if form.errors and not is_selection:
        return _page(request, reconciliation, form)
    _announce(
        request, saved, explained, refusals + Counter(str(text) for errors in form.errors.values() for text in errors)
    )
    return redirect(request.get_full_path())


def _announce(request: FirmRequest, saved: int, explained: bool | None, refusals: Counter[str]) -> None:
    if saved:
        done = {True: "Explained", False: "Opened again", None: "Saved"}[explained]
        messages.success(request, f"{done}: {saved:,} break{'s' * (saved != 1)}.")
    for text, count in refusals.items():
        messages.warning(request, f"{count:,} not saved. {text}")


def _page(request: FirmRequest, reconciliation: Reconciliation, sent: NoteForm | None = None) -> HttpResponseBase:
    today, filters, last = storing.today_of(request.firm), BreakFilters(request), reconciliation.last_run
    own = reconciliation.breaks.select_related("owner")
    tab = request.GET.get("tab", "")
    tab = tab if tab in (*Break.State.values, MATCHES) else Break.State.OPEN
    matches = filters.matches(MatchRecord.objects.filter(run=last)).order_by("pk")
    shown = filters.breaks(own.filter(state=tab)).order_by("-pk" if tab == Break.State.CLEARED else "pk")
    if exports.is_asked(request):
        return exports.download(request, _matches_sheet(matches) if tab == MATCHES else _breaks_sheet(shown, today))
    page, panel = page_of(matches if tab == MATCHES else shown, request), None
    if opened := own.filter(pk=number_in(request.GET.get("open", "")) or 0).first():
        form = sent or NoteForm(request, initial={"owner": opened.owner, "note": opened.note})
        panel = BreakPanel(request, Row(opened, today), form)
    counts = dict(reconciliation.breaks.order_by().values_list("state").annotate(Count("pk")))
    context = {
        "reconciliation": reconciliation,
        "tiles": [(state.value, state.label, counts.get(state, 0)) for state in Break.State],
        "tab": tab,
        "filters": filters,
        "page": page,
        "rows": [] if tab == MATCHES else [Row(each, today) for each in page],
        "panel": panel,
        "bulk": NoteForm(request, no_owner="As it is", auto_id="bulk-%s"),
    }
    return render(request, "reconciliation/breaks.html", context)


def _breaks_sheet(rows: QuerySet[Break], today: date) -> Sheet:
    titles = (*FINDING_TITLES, "day", "age_in_days", "state", "owner", "note")
    cells = (
        [*finding_cells(each.finding), each.day, Row(each, today).days, each.state, str(each.owner or ""), each.note]
        for each in rows.iterator(exports.ROWS_PER_QUERY)
    )
    return Sheet("Breaks", titles, cells)


def _matches_sheet(rows: QuerySet[MatchRecord]) -> Sheet:
    titles = "our_ids", "their_ids", "headline", "account", "how"
    return Sheet("Matches", (*titles[:2], "terms", *titles[3:]), rows.values_list(*titles).iterator())
