"""Finds the parts of a file, zipped or not, and measures them before anything is parsed."""

import gzip
import hashlib
import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import IO, cast
from zipfile import BadZipFile, ZipFile

from openpyxl.xml.constants import ARC_WORKBOOK

from console.tabular import limits
from console.tabular.parsing import Unreadable
from console.uploads.formats import GZIP_SIGNATURE, ZIP_SIGNATURE

MAX_MESSAGES = 500_000
MAX_UNPACKED_BYTES = 2**30
MAX_PARTS = 50_000
CHUNK_BYTES = 2**18
_MAX_DEPTH = 3
# zipfile raises RuntimeError for a password or an unknown compression.
_DAMAGE = (BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)
# Counted without parsing, so that a file past the limit is refused quickly.
_MESSAGE_STARTS = (b"<TrdCaptRpt", b"<AllocRpt", b"<PosRpt")

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


class TooManyMessages(limits.TooLarge):
    def __init__(self) -> None:
        super().__init__(f"it holds more than {MAX_MESSAGES:,} messages or rows. Split it into several files.")


class TooManyBytes(limits.TooLarge):
    def __init__(self) -> None:
        super().__init__(
            f"it holds more than {MAX_UNPACKED_BYTES / 2**30:g} GB, unpacked. Split it into several files."
        )


@dataclass(frozen=True)
class Part:
    # Its name in the archive. Empty for a file that is no archive.
    name: str
    opener: Opener

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with _damage_as_unreadable(), self.opener() as stream:
            yield stream


@dataclass(frozen=True)
class Measured:
    part: Part
    size: int
    digest: str


def parts_of(file: IO[bytes]) -> Iterator[Part]:
    def rewound() -> AbstractContextManager[IO[bytes]]:
        file.seek(0)
        return nullcontext(file)

    with _damage_as_unreadable():
        yield from _unpack(Part("", rewound), 0)


def measure(file: IO[bytes]) -> list[Measured]:
    """Unpacks everything once, which also finds a damaged archive."""
    measured: list[Measured] = []
    total = messages = 0
    for part in parts_of(file):
        if len(measured) == MAX_PARTS:
            raise limits.TooLarge(f"it holds more than {MAX_PARTS:,} files. Split it into several.")
        digest, before = hashlib.sha256(), total
        with part.open() as stream:
            while chunk := stream.read(CHUNK_BYTES):
                digest.update(chunk)
                total, messages = total + len(chunk), messages + sum(map(chunk.count, _MESSAGE_STARTS))
                if total > MAX_UNPACKED_BYTES:
                    raise TooManyBytes
                if messages > MAX_MESSAGES:
                    raise TooManyMessages
        measured.append(Measured(part, total - before, digest.hexdigest()))
    return measured


def whole(part: Part) -> bytes:
    """For a table or an inner archive, which cannot be read as a stream."""
    with part.open() as stream:
        content = stream.read(limits.MAX_BYTES + 1)
    limits.check_size(len(content))
    return content


def _unpack(part: Part, depth: int) -> Iterator[Part]:
    with part.open() as stream:
        start = stream.read(4)
    if not start.startswith((GZIP_SIGNATURE, ZIP_SIGNATURE)):
        yield part
    elif depth == _MAX_DEPTH:
        raise Unreadable("it has archives inside archives. Unpack it first.")
    elif start.startswith(GZIP_SIGNATURE):
        yield from _unpack(Part(part.name.removesuffix(".gz"), partial(_gunzipped, part)), depth + 1)
    else:
        yield from _unzip(part, depth)


def _unzip(part: Part, depth: int) -> Iterator[Part]:
    with nullcontext(io.BytesIO(whole(part))) if depth else part.open() as stream:
        archive = ZipFile(stream)
    if ARC_WORKBOOK in archive.namelist():
        yield part
        return
    if sum(each.file_size for each in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise TooManyBytes
    for each in sorted(archive.infolist(), key=lambda each: each.filename):
        if each.flag_bits & 1:
            raise Unreadable("it has a password. Unpack it first.")
        # macOS adds a hidden twin for each file.
        if each.file_size and not PurePosixPath(each.filename).name.startswith("."):
            yield from _unpack(Part(each.filename, partial(archive.open, each)), depth + 1)


@contextmanager
def _gunzipped(part: Part) -> Iterator[IO[bytes]]:
    with part.open() as packed, gzip.GzipFile(fileobj=packed, mode="rb") as stream:
        yield cast(IO[bytes], stream)


@contextmanager
def _damage_as_unreadable() -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise Unreadable("the archive is damaged or cut off, or is packed in an unusual way.") from None
