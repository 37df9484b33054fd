"""A day's statement: one workbook whose trades and give-ups add up to its positions."""

from collections.abc import Iterator
from functools import reduce
from operator import or_

from django.db.models import Q, QuerySet
from django.http import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse

from console.clearing import positions
from console.clearing.choices import AmountType
from console.clearing.models import Posting
from console.screens import exports
from console.screens.access import FirmRequest, for_firm
from console.screens.positions.filters import PositionFilters
from console.screens.positions.rows import (
    POSITION_TITLES,
    Row,
    position_cells,
    positions_sheet,
    postings_sheet,
    with_causes,
)
from console.tabular.sheets import Cell, Sheet


@for_firm
def statement(request: FirmRequest) -> HttpResponseBase:
    """The whole statement of the day and member asked for. The other filters are ignored."""
    days = PositionFilters(request).days()
    if not days:
        return redirect(reverse("positions", query=request.GET))
    on_the_day = reduce(or_, (Q(member=member, business_date=day) for member, day in days))
    postings = with_causes(exports.in_order(Posting.objects.filter(on_the_day)))
    return exports.workbook(
        request,
        f"statement-{max(day for _, day in days)}",
        positions_sheet(Row(position) for member, day in days for position in positions.of_member(member, day)),
        postings_sheet("Trades", postings.exclude(side=None)),
        postings_sheet("Give-ups", postings.exclude(allocation=None)),
        Sheet("Amounts", [*POSITION_TITLES, "ID", "Amount for", "Received", "Currency"], _amounts(postings)),
    )


def _amounts(postings: QuerySet[Posting]) -> Iterator[list[Cell]]:
    for posting in postings.iterator(exports.ROWS_PER_QUERY):
        side, cause = posting.side, posting.cause
        # A posting that takes a side back out of the books takes its amounts back too.
        sign = -1 if side and posting.quantity * side.signed_quantity < 0 else 1
        amounts = {kind: sign * amount for kind, amount in side.amounts.items()} if side else {}
        for kind, amount in {**amounts, AmountType.RESIDUAL: posting.residual}.items():
            if amount and cause:
                currency = posting.contract.product.currency
                yield [*position_cells(posting), str(cause.number), str(kind.label), amount, currency]
