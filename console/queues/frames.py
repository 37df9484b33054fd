"""Mends two things in ActiveMQ's frames that ordinary JMS programs cause, and that STOMP does not allow."""

import re

_LENGTH = re.compile(rb"\ncontent-length:(\d+)")
_SURROGATE_PAIR = re.compile(rb"\xed[\xa0-\xaf][\x80-\xbf]\xed[\xb0-\xbf][\x80-\xbf]")


def from_java_text(body: bytes) -> bytes:
    """ActiveMQ may pass on a text as Java stores it, with each character beyond U+FFFF in two halves."""
    return _SURROGATE_PAIR.sub(_joined, body)


def _joined(pair: re.Match[bytes]) -> bytes:
    return pair[0].decode(errors="surrogatepass").encode("utf-16", "surrogatepass").decode("utf-16").encode()


class HeaderCleaner:
    """Follows one connection's stream, and turns each NUL in a message's headers into a space.

    IBM MQ's programs pad a correlation ID with NULs, and stomp.py would take the first for the end of the frame.
    """

    def __init__(self) -> None:
        # Each step reads one part of a frame, or as much of it as the chunk has, and names the next step.
        self._step = self._command
        self._head = bytearray()
        self._bytes_left = 0

    def clean(self, chunk: bytes) -> bytes:
        pieces, start = [], 0
        while start < len(chunk):
            pieces.append(self._step(chunk, start))
            start += len(pieces[-1])
        return b"".join(pieces)

    def _command(self, chunk: bytes, start: int) -> bytes:
        piece = _through(b"\n", chunk, start)
        self._head += piece
        command = self._head.strip(b"\r\n")
        if not b"MESSAGE".startswith(command):
            self._step = self._rest
            return b""
        if piece.endswith(b"\n") and command:
            self._step = self._headers
        elif not command:
            self._head.clear()  # A heartbeat.
        return piece

    def _headers(self, chunk: bytes, start: int) -> bytes:
        piece = _through(b"\n", chunk, start).replace(b"\0", b" ")
        self._head += piece
        if self._head.endswith((b"\n\n", b"\n\r\n")):
            length = _LENGTH.search(self._head)
            self._step, self._bytes_left = self._counted_body, int(length[1]) if length else 0
        return piece

    def _counted_body(self, chunk: bytes, start: int) -> bytes:
        piece = chunk[start : start + self._bytes_left]
        self._bytes_left -= len(piece)
        if not self._bytes_left:
            self._step = self._rest
        return piece

    def _rest(self, chunk: bytes, start: int) -> bytes:
        piece = _through(b"\0", chunk, start)
        if piece.endswith(b"\0"):
            self._step = self._command
            self._head.clear()
        return piece


def _through(end: bytes, chunk: bytes, start: int) -> bytes:
    return chunk[start : chunk.find(end, start) + 1 or None]
