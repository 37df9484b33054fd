"""Bounds the memory of an XML parser, which builds a whole element before its caller can look at it."""

from typing import IO


def count_markup(xml: bytes) -> int:
    """About how many tags, attributes and entities there are: each has one of these characters."""
    return xml.count(b"<") + xml.count(b"=") + xml.count(b"&")


class BoundedReader:
    """A file for `iterparse`. It raises `error` once it has given more markup than `limit` since the last `reset`."""

    def __init__(self, file: IO[bytes], limit: int, error: Exception) -> None:
        self._file, self._limit, self._error = file, limit, error
        self._count = 0

    def read(self, size: int = -1) -> bytes:
        chunk = self._file.read(size)
        self._count += count_markup(chunk)
        if self._count > self._limit:
            raise self._error
        return chunk

    def reset(self) -> None:
        self._count = 0
