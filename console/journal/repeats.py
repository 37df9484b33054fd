"""Recognises a request that has been accepted before."""

from collections.abc import Collection

from console.clearing import subjects
from console.clearing.models import Subject
from console.journal.models import Entry, Receipt
from console.reference.models import House, Member
from console.storage import sql
from console.storage.writes import PendingWrites

REMEMBERED_BUSINESS_DAYS = 5
# By the fingerprint alone, so that the database uses that index whatever its statistics say.
_RECEIPTS = sql.Prepared(lambda fingerprint: Receipt.objects.filter(fingerprint=fingerprint).order_by("-pk"))


class Receipts:
    """One member's, within one transaction. A fingerprint is one of a request's idempotency keys."""

    def __init__(self, house: House, member: Member, writes: PendingWrites) -> None:
        self._house, self._member, self._writes = house, member, writes
        self._unused: set[str] = set()

    def look_up_together(self, fingerprints: Collection[str]) -> None:
        """Spares a batch one query for each request that is no repeat."""
        used = Receipt.objects.filter(fingerprint__in=fingerprints).values_list("fingerprint", flat=True)
        self._unused = set(fingerprints).difference(used)

    def first_answer(self, fingerprint: str) -> list[Entry]:
        """Empty if the request is no repeat, or if what it acted on has changed since."""
        receipt = self._latest(fingerprint)
        if receipt is None:
            return []
        target = subjects.find(list(self._house.members.all()), receipt.target) if receipt.target else None
        if target and target.version != receipt.target_version:
            return []
        span = self._house.journal.filter(position__range=(receipt.first_position, receipt.last_position))
        return [
            entry for entry in span.order_by("position") if entry.member_id == self._member.pk and not entry.is_request
        ]

    def keep(self, fingerprint: str, first_position: int, last_position: int, target: Subject | None) -> None:
        self._unused.discard(fingerprint)
        receipt = sql.new(
            Receipt,
            member_id=self._member.pk,
            fingerprint=fingerprint,
            business_date=self._house.business_date,
            first_position=first_position,
            last_position=last_position,
            target=target.number if target else None,
            target_version=target.version if target else 0,
        )
        self._writes.save(receipt)

    def _latest(self, fingerprint: str) -> Receipt | None:
        if not fingerprint or fingerprint in self._unused:
            return None
        for receipt in _RECEIPTS.all(fingerprint):
            is_own = receipt.member_id == self._member.pk
            if is_own and receipt.business_date >= self._house.business_days_ago(REMEMBERED_BUSINESS_DAYS):
                return receipt
        return None
