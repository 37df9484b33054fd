"""An accepted request still has the receipt by which a repeat of it is recognised."""

from collections.abc import Iterator

from django.db.models import Count, F

from console.clearing.choices import Channel
from console.fixml.dialects import DIALECTS
from console.fixml.documents import Message
from console.fixml.requests import DRAFT_ID
from console.journal.models import Entry, Receipt
from console.reference.models import Member
from console.trace.models import UsedId
from console.verify.pages import pages

_ACCEPTED = Entry.objects.filter(direction=Entry.Direction.IN, refusal="")


def named_requests_have_receipts() -> Iterator[str]:
    """The journal keeps no token, so it does not show whether a request without an ID of its own had a receipt."""
    for house, dialect in DIALECTS.items():
        # A receipt starts at the answer, which follows its request.
        kept = Receipt.objects.filter(member__house=house).values_list(F("first_position") - 1, "member")
        requests = _ACCEPTED.filter(house=house)
        for page in pages(requests.values_list("position", "member").difference(kept)):
            unkept = requests.filter(position__in=[position for position, _ in page])
            for entry in unkept.prefetch_related("member__house").order_by("position"):
                request = dialect.read(Message(entry.body), entry.member, "")
                is_draft = not Channel(entry.channel).is_program and (request.reference or "").startswith(DRAFT_ID)
                if request.idempotency_keys.by_id and not is_draft:
                    yield f"{entry.member}'s {entry} was accepted, but its receipt is missing."


def bond_requests_have_receipts() -> Iterator[str]:
    accepted = _ACCEPTED.filter(format=Entry.Format.FIX).values_list("member", "business_date").annotate(Count("pk"))
    kept = UsedId.objects.values_list("sender", "business_date").annotate(Count("pk"))
    for member, day, count in accepted.difference(kept)[:1]:
        sender, receipts = (
            Member.objects.get(pk=member),
            UsedId.objects.filter(sender=member, business_date=day).count(),
        )
        yield f"{sender} has {receipts:,} as its count of used IDs on {day}, but the journal has {count:,} accepted."


CHECKS = [named_requests_have_receipts, bond_requests_have_receipts]
