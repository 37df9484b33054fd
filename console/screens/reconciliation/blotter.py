"""What stands at the end of one or more outside files: the trades, each with its messages, and the positions."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import wraps

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.http import urlencode

from console.clearing.models import number_in
from console.fixml import summaries
from console.fixml.elements import parsed
from console.fixml.nodes import Node
from console.reconciliation import sheets, storing
from console.reconciliation.lines import BUY, SELL, PositionLine, TradeLine, as_text, net_positions
from console.reconciliation.models import FileTrade, OutsideFile
from console.reconciliation.selections import Selection, line_of
from console.reconciliation.standing import Status
from console.refusals import Refused
from console.screens import exports
from console.screens.access import FirmRequest, View, for_firm
from console.screens.paging import Column, Sorting, page_of
from console.screens.reconciliation.files import files_named
from console.screens.viewer import Viewer
from console.tabular.sheets import Sheet

MAX_MESSAGES_SHOWN = 20
_SEARCHED = ("trade_id", "unique_id", "order_id", "account", "contract", "period", "firm", "exchange", "price", "kind")
_COLUMNS = [
    Column("date", "Trade date", ("trade_date",), "extra"),
    Column("id", "Trade ID", ("trade_id",)),
    Column("firm", "Firm", ("firm",), "spare"),
    Column("kind", "Kind", ("kind",), "spare"),
    Column("side", "Side", ("side",)),
    Column("quantity", "Qty", ("quantity",), "number"),
    Column("contract", "Contract", ("product", "period", "put_call", "strike")),
]


class SearchForm(forms.Form):
    q = forms.CharField(
        label="Search", required=False, max_length=100, widget=forms.SearchInput({"placeholder": "Account or contract"})
    )

    @property
    def words(self) -> list[str]:
        return self.cleaned_data["q"].split()[:8] if self.is_valid() else []


class TradeFilters(SearchForm):
    side = forms.ChoiceField(label="Side", required=False, choices=[("", "Both sides"), (BUY, "Buy"), (SELL, "Sell")])
    show = forms.ChoiceField(
        label="Show", required=False, choices=[("", "What stands"), ("ended", "What does not stand"), ("all", "Both")]
    )

    def __init__(self, request: FirmRequest) -> None:
        super().__init__(request.GET)
        self.fields["q"].widget.attrs["placeholder"] = "ID, order, account or contract"

    def rows(self, selection: Selection, sorting: Sorting) -> list[tuple[int, str, str, int]]:
        """The key, status, side and quantity of each that fits."""
        if not self.is_valid():
            return []
        trades, asked = selection.trades.order_by(*sorting.order), self.cleaned_data
        for word in self.words:
            trades = trades.filter(Q(*((f"{name}__icontains", word) for name in _SEARCHED), _connector=Q.OR))
        if asked["side"]:
            trades = trades.filter(side=asked["side"])
        wanted = {"": {True}, "ended": {False}, "all": {True, False}}[asked["show"]]
        stands = Status.STANDS.value
        return [
            (key, status, side, quantity)
            for key, in_file, side, quantity in trades.values_list("pk", "status", "side", "quantity").iterator(5_000)
            if (status := selection.status_of(key, in_file)) and (status == stands) in wanted
        ]


@dataclass(frozen=True)
class Row:
    key: int
    line: TradeLine
    status: Status


@dataclass(frozen=True)
class Shown:
    """One message or row of a file."""

    file: OutsideFile
    number: int
    text: str | dict[str, str]

    @property
    def viewer(self) -> Viewer | None:
        return Viewer(self.text, "") if isinstance(self.text, str) else None

    @property
    def cells(self) -> list[tuple[str, str]]:
        return [] if isinstance(self.text, str) else list(self.text.items())

    @property
    def sentence(self) -> str:
        if not isinstance(self.text, str):
            return "The row as it came"
        message = Node(parsed(self.text))
        header = message.first("Hdr")
        return summaries.sentence(message, summaries.Route(header.text("SID"), header.text("TID")))


@dataclass(frozen=True)
class TradePanel:
    selection: Selection
    trade: FileTrade

    template = "reconciliation/trade.html"

    @property
    def row(self) -> Row:
        status = self.selection.status_of(self.trade.pk, self.trade.status) or self.trade.status
        return Row(self.trade.pk, line_of(self.trade), Status(status))

    def history(self) -> list[Shown]:
        """Newest first."""
        last = self.selection.history(self.trade)[: -MAX_MESSAGES_SHOWN - 1 : -1]
        return [Shown(file, number, storing.text_at(file.pk, number)) for file, number in last]


def _of_files(view: Callable[[FirmRequest, Selection], HttpResponseBase]) -> View:
    @wraps(view)
    def with_selection(request: FirmRequest) -> HttpResponseBase:
        files = files_named(request, request.GET)
        if not files or len(files) < len(set(request.GET.getlist("file"))):
            messages.warning(request, "Tick the files to look at. One that you had open may have been deleted.")
            return redirect("files")
        try:
            selection = Selection(files)
        except Refused as refusal:
            messages.warning(request, refusal.text)
            return redirect("files")
        return view(request, selection)

    return for_firm(with_selection)


@_of_files
def trades(request: FirmRequest, selection: Selection) -> HttpResponseBase:
    filters, sorting = TradeFilters(request), Sorting(request, _COLUMNS)
    fitting = filters.rows(selection, sorting)
    if exports.is_asked(request):
        cells = ((*each.line, each.status.value) for each in _rows(fitting))
        return exports.download(request, Sheet("Trades", (*TradeLine._fields, "status"), cells))
    totals: Counter[str] = Counter({BUY: 0, SELL: 0})
    for _, status, side, quantity in fitting:
        totals[side] += quantity * (status == Status.STANDS)
    page = page_of(fitting, request)
    opened = selection.trades.filter(pk=number_in(request.GET.get("open", "")) or 0).first()
    context = {"filters": filters, "sorting": sorting, "page": page, "rows": _rows(list(page)), "totals": dict(totals)}
    panel = TradePanel(selection, opened) if opened else None
    return render(request, "reconciliation/trades.html", context | _about(selection) | {"panel": panel})


@_of_files
def positions(request: FirmRequest, selection: Selection) -> HttpResponseBase:
    source, filters = selection.source(), SearchForm(request.GET)
    has_both = bool(source.trades and source.positions)
    is_reported = bool(source.positions) and (not source.trades or request.GET.get("show") == "reported")
    lines = (source.positions or []) if is_reported else net_positions(source.trades)
    lines = sorted((each for each in lines if _fits(each, filters.words)), key=_order)
    if exports.is_asked(request):
        return exports.download(request, sheets.positions_sheet(lines))
    context = {"filters": filters, "page": page_of(lines, request), "is_reported": is_reported, "has_both": has_both}
    return render(request, "reconciliation/positions.html", context | _about(selection))


def _about(selection: Selection) -> dict[str, object]:
    return {"selection": selection, "files_query": urlencode([("file", each.pk) for each in selection.files])}


def _rows(fitting: list[tuple[int, str, str, int]]) -> Iterator[Row]:
    for start in range(0, len(fitting), exports.ROWS_PER_QUERY):
        part = fitting[start : start + exports.ROWS_PER_QUERY]
        stored = FileTrade.objects.in_bulk([key for key, *_ in part])
        yield from (Row(key, line_of(stored[key]), Status(status)) for key, status, *_ in part if key in stored)


def _fits(position: PositionLine, words: list[str]) -> bool:
    text = f"{position.firm} {position.account} {position.exchange} {position.contract} {position.period}".casefold()
    return all(word.casefold() in text for word in words)


def _order(each: PositionLine) -> tuple[object, ...]:
    holder = as_text(each.business_date), each.firm, each.account, each.origin
    return *holder, each.product, each.period, each.put_call, each.strike or 0
