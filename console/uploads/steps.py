"""Checks and books an upload a batch of rows at a time, so that other requests get the house's lock in between."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from itertools import groupby

from django.utils import timezone

from console.clearing.books import Books
from console.clearing.choices import Direction
from console.clearing.commands import ReportExecution, Submit
from console.clearing.trades.cautions import cautions
from console.clearing.trades.terms import make_deal
from console.engine.outcomes import Outcome
from console.engine.pipeline import REQUESTS_PER_COMMIT, dry_run, execute
from console.engine.unit_of_work import locked
from console.fixml.requests import Request
from console.journal.writing import last_position
from console.office import approvals
from console.refusals import Field, Refused
from console.uploads.models import Row, Upload
from console.uploads.overlaps import find_overlap

UNCONFIRMED_LIFETIME = timedelta(days=7)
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


def store(upload: Upload, rows: list[Row]) -> None:
    """Saves an upload, and deletes the member's old ones that were never confirmed."""
    unconfirmed = upload.member.uploads.exclude(state__in=Upload.CONFIRMED)
    unconfirmed.filter(stepped_at__lt=timezone.now() - UNCONFIRMED_LIFETIME).delete()
    with locked(upload.member.house_id):
        upload.save()
        Row.objects.bulk_create(rows, batch_size=1_000)


def check(upload: Upload, rows: list[Row]) -> None:
    """Checks all the rows of an upload that has not been saved."""
    unchecked = (row for row in rows if row.state == Row.State.UNCHECKED)
    for batch in _batches(sorted(unchecked, key=lambda row: row.chain)):
        _check_batch(upload, batch)
    upload.state = Upload.State.WRONG if any(row.faults for row in rows) else Upload.State.READY


def check_next(upload: Upload) -> None:
    """Checks the next batch of a saved upload."""
    unchecked = upload.rows.filter(state=Row.State.UNCHECKED)
    batch = next(_batches(unchecked.order_by("chain", "number").iterator(REQUESTS_PER_COMMIT)), [])
    _check_batch(upload, batch)
    with locked(upload.member.house_id):
        # Another window may have checked these rows meanwhile, and even booked them.
        if batch and not unchecked.filter(pk=batch[0].pk).exists():
            return
        _save_results(batch)
        if not unchecked.exists():
            state = Upload.State.WRONG if upload.rows.filter(state=Row.State.WRONG).exists() else Upload.State.READY
            Upload.objects.filter(pk=upload.pk, state=Upload.State.CHECKING).update(state=state)
    upload.refresh_from_db(fields=["state"])


def confirm(upload: Upload, user: str, *, again: bool, overlap: int = 0) -> None:
    """Lets booking begin.

    `again` says that the clerk agreed to book the file a second time. `overlap` is the `Overlap.bookings` that the
    preview showed. Both are checked under the lock, since other files may have been booked while the preview was open.
    """
    with locked(upload.member.house_id) as house:
        upload.refresh_from_db(fields=["state", "user"])
        if upload.state in Upload.CONFIRMED:
            return
        if upload.state != Upload.State.READY or upload.business_date != house.business_date:
            raise Refused(Field.ACTION, "Only a file that was found right on this business day can be booked.")
        if upload.earlier() and not again:
            raise Refused(Field.ACTION, "This file has been booked before. Say that you mean to book it again.")
        if find_overlap(upload).bookings > overlap:
            raise Refused(Field.ACTION, "Nothing was booked: some of these rows were booked from another upload today.")
        upload.state, upload.user, upload.at = Upload.State.BOOKING, user, house.now()
        upload.save()


def book_next(upload: Upload) -> None:
    """Books the next batch. The rows' results commit with the books, so booking can continue after a crash."""
    ready = upload.rows.filter(state=Row.State.READY)
    batch = list(ready[:REQUESTS_PER_COMMIT])
    requests = [row.request() for row in batch]
    with locked(upload.member.house_id) as house:
        upload.refresh_from_db(fields=["state"])
        if upload.state != Upload.State.BOOKING or not ready.filter(pk__in=[row.pk for row in batch]).exists():
            return
        if house.business_date == upload.business_date:
            journal_end = last_position(house)
            _record_outcomes(batch, execute(requests, upload.actor), journal_end)
            _save_results(batch)
        else:
            # A row without a trade date would get a later date than the preview showed.
            ready.update(state=Row.State.REFUSED, faults=[("", f"{upload.business_date} ended before it was booked.")])
        upload.state = Upload.State.BOOKING if ready.exists() else Upload.State.BOOKED
        upload.save()


def _batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """The rows of one chain stay in one batch, however many they are."""
    batch: list[Row] = []
    for _, chain in groupby(rows, lambda row: row.chain or row.number):
        batch += chain
        if len(batch) >= REQUESTS_PER_COMMIT:
            yield batch
            batch = []
    if batch:
        yield batch


def _check_batch(upload: Upload, batch: list[Row]) -> None:
    requests = [row.request() for row in batch]
    house = upload.member.house
    journal_end = last_position(house)
    outcomes = dry_run(requests, upload.actor, with_fixml=False)
    _record_outcomes(batch, outcomes, journal_end)
    books, lots_allowed = Books(house, house.now()), approvals.size_allowed(upload.actor)
    for row, request, outcome in zip(batch, requests, outcomes, strict=True):
        if row.state == Row.State.REPEATED:
            row.caution = "A message with this ID and content came before, so this one will book nothing."
        elif row.state != Row.State.REFUSED:
            sentences = _cautions(request, upload, books)
            if lots_allowed is not None and approvals.lots_moved(outcome.events) > lots_allowed:
                sentences.append("A second clerk must approve it.")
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


def _record_outcomes(batch: list[Row], outcomes: Iterable[Outcome], journal_end: int) -> None:
    """A repeat gets its first answer again, so it is known by an answer that was in the journal already."""
    for row, outcome in zip(batch, outcomes, strict=True):
        if outcome.refusal:
            row.state, row.faults = Row.State.REFUSED, [(_column_of(row, outcome.refusal), str(outcome.refusal))]
        elif outcome.awaits_approval:
            row.state = Row.State.AWAITING_APPROVAL
        else:
            first = outcome.answer[0]
            row.state = Row.State.BOOKED if first.position > journal_end else Row.State.REPEATED
            row.subject = first.subject
            journal_end = max(journal_end, first.position)


def _column_of(row: Row, refusal: Refused) -> str:
    names = _COLUMNS_OF_FIELD.get(refusal.field, (refusal.field.value,))
    if refusal.part in ("buyer", "seller"):
        names = (f"{refusal.part}_{refusal.field}", refusal.part)
    return next((name for name in names if name in row.upload.columns), "")


def _save_results(batch: list[Row]) -> None:
    # An upsert, because `bulk_update` is many times slower.
    changed = ["state", "faults", "caution", "subject"]
    Row.objects.bulk_create(batch, update_conflicts=True, update_fields=changed, unique_fields=["id"])
