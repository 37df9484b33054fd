"""Checks a frame against its layout, and nests its repeating groups."""

from collections import deque
from dataclasses import dataclass, field

from console.fix.codes import SessionReject
from console.fix.fields import TAGS, Tag
from console.fix.frames import Frame, stored
from console.fix.layouts import GROUPS, HEADER, MESSAGES, OPEN_CODES, TRAILER, Layout, is_standard_tag
from console.fix.values import Kind

_Unread = deque[tuple[int, str]]


class Fault(Exception):
    """A message breaks the protocol, and is answered by a session-level Reject."""

    def __init__(self, reason: SessionReject, tag: int | None = None) -> None:
        text = str(reason.label)
        if tag is not None:
            text += f": {TAGS[tag].name} ({tag})" if tag in TAGS else f": {tag}"
        super().__init__(text)
        self.reason, self.tag = reason, tag


@dataclass
class Block:
    """A whole message, or one entry of a repeating group."""

    values: dict[Tag, str] = field(default_factory=dict)
    groups: dict[Tag, list["Block"]] = field(default_factory=dict)

    def __getitem__(self, tag: Tag) -> str:
        return self.values.get(tag, "")

    def group(self, count: Tag) -> list["Block"]:
        return self.groups.get(count, [])


def parse(frame: Frame) -> Block:
    if frame[Tag.MsgType] not in MESSAGES:
        raise Fault(SessionReject.INVALID_TYPE)
    message, unread, parts = Block(), deque(frame.pairs), (HEADER, MESSAGES[frame[Tag.MsgType]], TRAILER)
    for layout in parts:
        while unread and unread[0][0] in layout.tags:
            _take(unread, message)
    if unread:
        raise _misplaced(unread[0][0], parts)
    for layout in parts:
        _require(layout, message)
    return message


def parse_stored(text: str) -> Block:
    """A message of the journal. It was checked before it was kept, but may lack a session's sub-IDs."""
    message, unread = Block(), deque(stored(text).pairs)
    while unread:
        _take(unread, message, checked=False)
    return message


def _take(unread: _Unread, block: Block, *, checked: bool = True) -> None:
    number, text = unread.popleft()
    tag = TAGS[number]
    if tag in block.values:
        raise Fault(SessionReject.REPEATED, tag)
    block.values[tag] = _valid(tag, text) if checked else text
    if layout := GROUPS.get(tag):
        entries = block.groups[tag] = []
        while unread and unread[0][0] in layout.tags:
            if unread[0][0] == layout.required[0]:
                entries.append(Block())
            elif not entries:
                raise Fault(SessionReject.GROUP_ORDER, unread[0][0])
            _take(unread, entries[-1], checked=checked)
        if len(entries) != int(text):
            raise Fault(SessionReject.GROUP_COUNT, tag)
        for entry in entries:
            _require(layout, entry)


def _valid(tag: Tag, text: str) -> str:
    if not text:
        raise Fault(SessionReject.EMPTY, tag)
    if not tag.kind.fits(text):
        raise Fault(SessionReject.FORMAT, tag)
    value = str(int(text)) if tag.kind == Kind.INT else text
    if tag.choices and tag not in OPEN_CODES and value not in tag.choices.values:
        raise Fault(SessionReject.OUT_OF_RANGE, tag)
    return value


def _require(layout: Layout, block: Block) -> None:
    for tag in layout.required:
        if tag not in block.values:
            raise Fault(SessionReject.MISSING, tag)


def _misplaced(tag: int, parts: tuple[Layout, ...]) -> Fault:
    if any(tag in layout.tags for layout in parts):
        return Fault(SessionReject.OUT_OF_ORDER, tag)
    if any(_in_a_group(tag, layout) for layout in parts):
        return Fault(SessionReject.GROUP_ORDER, tag)
    return Fault(SessionReject.NOT_FOR_TYPE if tag in TAGS or is_standard_tag(tag) else SessionReject.INVALID_TAG, tag)


def _in_a_group(tag: int, layout: Layout) -> bool:
    groups = (GROUPS[each] for each in layout.tags if each in GROUPS)
    return any(tag in group.tags or _in_a_group(tag, group) for group in groups)
