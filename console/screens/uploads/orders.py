"""Describes an upload of allocation instructions, order by order, from the stored commands."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from console.orders.commands import Destination
from console.orders.models import InstructionState
from console.reference.catalogue import Catalogue
from console.screens.items import short
from console.tabular.sheets import Cell, Sheet
from console.uploads.models import Row, Upload

_TONES: dict[str, str] = {
    InstructionState.RELEASED: "good",
    InstructionState.NEEDS_RELEASE: "attention",
    InstructionState.STOPPED: "bad",
}
_TITLES = (
    *("Row", "Order", "Contract", "Side", "Trade date", "Method", "Order lots"),
    *("To firm", "Their account", "Quantity", "Status", "Instruction", "Cause or caution"),
)
# How the orders in each state are counted, before the booking and after it.
_COUNTED_AS: dict[str, tuple[str, str]] = {
    InstructionState.RELEASED: ("to be released now", "released"),
    InstructionState.PART_FILLED: ("part-filled", "part-filled"),
    InstructionState.WAITING: ("to wait for fills", "waiting for fills"),
    InstructionState.NEEDS_RELEASE: ("to wait for a clerk", "waiting for a clerk"),
    InstructionState.STOPPED: ("to be stopped", "stopped"),
}


@dataclass
class UploadedOrder:
    row: Row
    # Each row's number in the sheet, its firm's name, and its destination.
    destinations: list[tuple[int, str, Destination]]

    @property
    def status(self) -> str:
        if self.row.will_need_approval:
            return "Needs approval"
        if result := self.row.instruction_result:
            return result.label if self.row.state == Row.State.BOOKED else result.forecast
        return self.row.get_state_display()

    @property
    def tone(self) -> str:
        if self.row.will_need_approval or self.row.state == Row.State.AWAITING_APPROVAL:
            return "attention"
        return "bad" if self.row.faults else _TONES.get(self.row.result.get("state"), "quiet")

    @property
    def explanation(self) -> str:
        result = self.row.instruction_result
        return result.explanation if result else ""

    @property
    def typed_rows(self) -> list[tuple[int, str]]:
        return list(zip(self.row.numbers, self.row.typed.split("\n"), strict=False)) if self.row.typed else []

    def cells(self) -> Iterator[list[Cell]]:
        row, result = self.row, self.row.instruction_result
        remarks = dict.fromkeys(row.numbers, "") | {row.number: f"{self.explanation} {row.caution}"}
        for fault in row.located_faults():
            remarks[fault.row] += f" {fault.place}: {fault.cause}" if fault.cell else f" {fault.cause}"
        for number, typed in self.typed_rows:
            yield [number, typed, *[None] * 8, self.status, None, remarks[number].strip()]
        contract, direction = (result.contract, result.direction) if result else ("", "")
        for number, firm, to in self.destinations:
            order = row.order
            yield [
                *(number, order.order_id, contract, direction, order.trade_date),
                *(order.method.label, result.size if result else order.order_lots, firm, to.booking.account),
                *(to.lots or to.size, self.status, row.subject and str(row.subject), remarks[number].strip()),
            ]


def uploaded_orders(upload: Upload, rows: Iterable[Row]) -> Iterator[UploadedOrder]:
    catalogue = Catalogue(upload.member.house)
    for row in rows:
        order = UploadedOrder(row, [])
        for number, to in zip(row.numbers, row.order.destinations if row.instruction else (), strict=False):
            member = catalogue.member(to.firm or "")
            order.destinations.append((number, short(member) if member else to.firm or "", to))
        yield order


def orders_sheet(upload: Upload, rows: Iterable[Row]) -> Sheet:
    return Sheet(
        f"Upload {upload.pk}", _TITLES, (cells for order in uploaded_orders(upload, rows) for cells in order.cells())
    )


def summary(upload: Upload) -> str:
    """Like “28 released, 2 waiting for fills”."""
    is_booked = upload.state == Upload.State.BOOKED
    rows = upload.rows.only("upload", "state", "caution", "result")
    states = Counter("approval" if row.will_need_approval else row.result.get("state") for row in rows)
    counts = [f"{states[state]:,} {words[is_booked]}" for state, words in _COUNTED_AS.items() if states[state]]
    if states["approval"]:
        counts.append(f"{states['approval']:,} to go to a second clerk")
    return ", ".join(counts)
