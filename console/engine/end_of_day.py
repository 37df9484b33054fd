"""Closes a house's business day and opens the next, in one transaction, and reports what that did."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial

from django.db.models import QuerySet

from console.clearing import positions
from console.clearing.books import Books
from console.clearing.end_of_day import steps
from console.clearing.events import AnyEvent, EventType
from console.clearing.models import Allocation, AllocationSide, Execution, Group, Posting, Side
from console.clearing.profiles import PROFILES
from console.engine.business_day import require_possible, set_clock
from console.engine.pipeline import as_house
from console.engine.unit_of_work import UnitOfWork, locked, unit_of_work
from console.orders import rules as order_rules
from console.orders.models import OrderInstruction
from console.reference.models import House
from console.refusals import Field, Refused
from console.storage import database

MAX_LINES_PREVIEWED = 100
_LAPSED_INSTRUCTIONS = "Unreleased instructions lapsed"
_PLACED = (EventType.RESTORED, EventType.RECEIVED)


@dataclass(frozen=True)
class Report:
    house: str
    closed: date
    opened: date
    # Each step's label, and a line for each thing that it changed.
    steps: dict[str, list[str]]

    def __str__(self) -> str:
        return f"{self.house} closed {self.closed} and opened {self.opened}."


@dataclass(frozen=True)
class Due:
    count: int
    first_lines: list[str]

    @property
    def more(self) -> int:
        return self.count - len(self.first_lines)


@dataclass(frozen=True)
class Preview:
    house: str
    closed: date
    opened: date
    # By each step's label.
    steps: dict[str, Due]


def end_day(code: str, day: date) -> Report | None:
    """None if that day is closed already. The caller names the day, so that two at once close only one."""
    with locked(code) as house:
        if day > house.business_date:
            raise Refused(
                Field.TRADE_DATE, f"{house} has not opened {day}. Its business date is {house.business_date}."
            )
        return _close(house) if day == house.business_date else None


def preview_end_of_day(code: str) -> Preview:
    """What is due now. It takes no lock, so the end of the day itself may find a little more or less."""
    with database.snapshot():
        house = House.objects.get(code=code)
        preview = Preview(house.code, house.business_date, house.next_business_date(), {})
        require_possible(house, preview.opened)
        if house.code in PROFILES:
            books = Books(house, house.now())
            lapsing = {_LAPSED_INSTRUCTIONS: order_rules.lapsing(books)}
            for label, due in ({step.label: step.due(books) for step in steps.STEPS} | lapsing).items():
                count = due.count() if isinstance(due, QuerySet) else len(due)
                preview.steps[label] = Due(count, [_line(row) for row in due[:MAX_LINES_PREVIEWED]])
    return preview


def is_due(house: House) -> bool:
    return house.closes_by_itself and house.now() >= datetime.combine(house.business_date, house.cut_off, house.zone)


def end_day_if_due(code: str) -> Report | None:
    with locked(code) as house:
        return _close(house) if is_due(house) else None


def _close(house: House) -> Report:
    report = Report(house.code, house.business_date, house.next_business_date(), {})
    require_possible(house, report.opened)
    positions.forget_from(house, report.closed)
    # Nothing lapses at TRACE, and it holds no positions.
    if house.code in PROFILES:
        with unit_of_work(house.code) as unit:
            _take_steps(unit, report)
    house.business_date = report.opened
    # A house that closes by itself follows its clock, which moved on would be past the next cut-off too.
    if (house.clock_offset or house.clock_stopped_at) and not house.closes_by_itself:
        set_clock(house, house.now().time())
    house.save()
    return report


def _take_steps(unit: UnitOfWork, report: Report) -> None:
    """One by one, so that the later steps see the orders that an earlier one has released."""
    for step in steps.STEPS:
        as_house(unit, partial(_take_step, step, report))
    lapsed = order_rules.lapse(Books(unit.house, unit.now, unit))
    report.steps[_LAPSED_INSTRUCTIONS] = [_line(instruction) for instruction in lapsed]
    as_house(unit, steps.roll_positions)


def _take_step(step: steps.Step, report: Report, books: Books) -> Iterator[AnyEvent]:
    lines: dict[object, str] = {}
    for change in step.work(books):
        subject = change if isinstance(change, Posting | Side) else change.subject
        # Both firms may have challenged one trade, and each side is placed by itself.
        is_placed = not isinstance(change, Posting | Side) and change.type in _PLACED
        if (key := subject if is_placed else _thing(subject)) not in lines:
            lines[key] = _line(subject)
        if not isinstance(change, Posting | Side):
            yield change
    report.steps[step.label] = list(lines.values())


def _thing(subject: Side | Execution | Group | AllocationSide | Posting) -> object:
    """A key for what a message is about, which is the same for each of its firms."""
    if isinstance(subject, Side):
        return (Execution, subject.reported.execution_id) if subject.reported else (Side, subject.trade_id)
    if isinstance(subject, AllocationSide):
        return Allocation, subject.allocation.pk
    return type(subject), subject.pk or id(subject)


def _line(subject: Side | Execution | Group | Allocation | AllocationSide | Posting | OrderInstruction) -> str:
    if isinstance(subject, OrderInstruction):
        return f"{subject.member} {subject}: order {subject.order_id}"
    if isinstance(subject, Side):
        deal = f"{subject.direction}s {subject.quantity:,} {subject.trade.instrument}"
        against = f", against {subject.opposite.code}" if subject.opposite else ""
        return f"{subject}: {deal}{against}" + (f", in place of {subject.parent}" if subject.parent else "")
    if isinstance(subject, Execution):
        buyer, seller = (party.member.code for party in subject.buyer_and_seller)
        what = f"{subject.contract.ticker} spreads" if subject.is_spread else subject.legs[0].trade.instrument
        return f"{subject}: {buyer} buys {subject.quantity:,} {what} from {seller}"
    if isinstance(subject, Allocation | AllocationSide):
        given = subject if isinstance(subject, Allocation) else subject.allocation
        group = given.group
        return f"{group.member} give-up {given.number}: {given.quantity:,} {group.instrument} to {given.member.code}"
    if isinstance(subject, Posting):
        position = f"{'long' if subject.quantity < 0 else 'short'} {abs(subject.quantity):,} {subject.instrument}"
        return f"{subject.member or 'The house'} account {subject.account}: {position}"
    return str(subject)
