"""The FIX gateway behind `fix_gateway` and `demo`."""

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
