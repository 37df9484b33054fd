"""A firm's things as rows that one set of filters fits, and several kinds of them as one list."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from django.db.models import BigIntegerField, Case, F, Q, QuerySet, Sum, Value, When

from console.clearing.models import Allocation, End, Execution, Group, Side, Subject
from console.clearing.words import AllocationState, Direction, Role, State
from console.reference.models import Firm, ProductType
from console.screens.items import Item, item_of

_HOLD_NOTHING = (State.CANCELLED, State.CHALLENGED, State.SPLIT, State.ASSIGNED, AllocationState.REVERSED)
_NOBODY = Value(None, BigIntegerField())


@dataclass(frozen=True)
class Rows:
    """Each row has `own` and `other` members, a `product`, a `way` and its `lots`."""

    query: QuerySet[Any]
    subject: Callable[[Any], Subject] = lambda row: row

    def where(self, *conditions: Q, **columns: object) -> "Rows":
        return replace(self, query=self.query.filter(*conditions, **columns))

    def items(self, *order: str) -> Iterator[Item]:
        """All of them, in constant memory."""
        for row in self.query.order_by(*order).iterator(chunk_size=500):
            yield item_of(self.subject(row))


def _aligned(query: QuerySet[Any], product: str, *, lots: Any = None, **columns: Any) -> QuerySet[Any]:
    # A swap's quantity is money, which has no place in a total of lots.
    swap = When(Q(**{f"{product}__type": ProductType.SWAP}), then=0)
    counted = Case(swap, default=lots or F("quantity"), output_field=BigIntegerField())
    columns = {"own": F("member"), "way": F("direction"), **columns}
    aligned: QuerySet[Any] = query.annotate(product=F(product), lots=counted, **columns)
    return aligned


def sides(firm: Firm) -> Rows:
    return Rows(_aligned(Side.objects.of(firm).in_full(), "trade__contract__product", other=F("opposite")))


def groups(firm: Firm) -> Rows:
    free = F("quantity") - F("allocated")
    return Rows(_aligned(Group.objects.of(firm).in_full(), "contract__product", other=_NOBODY, lots=free))


def given(firm: Firm) -> Rows:
    return _ends(Allocation.objects.given_by(firm), Role.EXECUTING, own=F("group__member"), other=F("member"))


def taken(firm: Firm) -> Rows:
    return _ends(Allocation.objects.given_to(firm), Role.CLAIMING, other=F("group__member"))


def _ends(query: Any, role: Role, **members: F) -> Rows:
    aligned = _aligned(query.in_full(), "group__contract__product", way=F("group__direction"), **members)
    return Rows(aligned, lambda allocation: End(allocation, role))


def executions(firm: Firm) -> Rows:
    reported = Execution.objects.filter(member__firm=firm).select_related("member", "spread", "contract__product")
    reported = reported.prefetch_related(
        "reported_sides__member__firm", "reported_sides__sides__trade__contract__product"
    )
    return Rows(_aligned(reported, "contract__product", other=_NOBODY, way=Value("")))


def totals(*kinds: Rows) -> dict[str, int]:
    sums = {way.value: Sum("lots", filter=Q(way=way), default=0) for way in Direction}
    found = [rows.query.exclude(state__in=_HOLD_NOTHING).aggregate(**sums) for rows in kinds]
    return {way: sum(each[way] for each in found) for way in sums}


class Merged:
    """Several kinds of rows in the order of their last change, for a Paginator."""

    def __init__(self, *kinds: Rows, newest_first: bool = False) -> None:
        self.kinds, self.newest_first = kinds, newest_first

    def count(self) -> int:
        return sum(rows.query.count() for rows in self.kinds)

    def __iter__(self) -> Iterator[Item]:
        return self._merged(rows.items(*self._order) for rows in self.kinds)

    def __getitem__(self, page: slice) -> list[Item]:
        heads = (
            [item_of(rows.subject(row)) for row in rows.query.order_by(*self._order)[: page.stop]]
            for rows in self.kinds
        )
        return list(islice(self._merged(heads), page.start, page.stop))

    @property
    def _order(self) -> tuple[str, str]:
        return ("-waiting_since", "-pk") if self.newest_first else ("waiting_since", "pk")

    def _merged(self, kinds: Iterable[Iterable[Item]]) -> Iterator[Item]:
        return iter(heapq.merge(*kinds, key=lambda item: item.since, reverse=self.newest_first))
