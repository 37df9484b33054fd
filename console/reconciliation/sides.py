"""Gathers what each side of a run holds: its files or the books, and what earlier days have left to settle."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from console.reconciliation import books
from console.reconciliation.carrying import Carried, add_carried
from console.reconciliation.comparing import By
from console.reconciliation.lines import Line, TradeLine
from console.reconciliation.models import OutsideFile, Run, SavedProfile
from console.reconciliation.profiles import Profile
from console.reconciliation.selections import Selection
from console.reconciliation.source import Source
from console.reconciliation.storing import ready_files
from console.reference.models import Member

OURS, THEIRS = NAMES = "ours", "theirs"
_OTHER = {OURS: THEIRS, THEIRS: OURS}
# How far back a trade is looked for that one side corrects or cancels.
EARLIER_DAYS = 5


@dataclass(frozen=True)
class Side:
    """The books of some members, or else some files."""

    members: Sequence[Member] = ()
    files: Sequence[OutsideFile] = ()
    # Without one, that which the first file was read with.
    profile: SavedProfile | None = None

    def __str__(self) -> str:
        return f"Books of {', '.join(map(str, self.members))}" if self.members else str(Selection(self.files))

    def stored(self) -> dict[str, Any]:
        members, files = ([each.pk for each in rows] for rows in (self.members, self.files))
        words = {"name": str(self), "holds": self.files[0].holds if self.files else ""}
        return {**words, "members": members, "files": files, "profile": self.profile and self.profile.pk}

    def mapping(self) -> Profile:
        saved = self.profile or next((each.profile for each in self.files if each.profile), None)
        return saved.as_profile() if saved else Profile()


class Gathered:
    def __init__(self, run: Run, ours: Side, theirs: Side, carried: Carried) -> None:
        self._run, self._sides = run, {OURS: ours, THEIRS: theirs}
        stated = {name: Selection(side.files).source() for name, side in self._sides.items() if side.files}
        waiting = {name: carried.lines(name) if run.by == By.TRADE else [] for name in NAMES}
        restated = {name: self._restated(stated.get(_OTHER[name])) for name in NAMES}
        todays = {name: list(source.trades) for name, source in stated.items()}
        for name, source in stated.items():
            add_carried(source, self._in_earlier_files(name, restated[name]))
            add_carried(source, waiting[name])
        for name, side in self._sides.items():
            if side.members:
                stated[name] = self._books(side, stated[_OTHER[name]], waiting[name], restated[name])
                todays[name] = [each for each in stated[name].trades if each.business_date == run.day]
        self.ours, self.theirs = (stated[name].mapped(*self._profiles(name)) for name in NAMES)
        self._unmapped: dict[int, Line] = {
            id(mapped): line
            for source, name in ((self.ours, OURS), (self.theirs, THEIRS))
            for mapped, line in zip(source.trades, stated[name].trades, strict=True)
            if mapped is not line
        }
        our_products, their_products = (self._products(name, todays[name]) for name in NAMES)
        self.shared_products = our_products & their_products

    def unmapped(self, line: Line) -> Line:
        return self._unmapped.get(id(line), line)

    def _profiles(self, name: str) -> list[Profile]:
        members = self._sides[_OTHER[name]].members
        return [self._sides[name].mapping(), *([books.tickers_as_codes(members)] if members else [])]

    def _products(self, name: str, trades: list[TradeLine]) -> set[str]:
        examples = Source(list({each.product: each for each in trades}.values()))
        return {each.product for each in examples.mapped(*self._profiles(name)).trades}

    def _restated(self, source: Source | None) -> list[TradeLine]:
        """What a file says today of earlier days' trades."""
        if source is None or self._run.by != By.TRADE:
            return []
        day = self._run.day
        return [each for each in source.trades + source.ended if each.trade_id and (each.trade_date or day) < day]

    def _in_earlier_files(self, name: str, restated: list[TradeLine]) -> list[TradeLine]:
        """This side's own lines for them, which had agreed until now."""
        if not restated:
            return []
        reconciliation, wanted = self._run.reconciliation, {(each.trade_id, each.trade_date) for each in restated}
        since = min(filter(None, (day for _, day in wanted)))
        runs = reconciliation.runs.filter(is_finished=True, day__gte=since, day__lt=self._run.day)
        last_of_each_day = {each.day: each for each in runs.order_by("day", "pk")}
        found: dict[object, list[TradeLine]] = {}
        for earlier in list(last_of_each_day.values())[-EARLIER_DAYS:]:
            if files := list(ready_files(reconciliation.firm).filter(pk__in=getattr(earlier, name)["files"])):
                source = Selection(files).source()
                found |= {
                    key: []
                    for each in source.trades + source.ended
                    if (key := (each.trade_id, each.trade_date)) in wanted
                }
                for each in source.trades:
                    found.get((each.trade_id, each.trade_date), []).append(each)
        return [each for lines in found.values() for each in lines]

    def _books(self, side: Side, file: Source, waiting: list[TradeLine], restated: list[TradeLine]) -> Source:
        days = set(filter(None, (each.trade_date for each in file.trades + waiting + restated)))
        cancelled = set(restated).difference(file.trades)
        return books.source_of(side.members, self._run.day, days, {each.trade_id for each in (*waiting, *cancelled)})
