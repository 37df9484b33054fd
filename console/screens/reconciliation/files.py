"""The Files screen: dropping files in, watching them being read, and deleting them."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from console.clearing.models import number_in
from console.reconciliation import storing
from console.reconciliation.models import OutsideFile, SavedProfile
from console.reconciliation.reading.unpacking import MAX_MESSAGES
from console.refusals import Refused
from console.screens import exports
from console.screens.access import FirmRequest, for_clerk, for_firm, is_htmx, require_clerk
from console.screens.layout import is_poll
from console.screens.paging import page_of
from console.security import audit
from console.tabular.limits import MAX_BYTES
from console.tabular.raw import BadFile
from console.tabular.sheets import Sheet

_TITLES = "File", "Holds", "Last day", "Messages or rows", "Trades", "Positions", "Profile", "By", "When (UTC)"


class DropForm(forms.Form):
    profile = forms.ModelChoiceField(SavedProfile.objects.none(), required=False, empty_label="None")

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(request.POST if request.method == "POST" else None, label_suffix="")
        field: Any = self.fields["profile"]
        field.queryset = request.firm.profiles.all()


@for_firm
def files(request: FirmRequest) -> HttpResponseBase:
    if request.method == "POST":
        require_clerk(request)
        address = _drop(request)
        return HttpResponseClientRedirect(address) if is_htmx(request) else redirect(address)
    ready = storing.ready_files(request.firm).select_related("profile").order_by("-pk")
    if exports.is_asked(request):
        return exports.download(request, Sheet("Files", _TITLES, map(_cells, ready.iterator())))
    reading, newest = list(storing.being_read(request.firm)), ready.values_list("pk", flat=True).first()
    stamp = "-".join(map(str, [newest, ready.count(), *(each.percent_read for each in reading)]))
    if is_poll(request) and request.GET.get("stamp") == stamp:
        return HttpResponse(status=204)
    request.stamp = stamp  # type: ignore[attr-defined]
    context = {
        "form": DropForm(request),
        "reading": reading,
        "page": page_of(ready, request),
        "limits": {"bytes": MAX_BYTES, "files": settings.DATA_UPLOAD_MAX_NUMBER_FILES, "messages": MAX_MESSAGES},
    }
    return render(request, "reconciliation/files.html", context)


@for_clerk
@require_POST
def delete(request: FirmRequest) -> HttpResponseBase:
    for file in files_named(request, request.POST):
        audit.note_change(request, file, "Deleted.")
        storing.delete(file)
        messages.success(request, f"Deleted {file}. Breaks that were found in it are kept.")
    return redirect("files")


def files_named(request: FirmRequest, query: QueryDict) -> list[OutsideFile]:
    """Those of the firm's own that are still there."""
    keys = [number_in(each) or 0 for each in query.getlist("file")[:500]]
    return list(storing.ready_files(request.firm).filter(pk__in=keys).order_by("pk"))


def address_of(file: OutsideFile) -> str:
    screen = "file-positions" if file.position_count and not file.trade_count else "file-trades"
    return f"{reverse(screen)}?file={file.pk}"


def _drop(request: FirmRequest) -> str:
    """Each file stands or falls by itself. Returns the address to go on to."""
    form, dropped = DropForm(request), request.FILES.getlist("files")
    if not form.is_valid():
        messages.error(request, "That profile has been deleted, so nothing was read. Choose another.")
    elif not dropped:
        messages.error(request, "Choose a file first.")
    else:
        stored = [_store(request, each, form.cleaned_data["profile"]) for each in dropped]
        if len(stored) == 1 and stored[0]:
            return address_of(stored[0])
    return reverse("files")


def _store(request: FirmRequest, dropped: UploadedFile, profile: SavedProfile | None) -> OutsideFile | None:
    assert dropped.file
    try:
        file, is_new = storing.store(dropped.file, dropped.name or "", request.firm, request.user.username, profile)
    except (BadFile, Refused) as fault:
        messages.error(request, f"{fault} Nothing of {dropped.name} was kept.")
        return None
    link = format_html('<a href="{}">{}</a>', address_of(file), file)
    if is_new:
        counts = [
            _counted(file.trade_count, "trade"),
            *[_counted(file.position_count, "position")] * bool(file.position_count),
        ]
        messages.success(request, format_html("Read {}: {}.", link, " and ".join(counts)))
    else:
        messages.info(request, format_html("{} adds nothing: it is already here, as {}.", dropped.name, link))
    return file


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _cells(file: OutsideFile) -> list[Any]:
    counts = file.size, file.trade_count, file.position_count
    return [file.name, file.holds, file.last_day, *counts, str(file.profile or ""), file.user, file.at]
