"""The Messages screen: the firm's feed and requests."""

from dataclasses import dataclass
from functools import cached_property

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from console.clearing import subjects
from console.clearing.commands import name_of
from console.clearing.events import EventType
from console.clearing.models import number_in
from console.fixml import glossary, lint, summaries
from console.fixml.allocations.codes import INSTRUCTIONS
from console.fixml.elements import parsed
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.screens import exports
from console.screens.access import FirmRequest, for_firm
from console.screens.bonds.messages import FixRow
from console.screens.items import address_of
from console.screens.layout import live
from console.screens.lists.filters import MessageFilters
from console.screens.paging import page_of
from console.screens.viewer import LintedViewer, Viewer
from console.storage.query_hints import ORDER_OF_ENTRY
from console.tabular.sheets import Cell, Sheet

TITLES = "House", "Member", "Kind", "Number", "RptID", "Business day", "Time", "What", "ID", "Says", "Refusal"
_INSTRUCTIONS: dict[object, str] = {action: name_of(kind) for kind, action in INSTRUCTIONS.items()}


@dataclass
class MessageRow:
    entry: Entry

    template = "panels/message.html"

    @property
    def title(self) -> str:
        return f"{self.entry.member} {self.entry}"

    @cached_property
    def node(self) -> Node:
        return Node(parsed(self.entry.body))

    @property
    def what(self) -> str:
        node = self.node
        if not self.entry.is_request:
            return "Refused" if self.entry.refusal else EventType(self.entry.event_type).label
        instruction = _INSTRUCTIONS.get((node.text("TransTyp"), node.text("Typ")))
        asked = {"TrdCaptRpt": summaries.trade_action(node), "AllocInstrctn": instruction}.get(str(node.element.tag))
        return asked or glossary.title_of(node.element)[:40]

    @property
    def about(self) -> str:
        return summaries.terms_of(self.node)

    @cached_property
    def findings(self) -> list[lint.Finding]:
        return lint.findings_of(self.entry) if self.entry.is_request else []

    @property
    def viewer(self) -> Viewer:
        if self.findings:
            lines = frozenset(finding.line for finding in self.findings)
            return LintedViewer(self.entry.body, self.entry.house_id, root=lint.document_of(self.entry), marked=lines)
        return Viewer(self.entry.body, self.entry.house_id)

    @cached_property
    def address(self) -> str | None:
        """The address of what the message is about, if that is the member's own."""
        subject = subjects.find([self.entry.member], self.entry.subject or 0)
        return address_of(subject) if subject else None


def row_of(entry: Entry) -> MessageRow | FixRow:
    return FixRow(entry) if entry.format == Entry.Format.FIX else MessageRow(entry)


def _cells(entry: Entry) -> list[Cell]:
    row, member = row_of(entry), entry.member
    return [
        *(member.house_id, member.code, entry.get_direction_display(), entry.number, entry.report_number),
        *(entry.business_date, entry.at.astimezone(member.house.zone)),
        *(row.what, entry.subject, row.about, entry.refusal),
    ]


@for_firm
@live
def messages(request: FirmRequest) -> HttpResponseBase:
    entries = Entry.objects.of(request.firm).select_related("member__house")
    filters = MessageFilters(request)
    shown = filters.narrow(entries)
    if exports.is_asked(request):
        every = exports.in_order(shown).reverse().select_related("member__house").iterator(exports.ROWS_PER_QUERY)
        return exports.download(request, Sheet("Messages", TITLES, map(_cells, every)))
    page = page_of(shown.order_by(ORDER_OF_ENTRY.desc()), request)
    opened = entries.filter(pk=number_in(request.GET.get("open", "")) or 0).first()
    context = {"filters": filters, "page": page, "rows": map(row_of, page), "panel": row_of(opened) if opened else None}
    return render(request, "messages.html", context)


@for_firm
def message(request: FirmRequest, pk: int) -> HttpResponse:
    return render(request, "detail.html", {"panel": row_of(get_object_or_404(Entry.objects.of(request.firm), pk=pk))})
