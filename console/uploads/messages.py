"""A FIXML file: one document, or several one after another."""

import codecs
import re
from collections.abc import Iterator

from lxml import etree

from console.fixml import documents
from console.fixml.dialects import dialect_of
from console.fixml.documents import Message
from console.fixml.elements import text_of
from console.fixml.limits import COMMENT
from console.fixml.requests import Request
from console.reference.models import Member
from console.refusals import Refused
from console.tabular import limits

_ENDS = re.compile(COMMENT + rb"|(</(?:[\w.-]{1,40}:)?FIXML\s*>)", re.DOTALL)
_NO_DOCUMENT = re.compile(rb"(?:[\s\0\x1a]|<!--.*?-->)*+", re.DOTALL)


def is_xml(content: bytes) -> bool:
    return content[:1_000].lstrip(b"\0\t\n\r \xef\xbb\xbf\xfe\xff").startswith(b"<")


def messages_in(content: bytes) -> Iterator[Message]:
    content = documents.narrowed(content)
    documents.require_room(content)
    count = lines = 0
    for document in documents_in(content):
        messages = documents.split(document, lines)
        count, lines = count + len(messages), lines + document.count(b"\n")
        if count > limits.MAX_ROWS:
            raise limits.TooLong
        yield from messages


def documents_in(content: bytes) -> Iterator[bytes]:
    # Files that were joined keep their byte-order marks.
    content, start = content.replace(codecs.BOM_UTF8, b""), 0
    for found in _ENDS.finditer(content):
        if found[1]:
            yield content[start : found.end()]
            start = found.end()
    if not _NO_DOCUMENT.fullmatch(content, start):
        yield content[start:]


def as_understood(request: Request, member: Member) -> str:
    """A message as the console would write it, with its own ID. Where that would lose a meaning, as it was sent."""
    assert request.message is not None
    dialect, own = dialect_of(member), {Member.full_code(code) for code in request.senders} <= {member.code}
    if own and not isinstance(request.command, Refused):
        draft = dialect.draft(request.command, member, "")
        if draft.message is not None and dialect.read(Message(draft.text), member, "").command == request.command:
            if request.reference:
                draft.message.set("RptID" if draft.message.tag == "TrdCaptRpt" else "ID", request.reference)
            return text_of(draft.message)
    etree.cleanup_namespaces(request.message)
    return text_of(request.message)
