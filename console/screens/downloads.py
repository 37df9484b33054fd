"""FIXML to download: one message, a selection, a trade's, or all that a filter shows. Always the stored bytes.

A FIX message is converted to FIXML. With `as=fix`, only the FIX messages are downloaded, unconverted.
"""

from collections.abc import Iterator
from itertools import starmap

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect

from console.clearing.models import Group, Subject, number_in
from console.fixml import documents
from console.fixml.dialects import root_for
from console.journal.models import Entry
from console.screens.access import FirmRequest, for_firm
from console.screens.exports import in_order
from console.screens.items import ROUTES
from console.screens.lists.filters import MessageFilters
from console.screens.lookups import own
from console.screens.viewer import as_fixml
from console.storage import spools


@for_firm
def one(request: FirmRequest, pk: int) -> HttpResponseBase:
    entries = Entry.objects.of(request.firm).filter(pk=pk)
    entry = get_object_or_404(entries)
    return download(request, entries, f"{entry.member} {entry}", batch=False)


@for_firm
def selection(request: FirmRequest) -> HttpResponseBase:
    entries = Entry.objects.of(request.firm).filter(pk__in=[number_in(pk) or 0 for pk in request.GET.getlist("id")])
    if not entries.exists():
        messages.warning(request, "Tick the messages to download first.")
        return redirect("messages")
    return download(request, entries, "selected messages")


@for_firm
def of_subject(request: FirmRequest, house: str, number: int, kind: type[Subject]) -> HttpResponseBase:
    subject = own(request, house, number, kind)
    parts = subject.allocations.values_list("number", flat=True) if isinstance(subject, Group) else []
    about = Entry.objects.filter(subject__in=[number, *parts]).values_list("pk", "member", "direction")
    # Filtered in Python. Given the member, the database would read the member's whole feed.
    keys = [key for key, member, way in about if (member, way) == (subject.member.pk, Entry.Direction.OUT)]
    return download(request, Entry.objects.filter(pk__in=keys), f"{house} {ROUTES[kind]} {number}")


@for_firm
def listed(request: FirmRequest) -> HttpResponseBase:
    filters = MessageFilters(request)
    day = filters.form.cleaned_data.get("day") if filters.is_valid() else "none"
    if day == "today" and request.members:
        day = max(member.house.business_date for member in request.members)
    return download(request, filters.narrow(Entry.objects.of(request.firm)), f"messages {day}")


def download(request: FirmRequest, entries: QuerySet[Entry], name: str, *, batch: bool = True) -> HttpResponseBase:
    ordered = in_order(entries)
    if request.GET.get("as") == "fix":
        stored = ordered.filter(format=Entry.Format.FIX).values_list("body", flat=True)
        return _file(request, (f"{body}\n" for body in stored.iterator()), f"{name}.fix", "text/plain")
    bodies = starmap(as_fixml, ordered.values_list("format", "body").iterator())
    root = root_for(*entries.order_by().values_list("house", flat=True).distinct())
    return _file(request, documents.document(root, bodies, batch=batch), f"{name}.xml", "application/xml")


def _file(request: FirmRequest, lines: Iterator[str], name: str, kind: str) -> HttpResponseBase:
    return spools.download(spools.spooled(lines), request.firm.pk, name.replace(" ", "-"), f"{kind}; charset=utf-8")
