"""Positions and their postings as the screen and the files show them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from urllib.parse import quote

from django.db.models import QuerySet

from console.clearing.models import Movement, Posting, Side
from console.clearing.positions import Position
from console.screens.exports import ROWS_PER_QUERY
from console.screens.items import Item, item_of
from console.tabular.sheets import Cell, Sheet

OPENING, NET, RESIDUALS = "opening", "net", "residuals"
# Each figure's title, by its name in the address.
FIGURES: dict[str, str] = {OPENING: "Opening", **dict(Movement.choices), NET: "Net", RESIDUALS: "Residuals"}


@dataclass(frozen=True)
class Row:
    position: Position

    @property
    def key(self) -> str:
        position, instrument = self.position, self.position.instrument
        series = instrument.contract.pk, instrument.put_call, instrument.strike
        parts = position.member.pk if position.member else None, *series, position.origin, position.account
        return quote("_".join(str(part) for part in parts if part is not None), safe="")

    @cached_property
    def figures(self) -> dict[str, int | Decimal]:
        """Lots sold are shown as a positive number. Every other number of lots is positive when it adds to a long."""
        position = self.position
        moved = {each.value: position.moved[each] * (-1 if each == Movement.SOLD else 1) for each in Movement}
        return {OPENING: position.opening, **moved, NET: position.net, RESIDUALS: position.residual}

    def postings_behind(self, figure: str) -> QuerySet[Posting]:
        day = self.position.day
        postings = with_causes(Posting.objects.filter(**self.position.key)).order_by("-business_date", "-pk")
        if figure == OPENING:
            return postings.filter(business_date__lt=day)
        postings = postings.filter(business_date=day)
        if figure == RESIDUALS:
            return postings.exclude(residual=0)
        return postings if figure == NET else postings.filter(movement=figure)


@dataclass(frozen=True)
class Line:
    """A posting, with the trade or give-up that caused it."""

    posting: Posting
    item: Item | None

    @classmethod
    def of(cls, posting: Posting) -> "Line":
        cause = posting.cause
        return cls(posting, item_of(cause) if cause else None)


def with_causes(postings: QuerySet[Posting]) -> QuerySet[Posting]:
    side = "member", "opposite__firm", "trade__contract__product", "group"
    allocation = "member__firm", "group__member__firm", "group__contract__product"
    related = *(f"side__{name}" for name in side), *(f"allocation__{name}" for name in allocation)
    return postings.select_related("member", "contract__product", *related)


POSITION_TITLES = ["Business day", "Member", "Account", "Origin", "Contract"]


def position_cells(position: Position | Posting) -> list[Cell]:
    day = position.day if isinstance(position, Position) else position.business_date
    return [day, str(position.member), position.account, position.origin.capitalize(), str(position.instrument)]


def positions_sheet(rows: Iterable[Row]) -> Sheet:
    cells = (
        [*position_cells(row.position), *row.figures.values(), row.position.instrument.product.currency] for row in rows
    )
    return Sheet("Positions", [*POSITION_TITLES, *FIGURES.values(), "Currency"], cells)


def postings_sheet(name: str, postings: QuerySet[Posting]) -> Sheet:
    titles = "Counts as", "Change", "Residual", "ID", "Kind", "With", "Side", "Quantity", "Price", "Status now"
    return Sheet(name, [*POSITION_TITLES, *titles], map(list, map(_cells, postings.iterator(ROWS_PER_QUERY))))


def _cells(posting: Posting) -> Iterator[Cell]:
    yield from (*position_cells(posting), posting.get_movement_display(), posting.quantity, posting.residual)
    if cause := posting.cause:
        item, price = item_of(cause), cause.trade.price if isinstance(cause, Side) else cause.allocation.rounded_price
        yield from (str(cause.number), item.kind, item.opposite, item.direction.capitalize(), item.quantity)
        yield from (price, item.status[0])
