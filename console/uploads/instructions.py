"""Joins the rows of a client's sheet into one instruction for each order.

What holds for a whole order may be written on any of its rows, and they must not disagree.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise
from typing import Any

from console.clearing.models import Side
from console.exact import plain
from console.orders.commands import Destination, InstructOrder
from console.orders.fills import window_start
from console.reference.catalogue import Catalogue
from console.reference.models import Member
from console.tabular.parsing import lookup_key
from console.tabular.sheets import Cell, Sheet
from console.uploads.kinds import INSTRUCTIONS
from console.uploads.notation import is_percentage
from console.uploads.rows import RowReader, bare_code

# The command's fields that tell two orders with one ID apart, each with its column and its name.
_TERMS = {
    "contract": ("product", "contract"),
    "direction": ("direction", "side"),
    "trade_date": ("trade_date", "trade date"),
}
# The fields that an order has once. Their columns have the same names.
_ONCE_AN_ORDER = ("method", "order_lots")
_WITH_DECIMALS = re.compile(r"\d+[.,]0*[1-9]\d*")
_WRITTEN = (
    *("order_id", "opposite_firm", "claiming_account", "claiming_origin", "claiming_cti", "quantity", *_ONCE_AN_ORDER),
    *("exchange", "product", "period", "put_call", "strike", "direction", "trade_date"),
)


@dataclass
class SheetRow:
    number: int
    reader: RowReader
    # With this row's destination alone.
    command: InstructOrder

    def note_fault(self, column: str, cause: str) -> None:
        self.reader.faults.setdefault(column, cause)

    @property
    def names_its_order(self) -> bool:
        """A ditto mark does not."""
        return lookup_key(self.reader["order_id"]) not in ("", "ditto") or "order_id" in self.reader.faults

    @property
    def terms(self) -> dict[str, Any]:
        return {name: value for name in _TERMS if (value := getattr(self.command, name))}


def join(rows: Sequence[SheetRow], member: Member) -> Iterator[tuple[list[SheetRow], InstructOrder]]:
    """Each order's rows and command. Faults are noted on the rows, and an order with any must not be booked."""
    _drop_zero_decimals(rows)
    _fill_down(rows)
    _check_lost_zeros(rows, member)
    by_id = defaultdict(list)
    for row in rows:
        by_id[row.command.order_id or row.number].append(row)
    orders = [order for namesakes in by_id.values() for order in _by_terms(namesakes)]
    for order in sorted(orders, key=lambda order: order[0].number):
        yield order, _command(order)


def as_sheet(commands: Iterable[InstructOrder], member: Member) -> Sheet:
    """In the plainest form that reads as the same commands."""
    catalogue, rows = Catalogue(member.house), list[list[Cell]]()
    for order in commands:
        found = catalogue.instrument(order.contract) if order.contract else None
        contract: list[Cell] = [None] * 5
        if found:
            product = found.product
            contract = [product.exchange.code, product.name, found.contract.period, found.put_call, found.strike]
        whole = [order.method.label, order.order_lots, *contract, order.direction, order.trade_date]
        for to in order.destinations:
            booking = to.booking.account, to.booking.origin, to.booking.cti
            rows.append([order.order_id, to.firm, *booking, to.lots or to.size, *whole])
    return Sheet("Instructions", [INSTRUCTIONS.column(name).title for name in _WRITTEN], rows)


def _drop_zero_decimals(rows: Sequence[SheetRow]) -> None:
    """A program that takes the IDs for numbers writes 4711 as 4711.0. Beside 4711.1, that is an ID of its own."""
    if not any(_WITH_DECIMALS.fullmatch(row.command.order_id) for row in rows):
        for row in rows:
            if (code := bare_code(row.command.order_id)).isdecimal():
                row.command = replace(row.command, order_id=code)


def _fill_down(rows: Sequence[SheetRow]) -> None:
    """A row without an order continues the one right above it, in a sheet that names each order just once."""
    named = Counter((row.command.order_id, *row.terms.values()) for row in rows if row.names_its_order)
    is_named_once = max(named.values(), default=0) == 1
    # Some programs write an empty line after each row.
    spacing = min((row.number - above.number for above, row in pairwise(rows)), default=1)
    if rows and not rows[0].names_its_order:
        rows[0].note_fault("order_id", "This is needed.")
    for above, row in pairwise(rows):
        if row.names_its_order:
            continue
        if is_named_once and above.command.order_id and row.number - above.number == spacing:
            row.command = replace(row.command, order_id=above.command.order_id, **(above.terms | row.terms))
            for name in above.terms:
                if row.terms[name] != above.terms[name]:
                    row.note_fault("order_id", f"This is needed, since the row above has another {_TERMS[name][1]}.")
        else:
            row.note_fault("order_id", "This is needed. It is not clear that the row belongs to the order above.")


def _check_lost_zeros(rows: Sequence[SheetRow], member: Member) -> None:
    """A spreadsheet saves 00123 as 123, and the instruction would then wait for fills that never come."""
    if not (numeric := [row for row in rows if _digits(row.command.order_id)]):
        return
    recent = Side.objects.filter(member=member, business_date__gte=window_start(member.house))
    filled = set(recent.values_list("order_id", flat=True).iterator())
    by_digits = {_digits(order_id): order_id for order_id in sorted(filled)}
    for row in numeric:
        written = row.command.order_id
        if written not in filled and (alike := by_digits.get(_digits(written))):
            cause = f"You have fills of order {alike}, and none of {written}. A spreadsheet may have changed the ID"
            row.note_fault("order_id", f"{cause}: format the column as text, and type it again.")


def _digits(order_id: str) -> str:
    code = bare_code(order_id)
    return code.lstrip("0") if code.isdecimal() else ""


def _by_terms(namesakes: list[SheetRow]) -> list[list[SheetRow]]:
    """The rows with one ID are one order, unless they give several contracts, sides or trade dates."""
    differing = [name for name in _TERMS if len({row.terms.get(name) for row in namesakes} - {None}) > 1]
    orders = defaultdict(list)
    for row in namesakes:
        for name in differing:
            column, words = _TERMS[name]
            if name not in row.terms:
                row.note_fault(column, f"This is needed, since the order's other rows differ in their {words}.")
        orders[tuple(map(row.terms.get, differing))].append(row)
    return list(orders.values())


def _command(order: list[SheetRow]) -> InstructOrder:
    fields = {name: value for row in order for name, value in row.terms.items()}
    for name in _ONCE_AN_ORDER:
        if stating := [row for row in order if row.reader[name] and name not in row.reader.faults]:
            first, *others = stating
            fields[name] = getattr(first.command, name)
            for row in others:
                if getattr(row.command, name) != fields[name]:
                    row.note_fault(name, f"Row {first.number} has “{first.reader[name]}” for the same order.")
    return replace(order[0].command, destinations=_destinations(order, fields.get("order_lots")), **fields)


def _destinations(order: list[SheetRow], order_lots: int | None) -> tuple[Destination, ...]:
    """Where a row has both lots and a percentage, they must agree, and the lots count."""
    destinations = [row.command.destinations[0] for row in order]
    # Without its format, a spreadsheet saves 60% as 0.6.
    is_bare = not any(is_percentage(row.reader[name]) for row in order for name in ("percent", "quantity"))
    if is_bare and round(sum(each.percent or Decimal(0) for each in destinations), 6) == 1:
        destinations = [replace(each, percent=each.percent and each.percent * 100) for each in destinations]
    size = order_lots or sum(each.lots or 0 for each in destinations)
    is_read = not any(row.reader.faults for row in order)
    for row, each in zip(order, destinations, strict=True):
        if is_read and each.lots and each.percent is not None and not _agree(each.lots, each.percent, size):
            cause = f"{each.lots:,} lots are not {plain(each.percent)}% of {size:,}."
            row.note_fault("quantity", f"{cause} If this column has the order's size, call it “Order lots”.")
    return tuple(replace(each, percent=None) if each.lots else each for each in destinations)


def _agree(lots: int, percent: Decimal, size: int) -> bool:
    """Either may have been rounded from the other."""
    return abs(lots * 100 - percent * size) < max(100, size)
