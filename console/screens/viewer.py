"""Shows one message as highlighted XML and in plain words."""

from dataclasses import dataclass

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from console.fixml import documents, glossary
from console.fixml.dialects import root_for
from console.fixml.elements import Parsed, parsed


@dataclass(frozen=True)
class Viewer:
    body: str
    house: str

    @property
    def highlighted(self) -> SafeString:
        return _highlighted(parsed(self.body))

    @property
    def sections(self) -> list[glossary.Section]:
        return list(glossary.explain(parsed(self.body)))

    @property
    def document(self) -> str:
        return "".join(documents.document(root_for(self.house), [self.body], batch=False))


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
