"""Recognises a request that has been accepted before."""

from collections.abc import Sequence

from console.clearing import subjects
from console.clearing.models import Subject
from console.journal.models import Entry, Receipt
from console.journal.writing import Journal
from console.reference.models import House, Member
from console.storage import sql

REMEMBERED_BUSINESS_DAYS = 5
_RECEIPTS = sql.Prepared(lambda fingerprint: Receipt.objects.filter(fingerprint=fingerprint).order_by("pk"))


class Receipts:
    def __init__(self, house: House, member: Member, journal: Journal, fingerprints: Sequence[str]) -> None:
        self._house, self._member, self._journal = house, member, journal
        since = house.business_days_ago(REMEMBERED_BUSINESS_DAYS)
        if len(fingerprints) > 1:
            found = list(Receipt.objects.filter(fingerprint__in=fingerprints).order_by("pk"))
        else:
            found = _RECEIPTS.all(*fingerprints) if fingerprints else []
        # Sifted here, so that the database finds them by their fingerprints whatever its statistics say.
        self._known = {
            each.fingerprint: each for each in found if each.member_id == member.pk and each.business_date >= since
        }
        self._unwritten: list[Receipt] = []

    def first_answer(self, fingerprint: str) -> list[Entry] | None:
        receipt = self._known.get(fingerprint)
        if receipt is None:
            return None
        target = subjects.find(list(self._house.members.all()), receipt.target) if receipt.target else None
        if target and target.version != receipt.target_version:
            return None
        self._journal.flush()
        span = self._house.journal.filter(position__range=(receipt.first_position, receipt.last_position))
        return [
            entry for entry in span.order_by("position") if entry.member_id == self._member.pk and not entry.is_request
        ]

    def keep(self, fingerprint: str, answer: list[Entry], target: Subject | None) -> None:
        if not fingerprint:
            return
        self._known[fingerprint] = receipt = sql.new(
            Receipt,
            member_id=self._member.pk,
            fingerprint=fingerprint,
            business_date=self._house.business_date,
            first_position=answer[0].position,
            last_position=self._journal.position,
            target=target.number if target else None,
            target_version=target.version if target else 0,
        )
        self._unwritten.append(receipt)

    def flush(self) -> None:
        sql.insert(self._unwritten)
        self._unwritten = []
