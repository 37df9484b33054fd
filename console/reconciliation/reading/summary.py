"""What a file held besides its trades: counted and shown, and never a reason to refuse it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

MAX_NAMES = 200
MAX_NOTES = 30


@dataclass
class Summary:
    # Such as “CME's trade register”.
    sources: Counter[str] = field(default_factory=Counter)
    # The messages that state no trade and no position, by what they are.
    left_out: Counter[str] = field(default_factory=Counter)
    unknown_messages: Counter[str] = field(default_factory=Counter)
    unknown_fields: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    # What the house said instead of sending trades.
    errors: list[str] = field(default_factory=list)

    def sentences(self) -> Iterator[str]:
        yield from self.notes
        for title, counts in (
            ("Left out", self.left_out),
            ("Unknown kinds of message", self.unknown_messages),
            ("Unknown fields", self.unknown_fields),
        ):
            if counts:
                yield f"{title}: {', '.join(f'{name} ({count:,})' for name, count in counts.most_common())}."


def tally(counts: Counter[str], name: str, times: int = 1) -> None:
    """A file may invent any number of names."""
    short = name[:60]
    counts[short if short in counts or len(counts) < MAX_NAMES else "others"] += times


def remark(notes: list[str], text: str) -> None:
    if text not in notes and len(notes) < MAX_NOTES:
        notes.append(text)
