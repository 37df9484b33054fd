"""Empties queues, for a sandbox. STOMP has no command for that, so this reads what is in them."""

from console.queues.address import BrokerAddress
from console.queues.connection import EXCLUSIVE, Connection

# A queue that gives nothing for this long has nothing more to give.
_QUIET_SECONDS = 1


def empty(address: BrokerAddress, queues: list[str]) -> None:
    """It looks first, since waiting for each empty queue to stay quiet would make every reset slow."""
    while queues:
        with Connection.opened(address) as browser:
            filled = {queue: count for queue in queues if (count := _browse(browser, queue))}
        queues = [queue for queue, count in filled.items() if _discard(address, queue, count)]


def _browse(browser: Connection, queue: str) -> int:
    """How many messages ActiveMQ shows, which is only the first few hundred."""
    browser.subscribe(queue, ack="auto", browser="true")
    count = 0
    while (frames := browser.take(1, _QUIET_SECONDS)) and "browser" not in frames[0].headers:
        count += 1
    return count


def _discard(address: BrokerAddress, queue: str, count: int) -> bool:
    """Whether it got so many. It gets none that a client has been sent, and has not acknowledged."""
    with Connection.opened(address) as consumer:
        consumer.subscribe(queue, ack="auto", **EXCLUSIVE)
        while count and (frames := consumer.take(count, _QUIET_SECONDS)):
            count -= len(frames)
    return not count
