"""The Messages screen: the firm's feed and requests."""

from dataclasses import dataclass
from functools import cached_property

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from console.clearing.events import News
from console.clearing.models import number_in
from console.fixml import codes, glossary
from console.fixml.cme.codes import REQUESTS
from console.fixml.elements import parsed
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.screens.access import FirmRequest, for_firm
from console.screens.display import link
from console.screens.filters import MessageFilters, page_of
from console.screens.frame import live
from console.screens.viewer import Viewer

_ASKED = {action: kind.__name__ for kind, action in REQUESTS.items()}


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
        if self.entry.is_request:
            action = self.node.text("TransTyp"), self.node.text("RptTyp")
            return _ASKED.get(action) or glossary.title_of(self.node.element)[:40]  # type: ignore[arg-type]
        return "Refused" if self.entry.refusal else News(self.entry.news).label

    @property
    def about(self) -> str:
        """Only what the message itself says."""
        node, instrument = self.node, self.node.first("Instrmt")
        way = codes.SIDE.words(node.first("RptSide").text("Side") or "")
        contract = instrument.text("Sym") or " ".join(filter(None, map(instrument.text, ("ID", "MMY"))))
        price = node.text("LastPx") and f"at {node.text('LastPx')}"
        return " ".join(filter(None, (way, node.text("LastQty"), contract, price)))[:100]

    @property
    def viewer(self) -> Viewer:
        return Viewer(self.entry.body)

    @cached_property
    def address(self) -> str | None:
        """Of what the message is about, where that is the member's own."""
        side = self.entry.member.sides.filter(number=self.entry.subject or 0).first()
        return link(side) if side else None


@for_firm
@live
def messages(request: FirmRequest) -> HttpResponse:
    entries = Entry.objects.of(request.firm).select_related("member__house")
    filters = MessageFilters(request, entries)
    page = page_of(filters.qs.order_by("-pk"), request)
    opened = entries.filter(pk=number_in(request.GET.get("open", "")) or 0).first()
    context = {"filters": filters, "page": page, "rows": map(MessageRow, page), "panel": opened and MessageRow(opened)}
    return render(request, "messages.html", context)


@for_firm
def message(request: FirmRequest, pk: int) -> HttpResponse:
    return render(
        request, "detail.html", {"panel": MessageRow(get_object_or_404(Entry.objects.of(request.firm), pk=pk))}
    )
