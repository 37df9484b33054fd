"""A firm's things as rows that one set of filters fits, and several kinds of them as one list."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from operator import itemgetter
from typing import Any

from django.db.models import BigIntegerField, F, OrderBy, Q, QuerySet, Sum, Value

from console.clearing.choices import AllocationState, Direction, Role, State
from console.clearing.models import Allocation, AllocationSide, Execution, Group, Side, Subject
from console.clearing.models.common import members_of
from console.clearing.models.giveups import OPEN_ALLOCATION, UNALLOCATED_GROUP
from console.clearing.models.trades import OPEN_EXECUTION, OPEN_SIDE
from console.reference.models import Contract, Firm, ProductType
from console.screens.exports import ROWS_PER_QUERY
from console.screens.items import Item, item_of

_NOT_IN_TOTALS = (State.CANCELLED, State.CHALLENGED, State.SPLIT, State.ASSIGNED, AllocationState.REVERSED)
_NOBODY = Value(None, BigIntegerField())


@dataclass(frozen=True)
class Rows:
    # For filtering and sorting. It has the aliases `own` and `other` for the members, `own_number` for the firm's ID
    # of a row, and `way` for buy or sell.
    query: QuerySet[Any]
    # Loads the rows that are shown, with the related rows that an Item needs.
    full_query: QuerySet[Any]
    # Selects the rows that may be in the work queue. It is the condition of their partial index.
    is_open: Q
    # The lookup of a row's contract, which is joined only where it is needed.
    contract: str = "contract"
    lots: Any = "quantity"
    subject: Callable[[Any], Subject] = lambda row: row

    def where(self, condition: Q) -> "Rows":
        return replace(self, query=self.query.filter(condition))

    def with_product(self) -> QuerySet[Any]:
        joined: QuerySet[Any] = self.query.alias(product=F(f"{self.contract}__product"))
        return joined

    def keys(self, *order: str | OrderBy) -> QuerySet[Any]:
        """The sorted primary keys. The database sorts those much faster than whole rows, and in less memory."""
        return self.query.order_by(*order).values_list("pk", flat=True)

    def items(self, keys: Iterable[int]) -> Iterator[Item]:
        """Loads the items in the keys' order, a chunk at a time."""
        unread = keys.iterator() if isinstance(keys, QuerySet) else iter(keys)
        while part := list(islice(unread, ROWS_PER_QUERY)):
            found = self.full_query.in_bulk(part)
            yield from (item_of(self.subject(found[key])) for key in part)

    def sum_of_lots(self, only: Q | None = None) -> Sum:
        # A swap's quantity is money, which has no place in a total of lots.
        counted = ~Q((f"{self.contract}__in", Contract.objects.filter(product__type=ProductType.SWAP).values("pk")))
        return Sum(self.lots, filter=counted & only if only else counted, default=0)

    def totals(self) -> dict[str, int]:
        sums = {way: self.sum_of_lots(Q(way=way)) for way in Direction.values}
        return self.query.exclude(state__in=_NOT_IN_TOTALS).aggregate(**sums)


def _with_common_columns(query: QuerySet[Any], **columns: Any) -> QuerySet[Any]:
    aliased: QuerySet[Any] = query.alias(
        **{"own": F("member"), "own_number": F("number"), "way": F("direction"), **columns}
    )
    return aliased


def sides(firm: Firm) -> Rows:
    query = _with_common_columns(Side.objects.of(firm), other=F("opposite"))
    return Rows(query, Side.objects.in_full().with_lots_offset(), OPEN_SIDE, "trade__contract")


def groups(firm: Firm) -> Rows:
    query = _with_common_columns(Group.objects.of(firm), other=_NOBODY)
    return Rows(query, Group.objects.in_full(), UNALLOCATED_GROUP, lots=F("quantity") - F("allocated"))


def given(firm: Firm) -> Rows:
    return _allocation_sides(
        Allocation.objects.given_by(firm), Role.EXECUTING, own=F("group__member"), other=F("member")
    )


def taken(firm: Firm) -> Rows:
    return _allocation_sides(
        Allocation.objects.given_to(firm), Role.CLAIMING, other=F("group__member"), own_number=F("claiming_number")
    )


def _allocation_sides(query: QuerySet[Allocation], role: Role, **members: F) -> Rows:
    query = _with_common_columns(query, way=F("group__direction"), **members)
    return Rows(
        query,
        Allocation.objects.in_full(),
        OPEN_ALLOCATION,
        "group__contract",
        subject=lambda each: AllocationSide(each, role),
    )


def executions(firm: Firm) -> Rows:
    reported = Execution.objects.filter(member__in=members_of(firm))
    full_query = Execution.objects.select_related("member", "spread", "contract__product").prefetch_related(
        "reported_sides__member__firm", "reported_sides__sides__trade__contract__product"
    )
    return Rows(_with_common_columns(reported, other=_NOBODY, way=Value("")), full_query, OPEN_EXECUTION)


def totals(*kinds: Rows) -> dict[str, int]:
    found = [rows.totals() for rows in kinds]
    return {way: sum(each[way] for each in found) for way in Direction.values}


class Merged:
    """Several kinds of rows in the order of their last change, for a Paginator."""

    def __init__(self, *kinds: Rows, newest_first: bool = False) -> None:
        self.kinds, self.newest_first = kinds, newest_first

    def count(self) -> int:
        return sum(rows.query.count() for rows in self.kinds)

    def __iter__(self) -> Iterator[Item]:
        return self._merged(rows.items(rows.keys(*self._order)) for rows in self.kinds)

    def __getitem__(self, page: slice) -> list[Item]:
        heads = [
            (since, index, key)
            for index, rows in enumerate(self.kinds)
            for since, key in rows.keys(*self._order).values_list("waiting_since", "pk")[: page.stop]
        ]
        shown = sorted(heads, key=itemgetter(0), reverse=self.newest_first)[page]
        items = (
            rows.items([key for _, kind_index, key in shown if kind_index == index])
            for index, rows in enumerate(self.kinds)
        )
        return list(self._merged(items))

    @property
    def _order(self) -> tuple[str, str]:
        return ("-waiting_since", "-pk") if self.newest_first else ("waiting_since", "pk")

    def _merged(self, kinds: Iterable[Iterable[Item]]) -> Iterator[Item]:
        return iter(heapq.merge(*kinds, key=lambda item: item.since, reverse=self.newest_first))
