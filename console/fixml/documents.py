"""Splits a FIXML document into its messages, and wraps messages into a document."""

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import IO

from lxml import etree

from console.fixml.elements import Parsed, local_name, text_of

MOST_BYTES = 32 * 2**20
MOST_MESSAGES = 20_000
MOST_LEVELS = 32
MOST_ELEMENTS_IN_MESSAGE = 10_000
MOST_LETTERS_IN_MESSAGE = 1_000_000
MOST_ELEMENTS = 2_000_000

COMMENT = rb"<!--.*?(?:-->|\Z)"
_TOO_MANY = f"a document may hold at most {MOST_MESSAGES:,} messages."
_TOO_LONG = f"a message may have {MOST_LETTERS_IN_MESSAGE:,} characters."
_TOO_RICH = f"a message may hold {MOST_ELEMENTS_IN_MESSAGE:,} elements, and a document {MOST_ELEMENTS:,}."
_LEADING_SPACE = re.compile(rb"\s+(?=<\?xml)")
_FIRST_MESSAGE = re.compile(rb"Batch[^<>]*>\s*(<(?![\w.:-]*Hdr)[\w.:-]+[\s/>])")
# .NET declares UTF-16 for any string, and then sends it as UTF-8.
_FALSELY_UTF16 = re.compile(rb"""<\?xml[^>]*encoding=["']utf-?16""", re.IGNORECASE)


class BadDocument(Exception):
    pass


class TooLarge(BadDocument):
    pass


class Metered:
    """Feeds a parser, which builds all that it reads before anyone can look. Its user resets `marks` on clearing up."""

    def __init__(self, file: IO[bytes], most_marks: int, fault: Callable[[], Exception]) -> None:
        self._file, self._most, self._fault = file, most_marks, fault
        # Each tag and attribute has one.
        self.marks = 0

    def read(self, size: int = -1) -> bytes:
        part = self._file.read(size)
        self.marks += part.count(b"<") + part.count(b"=")
        if self.marks > self._most:
            raise self._fault()
        return part


@dataclass(frozen=True, slots=True)
class Message:
    text: str
    # The Hdr/@SID of the batch that it came in.
    batch_sender: str = ""
    line: int = 0


def split(content: bytes, skipped_lines: int = 0) -> list[Message]:
    """Reads the whole document first, so that one which breaks off books nothing."""
    content = content.removeprefix(codecs.BOM_UTF8)
    if space := _LEADING_SPACE.match(content):
        content, skipped_lines = content[space.end() :], skipped_lines + space[0].count(b"\n")
    require_room(content)
    source = Metered(io.BytesIO(content), MOST_LETTERS_IN_MESSAGE // 4, lambda: TooLarge(_TOO_LONG.capitalize()))
    events = etree.iterparse(
        source,
        events=("start", "end"),
        encoding="utf-8" if _FALSELY_UTF16.match(content) else None,
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        remove_blank_text=True,
    )
    try:
        messages, line, cause = list(_messages(events, source, skipped_lines)), 0, ""
    except etree.XMLSyntaxError as error:
        messages, line, cause = [], error.lineno or 1, error.msg or "It cannot be parsed"
    # The parser notes some faults and reads on, and the first in its log is the one to mend.
    for fault in list(events.error_log.filter_from_errors())[:1]:
        line, cause = fault.line, fault.message
    if cause:
        raise BadDocument(f"Line {max(line, 1) + skipped_lines}: this is not XML. {cause.strip()[:200]}.")
    return messages


def require_room(content: bytes) -> None:
    """Counting tags refuses most of what is too large in a fraction of the time that parsing takes."""
    if (tags := content.count(b"<")) <= MOST_MESSAGES:
        return
    found = re.finditer(COMMENT, content, re.DOTALL) if b"!" in content else ()
    comments = b"".join(each[0] for each in islice(found, 2 * MOST_MESSAGES))

    def count(*starts: bytes) -> int:
        return sum(content.count(start) - comments.count(start) for start in starts)

    # In UTF-16 an end tag would pass for a start tag.
    could_be_too_rich = tags > MOST_ELEMENTS and b"\0" not in content[:4]
    if could_be_too_rich and tags - comments.count(b"<") - count(b"</", b"<?") > MOST_ELEMENTS:
        raise TooLarge(_TOO_RICH.capitalize())
    first = _FIRST_MESSAGE.findall(content, 0, 10_000)[:1]
    if count(*{b"<TrdCaptRpt ", b"<AllocInstrctn ", *first}) > MOST_MESSAGES:
        raise TooLarge(_TOO_MANY.capitalize())


def _messages(events: Iterable[tuple[str, Parsed]], source: Metered, skipped_lines: int) -> Iterator[Message]:
    def at(element: Parsed, cause: str) -> str:
        return f"Line {(element.sourceline or 1) + skipped_lines}: {cause}"

    depth = elements = messages = first_element = 0
    message_depth, sender, batched = 2, "", False
    for event, element in events:
        if event == "start":
            depth, elements = depth + 1, elements + 1
            if depth == 1 and (fault := _fault_of_root(element)):
                raise BadDocument(at(element, fault))
            if depth == 2:
                message_depth, sender = (3 if local_name(element) == "Batch" else 2), ""
                batched |= message_depth == 3
            if depth <= message_depth:
                first_element = elements
            if depth > MOST_LEVELS:
                raise BadDocument(at(element, f"elements may nest at most {MOST_LEVELS} levels deep."))
            if elements - first_element >= MOST_ELEMENTS_IN_MESSAGE or elements > MOST_ELEMENTS:
                raise TooLarge(at(element, _TOO_RICH))
            continue
        if depth == message_depth:
            if local_name(element) == "Hdr":
                sender = element.get("SID", "").strip()
            elif (messages := messages + 1) > MOST_MESSAGES:
                raise TooLarge(at(element, _TOO_MANY))
            elif len(text := text_of(element)) > MOST_LETTERS_IN_MESSAGE:
                raise TooLarge(at(element, _TOO_LONG))
            else:
                source.marks = 0
                yield Message(text, sender, (element.sourceline or 1) + skipped_lines)
            element.clear()
        elif depth == 1 and not (messages or batched):
            raise BadDocument(at(element, "FIXML holds neither a message nor a Batch."))
        depth -= 1


def _fault_of_root(root: Parsed) -> str | None:
    if root.getroottree().docinfo.doctype:
        return "a DOCTYPE is not allowed."
    if local_name(root) != "FIXML":
        return f"the root element is {local_name(root)[:40]}, and must be FIXML."
    return None


def document(root: Mapping[str, str], bodies: Iterable[str], *, batch: bool = True) -> Iterator[str]:
    """Stored messages go out as they are, one a line."""
    attributes = "".join(f' {name}="{value}"' for name, value in root.items())
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<FIXML{attributes}>{"<Batch>" if batch else ""}\n'
    for body in bodies:
        yield f"{body}\n"
    yield f"{'</Batch>' if batch else ''}</FIXML>\n"
