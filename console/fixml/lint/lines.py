"""The line of each tag and attribute in a document's text. lxml knows only the line where a tag ends."""

import re
from bisect import bisect_left

_MARKUP = re.compile(
    rb"""<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|(?P<tag><[^/!?](?:[^>"']++|"[^"]*+"|'[^']*+')*+>)""", re.DOTALL
)
_ATTRIBUTE = re.compile(rb"""(?<=\s)([^\s=]++)\s*+=\s*+(?:"[^"]*+"|'[^']*+')""")


class Lines:
    """For well-formed XML. Start tags are counted from 0."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._tags = [found.span() for found in _MARKUP.finditer(content) if found["tag"]]
        self._breaks = [found.start() for found in re.finditer(rb"\r\n?|\n", content)]

    def of(self, tag: int, attribute: str | None) -> int:
        start, end = self._tags[tag]
        attributes = _ATTRIBUTE.finditer(self._content, start, end) if attribute else ()
        place = next((found.start() for found in attributes if found[1].decode(errors="replace") == attribute), start)
        return bisect_left(self._breaks, place) + 1
