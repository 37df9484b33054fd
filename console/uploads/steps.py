"""Takes an upload from checked to booked, a part at a time, so that others get at the books in between."""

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

UNBOOKED_KEPT = timedelta(days=7)
# The columns that a refusal may be about, where they are not called as its field is.
_COLUMNS = {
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
    """Saves an upload, and forgets the member's old ones that were never confirmed."""
    unbooked = upload.member.uploads.exclude(state__in=Upload.CONFIRMED)
    unbooked.filter(stepped_at__lt=timezone.now() - UNBOOKED_KEPT).delete()
    with locked(upload.member.house_id):
        upload.save()
        Row.objects.bulk_create(rows, batch_size=1_000)


def check(upload: Upload, rows: list[Row]) -> None:
    """Tries all the rows of an upload that has not been saved."""
    unchecked = (row for row in rows if row.state == Row.State.UNCHECKED)
    for part in _parts(sorted(unchecked, key=lambda row: row.chain)):
        _try(upload, part)
    upload.state = Upload.State.WRONG if any(row.faults for row in rows) else Upload.State.READY


def check_next(upload: Upload) -> None:
    """Tries the next part of a saved upload."""
    unchecked = upload.rows.filter(state=Row.State.UNCHECKED)
    part = next(_parts(unchecked.order_by("chain", "number").iterator(REQUESTS_PER_COMMIT)), [])
    _try(upload, part)
    with locked(upload.member.house_id):
        # Another window may have checked these rows meanwhile, and even booked them.
        if part and not unchecked.filter(pk=part[0].pk).exists():
            return
        _save(part)
        if not unchecked.exists():
            state = Upload.State.WRONG if upload.rows.filter(state=Row.State.WRONG).exists() else Upload.State.READY
            Upload.objects.filter(pk=upload.pk, state=Upload.State.CHECKING).update(state=state)
    upload.refresh_from_db(fields=["state"])


def confirm(upload: Upload, user: str, *, again: bool, overlap: int = 0) -> None:
    """Lets booking begin.

    `again` says that the clerk knows of the file's having been booked before, and `overlap` how many bookings of its
    rows today they know of. That is looked at here, under the lock, since other files are booked while a preview waits.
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
    """Books the next part. The rows' results are committed with the books, so it can be continued after a crash."""
    ready = upload.rows.filter(state=Row.State.READY)
    part = list(ready[:REQUESTS_PER_COMMIT])
    requests = [row.request() for row in part]
    with locked(upload.member.house_id) as house:
        upload.refresh_from_db(fields=["state"])
        if upload.state != Upload.State.BOOKING or not ready.filter(pk__in=[row.pk for row in part]).exists():
            return
        if house.business_date == upload.business_date:
            head = last_position(house)
            _record(part, execute(requests, upload.actor), head)
            _save(part)
        else:
            # A row without a date would get another than its preview showed.
            ready.update(state=Row.State.REFUSED, faults=[("", f"{upload.business_date} ended before it was booked.")])
        upload.state = Upload.State.BOOKING if ready.exists() else Upload.State.BOOKED
        upload.save()


def _parts(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """A chain is never parted."""
    part: list[Row] = []
    for _, chain in groupby(rows, lambda row: row.chain or row.number):
        part += chain
        if len(part) >= REQUESTS_PER_COMMIT:
            yield part
            part = []
    if part:
        yield part


def _try(upload: Upload, part: list[Row]) -> None:
    requests, house = [row.request() for row in part], upload.member.house
    head, books = last_position(house), Books(house, house.now())
    outcomes, allowed = dry_run(requests, upload.actor, with_fixml=False), approvals.size_allowed(upload.actor)
    _record(part, outcomes, head)
    for row, request, outcome in zip(part, requests, outcomes, strict=True):
        if row.state == Row.State.REPEATED:
            row.caution = "A message with this ID and content came before, so this one will book nothing."
        elif row.state != Row.State.REFUSED:
            large = allowed is not None and approvals.lots_moved(outcome.events) > allowed
            doubts = _cautions(request, upload, books) + ["A second clerk must approve it."] * large
            row.caution = " ".join(doubts)
        row.state, row.subject = Row.State.WRONG if row.faults else Row.State.READY, None


def _cautions(request: Request, upload: Upload, books: Books) -> list[str]:
    command = request.command
    if isinstance(command, Submit) or (isinstance(command, ReportExecution) and not (command.spread or command.legs)):
        with suppress(Refused):
            return cautions(make_deal(replace(command.terms, direction=Direction.BUY), books), upload.member)
    return []


def _record(part: list[Row], outcomes: Iterable[Outcome], head: int) -> None:
    """The one place where an outcome becomes a row's result. An answer from before `head` is that of a repeat."""
    for row, outcome in zip(part, outcomes, strict=True):
        if outcome.refusal:
            row.state, row.faults = Row.State.REFUSED, [(_column(row, outcome.refusal), str(outcome.refusal))]
        elif outcome.awaits_approval:
            row.state = Row.State.AWAITING_APPROVAL
        else:
            first = outcome.answer[0]
            row.state, row.subject = Row.State.BOOKED if first.position > head else Row.State.REPEATED, first.subject
            head = max(head, first.position)


def _column(row: Row, refusal: Refused) -> str:
    names = _COLUMNS.get(refusal.field, (refusal.field.value,))
    if refusal.part in ("buyer", "seller"):
        names = (f"{refusal.part}_{refusal.field}", refusal.part)
    return next((name for name in names if name in row.upload.columns), "")


def _save(part: list[Row]) -> None:
    # As an update, but many times faster than `bulk_update`.
    changed = ["state", "faults", "caution", "subject"]
    Row.objects.bulk_create(part, update_conflicts=True, update_fields=changed, unique_fields=["id"])
