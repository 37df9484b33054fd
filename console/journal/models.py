import hashlib
import json
from typing import Any

from django.db import models

from console.clearing.choices import Channel
from console.reference.models import Firm, House, Member


class EntryQuerySet(models.QuerySet["Entry"]):
    def of(self, firm: Firm) -> "EntryQuerySet":
        return self.filter(member__in=firm.members.values("pk"))

    def feed(self, member: Member) -> "EntryQuerySet":
        return self.filter(member=member, direction=Entry.Direction.OUT).order_by("number")


class Entry(models.Model):
    """A request from a member or a message to one. Each entry's digest covers the one before it."""

    class Direction(models.TextChoices):
        IN = "in", "Request"
        OUT = "out", "Message"

    class Format(models.TextChoices):
        FIXML = "fixml", "FIXML"
        FIX = "fix", "FIX"

    house = models.ForeignKey(House, models.PROTECT, related_name="journal", db_index=False)
    position = models.BigIntegerField(help_text="Its place in the house's journal.")
    member = models.ForeignKey(Member, models.PROTECT, related_name="journal", db_index=False)
    direction = models.CharField(max_length=3, choices=Direction)
    number = models.BigIntegerField(help_text="Its place among the member's requests, or in its feed.")
    report_number = models.BigIntegerField(
        null=True, help_text="Its place among the member's trade reports of the day."
    )
    format = models.CharField(max_length=8, choices=Format, default=Format.FIXML)
    body = models.TextField()
    # Null and not empty, because SQLite adds such a column without rebuilding the table.
    wrapper = models.TextField(null=True, help_text="The root and batch that a program's request came in.")  # noqa: DJ001
    subject = models.BigIntegerField(null=True, help_text="The ID of what it is about.")
    version = models.PositiveIntegerField(default=0, help_text="Its subject's version once it was written.")
    event_type = models.CharField("news", max_length=24, blank=True, db_column="news")
    refusal = models.TextField(blank=True)
    # Who caused it. That may be another firm, whose user's name is for the operator alone.
    sender = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+", db_index=False)
    channel = models.CharField(max_length=8, choices=Channel)
    actor = models.CharField(max_length=150)
    at = models.DateTimeField()
    business_date = models.DateField()
    digest = models.CharField(max_length=64)

    objects = EntryQuerySet.as_manager()

    class Meta:
        verbose_name = "message"
        constraints = [
            models.UniqueConstraint(fields=["house", "position"], name="entry_position"),
            models.UniqueConstraint(fields=["member", "direction", "number"], name="entry_number"),
        ]
        indexes = [
            models.Index(fields=["subject", "member"], name="entry_subject"),
            # Without the key, PostgreSQL would look for a day's last message by going back through the whole journal.
            models.Index(fields=["member", "business_date", "id"], name="entry_day"),
        ]

    def __str__(self) -> str:
        return f"{self.get_direction_display().lower()} {self.number}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        raise TypeError("The journal is append-only, and only a Journal appends to it.")

    @property
    def is_request(self) -> bool:
        return self.direction == self.Direction.IN

    def digest_after(self, previous: str) -> str:
        """Stored digests depend on this list: it can only grow, by what no earlier entry has."""
        facts = [
            *(previous, self.house_id, self.position, self.member_id, self.direction, self.number),
            *(self.report_number, self.format, self.subject, self.version, self.event_type, self.refusal),
            *(self.sender_id, self.channel, self.actor),
            *(int(self.at.timestamp()), self.at.microsecond, self.business_date.isoformat()),
            *([self.wrapper] if self.wrapper else []),
        ]
        return hashlib.sha256(f"{json.dumps(facts)}{self.body}".encode()).hexdigest()


class Receipt(models.Model):
    """Remembers an accepted request, so that a repeat of it gets the same answer."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    fingerprint = models.CharField(max_length=64, db_index=True)
    business_date = models.DateField()
    first_position = models.BigIntegerField()
    last_position = models.BigIntegerField()
    # What the request acted on. None where a repeat must never be judged afresh.
    target = models.BigIntegerField(null=True)
    target_version = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.fingerprint
