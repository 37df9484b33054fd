"""The times gathered by stage and counterparty, as a chart and a table."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from statistics import median_low

from django import forms
from django.http import HttpResponseBase
from django.shortcuts import render

from console.reference.models import Member
from console.screens import exports
from console.screens.access import FirmRequest, clearing_members, for_firm
from console.screens.lists.tabs import LATE_AFTER
from console.screens.members import MemberFilter
from console.screens.timeliness.measures import Measure, Stage, measures
from console.tabular.sheets import Cell, Sheet

DEFAULT_DAYS = 5
# Each band's name, and the longest time in it.
BANDS = {
    "Up to 10 min": timedelta(minutes=10),
    "10 to 30 min": LATE_AFTER,
    "30 to 60 min": timedelta(minutes=60),
    "Over 60 min": timedelta.max,
}
FIRST_LATE_BAND = list(BANDS.values()).index(LATE_AFTER) + 1


@dataclass
class Times:
    title: str
    taken: list[timedelta] = field(default_factory=list)
    # For each time in `taken`, the index of its band.
    band_indexes: list[int] = field(default_factory=list)
    # How many are late and unclaimed.
    overdue: int = 0

    def add(self, measure: Measure) -> None:
        # A clock that was set back, or a platform's that runs fast, can give a negative time.
        self.taken.append(max(measure.taken, timedelta()))
        # A give-up that lapsed is late, however soon its day ended.
        first_band = FIRST_LATE_BAND if measure.overdue else 0
        self.band_indexes.append(bisect_left(list(BANDS.values()), measure.taken, lo=first_band))
        self.overdue += measure.overdue

    @property
    def median(self) -> timedelta:
        return median_low(self.taken)

    @property
    def longest(self) -> timedelta:
        return max(self.taken)

    @property
    def in_time(self) -> int:
        return sum(index < FIRST_LATE_BAND for index in self.band_indexes)

    @property
    def percent(self) -> int:
        """Rounded down, so that 100 means all."""
        return 100 * self.in_time // len(self.taken)

    @property
    def bands(self) -> Iterator[tuple[str, int, int]]:
        """Each band's name, how many are quicker, and how many are in it."""
        for index, name in enumerate(BANDS):
            yield name, sum(each < index for each in self.band_indexes), self.band_indexes.count(index)


class TimelinessFilters(MemberFilter):
    days = forms.TypedChoiceField(
        label="Period",
        required=False,
        coerce=int,
        choices=[(1, "Today"), ("", f"Last {DEFAULT_DAYS} business days"), (20, "Last 20 business days")],
    )
    field_order = ["days"]

    def measures(self) -> list[Measure]:
        members = self.members_asked()
        return [each for member in members for each in measures(member, self.cleaned_data["days"] or DEFAULT_DAYS)]


def by_counterparty(found: list[Measure]) -> dict[str, list[Times]]:
    """For each stage its total, and then its counterparties, the slowest first."""
    members = Member.objects.select_related("firm").in_bulk({each.counterparty for each in found})
    stages: defaultdict[Stage, dict[int | None, Times]] = defaultdict(lambda: {None: Times("All firms")})
    for each in found:
        other, lines = members[each.counterparty], stages[each.stage]
        for times in lines[None], lines.setdefault(other.pk, Times(f"{other.firm.short_name} · {other}")):
            times.add(each)
    return {
        str(stage.label): [stages[stage].pop(None), *sorted(stages[stage].values(), key=lambda t: (t.percent, t.title))]
        for stage in Stage
        if stage in stages
    }


@for_firm
def timeliness(request: FirmRequest) -> HttpResponseBase:
    filters = TimelinessFilters(request.GET, clearing_members(request))
    stages = by_counterparty(filters.measures())
    if exports.is_asked(request):
        return exports.download(request, _sheet(stages))
    return render(request, "timeliness.html", {"filters": {"form": filters}, "stages": stages, "bands": BANDS})


def _sheet(stages: dict[str, list[Times]]) -> Sheet:
    titles = "Give-ups", *BANDS, "Late and unclaimed", "Median, seconds", "Longest, seconds", "Within 30 min, %"
    rows = (_cells(stage, times) for stage, lines in stages.items() for times in lines)
    return Sheet("Timeliness", ["Stage", "Counterparty", *titles], rows)


def _cells(stage: str, times: Times) -> list[Cell]:
    seconds = (each // timedelta(seconds=1) for each in (times.median, times.longest))
    counts = (count for *_, count in times.bands)
    return [stage, times.title, len(times.taken), *counts, times.overdue, *seconds, times.percent]
