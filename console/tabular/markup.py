"""Bounds the memory of an XML parser, which builds a whole element before its caller can look at it."""

from typing import IO

# With one emoji in it, Python takes four times as much memory for a text.
_MAX_BYTES = 40 * 2**20


def count_markup(xml: bytes) -> int:
    """About how many tags, attributes and entities there are: each has one of these characters."""
    return xml.count(b"<") + xml.count(b"=") + xml.count(b"&")


class BoundedReader:
    """A file for `iterparse`. It raises `error` once it has given too much since the last `reset`."""

    def __init__(self, file: IO[bytes], limit: int, error: Exception) -> None:
        self._file, self._limit, self._error = file, limit, error
        self.reset()

    def read(self, size: int = -1) -> bytes:
        chunk = self._file.read(size)
        self._count += count_markup(chunk)
        self._size += len(chunk)
        if self._count > self._limit or self._size > _MAX_BYTES:
            raise self._error
        return chunk

    def reset(self) -> None:
        self._count = self._size = 0
