"""Cuts a stream of bytes into messages, and writes one.

Reading is ours because simplefix's parser checks neither length nor checksum, and cannot find its feet after garbage.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import simplefix

from console.fix.fields import LENGTH_OF, Tag
from console.fix.values import Value, written

VERSION = "FIX.4.4"
LONGEST_MESSAGE = 32 * 1024

Pairs = list[tuple[int, str]]

_START = re.compile(r"8=FIX[^\x01=]{0,8}\x019=([0-9]{1,18})\x01")
_END = re.compile(r"\x0110=([^\x01]{0,8})\x01")
_TAG = re.compile(r"(-?[0-9]{1,9})=")


class Endless(Exception):
    """Too much has come without a whole message."""


@dataclass(frozen=True)
class Frame:
    """A message's fields in their order. Its text is Latin-1, so that a character is a byte."""

    pairs: Pairs

    def __getitem__(self, tag: Tag) -> str:
        return next((value for each, value in self.pairs if each == tag), "")

    @property
    def number(self) -> int:
        """Below zero if it has none."""
        return int(self.fitting(Tag.MsgSeqNum) or -1)

    def fitting(self, tag: Tag) -> str:
        """The value if it is well formed, and so safe to read or to repeat."""
        return self[tag] if tag.kind.fits(self[tag]) else ""


class Framer:
    def __init__(self) -> None:
        self._unread = ""
        self._wasted = 0

    def feed(self, data: bytes) -> Iterator[Frame | None]:
        """Each message that is now complete, and None for a garbled one."""
        self._unread += data.decode("latin-1")
        while start := _START.search(self._unread):
            if (length := int(start[1])) > LONGEST_MESSAGE:
                raise Endless
            body_end = start.end() + length
            # From where the length points, so that “10=” inside the body ends nothing.
            if not (end := _END.search(self._unread, body_end - 1)):
                break
            text, checksum = self._unread[start.start() : end.end()], end[1]
            whole = end.start() + 1 == body_end and checksum == _checksum(self._unread[start.start() : body_end])
            frame = read(text) if whole else None
            self._wasted = 0 if frame else self._wasted + end.end()
            self._unread = self._unread[end.end() :]
            yield frame
        if self._wasted + len(self._unread) > 2 * LONGEST_MESSAGE:
            raise Endless


def read(text: str) -> Frame | None:
    pairs: Pairs = []
    place = 0
    while place < len(text):
        if not (found := _TAG.match(text, place)):
            return None
        tag, (before, length) = int(found[1]), pairs[-1] if pairs else (0, "")
        counted = before == LENGTH_OF.get(tag) and Tag.BodyLength.kind.fits(length)
        end = found.end() + int(length) if counted else text.find("\x01", place)
        if text[end : end + 1] != "\x01":
            return None
        pairs.append((tag, text[found.end() : end]))
        place = end + 1
    return Frame(pairs) if len(pairs) > 3 and pairs[2][0] == Tag.MsgType and pairs[-1][0] == Tag.CheckSum else None


def stored(text: str) -> Frame:
    """A message that `encode` wrote."""
    frame = read(text)
    assert frame, f"A stored message is damaged: {text!r}"
    return frame


def pairs_of(*fields: tuple[Tag, Value]) -> Pairs:
    """Fields without a value are left out."""
    return [(tag, written(value)) for tag, value in fields if value is not None and value != ""]


def encode(pairs: Iterable[tuple[int, str]]) -> str:
    """With the version, length and checksum, whether or not the pairs have them."""
    message = simplefix.FixMessage()
    message.append_pair(int(Tag.BeginString), VERSION)
    for tag, value in pairs:
        message.append_pair(int(tag), value.encode())
    text: str = message.encode().decode()
    return text


def _checksum(text: str) -> str:
    return f"{sum(text.encode('latin-1')) % 256:03}"
