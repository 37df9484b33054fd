"""Empties queues, for a sandbox. STOMP has no command for that, so this reads what is in them."""

from collections import Counter

from console.queues.address import BrokerAddress
from console.queues.connection import EXCLUSIVE, Connection

# A queue that gives nothing for this long has nothing more to give.
_QUIET_SECONDS = 1


def empty(address: BrokerAddress, queues: list[str]) -> None:
    """It looks first, since waiting for each empty queue to stay quiet would make every reset slow."""
    while queues:
        queues = [queue for queue, count in _browse(address, queues).items() if _discard(address, queue, count)]


def _browse(address: BrokerAddress, queues: list[str]) -> Counter[str]:
    """How many messages ActiveMQ shows of each, which is only the first few hundred."""
    counts, unfinished = Counter[str](), set(queues)
    with Connection.opened(address) as browser:
        for queue in queues:
            browser.subscribe(queue, ack="auto", browser="true")
        while unfinished and (frames := browser.take(1, _QUIET_SECONDS)):
            queue = frames[0].headers["subscription"]
            if frames[0].headers.get("browser") == "end":
                unfinished.discard(queue)
            else:
                counts[queue] += 1
    return counts


def _discard(address: BrokerAddress, queue: str, count: int) -> bool:
    """Whether it got so many. It gets none that a client has been sent, and has not acknowledged."""
    with Connection.opened(address) as consumer:
        consumer.subscribe(queue, ack="auto", **EXCLUSIVE)
        while count and (frames := consumer.take(count, _QUIET_SECONDS)):
            count -= len(frames)
    return not count
