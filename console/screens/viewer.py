"""Shows one message as it is written and in plain words."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count, repeat

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from console.fix import explaining, frames
from console.fix.messages import parse_stored
from console.fixml import documents, glossary
from console.fixml.dialects import root_for
from console.fixml.elements import Parsed, parsed, text_of
from console.journal.models import Entry

_PLAIN_LINES = repeat("line")


@dataclass(frozen=True)
class Viewer:
    body: str
    house: str
    explain: Callable[[Parsed], Iterator[glossary.Section]] = glossary.explain

    template = "parts/viewer.html"

    @property
    def highlighted(self) -> SafeString:
        return _highlighted(parsed(self.body))

    @property
    def sections(self) -> list[glossary.Section]:
        return list(self.explain(parsed(self.body)))

    @property
    def document(self) -> str:
        return "".join(documents.document(root_for(self.house), [self.body], batch=False))


@dataclass(frozen=True, kw_only=True)
class LintedViewer(Viewer):
    """A request inside the root that it came in, with its lines numbered, and those of its findings marked."""

    root: Parsed
    marked: frozenset[int]

    @property
    def highlighted(self) -> SafeString:
        classes = ("line marked" if number in self.marked else "line" for number in count(1))
        return format_html('<span class="numbered">{}</span>', _highlighted(self.root, classes))

    @property
    def document(self) -> str:
        return text_of(self.root)


@dataclass(frozen=True)
class FixViewer:
    body: str

    template = "bonds/viewer.html"

    @property
    def pairs(self) -> frames.Pairs:
        return frames.stored(self.body).pairs

    @property
    def highlighted(self) -> SafeString:
        return _highlighted(parsed(as_fixml(Entry.Format.FIX, self.body)))

    @property
    def sections(self) -> list[glossary.Section]:
        return list(explaining.in_words(parse_stored(self.body)))

    @property
    def document(self) -> str:
        return "".join(documents.document({}, [as_fixml(Entry.Format.FIX, self.body)], batch=False))

    @property
    def with_bars(self) -> str:
        """The message with “|” for its separator, as people paste FIX to each other."""
        return self.body.replace("\x01", "|")


def as_fixml(format: str, body: str) -> str:
    return explaining.as_fixml(parse_stored(body)) if format == Entry.Format.FIX else body


def _highlighted(part: Parsed, classes: Iterator[str] = _PLAIN_LINES) -> SafeString:
    """Each tag is a line, which takes the next of the classes."""
    attributes = format_html_join("", ' <span>{}=<i>"{}"</i></span>', part.items())
    if len(part) == 0:
        return format_html('<span class="{}">&lt;<b>{}</b>{}/&gt;</span>', next(classes), part.tag, attributes)
    return format_html(
        '<span class="{2}">&lt;<b>{0}</b>{1}&gt;</span><span class="inner">{3}</span>'
        '<span class="{4}">&lt;/<b>{0}</b>&gt;</span>',
        part.tag,
        attributes,
        next(classes),
        format_html_join("", "{}", ((_highlighted(child, classes),) for child in part)),
        next(classes),
    )
