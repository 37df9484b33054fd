"""Bounds what an XML parser may build at once, from a sheet or from any other document."""

from collections.abc import Callable
from typing import IO


class Metered:
    """Feeds a parser, which builds all that it reads before anyone can look. Its user resets `marks` on clearing up."""

    def __init__(self, file: IO[bytes], most_marks: int, fault: Callable[[], Exception]) -> None:
        self._file, self._most, self._fault = file, most_marks, fault
        # Each tag, attribute and entity has one.
        self.marks = 0

    def read(self, size: int = -1) -> bytes:
        part = self._file.read(size)
        self.marks += sum(map(part.count, b"<=&"))
        if self.marks > self._most:
            raise self._fault()
        return part
