"""Where a firm's lots came from.

A family starts with the firm's side of a trade, a give-up or a plain transfer. It takes in every line that names one of
its own: offsets, corrected accounts, and the other firm's reversals.
"""

from collections import defaultdict
from typing import NamedTuple


class Family(NamedTuple):
    firm: str
    match: str
    # 1 if it started as a long position, and -1 as a short one.
    sign: int


class Families:
    def __init__(self, lines):
        self._lines, self._by_match = lines, defaultdict(list)
        self._of, self.members = {}, defaultdict(list)
        for line in lines.values():
            self._by_match[line.match].append(line)
        # A line comes after those that it names.
        for line in lines.values():
            self._of[line.number] = family = self._find(line)
            self.members[family].append(line)

    def of(self, line):
        return self.members[self._of[line.number]]

    def holders(self, original):
        """The lines in which the opposite firm has, or had, what a reversal of this one takes back."""
        theirs = [each for each in self._opposite(original) if each.firm == original.against]
        return [each for each in self.of(theirs[0]) if each.lots * original.lots < 0] if theirs else []

    def is_where_held(self, line):
        """For the claiming end of a transfer: whether its account holds the other side of the trade that was named."""
        original = self.original(line)
        holders = self.holders(original) if original and original.against == line.firm else []
        return line.booking[:2] in [each.booking[:2] for each in holders]

    def _find(self, line):
        own = Family(line.firm, line.match, 1 if line.lots > 0 else -1)
        if line.kind != "transfer":
            return own
        if line.source:
            return self._of[line.source]
        original = self.original(line)
        if original and original.firm == line.firm:
            return self._of[original.number]
        if line.reverses and original and (holders := self.holders(original)):
            return self._of[holders[0].number]
        return own

    def original(self, line):
        """What the sender named, for the claiming end of a transfer."""
        return next((self._lines[each.source] for each in self._opposite(line) if each.source), None)

    def _opposite(self, line):
        return [each for each in self._by_match[line.match] if each.lots * line.lots < 0]
