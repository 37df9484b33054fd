"""Splits a FIXML document into its messages, and wraps messages into a document."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from lxml import etree

from console.fixml import limits
from console.fixml.elements import Parsed, local_name, text_of
from console.fixml.limits import BadDocument, TooDeep, TooLarge
from console.tabular.metering import Metered
from console.tabular.pages import wide_encoding

_DECLARED_ENCODING = re.compile(rb"""(<\?xml[^>]{0,40}?)\sencoding=["'][\w-]*["']""")
# .NET declares UTF-16 for any string, and then sends it as UTF-8.
_FALSELY_UTF16 = re.compile(rb"""<\?xml[^>]*encoding=["']utf-?16""", re.IGNORECASE)
_LEADING_SPACE = re.compile(rb"\s++(?=<\?xml)")


@dataclass(frozen=True, slots=True)
class Message:
    text: str
    # The Hdr/@SID of the batch that it came in.
    batch_sender: str = ""
    line: int = 0
    # That batch's Hdr/@TID.
    batch_target: str = ""


def split(content: bytes, skipped_lines: int = 0) -> list[Message]:
    """Reads the whole document first, so that one which breaks off books nothing."""
    content = narrowed(content)
    require_room(content, skipped_lines)
    return _parse(content, skipped_lines)


def narrowed(content: bytes) -> bytes:
    """UTF-16 and UTF-32 as UTF-8, so that tags can be found as bytes."""
    if encoding := wide_encoding(content):
        try:
            return _DECLARED_ENCODING.sub(rb"\1", content.decode(encoding).encode())
        except UnicodeError:
            cause = f"It starts as {encoding.upper()}, and is damaged or cut off"
            raise BadDocument(f"Line 1: this is not XML. {cause}.") from None
    return content.removeprefix(codecs.BOM_UTF8)


def require_room(content: bytes, skipped_lines: int = 0) -> None:
    """Parsing 32 MB takes seconds, so the parser is first shown what a skim finds doubtful."""
    if doubtful := limits.skim(content):
        try:
            _parse(doubtful[0], skipped_lines + doubtful[1])
        except (TooDeep, TooLarge):
            raise
        except BadDocument:
            pass  # The cut may have caused it. A fault of the whole is named when the whole is read.


def _parse(content: bytes, skipped_lines: int) -> list[Message]:
    if space := _LEADING_SPACE.match(content):
        content, skipped_lines = content[space.end() :], skipped_lines + space[0].count(b"\n")
    most_marks = limits.MAX_MESSAGE_CHARACTERS // 4
    source = Metered(io.BytesIO(content), most_marks, lambda: TooLarge(limits.TOO_LONG.capitalize()))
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


def _messages(events: Iterable[tuple[str, Parsed]], source: Metered, skipped_lines: int) -> Iterator[Message]:
    def at(element: Parsed, cause: str) -> str:
        return f"Line {(element.sourceline or 1) + skipped_lines}: {cause}"

    depth = elements = messages = first_element = 0
    message_depth, sender, target, batched = 2, "", "", False
    for event, element in events:
        if event == "start":
            depth, elements = depth + 1, elements + 1
            if depth == 1 and (fault := _fault_of_root(element)):
                raise BadDocument(at(element, fault))
            if depth == 2:
                message_depth, sender, target = (3 if local_name(element) == "Batch" else 2), "", ""
                batched |= message_depth == 3
            if depth <= message_depth:
                first_element = elements
            if depth > limits.MAX_LEVELS:
                raise TooDeep(at(element, limits.TOO_DEEP))
            if elements - first_element >= limits.MAX_MESSAGE_ELEMENTS or elements > limits.MAX_ELEMENTS:
                raise TooLarge(at(element, limits.TOO_RICH))
            continue
        if depth == message_depth:
            if local_name(element) == "Hdr":
                sender, target = element.get("SID", "").strip(), element.get("TID", "").strip()
            elif (messages := messages + 1) > limits.MAX_MESSAGES:
                raise TooLarge(at(element, limits.TOO_MANY))
            elif len(text := text_of(element)) > limits.MAX_MESSAGE_CHARACTERS:
                raise TooLarge(at(element, limits.TOO_LONG))
            else:
                source.marks = 0
                yield Message(text, sender, (element.sourceline or 1) + skipped_lines, target)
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
