"""Builds, writes and parses single FIXML elements."""

from datetime import date, datetime
from decimal import Decimal

from lxml import etree

from console.exact import plain

Element = etree._Element
Value = str | int | Decimal | date | None


def element(tag: str, /, *children: Element | None, **attributes: Value) -> Element:
    """Children and attributes that are None are left out."""
    made = etree.Element(tag, {name: _written(value) for name, value in attributes.items() if value is not None})
    made.extend([child for child in children if child is not None])
    return made


def _written(value: Value) -> str:
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    return str(value)


def text_of(message: Element) -> str:
    return etree.tostring(message, encoding="unicode", with_tail=False)


def local_name(of: Element) -> str:
    return str(of.tag).rpartition("}")[2]


def parsed(text: str) -> Element:
    """A message that has been through `split` or `text_of`, without its namespace."""
    message = etree.fromstring(text)
    if "xmlns" in text:
        for each in message.iter():
            each.tag = local_name(each)
    return message
