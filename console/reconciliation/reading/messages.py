"""Streams the messages of a FIXML file in flat memory: one document, many, or messages without a root."""

import codecs
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from lxml import etree

from console.fixml.elements import Parsed, printable
from console.reconciliation.reading.unpacking import CHUNK_BYTES, Part
from console.tabular.encoding import encoding_of
from console.tabular.parsing import Unreadable

MAX_MESSAGE_BYTES = 4 * 2**20
# Put around the whole file, so that lxml takes any number of documents as one.
_ROOT = "whole-file"
_CONTAINERS = {"FIXML", "Batch"}
_REPORTS = {"TrdCaptRpt", "AllocRpt", "PosRpt"}
_DECLARATION = re.compile(rb"<\?xml\s[^>]{0,200}>")
# A declaration that can be read as ASCII is not in UTF-16, though .NET says so.
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]{0,40}\sencoding=["'](?!(?i:utf))([\w-]+)""")
_PADDING = b"\0\x1a \t\r\n"
# The parser's elements do not remember a later line.
_LAST_KNOWN_LINE = 65_535


class Message(NamedTuple):
    tag: str
    element: Parsed
    # The attributes of its batch's Hdr.
    batch_header: dict[str, str]


def _without_namespace(tag: object) -> str:
    return str(tag).rpartition("}")[2]


name_of: Callable[[object], str] = lru_cache(maxsize=512)(_without_namespace)


class MessageStream:
    """Each message is whole until the next is asked for."""

    def __init__(self, part: Part, on_bytes: Callable[[int], None] = lambda count: None) -> None:
        self._part, self._on_bytes = part, on_bytes
        self.heartbeats = 0
        self._counts: Counter[str] = Counter()
        self._header: dict[str, str] = {}
        self._is_batch_empty = True
        self._bytes_in_message = 0

    def __iter__(self) -> Iterator[Message]:
        lines, parser, root = 1, None, None
        try:
            for chunk in self._chunks(self._on_bytes):
                if parser is None or root is None:
                    parser, root = _opened(chunk)
                self._bytes_in_message += len(chunk)
                if self._bytes_in_message > MAX_MESSAGE_BYTES:
                    raise Unreadable(f"line {lines} is in a message of more than {MAX_MESSAGE_BYTES // 2**20} MB.")
                parser.feed(_without_declarations(chunk))
                lines += chunk.count(b"\n")
                yield from self._finished(root, is_open=True)
        except etree.XMLSyntaxError as error:
            cause = re.sub(r", line \d+, column \d+$", "", error.msg or "").replace(_ROOT, "the file")
            raise Unreadable(f"line {error.lineno} is not XML. {cause.strip()[:200]}.") from None
        if parser is None or root is None:
            return
        try:
            parser.feed(f"</{_ROOT}>".encode())
            parser.close()
        except etree.XMLSyntaxError as error:
            raise Unreadable(f"it is damaged or cut off at line {error.lineno}.") from None
        yield from self._finished(root, is_open=False)

    def line_of(self, element: Parsed) -> int:
        """Where the last message that was handed out starts."""
        if element.sourceline and element.sourceline < _LAST_KNOWN_LINE:
            return element.sourceline
        tag = name_of(element.tag)
        starts, left, line = re.compile(rb"<(?:[\w.-]+:)?%s[\s/>]" % re.escape(tag).encode()), self._counts[tag], 1
        for chunk in self._chunks(lambda count: None):
            found = [each.start() for each in starts.finditer(chunk)]
            if len(found) >= left:
                return line + chunk.count(b"\n", 0, found[left - 1])
            left, line = left - len(found), line + chunk.count(b"\n")
        return line

    def _finished(self, container: Parsed, *, is_open: bool) -> Iterator[Message]:
        """Hands out and drops the children that the parser is done with. Of an open container, the last may go on."""
        children = list(container)
        unfinished = children.pop() if is_open and children else None
        for child in children:
            tag = name_of(child.tag)
            if _is_container(child, tag):
                yield from self._finished(child, is_open=False)
                self.heartbeats += tag == "Batch" and self._is_batch_empty
                self._header, self._is_batch_empty = {}, True
            elif tag == "Hdr":
                self._header = dict(child.items())
            else:
                self._counts[tag] += 1
                self._is_batch_empty = False
                yield Message(tag, child, self._header)
            if text := (child.tail or "").strip():
                self._refuse_text(child, text)
            self._bytes_in_message = 0
        count, children = len(children), []
        del container[:count]
        if unfinished is not None and _is_container(unfinished, name_of(unfinished.tag)):
            yield from self._finished(unfinished, is_open=True)

    def _refuse_text(self, after: Parsed, text: str) -> None:
        """It may be what is left of a message."""
        raise Unreadable(
            f"after the {name_of(after.tag)} at line {self.line_of(after)}, “{printable(text[:40])}” is not FIXML."
        )

    def _chunks(self, on_bytes: Callable[[int], None]) -> Iterator[bytes]:
        """Each ends after a tag, so that no declaration is cut in two. UTF-16 and UTF-32 come as UTF-8."""
        rest, decoder = b"", None
        with self._part.open() as stream:
            for count, chunk in enumerate(iter(partial(stream.read, CHUNK_BYTES), b"")):
                on_bytes(len(chunk))
                # XML allows no NUL character, so this byte is part of a wider one.
                if count == 0 and b"\0" in chunk[:4]:
                    decoder = codecs.getincrementaldecoder(encoding_of(chunk[:128]))("replace")
                text = rest + (decoder.decode(chunk).encode() if decoder else chunk)
                end = text.rfind(b">") + 1 or (len(text) if len(text) > MAX_MESSAGE_BYTES else 0)
                rest = text[end:]
                if end:
                    yield text[:end]
        if rest := rest.rstrip(_PADDING):
            yield rest


def _is_container(element: Parsed, tag: str) -> bool:
    """A program that collects messages may put them under a root of its own."""
    if tag in _REPORTS:
        return False
    return tag in _CONTAINERS or any(name_of(each.tag) in _REPORTS for each in element.iterdescendants())


def _opened(start: bytes) -> tuple[etree.XMLPullParser, Parsed]:
    declared = _DECLARED_ENCODING.search(start[:400])
    encoding = declared[1].decode() if declared else "utf-8"
    try:
        parser = etree.XMLPullParser(
            ["start"], tag=_ROOT, encoding=encoding, resolve_entities=False, remove_comments=True, remove_pis=True
        )
    except LookupError:
        raise Unreadable(f"line 1 names the encoding {encoding[:40]}, which is not known.") from None
    parser.feed(f"<{_ROOT}>".encode())
    [(_, root)] = parser.read_events()
    return parser, root


def _without_declarations(chunk: bytes) -> bytes:
    """Files that were joined keep these, and their byte-order marks. The lines keep their numbers."""
    return _DECLARATION.sub(lambda found: b"\n" * found[0].count(b"\n"), chunk.replace(codecs.BOM_UTF8, b""))
