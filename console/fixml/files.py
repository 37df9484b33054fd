"""A FIXML file: one document, several one after another, or messages without their root."""

import codecs
import re
from collections.abc import Iterator

from console.fixml import documents
from console.fixml.documents import Message
from console.fixml.limits import TooLarge

# More than the limit on messages, since a document may be an empty Batch.
_MAX_DOCUMENTS = 50_000
# lxml reads one document at a time, so a file is cut after each closing FIXML tag that is not in a comment.
_COMMENT_OR_END = re.compile(rb"<!--.*?(?:-->|\Z)|(?P<end></(?:[\w.-]{1,40}:)?FIXML\s*>)", re.DOTALL)
_ONLY_SPACE_AND_COMMENTS = re.compile(rb"(?:[\s\0\x1a]|<!--.*?-->)*+", re.DOTALL)
_DECLARATION = re.compile(r"<\?xml\s[^>]{0,200}>")
_PROLOGUE = re.compile(rb"(?:\xef\xbb\xbf|\s|<!--.*?-->|<\?.*?\?>)*+(?=<(?!!|(?:[\w.-]+:)?(?i:FIXML)\b))", re.DOTALL)


def encoded(text: str) -> bytes:
    """Text is decoded already, so this drops the encoding that it declares. The lines keep their numbers."""
    return _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text).encode(errors="replace")


def with_root(content: bytes) -> bytes:
    """A message copied from a log or a feed comes without its root. The lines keep their numbers."""
    prologue = _PROLOGUE.match(content)
    if not prologue or re.search(rb"<(?:[\w.-]{1,40}:)?FIXML\b", content):
        return content
    return b"%s<FIXML>%s</FIXML>" % (prologue[0], content[prologue.end() :])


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
