"""Finds rows that another upload has booked today. A spreadsheet that grows is another file each time."""

from collections.abc import Iterable
from dataclasses import dataclass

from console.uploads.models import Row, Upload


@dataclass(frozen=True)
class Overlap:
    # The number of each such row, and the upload that booked it last.
    rows: dict[int, Upload]
    # How often they were booked in all. It grows with any further booking, and so tells that a warning is out of date.
    bookings: int

    @property
    def uploads(self) -> list[Upload]:
        return sorted(set(self.rows.values()), key=lambda each: each.pk)


def overlap_of(upload: Upload, rows: Iterable[Row] | None = None) -> Overlap:
    """The rows of a booking that is under way count as booked. Without `rows`, the upload's stored ones are meant."""
    confirmed = upload.member.uploads.filter(business_date=upload.business_date, state__in=Upload.CONFIRMED)
    others = {each.pk: each for each in confirmed if each.pk != upload.pk}
    if not others:
        return Overlap({}, 0)
    # A row without a date books the same as one with the business date.
    today = f' TrdDt="{upload.business_date}"'
    numbers: dict[str, list[int]] = {}
    own = upload.rows.values_list("number", "fixml") if rows is None else ((row.number, row.fixml) for row in rows)
    for number, fixml in own:
        numbers.setdefault(fixml.replace(today, ""), []).append(number)
    sent = Row.objects.filter(upload__in=others, state__in=Row.SENT).order_by().values_list("upload", "fixml")
    latest: dict[str, int] = {}
    bookings = 0
    for pk, fixml in sent.iterator():
        if (request := fixml.replace(today, "")) in numbers:
            latest[request], bookings = max(pk, latest.get(request, 0)), bookings + 1
    return Overlap(dict(sorted((n, others[pk]) for request, pk in latest.items() for n in numbers[request])), bookings)
