"""The work queue: what waits for this firm and what waits for others, oldest first."""

from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Count, Min, Q, Sum
from django.http import HttpResponse
from django.shortcuts import render

from console.reference.models import ProductType
from console.screens.access import FirmRequest, for_firm
from console.screens.detail import opened_panel
from console.screens.filters import QueueFilters, page_of, totals
from console.screens.frame import live
from console.screens.piles import LATE_AFTER, PILES, Pile


@dataclass
class Tile:
    pile: Pile
    count: int = 0
    lots: int = 0
    late: int = 0
    oldest: timedelta = timedelta()


@for_firm
@live
def queue(request: FirmRequest) -> HttpResponse:
    pile = next((pile for pile in PILES if pile.key == request.GET.get("pile")), PILES[0])
    filters = QueueFilters(request, pile.sides(request.firm))
    page = page_of(filters.qs.in_full().order_by("waiting_since", "pk"), request)
    nows = {member.pk: member.house.now() for member in request.members}
    context = {
        "tiles": [_tile(each, request) for each in PILES],
        "pile": pile,
        "filters": filters,
        "totals": totals(filters.qs),
        "page": page,
        "rows": [(side, nows[side.member_id] - side.waiting_since) for side in page],
        "late_after": LATE_AFTER,
        "panel": opened_panel(request),
    }
    return render(request, "queue.html", context)


def _tile(pile: Pile, request: FirmRequest) -> Tile:
    tile = Tile(pile)
    for house in {member.house for member in request.members}:
        now = house.now()
        found = (
            pile.sides(request.firm)
            .filter(member__house=house)
            .aggregate(
                count=Count("pk"),
                lots=Sum("quantity", filter=~Q(trade__contract__product__type=ProductType.SWAP), default=0),
                late=Count("pk", filter=Q(waiting_since__lt=now - LATE_AFTER)),
                since=Min("waiting_since"),
            )
        )
        tile.count += found["count"]
        tile.lots += found["lots"]
        tile.late += found["late"]
        tile.oldest = max(tile.oldest, now - (found["since"] or now))
    return tile
