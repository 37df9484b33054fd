"""Whatever is not read, and could change what is booked, is a cause to refuse."""

import re
from collections.abc import Iterator, Mapping

from console.clearing.commands import Command
from console.tabular.parsing import Unreadable, keyword
from console.uploads import words
from console.uploads.cells import RowReader
from console.uploads.columns import COLUMNS
from console.uploads.kinds import ALLOCATIONS, Kind
from console.uploads.names import Directory
from console.uploads.rivals import Rivals
from console.uploads.standing import Standing
from console.uploads.tables import Table
from console.uploads.units import Units
from console.uploads.wording import OTHER_PARTY, parted, vocabulary, words_in

# Words in a title's brackets that make it another column.
_MISLEADING = {
    "direction": OTHER_PARTY,
    "account": OTHER_PARTY,
    "opposite_firm": vocabulary("our ours own from executing sending"),
    "trade_date": vocabulary("settlement settle value expiry expiration maturity"),
}
_CODES: dict[str, Mapping[str, object]] = {
    "direction": words.DIRECTIONS,
    "put_call": words.PUT_CALLS,
    "origin": words.ORIGINS,
}


class Doubts:
    def __init__(self, table: Table, kind: Kind, directory: Directory) -> None:
        self.rivals, self._units = Rivals(table, kind, directory), Units(table, directory.member)
        self._standing = Standing(table, counts_fills=self.rivals.counts_fills or kind is ALLOCATIONS)

    def about(self, row: RowReader, cells: list[str], command: Command | None) -> Iterator[tuple[int, str]]:
        """Each cause with its column's place. A row that has faults already has no command to compare."""
        yield from self._standing.doubts(cells)
        if command:
            yield from self._units.doubts(row, command)
            yield from self.rivals.doubts(row, command)


def require_plain_titles(table: Table, kind: Kind) -> None:
    """What a title has in brackets must not turn its meaning, as in `Side (theirs)` or `Side (1=Sell)`."""
    for name, place in table.places.items():
        remark, codes = parted(table.title(place))[1], _CODES.get(name, {})
        pairs = [(keyword(code), keyword(word)) for code, word in re.findall(r"(\w+) ?[=:] ?(\w+)", remark)]
        recoded = any(code in codes and word in codes and codes[code] != codes[word] for code, word in pairs)
        turned = _MISLEADING.get(name, frozenset()).intersection(words_in(remark))
        if recoded or (turned and not (kind is ALLOCATIONS and name == "account")):
            column = COLUMNS[name]
            raise Unreadable(
                f"the title of column {table.called(place)} says that it is not what “{column.title}” means here. "
                f"{column.holds}."
            )
