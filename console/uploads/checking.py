"""Tries an upload's rows in dry runs, and notes on each row what became of its request."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, replace

from console.clearing.books import Books
from console.clearing.choices import Direction
from console.clearing.commands import Allocate, ReportExecution, Submit
from console.clearing.events import made_by
from console.clearing.trades.cautions import cautions
from console.clearing.trades.terms import make_deal
from console.engine.outcomes import Outcome
from console.engine.pipeline import dry_run
from console.fixml.requests import Request
from console.journal.writing import last_position
from console.office import approvals
from console.refusals import Field, Refused
from console.uploads.models import NEEDS_APPROVAL, Row, Upload
from console.uploads.results import InstructionResult

# More than one turn can take, so that parsing ahead never ends a turn.
_ROWS_PARSED_AHEAD = 1_000
# The columns that a refusal's field may have come from. Any other field has the name of its column.
_COLUMNS_OF_FIELD = {
    Field.CONTRACT: ("period", "product"),
    Field.PRICE_TYPE: ("price",),
    Field.TRADE_TYPE: ("trade_type", "type"),
    Field.SHARE: ("reference",),
    Field.SHARE_FIRM: ("opposite_firm",),
    Field.SHARE_QUANTITY: ("quantity",),
    Field.SHARE_ACCOUNT: ("claiming_account", "account"),
    Field.ACTION: ("group_id",),
}


def check_rows(upload: Upload, rows: list[Row]) -> None:
    """The rows are sorted by chain. A chain is tried in one turn at the house's lock, unless it is too long for one."""
    chain, done, requests = _LongChain(), 0, list[Request]()
    while ahead := rows[done : done + _ROWS_PARSED_AHEAD]:
        requests += [row.request() for row in ahead[len(requests) :]]
        if chain.name != ahead[0].chain:
            chain = _LongChain(ahead[0].chain)
        journal_end = last_position(upload.member.house)
        outcomes = dry_run(requests, upload.actor, with_fixml=False, allocated=chain.allocated)
        count = _without_a_cut_chain(rows[done : done + len(outcomes) + 1], len(outcomes))
        tried = ahead[:count], requests[:count], outcomes[:count]
        _note_results(upload, *tried, journal_end)
        chain.go_on(*tried)
        done += count
        del requests[:count]


def _without_a_cut_chain(rows: list[Row], tried: int) -> int:
    """How many of the tried rows count. A chain that was cut is tried again next turn, unless it began this one."""
    cut = rows[tried].chain if tried < len(rows) else ""
    if not cut or cut == rows[0].chain:
        return tried
    return next(place for place, row in enumerate(rows) if row.chain == cut)


class _LongChain:
    """What a chain's later turns know of its earlier ones, which were undone: the lots that they allocated."""

    def __init__(self, name: str = "") -> None:
        self.name = name
        self.allocated: Counter[int] = Counter()
        self._last_unseen: Row | None = None

    def go_on(self, rows: list[Row], requests: list[Request], outcomes: list[Outcome]) -> None:
        unseen = self._last_unseen
        for row, request, outcome in zip(rows, requests, outcomes, strict=True):
            if not self.name or row.chain != self.name:
                return
            if isinstance(request.command, Allocate):
                for allocation in made_by(outcome.events):
                    self.allocated[allocation.group.number] += allocation.quantity
            elif outcome.events:
                self._last_unseen = row
            if unseen and row.faults:
                advice = (
                    f"It was checked apart from the rows up to {unseen.number}. If it needs those, upload them first."
                )
                row.faults = [(column, f"{cause} {advice}", *number) for column, cause, *number in row.faults]


def _note_results(
    upload: Upload, batch: list[Row], requests: list[Request], outcomes: list[Outcome], journal_end: int
) -> None:
    house = upload.member.house
    record_outcomes(batch, outcomes, journal_end)
    books, lots_allowed = Books(house, house.now()), approvals.size_allowed(upload.actor)
    for row, request, outcome in zip(batch, requests, outcomes, strict=True):
        if row.state == Row.State.REPEATED:
            row.caution = "A message with this ID and content came before, so this one will book nothing."
        elif row.state != Row.State.REFUSED:
            sentences = [row.caution] if row.caution else _cautions(request, upload, books)
            if lots_allowed is not None and outcome.lots > lots_allowed:
                sentences.append(NEEDS_APPROVAL)
            row.caution = " ".join(sentences)
        # Nothing was booked, so only the faults and the caution are kept.
        row.state = Row.State.WRONG if row.faults else Row.State.READY
        row.subject = None


def _cautions(request: Request, upload: Upload, books: Books) -> list[str]:
    command = request.command
    if isinstance(command, Submit) or (isinstance(command, ReportExecution) and not (command.spread or command.legs)):
        with suppress(Refused):
            return cautions(make_deal(replace(command.terms, direction=Direction.BUY), books), upload.member)
    return []


def record_outcomes(batch: list[Row], outcomes: Iterable[Outcome], journal_end: int) -> None:
    """A repeat gets its first answer again, so it is known by an answer that was in the journal already."""
    for row, outcome in zip(batch, outcomes, strict=True):
        if row.instruction:
            _record_instruction(row, outcome)
        elif outcome.refusal:
            row.state, row.faults = Row.State.REFUSED, [(_column_of(row, outcome.refusal), str(outcome.refusal))]
        elif outcome.awaits_approval:
            row.state = Row.State.AWAITING_APPROVAL
        else:
            first = outcome.answer[0]
            row.state = Row.State.BOOKED if first.position > journal_end else Row.State.REPEATED
            row.subject = first.subject
            journal_end = max(journal_end, first.position)


def _record_instruction(row: Row, outcome: Outcome) -> None:
    row.result, row.caution = {}, ""
    if refusal := outcome.refusal:
        # A refusal of the whole order is shown at its first row.
        is_about_size = refusal.field == Field.QUANTITY and row.order.order_lots
        fault = "order_lots" if is_about_size else _column_of(row, refusal), refusal.text, row.numbers[refusal.row or 0]
        row.state, row.faults = Row.State.REFUSED, [fault]
    elif given := outcome.instruction:
        result = InstructionResult.of(given)
        row.state, row.subject, row.result, row.caution = Row.State.BOOKED, given.number, asdict(result), result.caution
    else:
        row.state = Row.State.AWAITING_APPROVAL


def _column_of(row: Row, refusal: Refused) -> str:
    names = _COLUMNS_OF_FIELD.get(refusal.field, (refusal.field.value,))
    if refusal.part in ("buyer", "seller"):
        names = (f"{refusal.part}_{refusal.field}", refusal.part)
    return next((name for name in names if name in row.upload.columns), "")
