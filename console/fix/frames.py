"""Splits a stream of bytes into messages, and encodes one.

simplefix only encodes. Its parser checks neither length nor checksum, and cannot resynchronise after garbage.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import simplefix

from console.fix.fields import LENGTH_OF, Tag
from console.fix.values import Value, written

VERSION = "FIX.4.4"
MAX_MESSAGE_BYTES = 32 * 1024

Pairs = list[tuple[int, str]]

_START = re.compile(r"8=FIX[^\x01=]{0,8}\x019=([0-9]{1,18})\x01")
_END = re.compile(r"\x0110=([^\x01]{0,8})\x01")
_TAG = re.compile(r"(-?[0-9]{1,9})=")


class MessageTooLong(Exception):
    """More bytes have come than a message may have, without one that is complete."""


@dataclass(frozen=True)
class Frame:
    """A message's fields in their order. Its text is Latin-1, so that a character is a byte."""

    pairs: Pairs

    def __getitem__(self, tag: Tag) -> str:
        return next((value for each, value in self.pairs if each == tag), "")

    @property
    def number(self) -> int:
        """Its MsgSeqNum, or -1 if that is missing or malformed."""
        return int(self.well_formed(Tag.MsgSeqNum) or -1)

    def well_formed(self, tag: Tag) -> str:
        """The value if it has its field's format, and so is safe to parse or echo. Otherwise it is empty."""
        return self[tag] if tag.kind.fits(self[tag]) else ""


class Framer:
    def __init__(self) -> None:
        self._unread = ""
        self._garbled_bytes = 0

    def feed(self, data: bytes) -> Iterator[Frame | None]:
        """Each message that is now complete, and None for a garbled one."""
        self._unread += data.decode("latin-1")
        while start := _START.search(self._unread):
            if (length := int(start[1])) > MAX_MESSAGE_BYTES:
                raise MessageTooLong
            body_end = start.end() + length
            # Search from where BodyLength points, so that a “10=” inside the body is not taken for the checksum.
            if not (end := _END.search(self._unread, body_end - 1)):
                break
            text, checksum = self._unread[start.start() : end.end()], end[1]
            intact = end.start() + 1 == body_end and checksum == _checksum(self._unread[start.start() : body_end])
            frame = read(text) if intact else None
            self._garbled_bytes = 0 if frame else self._garbled_bytes + end.end()
            self._unread = self._unread[end.end() :]
            yield frame
        if self._garbled_bytes + len(self._unread) > 2 * MAX_MESSAGE_BYTES:
            raise MessageTooLong


def read(text: str) -> Frame | None:
    pairs: Pairs = []
    offset = 0
    while offset < len(text):
        if not (found := _TAG.match(text, offset)):
            return None
        tag = int(found[1])
        previous_tag, previous_value = pairs[-1] if pairs else (0, "")
        # A data field may contain the delimiter, so it ends where the length field before it says.
        if previous_tag == LENGTH_OF.get(tag) and Tag.BodyLength.kind.fits(previous_value):
            end = found.end() + int(previous_value)
        else:
            end = text.find("\x01", offset)
        if text[end : end + 1] != "\x01":
            return None
        pairs.append((tag, text[found.end() : end]))
        offset = end + 1
    return Frame(pairs) if len(pairs) > 3 and pairs[2][0] == Tag.MsgType and pairs[-1][0] == Tag.CheckSum else None


def stored(text: str) -> Frame:
    """Reads a message that `encode` wrote, and so cannot be garbled."""
    frame = read(text)
    assert frame, f"A stored message is damaged: {text!r}"
    return frame


def pairs_of(*fields: tuple[Tag, Value]) -> Pairs:
    """Fields without a value are left out."""
    return [(tag, written(value)) for tag, value in fields if value is not None and value != ""]


def encode(pairs: Iterable[tuple[int, str]]) -> str:
    """The message's text. BeginString, BodyLength and CheckSum are set here, whatever the pairs say."""
    message = simplefix.FixMessage()
    message.append_pair(int(Tag.BeginString), VERSION)
    for tag, value in pairs:
        message.append_pair(int(tag), value.encode())
    text: str = message.encode().decode()
    return text


def _checksum(text: str) -> str:
    return f"{sum(text.encode('latin-1')) % 256:03}"
