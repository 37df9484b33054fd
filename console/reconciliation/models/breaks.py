"""A comparison that a firm runs day after day, and the breaks that it has found."""

from collections.abc import Callable
from functools import cached_property

from django.db import models

from console.reconciliation.comparing import By
from console.reconciliation.lines import Line, PositionLine, TradeLine, as_texts, from_texts
from console.reconciliation.matching.results import Finding, Kind, Topic
from console.reference.models import Firm, User
from console.reference.models.firms import printable

NAME_LENGTH = 80
NOTE_LENGTH = 500


class Reconciliation(models.Model):
    firm = models.ForeignKey(Firm, models.CASCADE, related_name="reconciliations", db_index=False)
    name = models.CharField(max_length=NAME_LENGTH, validators=[printable])

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["firm", "name"], name="reconciliation_name")]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def last_run(self) -> "Run | None":
        return self.runs.filter(is_finished=True).order_by("pk").last()


class Run(models.Model):
    reconciliation = models.ForeignKey(Reconciliation, models.CASCADE, related_name="runs")
    by = models.CharField(max_length=8, choices=By)
    day = models.DateField()
    # Each side's `name` and what it `holds`, in words, and the keys of its `members`, `files` and `profile`.
    ours = models.JSONField()
    theirs = models.JSONField()
    user = models.CharField(max_length=150)
    at = models.DateTimeField()
    is_finished = models.BooleanField(default=False)
    agreed = models.PositiveIntegerField(default=0)
    matched_otherwise = models.PositiveIntegerField(default=0)
    new_breaks = models.PositiveIntegerField(default=0)
    cleared_breaks = models.PositiveIntegerField(default=0)
    notes = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"{self.reconciliation} for {self.day}"


class MatchRecord(models.Model):
    """A match that was not by ID. Only those of the last run are kept."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="matches")
    our_ids = models.TextField()
    their_ids = models.TextField()
    headline = models.TextField()
    account = models.TextField()
    how = models.TextField()

    def __str__(self) -> str:
        return self.headline


class Break(models.Model):
    class State(models.TextChoices):
        OPEN = "open"
        EXPLAINED = "explained"
        CLEARED = "cleared"

    reconciliation = models.ForeignKey(Reconciliation, models.CASCADE, related_name="breaks", db_index=False)
    # Tells a later run that it has found the same break.
    key = models.CharField(max_length=40)
    # The day that was being compared: for a closing position, the last on which it differed.
    day = models.DateField()
    # The firm's own date when it was first found, from which its age counts.
    found_on = models.DateField()
    # The day of the run that no longer found it.
    cleared_for = models.DateField(null=True)

    kind = models.CharField(max_length=12, choices=Kind)
    topic = models.CharField(max_length=8, choices=Topic)
    # Copies, so that a break outlives its files.
    ours = models.JSONField(default=list)
    theirs = models.JSONField(default=list)
    # Its trades before any profile, by side, so that a later run maps them as it does its own.
    unmapped = models.JSONField(default=dict)
    fields = models.TextField(blank=True)
    how = models.TextField(blank=True)
    # Its IDs, accounts and contracts, for a search.
    words = models.TextField()

    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    owner = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")
    note = models.CharField(max_length=NOTE_LENGTH, blank=True, validators=[printable])
    changed_by = models.CharField(max_length=150, blank=True)
    version = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["reconciliation", "key"], name="break_key")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.finding.first.headline}"

    @cached_property
    def finding(self) -> Finding:
        ours, theirs = (tuple(map(_line, side)) for side in (self.ours, self.theirs))
        return Finding(ours, theirs, tuple(self.fields.split()), self.how, self.topic)

    def unmapped_trades(self, side: str) -> list[TradeLine]:
        return [_trade(each) for each in self.unmapped.get(side, ())]

    def record(self, finding: Finding, unmapped: Callable[[Line], Line]) -> None:
        if finding.topic == Topic.TRADE:
            sides = {"ours": finding.ours, "theirs": finding.theirs}
            self.unmapped = {name: [as_texts(unmapped(each)) for each in lines] for name, lines in sides.items()}
        self.kind, self.topic, self.how = finding.kind, finding.topic, finding.how
        self.fields, lines = " ".join(finding.fields), (*finding.ours, *finding.theirs)
        self.ours, self.theirs = ([as_texts(each) for each in side] for side in (finding.ours, finding.theirs))
        names = (getattr(each, name, "") for each in lines for name in ("trade_id", "order_id", "account", "contract"))
        self.words = " ".join(dict.fromkeys(filter(None, names)))
        self.finding = finding


def _line(texts: dict[str, str]) -> Line:
    if "lots" in texts:
        return from_texts(PositionLine, map(texts.__getitem__, PositionLine._fields))
    return _trade(texts)


def _trade(texts: dict[str, str]) -> TradeLine:
    return from_texts(TradeLine, map(texts.__getitem__, TradeLine._fields))
