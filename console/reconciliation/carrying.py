"""Carries breaks from one run to the next: which a run looks at again, and which it clears."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date

from console.reconciliation.lines import Line, TradeLine, as_text
from console.reconciliation.matching.results import Comparison, Finding, Topic
from console.reconciliation.models import Break, Reconciliation
from console.reconciliation.sheets import TERMS, value_of
from console.reconciliation.source import Source


@dataclass
class Changes:
    new: list[Break] = field(default_factory=list)
    # Found again, with other terms or after they had cleared.
    changed: list[Break] = field(default_factory=list)
    cleared: list[Break] = field(default_factory=list)
    # Closing positions that differ on this day too.
    still_differing: list[Break] = field(default_factory=list)


class Carried:
    def __init__(self, reconciliation: Reconciliation, day: date) -> None:
        self._reconciliation, self._day = reconciliation, day
        # A day that is run again also takes back what its earlier run cleared.
        live = reconciliation.breaks.filter(cleared_for=None) | reconciliation.breaks.filter(cleared_for=day)
        self._breaks = list(live.filter(day__lte=day).order_by("pk"))

    def lines(self, side: str) -> list[TradeLine]:
        """Of earlier days' breaks. Today's files may hold the partner that one has been waiting for."""
        return [line for each in self._breaks if each.day < self._day for line in each.unmapped_trades(side)]

    def changes(
        self, comparison: Comparison, products: set[str], today: date, unmapped: Callable[[Line], Line]
    ) -> Changes:
        """`products` are those that both sides have today."""
        changes, (offset, made_up) = Changes(), self._offset_nets(comparison.findings)
        keyed = dict(self._keyed(each for each in comparison.findings if each not in made_up))
        stored = self._stored(list(keyed))
        for key, finding in keyed.items():
            if (old := stored.get(key)) is None:
                new = Break(reconciliation=self._reconciliation, key=key, day=self._day, found_on=today)
                new.record(finding, unmapped)
                changes.new.append(new)
            elif max(old.day, old.cleared_for or old.day) <= self._day:
                # An earlier day that is run again does not overrule a later one.
                if old.topic == Topic.CLOSING:
                    changes.still_differing.append(old)
                if old.cleared_for or _figures(old.finding) != _figures(finding):
                    old.record(finding, unmapped)
                    changes.changed.append(old)
        for old in self._breaks:
            if old.key in keyed or old.topic not in comparison.topics:
                continue
            if old in offset or self._was_looked_at(old, products):
                changes.cleared += [] if old.cleared_for else [old]
            elif old.cleared_for:
                changes.changed.append(old)
        return changes

    def _was_looked_at(self, old: Break, products: set[str]) -> bool:
        if old.day == self._day or old.topic in (Topic.TRADE, Topic.CLOSING):
            return True
        return old.topic == Topic.SCALE and old.finding.first.product in products

    def _offset_nets(self, findings: list[Finding]) -> tuple[set[Break], set[Finding]]:
        """Earlier days' differences that today's make up for, as when a trade is booked a day late."""
        earlier: dict[tuple[object, ...], list[Break]] = defaultdict(list)
        for old in self._breaks:
            if old.topic == Topic.NET and old.day < self._day:
                earlier[_account_and_contract(old.finding.first)].append(old)
        offset, made_up = set[Break](), set[Finding]()
        for each in (each for each in findings if each.topic == Topic.NET):
            # A day's break names the firm only if both of that day's sides did.
            own = [
                old
                for old in earlier[_account_and_contract(each.first)]
                if len({old.finding.first.firm, each.first.firm} - {""}) < 2
            ]
            for choice in own, *([old] for old in own):
                if offset.isdisjoint(choice) and sum(_gap(old.finding) for old in choice) == -_gap(each):
                    offset.update(choice)
                    made_up.add(each)
                    break
        return offset, made_up

    def _keyed(self, findings: Iterable[Finding]) -> Iterator[tuple[str, Finding]]:
        seen: Counter[tuple[object, ...]] = Counter()
        for each in findings:
            line = each.first
            if each.topic == Topic.SCALE:
                about: tuple[object, ...] = (line.product, bool(line.put_call))
            elif isinstance(line, TradeLine):
                about = _identity(line)
            else:
                day = self._day if each.topic == Topic.NET else ""
                about = (line.firm, line.origin, *_account_and_contract(line), day)
            seen[each.topic, *about] += 1
            text = "\n".join(map(as_text, (each.topic, *about, seen[each.topic, *about])))
            yield hashlib.sha256(text.encode()).hexdigest()[:40], each

    def _stored(self, keys: list[str]) -> dict[str, Break]:
        parts = (keys[start : start + 500] for start in range(0, len(keys), 500))
        return {each.key: each for part in parts for each in self._reconciliation.breaks.filter(key__in=part)}


def add_carried(source: Source, lines: list[TradeLine]) -> None:
    """But for those that the source states again, or has cancelled since. That takes an ID or a date to tell."""
    if lines:
        stated = {_identity(each) for each in source.trades + source.ended if each.trade_id or each.trade_date}
        source.trades[:0] = [each for each in lines if _identity(each) not in stated]


def _identity(line: TradeLine) -> tuple[object, ...]:
    return (line.trade_id, line.trade_date, line.exchange) if line.trade_id else line[: len(TERMS)]


def _account_and_contract(line: Line) -> tuple[object, ...]:
    return line.account.upper(), line.product.upper(), line.period, line.put_call, line.strike


def _gap(finding: Finding) -> int:
    return sum(each.lots for each in finding.ours) - sum(each.lots for each in finding.theirs)


def _figures(finding: Finding) -> object:
    """What an explanation was given for. A price scale is the same break, whichever trade shows it."""
    if finding.topic == Topic.SCALE:
        return finding.how
    return [[value_of(side, name) for name in TERMS] for side in (finding.ours, finding.theirs)], finding.fields
