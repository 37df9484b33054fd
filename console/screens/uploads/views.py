from collections import Counter
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import slugify
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from console.clearing import subjects
from console.fixml.dialects import DIALECTS
from console.reconciliation.reading.files import holds_house_reports
from console.reference.models import Member
from console.refusals import Refused
from console.screens import exports
from console.screens.access import FirmRequest, for_clerk, is_htmx
from console.screens.items import address_of
from console.screens.uploads import orders
from console.screens.uploads.lines import preview_lines, preview_sheet
from console.tabular.raw import BadFile
from console.tabular.sheets import Sheet
from console.uploads import steps, templates
from console.uploads.kinds import kinds_for
from console.uploads.models import Row, Upload
from console.uploads.overlaps import Overlap, find_overlap
from console.uploads.reading import read

MAX_RECENT_UPLOADS = 30
ROWS_PER_PAGE = 100
_ROW_FILTERS = {
    "all": Q(),
    "wrong": Q(state__in=(Row.State.WRONG, Row.State.REFUSED)),
    "doubtful": ~Q(caution=""),
}


class FileForm(forms.Form):
    member = forms.TypedChoiceField(label="For", coerce=int)
    file = forms.FileField(
        label="File",
        allow_empty_file=True,
        widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx,.xlsm,.xml,.fixml"}),
        error_messages={"required": "Choose a file first."},
    )

    def __init__(self, members: list[Member], data: Any = None, files: Any = None, chosen: int | None = None) -> None:
        super().__init__(data, files, initial={"member": chosen or members[0].pk}, label_suffix="")
        self.members = {member.pk: member for member in members}
        self.fields["member"].choices = {member.pk: str(member) for member in members}  # type: ignore[attr-defined]
        if len(members) == 1:
            self.fields["member"].widget = forms.HiddenInput()


class ConfirmForm(forms.Form):
    again = forms.BooleanField(required=False)
    overlap = forms.IntegerField(required=False)


@for_clerk
def uploads(request: FirmRequest) -> HttpResponseBase:
    members = _members(request)
    if not members:
        return render(request, "tickets/no_member.html", {"title": "Upload a file"})
    recent = _firm_uploads(request).order_by("-pk")[:MAX_RECENT_UPLOADS]
    if exports.is_asked(request):
        return exports.download(request, _recent_sheet(recent))
    form = FileForm(members, request.POST, request.FILES) if request.method == "POST" else FileForm(members)
    if form.is_valid():
        file, member = form.cleaned_data["file"], form.members[form.cleaned_data["member"]]
        if holds_house_reports(file):
            link = format_html('<a href="{}">Outside files</a>', reverse("files"))
            form.add_error(
                "file",
                format_html("{} holds a house's reports, which cannot be booked. Read it under {}.", file.name, link),
            )
    if form.is_valid():
        try:
            upload, rows = read(file, file.name, member, request.user.username)
        except BadFile as fault:
            form.add_error("file", str(fault))
        else:
            steps.store(upload, rows)
            steps.check_next(upload)
            return redirect("upload", upload.pk)
    offered = [(member, kinds_for(member)) for member in members]
    return render(request, "uploads/start.html", {"form": form, "recent": recent, "templates": offered})


@for_clerk
def template(request: FirmRequest) -> HttpResponseBase:
    if not exports.is_asked(request):
        return redirect("uploads")
    asked = request.GET.get("member"), request.GET.get("kind")
    for member in _members(request):
        for kind in kinds_for(member):
            if (str(member.pk), kind.name) == asked:
                sheet = templates.template_sheet(kind, member)
                if request.GET["export"] == "csv":
                    return exports.download(request, sheet)
                return exports.workbook(request, slugify(sheet.name), sheet, templates.help_sheet(kind, member))
    return redirect("uploads")


@for_clerk
def preview(request: FirmRequest, upload: int) -> HttpResponseBase:
    found = get_object_or_404(_firm_uploads(request), pk=upload)
    shown = request.GET.get("rows", "wrong" if found.state == Upload.State.WRONG else "all")
    overlap = find_overlap(found) if found.state == Upload.State.READY else Overlap({}, 0)
    filters = _ROW_FILTERS | {"doubtful": _ROW_FILTERS["doubtful"] | Q(number__in=list(overlap.rows))}
    rows = found.rows.filter(filters.get(shown, Q()))
    by_order = found.holds_instructions
    if exports.is_asked(request):
        all_rows = rows.iterator()
        sheet = orders.orders_sheet(found, all_rows) if by_order else preview_sheet(found, all_rows, overlap)
        return exports.download(request, sheet)
    page = Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    context = {
        **_progress(found),
        **found.rows.aggregate(**{name: Count("pk", filter=filters[name]) for name in ("wrong", "doubtful")}),
        "shown": shown,
        "page": page,
        "lines": list(orders.uploaded_orders(found, page) if by_order else preview_lines(found, page, overlap)),
        "summary": orders.summary(found) if by_order else "",
        "overlap": overlap,
        "earlier": found.earlier() if found.state == Upload.State.READY else None,
        "form": FileForm(_members(request), chosen=found.member_id),
    }
    return render(request, "uploads/preview.html", context)


@for_clerk
@require_POST
def confirm(request: FirmRequest, upload: int) -> HttpResponseBase:
    found = get_object_or_404(_firm_uploads(request), pk=upload)
    form = ConfirmForm(request.POST)
    again = form.is_valid() and form.cleaned_data["again"]
    known_bookings = form.cleaned_data["overlap"] if again else 0
    try:
        steps.confirm(found, request.user.username, again=again, overlap=known_bookings or 0)
    except Refused as refusal:
        messages.warning(request, refusal.text)
    else:
        steps.book_next(found)
    return redirect("upload", found.pk)


@for_clerk
@require_POST
def step(request: FirmRequest, upload: int) -> HttpResponseBase:
    """Checks or books the next batch. While more remains, the answer is a progress bar that posts here again."""
    found = get_object_or_404(_firm_uploads(request), pk=upload)
    state = found.state
    if state == Upload.State.CHECKING:
        steps.check_next(found)
    elif state == Upload.State.BOOKING:
        steps.book_next(found)
    if not is_htmx(request):
        return redirect("upload", found.pk)
    if found.state == state and state in (Upload.State.CHECKING, Upload.State.BOOKING):
        return render(request, "uploads/progress.html", _progress(found))
    return HttpResponseClientRefresh()


@for_clerk
def result(request: FirmRequest, upload: int, row: int) -> HttpResponseBase:
    """Redirects to the trade, group or allocation that a row made or changed."""
    found = get_object_or_404(Row, upload__in=_firm_uploads(request).filter(pk=upload), number=row)
    if subject := subjects.find([found.upload.member], found.subject or 0):
        return redirect(address_of(subject))
    return redirect("messages")


def _members(request: FirmRequest) -> list[Member]:
    return [member for member in request.members if member.house_id in DIALECTS]


def _firm_uploads(request: FirmRequest) -> QuerySet[Upload]:
    return Upload.objects.filter(member__in=request.members).select_related("member__house")


def _progress(upload: Upload) -> dict[str, object]:
    counts = Counter(dict(upload.rows.order_by().values_list("state").annotate(Count("pk"))))
    remaining = counts[Row.State.UNCHECKED if upload.state == Upload.State.CHECKING else Row.State.READY]
    return {"upload": upload, "counts": counts, "done": upload.size - remaining}


def _recent_sheet(recent: QuerySet[Upload]) -> Sheet:
    rows = [
        (
            each.at.astimezone(each.member.house.zone),
            each.name,
            str(each.member),
            each.kind,
            each.size,
            each.user,
            each.status,
        )
        for each in recent
    ]
    return Sheet("Uploads", ("When", "File", "For", "Holds", "Rows", "By", "Status"), rows)
