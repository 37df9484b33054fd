"""Writes FIXML elements as text, and parses them. Building a tree only to serialise it costs several times as much."""

import re
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import NewType
from xml.sax.saxutils import escape

from lxml import etree

from console.exact import plain

# XML text that `element` wrote, and so is well-formed.
Element = NewType("Element", str)
Parsed = etree._Element
Value = str | int | Decimal | date | None

_ESCAPES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_NOT_PLAIN_ASCII = re.compile(r"[^ !#-%'-;=?-~]")
_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def element(tag: str, /, *children: Element | None, **attributes: Value) -> Element:
    """Children and attributes that are None are left out."""
    written = "".join(
        [
            _time(name, value, value.utcoffset()) if type(value) is datetime else _attribute(name, value)
            for name, value in attributes.items()
            if value is not None
        ]
    )
    inside = "".join(filter(None, children))
    return Element(f"<{tag}{written}>{inside}</{tag}>" if inside else f"<{tag}{written}/>")


@lru_cache(maxsize=64)
def _time(name: str, value: datetime, offset: object) -> str:
    """`offset` is only for the cache's key: the same instant in two zones is equal, but is written differently."""
    return f' {name}="{value.isoformat(timespec="seconds")}"'


@lru_cache(maxsize=4096, typed=True)
def _attribute(name: str, value: Value) -> str:
    text = plain(value) if isinstance(value, Decimal) else str(value)
    if _NOT_PLAIN_ASCII.search(text):
        if _NOT_XML.search(text):
            raise ValueError(f"{name} holds a character that XML cannot.")
        text = escape(text, _ESCAPES)
    return f' {name}="{text}"'


def text_of(message: Parsed) -> str:
    return etree.tostring(message, encoding="unicode", with_tail=False)


def local_name(of: Parsed) -> str:
    return str(of.tag).rpartition("}")[2]


def parsed(text: str) -> Parsed:
    """Parses trusted text, from `documents.split` or `element`, and drops its namespace."""
    message = etree.fromstring(text)
    if "xmlns" in text:
        for each in message.iter():
            each.tag = local_name(each)
    return message


def printable(text: str) -> str:
    """For quoting bad input: a space replaces each character that XML, or one line, cannot hold."""
    return "".join(character if character.isprintable() else " " for character in text)
