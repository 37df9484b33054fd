"""One side of a comparison: some files, or the console's books."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date

from console.reconciliation.lines import PositionLine, TradeLine
from console.reconciliation.profiles import Profile
from console.reconciliation.standing import Statement, Status


@dataclass
class Source:
    # Those that stand.
    trades: list[TradeLine] = field(default_factory=list)
    # Closing positions. None for a source that states none, which is not the same as being flat.
    positions: list[PositionLine] | None = None
    profile: Profile = field(default_factory=Profile)
    # Trades that it says do not stand.
    ended: list[TradeLine] = field(default_factory=list)
    # Trades of other days. The other side may match them, and they are no break if it does not.
    others: list[TradeLine] = field(default_factory=list)
    knows_every_trade: bool = False
    # What the house said instead of sending trades.
    errors: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, latest: Iterable[Statement], positions: Iterable[PositionLine], errors: list[str]) -> "Source":
        source = cls(positions=last_reported(positions) or None, errors=errors)
        for each in latest:
            if each.line:
                (source.trades if each.status == Status.STANDS else source.ended).append(each.line)
        return source

    def mapped(self, *profiles: Profile) -> "Source":
        """In the words that the profiles map it to, one after the other. The first one's settings count."""
        source = replace(self, profile=profiles[0])
        for profile in profiles:
            source.trades, source.ended, source.others = map(
                profile.mapped, (source.trades, source.ended, source.others)
            )
            source.positions = source.positions and profile.mapped(source.positions)
        return source

    @property
    def has_only_positions(self) -> bool:
        """Unlike the books on a day without trades, it says nothing of trades."""
        return self.positions is not None and not (self.trades or self.ended or self.knows_every_trade)

    def closing(self, day: date | None) -> list[PositionLine] | None:
        """Its positions at the end of that day, or with None, of the last day that it reports."""
        if self.positions is None:
            return None
        days = {each.business_date for each in self.positions} - {None}
        wanted = day or max(filter(None, days), default=None)
        if days and wanted not in days:
            return None
        return [each for each in self.positions if each.business_date in (wanted, None)]


def last_reported(positions: Iterable[PositionLine]) -> list[PositionLine]:
    """A position that is reported again for the same day counts once."""
    return list({each._replace(lots=0): each for each in positions}.values())
