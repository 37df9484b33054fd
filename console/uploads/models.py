"""A file that has been read, and its rows, each stored as the request that will be booked."""

import json
import secrets
from dataclasses import replace
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

from django.db import models
from django.utils import timezone

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.engine.futures import drafted
from console.fixml.dialects import dialect_of
from console.fixml.documents import Message
from console.fixml.requests import Request
from console.office import steps
from console.orders.commands import InstructOrder
from console.reference.models import Member
from console.uploads.results import InstructionResult

FIXML = "FIXML messages"
INSTRUCTIONS_NAME = "allocation instructions"
NEEDS_APPROVAL = "A second clerk must approve it."
# An open page asks for the next batch every second or so. After this long without one, it has been closed.
_INTERRUPTED_AFTER = timedelta(seconds=20)


def _new_token() -> str:
    return secrets.token_hex(16)


class Upload(models.Model):
    class State(models.TextChoices):
        CHECKING = "checking", "Being checked"
        WRONG = "wrong", "Has wrong rows"
        READY = "ready", "Not booked yet"
        BOOKING = "booking", "Being booked"
        BOOKED = "booked"

    CONFIRMED = (State.BOOKING, State.BOOKED)

    member = models.ForeignKey(Member, models.PROTECT, related_name="uploads")
    user = models.CharField(max_length=150, help_text="Who uploaded it, and once it is confirmed, who did that.")
    channel = models.CharField(max_length=8, default=Channel.UPLOAD.value)
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=24)
    size = models.PositiveIntegerField(help_text="In rows.")
    digest = models.CharField(max_length=64, db_index=True, help_text="Of its requests, however the file was saved.")
    token = models.CharField(max_length=32, default=_new_token)
    columns = models.JSONField(default=dict, help_text="The letter and title of each column that was read.")
    notes = models.JSONField(default=list, help_text="How the file was read, in sentences.")
    state = models.CharField(max_length=8, choices=State, default=State.CHECKING)
    business_date = models.DateField()
    at = models.DateTimeField(help_text="When it was uploaded or confirmed, by the house's clock.")
    stepped_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return self.name

    @property
    def actor(self) -> Actor:
        return Actor(self.member, Channel(self.channel), self.user)

    @property
    def holds_instructions(self) -> bool:
        return self.kind == INSTRUCTIONS_NAME

    @property
    def unit(self) -> str:
        """What its size counts."""
        return "order" if self.holds_instructions else "row"

    @property
    def is_interrupted(self) -> bool:
        return self.state == self.State.BOOKING and timezone.now() - self.stepped_at > _INTERRUPTED_AFTER

    @property
    def is_outdated(self) -> bool:
        """It was read and checked on a business day that has ended."""
        unconfirmed = self.state in (self.State.CHECKING, self.State.READY)
        return unconfirmed and self.business_date != self.member.house.business_date

    @cached_property
    def results(self) -> set[str]:
        """The states that its rows ended in."""
        states = (Row.State.BOOKED, Row.State.AWAITING_APPROVAL, Row.State.REPEATED, Row.State.REFUSED)
        return {state for state in states if self.rows.filter(state=state).exists()}

    @property
    def status(self) -> str:
        return self._status_and_tone[0]

    @property
    def tone(self) -> str:
        return self._status_and_tone[1]

    @property
    def _status_and_tone(self) -> tuple[str, str]:
        if self.is_interrupted:
            return "Interrupted", "bad"
        if self.is_outdated:
            return "Never booked", "quiet"
        if self.state != self.State.BOOKED:
            return self.get_state_display(), "bad" if self.state == self.State.WRONG else "attention"
        if self.results == {Row.State.BOOKED}:
            return "Booked", "good"
        tone = "bad" if Row.State.REFUSED in self.results else "attention"
        if Row.State.BOOKED in self.results:
            return "Partly booked", tone
        if Row.State.AWAITING_APPROVAL in self.results:
            return "Sent for approval" if len(self.results) == 1 else "Partly sent for approval", tone
        return "Nothing booked", tone

    def earlier(self) -> "Upload | None":
        """The last confirmed upload of the same requests, unless all its rows were refused."""
        confirmed = self.member.uploads.filter(digest=self.digest, state__in=self.CONFIRMED).exclude(pk=self.pk)
        accepted = (*Row.SENT, Row.State.REPEATED)
        return next((each for each in confirmed.order_by("-pk") if each.rows.filter(state__in=accepted).exists()), None)


class Fault(NamedTuple):
    row: int
    # Like I5, and its column's title. Both are empty for a fault of the whole row.
    cell: str
    column: str
    cause: str

    @property
    def place(self) -> str:
        return f"{self.cell} ({self.column})" if self.cell else ""


class Row(models.Model):
    """One request: a row, a message, or all the rows of one order."""

    class State(models.TextChoices):
        UNCHECKED = "unchecked", "Not checked yet"
        WRONG = "wrong"
        READY = "ready"
        BOOKED = "booked"
        AWAITING_APPROVAL = "held", "Sent for approval"
        REPEATED = "repeated", "Sent before"
        REFUSED = "refused"

    # In a confirmed upload, the rows that are booked or still will be.
    SENT = (State.READY, State.BOOKED, State.AWAITING_APPROVAL)

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="rows", db_index=False)
    number = models.PositiveIntegerField(help_text="As a spreadsheet shows it, or its place among the messages.")
    line = models.PositiveIntegerField(null=True, help_text="Where a message starts in its file.")
    fixml = models.TextField(blank=True)
    instruction = models.TextField(blank=True, help_text="An order's command as JSON, since it has no FIXML.")
    numbers = models.JSONField(default=list, help_text="Of an order's rows, one for each destination.")
    result = models.JSONField(default=dict, help_text="An order's InstructionResult.")
    batch_sender = models.TextField(blank=True)
    typed = models.TextField(blank=True, help_text="The cells of a row that could not be read.")
    chain = models.CharField(max_length=80, blank=True, help_text="Shared by rows that can fail because of each other.")
    state = models.CharField(max_length=10, choices=State, default=State.UNCHECKED)
    faults = models.JSONField(default=list, help_text="Each is a column, a cause, and in an order its row's number.")
    caution = models.TextField(blank=True)
    subject = models.BigIntegerField(null=True, help_text="The ID of what it made or changed.")

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["upload", "number"], name="row_of_upload")]
        indexes = [models.Index(fields=["upload", "state", "number"], name="row_state")]

    def __str__(self) -> str:
        return f"Row {self.number}" if self.line is None else f"Message {self.number}, line {self.line}"

    def request(self) -> Request:
        """The token makes a second try at this row a repeat, while two equal rows both book."""
        member, token = self.upload.member, f"{self.upload.token} {self.number}"
        if not self.instruction:
            request = dialect_of(member).read(Message(self.fixml, self.batch_sender), member, token)
            return request if self.line else replace(request, is_draft=True)
        # It replaces no instruction but the one that its check has shown.
        seen = (self.result.get("replaces") or 0) if self.result else None
        return drafted(replace(self.order, seen_instruction=seen), self.upload.actor, token)

    @property
    def in_full(self) -> str:
        """A sheet's row as a program would send it. Any ID that it gets differs from those of every other file."""
        member, name = self.upload.member, f"{self.upload.token[:8]}-{self.number}"
        return dialect_of(member).text_of(self.request(), member, member.house.business_date, name, ())

    @cached_property
    def order(self) -> InstructOrder:
        [command] = steps.restored(json.loads(self.instruction))
        assert isinstance(command, InstructOrder)
        return command

    @property
    def instruction_result(self) -> InstructionResult | None:
        return InstructionResult(**self.result) if self.result else None

    @property
    def will_need_approval(self) -> bool:
        return self.state == self.State.READY and self.caution.endswith(NEEDS_APPROVAL)

    def located_faults(self) -> list[Fault]:
        return [self._located(*fault) for fault in self.faults]

    def _located(self, column: str, cause: str, number: int | None = None) -> Fault:
        number = number or self.number
        if column not in self.upload.columns:
            return Fault(number, "", "", cause)
        letter, title = self.upload.columns[column]
        return Fault(number, f"{letter}{number}", title, cause)
