"""Waitress keeps a long request in a temporary file. On a full disk it would hang up, and this makes it answer 503."""

from contextlib import suppress
from typing import Any

from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.utilities import Error

from console.storage.database import RETRY_SOON


class _DiskFull(Error):
    code, reason = 503, "Service Unavailable"

    def to_response(self, ident: str | None = None) -> Any:
        status, headers, body = super().to_response(ident)
        return status, [*headers, *RETRY_SOON.items()], body


class _Body(OverflowableBuffer):
    """Once a write has failed it drops the rest, because a client reads no answer before it has sent everything."""

    is_lost = False

    def append(self, s: bytes) -> None:
        if self.is_lost:
            return
        try:
            super().append(s)
        except OSError:
            self.is_lost = True

    def close(self) -> None:
        # Closing tries the failed write again.
        with suppress(OSError):
            super().close()


class _Parser(HTTPRequestParser):
    _body: _Body | None = None

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = self._body = _Body(self.adj.inbuf_overflow)

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        if self.completed and self._body is not None and self._body.is_lost:
            self.error = _DiskFull("The server's disk is full. Nothing was done. Send the request again later.")
        return consumed


class Channel(HTTPChannel):
    parser_class = _Parser
