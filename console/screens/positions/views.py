from dataclasses import dataclass

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import render

from console.clearing.choices import Direction
from console.clearing.models import Movement, Posting
from console.screens import exports
from console.screens.access import FirmRequest, for_firm
from console.screens.layout import live
from console.screens.paging import page_of
from console.screens.positions.filters import PositionFilters
from console.screens.positions.rows import FIGURES, NET, OPENING, Line, Row, positions_sheet, postings_sheet

LINES_PER_PAGE = 50


@dataclass(frozen=True)
class FigurePanel:
    """The trades and give-ups behind one figure of a position."""

    row: Row
    figure: str
    page_asked: str | None

    template = "positions/panel.html"
    redraws = True

    @property
    def title(self) -> str:
        return FIGURES[self.figure]

    @property
    def postings(self) -> QuerySet[Posting]:
        return self.row.postings_behind(self.figure)

    def page(self) -> Page:
        page: Page = Paginator(self.postings, LINES_PER_PAGE).get_page(self.page_asked)
        page.object_list = [Line.of(posting) for posting in page.object_list]
        return page


@for_firm
@live
def positions(request: FirmRequest) -> HttpResponseBase:
    filters = PositionFilters(request)
    rows = filters.rows()
    panel = _opened(request, rows)
    if exports.is_asked(request):
        return exports.download(
            request, postings_sheet(panel.title, panel.postings) if panel else positions_sheet(rows)
        )
    # A swap's quantity is money, which has no place in a total of lots.
    counted = [row.position.moved for row in rows if not row.position.instrument.product.is_swap]
    context = {
        "filters": {"form": filters},
        "totals": {
            Direction.BUY.value: sum(moved[Movement.BOUGHT] for moved in counted),
            Direction.SELL.value: -sum(moved[Movement.SOLD] for moved in counted),
        },
        "page": page_of(rows, request),
        "figures": FIGURES,
        "expiries": any(row.position.moved[Movement.EXPIRED] for row in rows),
        "panel": panel,
    }
    return render(request, "positions/list.html", context)


def _opened(request: FirmRequest, rows: list[Row]) -> FigurePanel | None:
    key, figure = request.GET.get("open"), request.GET.get("figure", "")
    row = next((row for row in rows if row.key == key), None) if key else None
    if row is None:
        return None
    default = NET if row.position.has_moved else OPENING
    return FigurePanel(row, figure if figure in FIGURES else default, request.GET.get("lines"))
