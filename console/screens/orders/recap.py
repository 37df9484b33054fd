"""An order's recap, for the client: what was filled, and where it went. It names no counterparty of a fill."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.utils.text import slugify

from console.clearing.choices import AllocationState
from console.clearing.commands import Booking, Share
from console.clearing.giveups.fit_grid import FitGrid
from console.clearing.models import AllocationSide, Side
from console.orders.fills import lots_in
from console.screens.orders.lines import OrderLine
from console.tabular.sheets import Cell, Sheet

_TITLES = (
    *("Order ID", "Trade date", "Contract", "Side", "Line", "Lots", "Price", "Average price", "Residual", "Currency"),
    *("Firm", "Account", "Status", "Time", "ID"),
)
_GONE = (AllocationState.CANCELLED, AllocationState.REVERSED)
_STATUSES: dict[str, str] = {AllocationState.PENDING: "Not yet claimed", AllocationState.REVERSING: "Reversal asked"}


def recap(line: OrderLine, fills: Sequence[Side], allocations: Sequence[AllocationSide]) -> Sheet:
    order: list[Cell] = [line.order_id, line.trade_date, str(line.instrument or ""), line.direction.capitalize()]
    # A sheet's name has at most 31 characters.
    name = f"Recap {slugify(line.order_id)[:25]}"
    return Sheet(name, _TITLES, ([*order, *row] for row in _rows(line, fills, allocations)))


def booked_grid(line: OrderLine, allocations: Sequence[AllocationSide]) -> FitGrid | None:
    """Each account's lots by price. None unless the fills went at their own prices, and those differ."""
    live = _own_allocations(line, allocations)
    if not (line.order and line.instrument and live) or len(line.order.lots_by_price) < 2:
        return None
    if any(ours.allocation.group.averaged for ours in live):
        return None
    parts = defaultdict[tuple[str, str], Counter[Decimal]](Counter)
    rows = [(to.firm, to.booking.account or "") for to in line.current.destinations] if line.current else []
    places = {row: place for place, row in enumerate(rows)}
    for ours in sorted(live, key=lambda ours: places.get(_destination_of(ours), len(rows))):
        given = ours.allocation
        parts[_destination_of(ours)][given.price] += given.quantity
    shares = tuple(Share(firm, part.total(), Booking(account)) for (firm, account), part in parts.items())
    return FitGrid(line.instrument.product, line.order.lots_by_price, shares, list(parts.values()))


def _destination_of(ours: AllocationSide) -> tuple[str, str]:
    return ours.allocation.member.code, ours.allocation.proposed_account


def _own_allocations(line: OrderLine, allocations: Sequence[AllocationSide]) -> list[AllocationSide]:
    """The live ones of groups that have only this order's fills. Any other may have another client's lots."""
    own = line.order.lots_by_group if line.order else Counter()
    live = (ours for ours in allocations if ours.allocation.state not in _GONE)
    return [ours for ours in live if own[ours.allocation.group.pk] == ours.allocation.group.quantity]


def _rows(line: OrderLine, fills: Sequence[Side], allocations: Sequence[AllocationSide]) -> Iterator[list[Cell]]:
    zone, average = line.member.house.zone, line.average.price if line.average else None
    currency = line.instrument.product.currency if line.instrument else ""
    yield ["Order", line.filled, None, average, None, currency, "", "", line.status[0], None, None]
    for fill in fills:
        terms: list[Cell] = ["Fill", lots_in(fill), fill.trade.price, None, None, currency]
        yield [*terms, "", "", "Cleared", fill.trade.executed_at.astimezone(zone), fill.number]
    for ours in _own_allocations(line, allocations):
        given = ours.allocation
        terms = ["Allocation", given.quantity, given.rounded_price, given.price, given.residual, currency]
        status = _STATUSES.get(given.state, given.get_state_display())
        to: list[Cell] = [given.member.name, ours.claiming_account.account]
        yield [*terms, *to, status, given.waiting_since.astimezone(zone), given.number]
    names = {ours.allocation.member.code: ours.allocation.member.name for ours in allocations}
    for row in grid.rows if (grid := booked_grid(line, allocations)) else ():
        assert row.share
        to = [names[row.share.firm or ""], row.share.booking.account]
        yield ["Account's total", row.lots, None, row.average, None, currency, *to, "", None, None]
    own = line.order.lots_by_group if line.order else Counter()
    for group in {ours.allocation.group for ours in allocations}:
        if 0 < (lots := own[group.pk]) < group.quantity:
            terms = ["Grouped with other orders", lots, group.rounded_price, group.price, None, currency]
            yield [*terms, "", "", "", None, group.number]
