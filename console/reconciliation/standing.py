"""What stands at the end of a series of messages, of which later ones replace or cancel earlier ones."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from django.db import models

from console.reconciliation.lines import TradeLine


class Status(models.TextChoices):
    STANDS = "stands"
    CANCELLED = "cancelled"
    REVERSED = "reversed"
    UNMATCHED = "unmatched", "Not matched"
    UNCLAIMED = "unclaimed", "Not claimed"


class Stamp(NamedTuple):
    """What a message says of its own place in time, and when it was read."""

    # The lines of one message share this, and so do all the rows of a table.
    arrival: int
    # The business date and the SeqNum, in one number.
    sequence: int | None = None
    updated: str = ""

    def is_before(self, other: "Stamp") -> bool:
        """Files may be given in any order, so the order of reading counts last."""
        if self.sequence and other.sequence and self.sequence != other.sequence:
            return self.sequence < other.sequence
        if self.updated and other.updated:
            # A time may be malformed, or lack the zone that the other has.
            with suppress(ValueError, TypeError):
                ours, theirs = datetime.fromisoformat(self.updated), datetime.fromisoformat(other.updated)
                if ours != theirs:
                    return ours < theirs
        return self.arrival < other.arrival


class Statement(NamedTuple):
    """What one message or row says of one trade."""

    # The message's or row's number in its file.
    number: int
    stamp: Stamp
    status: str
    # None where a spread is restated or cancelled, which ends whatever was said of its legs before.
    line: TradeLine | None
    # An ID that stays the same when the trade's date or exchange is corrected.
    lasting_id: str = ""
    # For a leg, and for a statement without a line.
    spread_id: str = ""


# A trade's firm, exchange, trade date and ID. Without an ID, a row is a trade of its own.
Key = tuple[object, ...]


class Standing:
    def __init__(self) -> None:
        # A give-up into several accounts has a statement for each.
        self._latest: dict[Key, list[Statement]] = {}
        self._by_lasting_id: dict[str, Key] = {}
        self._spread_of: dict[Key, str] = {}
        self._restated: dict[str, Statement] = {}

    def add(self, statement: Statement) -> Key | None:
        """Returns the key of the trade that it is about."""
        line, stamp = statement.line, statement.stamp
        if line is None:
            restated = self._restated.get(statement.spread_id)
            if restated is None or restated.stamp.is_before(stamp):
                self._restated[statement.spread_id] = statement
            return None
        key = self._key(statement, line)
        if statement.spread_id:
            self._spread_of[key] = statement.spread_id
        held = self._latest.get(key)
        if held is None or held[0].stamp.is_before(stamp):
            self._latest[key] = [statement]
        elif held[0].stamp.arrival == stamp.arrival:
            held.append(statement)
        return key

    def latest(self) -> Iterator[Statement]:
        return (statement for _, statement in self.latest_with_keys())

    def latest_with_keys(self) -> Iterator[tuple[Key, Statement]]:
        """The last word on each trade, whether or not it stands, in the order in which the trades first came."""
        for key, statements in self._latest.items():
            for each in statements:
                if spread_id := self._spread_of.get(key):
                    is_dropped = (restated := self._restated.get(spread_id)) and each.stamp.is_before(restated.stamp)
                    each = each._replace(spread_id=spread_id, status=Status.CANCELLED if is_dropped else each.status)
                yield key, each

    def restatements(self) -> Iterable[Statement]:
        """The last of each spread. With the latest, they are all that a later file need be set against."""
        return self._restated.values()

    def _key(self, statement: Statement, line: TradeLine) -> Key:
        if known := self._by_lasting_id.get(statement.lasting_id):
            return known
        key: Key = line.firm, line.exchange, line.trade_date, line.trade_id
        held = self._latest[key][0].line if key in self._latest else None
        if not line.trade_id:
            key = (statement.lasting_id,) if statement.lasting_id else (statement.stamp.arrival, statement.number)
        elif held and statement.lasting_id:
            # The same TrdID2 would have been known.
            key = (statement.lasting_id,) if line.unique_id and held.unique_id else key
        elif held and held.product and line.product and (held.product, held.side) != (line.product, line.side):
            # Two exports may number their rows alike, and both sides of a trade may be one firm's.
            key = *key, line.product, line.side
        if statement.lasting_id:
            self._by_lasting_id[statement.lasting_id] = key
        return key
