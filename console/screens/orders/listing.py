"""The Orders screen."""

from typing import Any

import django_filters
from django.db.models import Max, Q, QuerySet
from django.http import HttpResponseBase, QueryDict
from django.shortcuts import render

from console.clearing.models import Side
from console.clearing.models.trades import HAS_ORDER
from console.orders import fills, waiting
from console.orders.models import CURRENT, OPEN_INSTRUCTION, OrderInstruction
from console.orders.models import InstructionState as State
from console.screens import exports
from console.screens.access import FirmRequest, for_firm
from console.screens.bulk import choosing
from console.screens.layout import live
from console.screens.lists import rows
from console.screens.lists.filters import Searchable
from console.screens.lists.matching import spellings
from console.screens.notes import views as notes
from console.screens.orders import releasing
from console.screens.orders.lines import Lines, OrderLine
from console.screens.orders.panel import opened_order
from console.screens.paging import page_of
from console.storage.query_hints import among
from console.tabular.sheets import Cell, Sheet

_NONE = "none"
_TITLES = (
    *("House", "Member", "Order ID", "Trade date", "Side", "Contract", "Account"),
    *("Filled", "Instructed", "Allocated", "Claimed", "Average", "Status", "Cause", "Instruction"),
)


class OrderFilters(Searchable):
    """They choose fills, and the list shows each order that has one of those."""

    model = Side
    default_day = default_day_of_search = "current"
    state = django_filters.ChoiceFilter(
        label="Instruction",
        choices=[(_NONE, "No instruction"), *((each.value, each.label) for each in (*CURRENT, State.LAPSED))],
        empty_label="Any status",
        method="in_state",
    )

    def __init__(self, request: FirmRequest, data: QueryDict | None = None) -> None:
        super().__init__(request, data)
        del self.filters["firm"]

    def in_state(self, sides: QuerySet[Any], name: str, state: str) -> QuerySet[Any]:
        if state == _NONE:
            return sides.filter(~waiting.has_instruction(Q(state__in=CURRENT)))
        return sides.filter(waiting.has_instruction(Q(state=state)))

    def waiting(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        """The fills of earlier days that are in the work queue, or whose instructions are."""
        open_ones = OrderInstruction.objects.of(self.request.firm).filter(OPEN_INSTRUCTION)
        instructed = Side.objects.filter(HAS_ORDER, among("order_id", open_ones, "order_id"))
        found = among("pk", instructed.filter(waiting.has_instruction(OPEN_INSTRUCTION)))
        if giving_up := waiting.giving_up(self.members):
            found |= among("pk", waiting.fills_without_instruction(giving_up))
        return rows.filter(found).exclude(self.today())

    def named(self, text: str) -> QuerySet[Any]:
        """An instruction's ID finds its order too."""
        found = among("pk", super().named(text))
        for instruction in OrderInstruction.objects.of(self.request.firm).filter(number=self.finder.number):
            found |= among("pk", fills.sides_of(instruction.key)) if instruction.key else Q()
        return Side.objects.filter(found)

    def lines(self) -> Lines:
        sides = self.applied_to(rows.sides(self.request.firm)).query.filter(fills.FILL)
        keys = sides.values_list(*fills.KEY_COLUMNS).annotate(latest=Max("pk")).order_by("-latest")
        return Lines(self.members, self._without_fills(), keys)

    def _without_fills(self) -> QuerySet[OrderInstruction]:
        found = OrderInstruction.objects.of(self.request.firm).filter(lots_filled=0).order_by("-pk")
        if self.errors or (asked := self.form.cleaned_data)["account"]:
            return found.none()
        if asked["day"] in ("current", "waiting", "today"):
            found = found.filter(OPEN_INSTRUCTION)
        else:
            found = found.filter(state__in=(*CURRENT, State.LAPSED))
            days = (asked["since"], asked["until"]) if asked["day"] == "range" else (asked["day"], asked["day"])
            ends = zip(("trade_date__gte", "trade_date__lte"), days, strict=True)
            found = found.filter(**{end: day for end, day in ends if day not in (None, "all")})
        if text := asked["q"]:
            whole = Q(order_id__in=spellings(text)) | Q(order_id__iexact=text) | Q(number=self.finder.number)
            found = found.filter(whole if self.finder.is_order else whole | Q(order_id__icontains=text))
        exact = {"member": asked.get("member"), "contract__product": asked["product"], "state": asked["state"]}
        return found.filter(**{column: value for column, value in exact.items() if value})


@for_firm
@live
def orders(request: FirmRequest) -> HttpResponseBase:
    filters = OrderFilters(request)
    lines = filters.lines()
    if answer := release_or_export(request, "Orders", lines):
        return answer
    context = {"filters": filters, "page": page_of(lines, request), "panel": opened_order(request)}
    return render(request, "orders/list.html", context)


def release_or_export(request: FirmRequest, name: str, lines: Lines) -> HttpResponseBase | None:
    if notes.is_asked(request):
        return notes.begin(request, (line.row_key for line in lines))
    if choosing.is_asked(request):
        return releasing.begin(request, lines)
    return exports.download(request, Sheet(name, _TITLES, map(_cells, lines))) if exports.is_asked(request) else None


def _cells(line: OrderLine) -> list[Cell]:
    cells: list[Cell] = [line.member.house_id, line.member.code, line.order_id, line.trade_date, line.direction]
    cells += [str(line.instrument or ""), line.accounts, line.filled, line.instructed, line.allocated, line.claimed]
    cells += [line.average.price if line.average else None, line.status[0]]
    return [*cells, line.current.cause, line.current.number] if line.current else [*cells, "", None]
