"""The production server behind `serve`, `demo` and `sandbox`."""

import argparse
import contextlib
import signal
import socket
import sys
import tempfile
from typing import Any, NamedTuple

from django.conf import settings
from django.core.management.base import CommandError, CommandParser
from django.core.signals import request_finished
from django.core.wsgi import get_wsgi_application
from waitress.server import create_server
from waitress.task import ThreadedTaskDispatcher

from console.fixml.limits import MAX_BYTES
from console.management import scheduler
from console.management.request_bodies import Channel
from console.storage import database, notices
from console.storage.admission import FEED_THREADS, REQUEST_THREADS
from console.storage.models import Secret

# A few more than the firms can take, for logins, the admin and /healthz.
MAX_THREADS = REQUEST_THREADS.places + FEED_THREADS.places + 8


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> "Address":
        host, _, port = text.rpartition(":")
        if not (host and port.isdecimal() and int(port) < 2**16):
            raise argparse.ArgumentTypeError(f"“{text}” is not HOST:PORT, like 127.0.0.1:8000.")
        return cls(host.strip("[]"), int(port))

    @property
    def url_host(self) -> str:
        return f"[{self.host}]" if ":" in self.host else self.host


def add_bind(parser: CommandParser, default: str = "127.0.0.1:8000") -> None:
    parser.add_argument("--bind", type=Address.parse, default=default, metavar="HOST:PORT")


def listen(address: Address) -> socket.socket:
    try:
        return socket.create_server(address, family=socket.AF_INET6 if ":" in address.host else socket.AF_INET)
    except OSError as error:
        raise CommandError(f"Cannot listen on {address.url_host}:{address.port}: {error.strerror}.") from None


class _ThreadsOnDemand(ThreadedTaskDispatcher):
    """Waitress would start all its threads and use each in turn, so that every request met a cold connection."""

    def add_task(self, task: Any) -> None:
        with self.lock:
            started = len(self.threads)
            has_idle_thread = started > self.active_count + len(self.queue)
        if not has_idle_thread and started < MAX_THREADS:
            self.set_thread_count(started + 1)
        super().add_task(task)


class Server:
    """Takes its port when made, so that a busy one is reported before any other work."""

    def __init__(self, address: Address) -> None:
        self._socket = listen(address)
        settings.ALLOWED_HOSTS.append(address.url_host)
        self.url = f"http://{address.url_host}:{self._socket.getsockname()[1]}"

    def run(self, channel: type[Channel] = Channel, *, ends_days: bool = True) -> None:
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        request_finished.connect(database.forget_pages)
        # A request waits this long for each busy thread after each query. Python's default is five times as long.
        sys.setswitchinterval(0.001)
        # Python picks this folder by a trial write, which on a full disk would find none.
        tempfile.gettempdir()
        Secret.share()
        days_end = scheduler.running() if ends_days else contextlib.nullcontext()
        with contextlib.suppress(KeyboardInterrupt), days_end, notices.listening():
            server = create_server(
                get_wsgi_application(),
                sockets=[self._socket],
                _dispatcher=_ThreadsOnDemand(),
                # Lets a waiting feed see that its reader has hung up.
                channel_request_lookahead=1,
                # With a database file or two for each thread, descriptors can pass what select() takes.
                asyncore_use_poll=True,
                connection_limit=500,
                # Above the API's own limit, so that the API can refuse a long document in FIXML.
                max_request_body_size=4 * MAX_BYTES,
                # At the default of 8 KB, receiving the largest upload takes most of a second.
                recv_bytes=2**18,
                ident="Clearing Console",
                trusted_proxy=settings.TLS_PROXY or None,
                trusted_proxy_headers="x-forwarded-for x-forwarded-proto" if settings.TLS_PROXY else "",
            )
            server.channel_class = channel  # type: ignore[union-attr]
            server.run()
