"""Splits a FIXML document into its messages, and wraps messages into a document."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from lxml import etree

from console.fixml import elements, limits
from console.fixml.elements import Element, Parsed, local_name, text_of
from console.fixml.limits import BadDocument, TooLarge
from console.tabular.encoding import encoding_of
from console.tabular.markup import BoundedReader

_DECLARED_ENCODING = re.compile(rb"""(<\?xml[^>]{0,40}?)\sencoding=["'][\w-]*["']""")
# .NET declares UTF-16 for any string, and then sends it as UTF-8.
_DECLARES_UTF16 = re.compile(rb"""<\?xml[^>]*encoding=["']utf-?16""", re.IGNORECASE)
# XML allows no space before its declaration, but a template often leaves some.
_BEFORE_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)?\s*+(?=<\?xml)")
# The shortest tag or entity has four characters, so more markup than this cannot fit into a message.
_MAX_MESSAGE_MARKUP = limits.MAX_MESSAGE_CHARACTERS // 4


@dataclass(frozen=True, slots=True)
class Message:
    text: str
    # The Hdr/@SID of the batch that it came in.
    batch_sender: str = ""
    line: int = 0
    # That batch's Hdr/@TID.
    batch_target: str = ""
    # Its document without the messages: the root, and the batch with its Hdr. The journal keeps this for lint.
    wrapper: str = ""
    # Which of the file's start tags, counted from 0, are those of the wrapper, and last its own.
    tags: tuple[int, ...] = ()


def split(content: bytes) -> list[Message]:
    """Reads the whole document first, so that one which breaks off books nothing."""
    return Splitter().split(transcode_wide(content))


def transcode_wide(content: bytes) -> bytes:
    """Turns UTF-16 and UTF-32 into UTF-8. Other documents stay as they are, for lxml to decode as they declare."""
    # XML allows no NUL character, so this byte is part of a wider one.
    if b"\0" not in content[:4]:
        return content
    return as_utf8(content.decode(encoding_of(content)).encode())


def as_utf8(content: bytes) -> bytes:
    """For a document that has been turned into UTF-8, so that the encoding which it declares is outdated."""
    return _DECLARED_ENCODING.sub(rb"\1", content)


class Splitter:
    """Splits the documents of one file in turn. Its lines, messages and elements are counted across all of them."""

    def __init__(self) -> None:
        self._lines_before = self._message_count = self._element_count = 0

    def split(self, content: bytes) -> list[Message]:
        if skipped := _BEFORE_DECLARATION.match(content):
            self._lines_before += skipped[0].count(b"\n")
            content = content[skipped.end() :]
        too_long = TooLarge(limits.TOO_MANY_CHARACTERS.capitalize())
        source = BoundedReader(io.BytesIO(content), _MAX_MESSAGE_MARKUP, too_long)
        events = etree.iterparse(
            source,
            events=("start", "end"),
            encoding="utf-8" if _DECLARES_UTF16.match(content) else None,
            resolve_entities=False,
            no_network=True,
            remove_comments=True,
            remove_pis=True,
            remove_blank_text=True,
        )
        try:
            messages = list(self._messages(events, source))
        except etree.XMLSyntaxError as error:
            self._raise_first_logged(events)
            raise self._not_xml(error.lineno, error.msg or "It cannot be parsed") from None
        self._raise_first_logged(events)
        self._lines_before += content.count(b"\n")
        return messages

    def _messages(self, events: Iterable[tuple[str, Parsed]], source: BoundedReader) -> Iterator[Message]:
        depth = elements_in_message = 0
        # A message is a child of the root, or of a Batch there.
        message_depth, sender, target, is_empty = 2, "", "", True
        wrapper, open_tags, wrapper_tags = "", list[int](), list[int]()
        for event, element in events:
            if event == "start":
                depth += 1
                if depth == 1 and (fault := _root_fault(element)):
                    raise BadDocument(self._located(element, fault))
                if depth <= message_depth:
                    open_tags[depth - 1 :] = [self._element_count]
                    if depth == 1 or (depth == 2 and local_name(element) == "Batch"):
                        wrapper, wrapper_tags = _wrapper_of(element), open_tags[:]
                    elif depth == 2 and message_depth == 3:
                        wrapper, wrapper_tags = _wrapper_of(element.getparent()), open_tags[:1]
                if depth == 2:
                    message_depth = 3 if local_name(element) == "Batch" else 2
                    sender = target = ""
                    is_empty = is_empty and local_name(element) == "Hdr"
                elements_in_message = elements_in_message + 1 if depth > message_depth else 1
                self._element_count += 1
                if depth > limits.MAX_LEVELS:
                    raise BadDocument(self._located(element, limits.TOO_MANY_LEVELS))
                if elements_in_message > limits.MAX_MESSAGE_ELEMENTS:
                    raise TooLarge(self._located(element, limits.TOO_MANY_ELEMENTS))
                if self._element_count > limits.MAX_ELEMENTS:
                    raise TooLarge(limits.TOO_MANY_ELEMENTS.capitalize())
                continue
            if depth == message_depth:
                if local_name(element) == "Hdr":
                    sender, target = element.get("SID", "").strip(), element.get("TID", "").strip()
                    wrapper, wrapper_tags = _wrapper_of(element), open_tags[:]
                else:
                    line, tags = self._line(element.sourceline), (*wrapper_tags, open_tags[-1])
                    yield Message(self._message_text(element), sender, line, target, wrapper, tags)
                    source.reset()
                element.clear()
            elif depth == 1 and is_empty:
                raise BadDocument(self._located(element, "FIXML holds neither a message nor a Batch."))
            depth -= 1

    def _message_text(self, element: Parsed) -> str:
        self._message_count += 1
        if self._message_count > limits.MAX_MESSAGES:
            raise TooLarge(limits.TOO_MANY_MESSAGES.capitalize())
        text = text_of(element)
        if len(text) > limits.MAX_MESSAGE_CHARACTERS:
            raise TooLarge(self._located(element, limits.TOO_MANY_CHARACTERS))
        return text

    def _raise_first_logged(self, events: etree.iterparse) -> None:
        """lxml logs some errors and reads on, so the one to mend is the first in its log."""
        if errors := list(events.error_log.filter_from_errors()):
            raise self._not_xml(errors[0].line, errors[0].message) from None

    def _not_xml(self, line: int | None, cause: str) -> BadDocument:
        """The parser may meet a limit of its own, which is above ours, before it hands over what it has read."""
        if cause.startswith("Excessive depth"):
            return BadDocument(f"Line {self._line(line)}: {limits.TOO_MANY_LEVELS}")
        if cause.startswith("Resource limit exceeded"):
            return TooLarge(f"Line {self._line(line)}: {limits.TOO_MANY_CHARACTERS}")
        return BadDocument(f"Line {self._line(line)}: this is not XML. {cause.strip()[:200]}.")

    def _located(self, element: Parsed, cause: str) -> str:
        return f"Line {self._line(element.sourceline)}: {cause}"

    def _line(self, in_document: int | None) -> int:
        return self._lines_before + (in_document or 1)


def _wrapper_of(part: Parsed | None, inside: Element | None = None) -> Element:
    """An element inside its ancestors. It is kept with each of a batch's requests, so its size is bounded."""
    if part is None:
        return inside or Element("")
    attributes = {name[:40]: value[:40] for name, value in part.items()[:12] if "{" not in name}
    return _wrapper_of(part.getparent(), elements.element(local_name(part), inside, **attributes))


def _root_fault(root: Parsed) -> str | None:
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
