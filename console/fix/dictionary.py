"""The data dictionary that a QuickFIX client needs for our messages."""

import re

from lxml import etree

from console.fix.fields import Tag
from console.fix.layouts import GROUPS, HEADER, MESSAGES, SESSION_MESSAGES, TRAILER, Layout
from console.fixml.elements import Element, element, parsed


def dictionary() -> str:
    messages = (
        element("message", *_members(layout), name=layout.name, msgtype=code, msgcat=_category(code))
        for code, layout in MESSAGES.items()
    )
    root = element(
        "fix",
        element("header", *_members(HEADER)),
        element("messages", *messages),
        element("trailer", *_members(TRAILER)),
        element("components"),
        element("fields", *map(_field, sorted(Tag))),
        type="FIX",
        major=4,
        minor=4,
        servicepack=0,
    )
    return etree.tostring(parsed(root), encoding="unicode", pretty_print=True)


def _category(code: str) -> str:
    return "admin" if code in SESSION_MESSAGES else "app"


def _members(layout: Layout) -> list[Element]:
    return [_member(tag, "Y" if tag in layout.required else "N") for tag in layout.tags]


def _member(tag: Tag, required: str) -> Element:
    if tag in GROUPS:
        return element("group", *_members(GROUPS[tag]), name=tag.name, required=required)
    return element("field", name=tag.name, required=required)


def _field(tag: Tag) -> Element:
    values = (
        element("value", enum=code, description="_".join(re.findall(r"\w+", str(label).upper())))
        for code, label in (tag.choices.choices if tag.choices else ())
    )
    return element("field", *values, number=tag.value, name=tag.name, type=tag.kind)
