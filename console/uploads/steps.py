"""Checks and books an upload a batch of rows at a time, so that other requests get the house's lock in between."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import timedelta
from itertools import groupby

from django.utils import timezone

from console.engine.pipeline import REQUESTS_PER_COMMIT, take_turn
from console.engine.unit_of_work import locked
from console.journal.writing import last_position
from console.refusals import Field, Refused
from console.storage.writes import PendingWrites
from console.uploads.checking import check_rows, record_outcomes
from console.uploads.models import Row, Upload
from console.uploads.overlaps import find_overlap

UNCONFIRMED_LIFETIME = timedelta(days=7)


def store(upload: Upload, rows: list[Row]) -> None:
    """Saves an upload, and deletes the member's old ones that were never confirmed."""
    unconfirmed = upload.member.uploads.exclude(state__in=Upload.CONFIRMED)
    unconfirmed.filter(stepped_at__lt=timezone.now() - UNCONFIRMED_LIFETIME).delete()
    with locked(upload.member.house_id):
        upload.save()
        # Several times quicker than `bulk_create`, and others wait for this.
        writes = PendingWrites()
        writes.save(*rows)
        writes.flush()


def check(upload: Upload, rows: list[Row]) -> None:
    """Checks all the rows of an upload that has not been saved."""
    unchecked = (row for row in rows if row.state == Row.State.UNCHECKED)
    for batch in _batches(sorted(unchecked, key=lambda row: row.chain)):
        check_rows(upload, batch)
    upload.state = Upload.State.WRONG if any(row.faults for row in rows) else Upload.State.READY


def check_next(upload: Upload) -> None:
    """Checks the next batch of a saved upload."""
    unchecked = upload.rows.filter(state=Row.State.UNCHECKED)
    batch = next(_batches(unchecked.order_by("chain", "number").iterator(REQUESTS_PER_COMMIT)), [])
    check_rows(upload, batch)
    with locked(upload.member.house_id):
        # Another window may have checked these rows meanwhile, and even booked them.
        if batch and not unchecked.filter(pk=batch[0].pk).exists():
            return
        (_save_results if upload.holds_instructions else _save_checked)(batch)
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
            outcomes = take_turn(requests, upload.actor)
            del batch[len(outcomes) :]
            record_outcomes(batch, outcomes, journal_end)
            _save_results(batch)
        else:
            # A row without a trade date would get a later date than the preview showed.
            faults = [("", f"{upload.business_date} ended before it was booked.")]
            ready.update(state=Row.State.REFUSED, faults=faults, result={})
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


def _save_checked(batch: list[Row]) -> None:
    """A chain can have 20,000 rows, and nearly all have the same result. Each result takes one statement."""
    alike = defaultdict(list)
    for row in batch:
        alike[row.state, tuple(map(tuple, row.faults)), row.caution].append(row.pk)
    for (state, faults, caution), keys in alike.items():
        Row.objects.filter(pk__in=keys).update(state=state, faults=faults, caution=caution)


def _save_results(batch: list[Row]) -> None:
    # An upsert, because `bulk_update` is many times slower.
    changed = ["state", "faults", "caution", "subject", "result"]
    Row.objects.bulk_create(batch, update_conflicts=True, update_fields=changed, unique_fields=["id"])
