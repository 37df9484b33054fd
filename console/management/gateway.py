"""The FIX gateway behind `fix_gateway` and `demo`."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from console.fix.gateway import Gateway
from console.management.serving import Address, listen
from console.trace import handler

DEFAULT_ADDRESS = "127.0.0.1:9880"


class FixServer:
    """Binds its port as it is created, so that the address can be printed before it runs."""

    def __init__(self, address: Address) -> None:
        listener = listen(address)
        self.address = f"{address.url_host}:{listener.getsockname()[1]}"
        self.gateway = Gateway(listener, handler.receive)

    @contextmanager
    def in_background(self) -> Iterator[None]:
        stop = threading.Event()
        thread = threading.Thread(target=self.gateway.run, args=[stop], name="gateway", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()
