"""Refuses a row when something in the file that is not read could change what should be booked.

These are checks of the file, not of the trade. They never skip a row or convert a figure.
"""

import re
from collections.abc import Collection, Iterator, Mapping

from console.tabular.parsing import Unreadable, lookup_key
from console.uploads import synonyms
from console.uploads.kinds import Kind, RowCommand
from console.uploads.lookups import Lookups
from console.uploads.rows import RowReader
from console.uploads.tables import Table
from console.uploads.text import OTHER_PARTY_WORDS, split_brackets, split_words, word_set
from console.uploads.validators.conflicts import ConflictValidator
from console.uploads.validators.statuses import StatusValidator
from console.uploads.validators.units import UnitValidator

# Words in a title's brackets that make it another column.
_MISLEADING_WORDS = {
    "direction": OTHER_PARTY_WORDS,
    "account": OTHER_PARTY_WORDS,
    "opposite_firm": word_set("our ours own from executing sending"),
    "trade_date": word_set("settlement settle value expiry expiration maturity"),
}
_CODES: dict[str, Mapping[str, object]] = {
    "direction": synonyms.DIRECTIONS,
    "put_call": synonyms.PUT_CALLS,
    "origin": synonyms.ORIGINS,
}


class RowValidator:
    def __init__(self, table: Table, kind: Kind, lookups: Lookups) -> None:
        self.conflicts = ConflictValidator(table, kind, lookups)
        self._units = UnitValidator(table, lookups.member)
        self._statuses = StatusValidator(table, knows_filled=self.conflicts.knows_filled or kind.gives_up)

    def faults(self, row: RowReader, command: RowCommand | None) -> Iterator[tuple[int, str]]:
        """Each column's index with the cause. A row that has faults already has no command to compare."""
        yield from self._statuses.faults(row.cells)
        if command:
            yield from self._units.faults(row, command)
            yield from self.conflicts.faults(row, command)


def validate_titles(table: Table, ignoring: Collection[str] = ()) -> None:
    """What a title has in brackets must not change its meaning, as in `Side (theirs)` or `Side (1=Sell)`."""
    for name, index in table.indexes.items():
        if name in ignoring:
            continue
        _, in_brackets = split_brackets(table.title(index))
        is_misleading = _MISLEADING_WORDS.get(name, frozenset()).intersection(split_words(in_brackets))
        if is_misleading or _redefines_codes(in_brackets, _CODES.get(name, {})):
            column = table.schema.columns[name]
            raise Unreadable(
                f"the title of column {table.label(index)} says that it is not what “{column.title}” means here. "
                f"{column.help_text}."
            )


def _redefines_codes(legend: str, codes: Mapping[str, object]) -> bool:
    pairs = [(lookup_key(code), lookup_key(word)) for code, word in re.findall(r"(\w+) ?[=:] ?(\w+)", legend)]
    return any(code in codes and word in codes and codes[code] != codes[word] for code, word in pairs)
