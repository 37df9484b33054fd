"""Shows one message as it is written and in plain words."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from console.fix import explaining, frames
from console.fix.messages import parse_stored
from console.fixml import documents, glossary
from console.fixml.dialects import root_for
from console.fixml.elements import Parsed, parsed
from console.journal.models import Entry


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


def _highlighted(part: Parsed) -> SafeString:
    attributes = format_html_join("", ' <span>{}=<i>"{}"</i></span>', part.items())
    if len(part) == 0:
        return format_html('<span class="line">&lt;<b>{}</b>{}/&gt;</span>', part.tag, attributes)
    return format_html(
        '<span class="line">&lt;<b>{0}</b>{1}&gt;</span><span class="inner">{2}</span>'
        '<span class="line">&lt;/<b>{0}</b>&gt;</span>',
        part.tag,
        attributes,
        format_html_join("", "{}", ((_highlighted(child),) for child in part)),
    )
