"""Finds rows that another upload has booked today, as when a clerk adds to a spreadsheet and uploads it again."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from console.uploads.models import Row, Upload


@dataclass(frozen=True)
class Overlap:
    # The number of each such row, and the upload that booked it last.
    rows: dict[int, Upload]
    # How often they were booked in all. A preview posts this back, so that a later booking is noticed.
    bookings: int

    @property
    def uploads(self) -> list[Upload]:
        return sorted(set(self.rows.values()), key=lambda each: each.pk)


def find_overlap(upload: Upload, rows: Iterable[Row] | None = None) -> Overlap:
    """The rows of a booking that is under way count as booked. Without `rows`, the upload's stored ones are meant."""
    confirmed = upload.member.uploads.filter(business_date=upload.business_date, state__in=Upload.CONFIRMED)
    others = {each.pk: each for each in confirmed if each.pk != upload.pk}
    # A second instruction never books twice: it replaces the first, or is refused.
    if not others or upload.holds_instructions:
        return Overlap({}, 0)
    business_date = f' TrdDt="{upload.business_date}"'

    def undated(fixml: str) -> str:
        """A row without a date books the same as one with the business date."""
        return fixml.replace(business_date, "")

    numbers: dict[str, list[int]] = defaultdict(list)
    own = upload.rows.values_list("number", "fixml") if rows is None else ((row.number, row.fixml) for row in rows)
    for number, fixml in own:
        numbers[undated(fixml)].append(number)
    sent = Row.objects.filter(upload__in=others, state__in=Row.SENT).order_by().values_list("upload", "fixml")
    last_upload: dict[str, int] = {}
    bookings = 0
    for upload_id, fixml in sent.iterator():
        if (request := undated(fixml)) in numbers:
            last_upload[request] = max(upload_id, last_upload.get(request, 0))
            bookings += 1
    booked = {number: others[upload_id] for request, upload_id in last_upload.items() for number in numbers[request]}
    return Overlap(dict(sorted(booked.items())), bookings)
