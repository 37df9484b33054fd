"""A FIXML file: one document, or several one after another."""

import codecs
import re
from collections.abc import Iterator

from lxml import etree

from console.fixml import documents
from console.fixml.dialects import dialect_of
from console.fixml.documents import Message
from console.fixml.elements import text_of
from console.fixml.limits import TooLarge
from console.fixml.requests import Request
from console.reference.models import Member
from console.refusals import Refused

# More than the limit on messages, since a document may be an empty Batch.
_MAX_DOCUMENTS = 50_000
# lxml reads one document at a time, so a file is cut after each closing FIXML tag that is not in a comment.
_COMMENT_OR_END = re.compile(rb"<!--.*?(?:-->|\Z)|(?P<end></(?:[\w.-]{1,40}:)?FIXML\s*>)", re.DOTALL)
_ONLY_SPACE_AND_COMMENTS = re.compile(rb"(?:[\s\0\x1a]|<!--.*?-->)*+", re.DOTALL)


def read_messages(content: bytes) -> list[Message]:
    splitter, messages = documents.Splitter(), []
    for count, document in enumerate(split_documents(documents.transcode_wide(content)), 1):
        if count > _MAX_DOCUMENTS:
            raise TooLarge(f"A file may hold at most {_MAX_DOCUMENTS:,} documents.")
        messages += splitter.split(document)
    return messages


def split_documents(content: bytes) -> Iterator[bytes]:
    # Files that were joined keep their byte-order marks.
    content, start = content.replace(codecs.BOM_UTF8, b""), 0
    for found in _COMMENT_OR_END.finditer(content):
        if found["end"]:
            yield content[start : found.end()]
            start = found.end()
    if not _ONLY_SPACE_AND_COMMENTS.fullmatch(content, start):
        yield content[start:]


def as_understood(request: Request, member: Member) -> str:
    """A message as the console would write it, with its own ID. Where that would lose a meaning, as it was sent."""
    assert request.message is not None
    dialect = dialect_of(member)
    is_own = all(Member.full_code(code) == member.code for code in request.senders)
    if is_own and not isinstance(request.command, Refused):
        draft = dialect.draft(request.command, member, "")
        if draft.message is not None and dialect.read(Message(draft.text), member, "").command == request.command:
            if request.reference:
                draft.message.set("RptID" if draft.message.tag == "TrdCaptRpt" else "ID", request.reference)
            return text_of(draft.message)
    etree.cleanup_namespaces(request.message)
    return text_of(request.message)
