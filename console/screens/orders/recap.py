"""An order's recap, for the client: what was filled, and where it went. It names no counterparty of a fill."""

from collections.abc import Iterator, Sequence

from django.utils.text import slugify

from console.clearing.choices import AllocationState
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


def _rows(line: OrderLine, fills: Sequence[Side], allocations: Sequence[AllocationSide]) -> Iterator[list[Cell]]:
    zone, average = line.member.house.zone, line.average.price if line.average else None
    currency = line.instrument.product.currency if line.instrument else ""
    yield ["Order", line.filled, None, average, None, currency, "", "", line.status[0], None, None]
    for fill in fills:
        terms: list[Cell] = ["Fill", lots_in(fill), fill.trade.price, None, None, currency]
        yield [*terms, "", "", "Cleared", fill.trade.executed_at.astimezone(zone), fill.number]
    own = line.order.lots_by_group if line.order else {}
    for ours in allocations:
        given = ours.allocation
        if given.state in _GONE:
            continue
        # Such a group may have another client's lots, and its allocations are then not all this order's.
        if own.get(given.group.pk, 0) < given.group.quantity:
            continue
        terms = ["Allocation", given.quantity, given.rounded_price, given.price, given.residual, currency]
        status = _STATUSES.get(given.state, given.get_state_display())
        to: list[Cell] = [given.member.name, ours.claiming_account.account]
        yield [*terms, *to, status, given.waiting_since.astimezone(zone), given.number]
    for group in {ours.allocation.group for ours in allocations}:
        if 0 < (lots := own.get(group.pk, 0)) < group.quantity:
            terms = ["Grouped with other orders", lots, group.rounded_price, group.price, None, currency]
            yield [*terms, "", "", "", None, group.number]
