"""The `--broker` option of `queue_gateway` and `sandbox`."""

from django.core.management.base import CommandError, CommandParser

from console.queues.address import FORM, BadAddress, BrokerAddress
from console.queues.connection import BrokerError, Connection, LoginRefused


def add_broker(parser: CommandParser, help: str) -> None:
    parser.add_argument("--broker", metavar="URL", help=f"{FORM}, or stomp+ssl:// for TLS. {help}")


def broker_at(url: str, *, must_answer: bool) -> BrokerAddress:
    """Tries the login once, since waiting would not mend a wrong password or certificate."""
    try:
        address = BrokerAddress.parse(url)
    except BadAddress as fault:
        raise CommandError(str(fault)) from None
    try:
        with Connection.opened(address):
            pass
    except BrokerError as fault:
        if must_answer or isinstance(fault, LoginRefused):
            raise CommandError(f"Cannot log in to the broker at {address}: {fault}") from None
    return address
