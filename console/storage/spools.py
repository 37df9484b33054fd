"""Long answers go to a temporary file first, so that a slow reader holds no thread, connection or memory."""

import errno
import os
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from django.http import FileResponse, HttpResponse, HttpResponseBase

from console.storage import database
from console.storage.admission import Busy
from console.storage.fairness import Share

MAX_BYTES_IN_MEMORY = 4 * 2**20
UNREAD_DOWNLOADS = Share(32)
UNREAD_ANSWERS = Share(32)


def is_disk_full(fault: BaseException | None) -> bool:
    """Also where a library has wrapped the error in one of its own."""
    while fault is not None:
        if isinstance(fault, OSError) and fault.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return True
        fault = fault.__context__
    return False


@contextmanager
def new_spool() -> Iterator[IO[bytes]]:
    """It stays open for the response, unless the block fails."""
    spool = SpooledTemporaryFile(MAX_BYTES_IN_MEMORY)  # noqa: SIM115
    try:
        yield spool
        spool.flush()
    except BaseException:
        # Closing tries a failed write again.
        with suppress(OSError):
            spool.close()
        raise


def spooled(texts: Iterable[str]) -> IO[bytes]:
    with new_spool() as spool:
        for text in texts:
            spool.write(text.encode())
    return spool


def require_room_for_answer(firm: int) -> None:
    """Asked before the work, since an answer cannot be refused once its request is booked."""
    if not UNREAD_ANSWERS.has_room(firm):
        raise Busy(f"A firm may have at most {UNREAD_ANSWERS.places // 2} long answers that it has not read.")


def answer(spool: IO[bytes], firm: int, **options: Any) -> HttpResponseBase:
    if _rewound_size(spool) <= MAX_BYTES_IN_MEMORY:
        with spool:
            return HttpResponse(spool.read(), **options)
    file = _SpoolResponse(spool, **options)
    UNREAD_ANSWERS.take(firm, even_if_full=True)
    file.on_close = weakref.finalize(file, UNREAD_ANSWERS.give_back, firm)
    return file


def download(spool: IO[bytes], firm: int, name: str, content_type: str) -> FileResponse:
    """A long one keeps its file on the disk until it has been read, so each firm has a share of those."""
    is_on_disk = _rewound_size(spool) > MAX_BYTES_IN_MEMORY
    if is_on_disk and not UNREAD_DOWNLOADS.take(firm):
        spool.close()
        raise Busy(f"A firm may have at most {UNREAD_DOWNLOADS.places // 2} long downloads under way.")
    file = _SpoolResponse(spool, as_attachment=True, filename=name, content_type=content_type)
    if is_on_disk:
        file.on_close = weakref.finalize(file, UNREAD_DOWNLOADS.give_back, firm)
    return file


class _SpoolResponse(FileResponse):
    on_close: weakref.finalize | None = None

    def __init__(self, spool: IO[bytes], **options: Any) -> None:
        super().__init__(spool, **options)
        # The server closes a file's response in another thread, so Django would never give this connection back.
        database.let_go()

    def close(self) -> None:
        super().close()
        if self.on_close:
            self.on_close()


def _rewound_size(spool: IO[bytes]) -> int:
    size = spool.seek(0, os.SEEK_END)
    spool.seek(0)
    return size
