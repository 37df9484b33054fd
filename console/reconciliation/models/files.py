"""A firm's files from outside, and its profiles. They are apart from the books, and refer to no reference data."""

from collections import Counter

from django.db import models

from console.reconciliation import profiles
from console.reconciliation.profiles import Profile
from console.reconciliation.reading.summary import Summary
from console.reconciliation.standing import Status
from console.reference.models import Firm
from console.reference.models.firms import printable

MAX_MAPPING_CHARACTERS = 200_000


class SavedProfile(models.Model):
    """Its mappings are kept as they were typed, one a line."""

    firm = models.ForeignKey(Firm, models.CASCADE, related_name="profiles", db_index=False)
    name = models.CharField(max_length=60, validators=[printable])
    columns = models.TextField(blank=True, max_length=MAX_MAPPING_CHARACTERS)
    symbols = models.TextField(blank=True, max_length=MAX_MAPPING_CHARACTERS)
    accounts = models.TextField(blank=True, max_length=MAX_MAPPING_CHARACTERS)
    prices = models.TextField(blank=True, max_length=MAX_MAPPING_CHARACTERS)
    tolerance = models.CharField(max_length=20, blank=True)
    ignored = models.JSONField(default=list, blank=True)
    ignores_zeros = models.BooleanField(default=False)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["firm", "name"], name="profile_name")]

    def __str__(self) -> str:
        return self.name

    def as_profile(self) -> Profile:
        return Profile(
            columns=profiles.read_columns(profiles.pairs_in(self.columns)),
            symbols=profiles.read_names(profiles.pairs_in(self.symbols)),
            accounts=profiles.read_names(profiles.pairs_in(self.accounts)),
            prices=profiles.read_prices(profiles.pairs_in(self.prices)),
            tolerance=profiles.read_tolerance(self.tolerance),
            ignored=frozenset(self.ignored),
            ignores_zeros=self.ignores_zeros,
        )


class OutsideFile(models.Model):
    class State(models.TextChoices):
        READING = "reading"
        READY = "ready"
        DELETING = "deleting"

    firm = models.ForeignKey(Firm, models.CASCADE, related_name="outside_files")
    name = models.CharField(max_length=200)
    # Of its content, and of what the profile changed in how that was read.
    digest = models.CharField(max_length=64)
    profile = models.ForeignKey(SavedProfile, models.SET_NULL, null=True, related_name="+")
    user = models.CharField(max_length=150)
    at = models.DateTimeField()
    state = models.CharField(max_length=8, choices=State, default=State.READING)
    percent_read = models.PositiveSmallIntegerField(default=0)
    progressed_at = models.DateTimeField()

    # Messages or rows, the trades that stand, and the positions.
    size = models.PositiveIntegerField(default=0)
    trade_count = models.PositiveIntegerField(default=0)
    position_count = models.PositiveIntegerField(default=0)
    last_day = models.DateField(null=True)
    stored_summary = models.JSONField(default=dict)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "digest"], condition=models.Q(state="ready"), name="file_once")
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def summary(self) -> Summary:
        stored = self.stored_summary.items()
        return Summary(**{name: Counter(each) if isinstance(each, dict) else each for name, each in stored})  # type: ignore[arg-type]

    @property
    def holds(self) -> str:
        sources = ", ".join(name for name, _ in self.summary.sources.most_common())
        return sources or ("Position reports" if self.position_count else "No trades")


class _Stated(models.Model):
    """Dates and numbers are text, as `lines.as_texts` writes them."""

    file = models.ForeignKey(OutsideFile, models.CASCADE, related_name="+")
    business_date = models.TextField()
    firm = models.TextField()
    account = models.TextField()
    exchange = models.TextField()
    product = models.TextField()
    period = models.TextField()
    put_call = models.TextField()
    strike = models.TextField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.product} {self.period} in {self.account}"


class FileTrade(_Stated):
    """A file's last statement about one trade. One without a status restates a spread, and is no trade."""

    trade_date = models.TextField()
    trade_id = models.TextField()
    side = models.TextField()
    quantity = models.BigIntegerField(default=0)
    price = models.TextField()
    order_id = models.TextField()
    kind = models.TextField()
    unique_id = models.TextField()
    # In words, for a search.
    contract = models.TextField()
    status = models.CharField(max_length=10, choices=Status, blank=True)
    # The numbers of all the file's messages or rows about it, with spaces between.
    numbers = models.TextField()

    arrival = models.BigIntegerField(default=0)
    sequence = models.BigIntegerField(null=True)
    updated = models.TextField()
    lasting_id = models.TextField()
    spread_id = models.TextField()


class FilePosition(_Stated):
    origin = models.TextField()
    lots = models.BigIntegerField(default=0)
    position_account = models.TextField()


class TextBlock(models.Model):
    """Some of a file's messages or rows as they came: a compressed JSON list."""

    file = models.ForeignKey(OutsideFile, models.CASCADE, related_name="+", db_index=False)
    first_number = models.PositiveIntegerField()
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["file", "first_number"], name="text_block_start")]

    def __str__(self) -> str:
        return f"From number {self.first_number}"
