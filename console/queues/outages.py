"""Every member's workers meet the same outage, again each second. The log has its start and its end, once."""

import logging
import threading

from console.queues.address import BrokerAddress
from console.queues.connection import BrokerError
from console.storage import database

log = logging.getLogger(__name__)


class Outages:
    def __init__(self, address: BrokerAddress) -> None:
        self._address, self._lock = address, threading.Lock()
        # By what is out, those who wait for it.
        self._waiting: dict[str, set[object]] = {}

    def met(self, who: object, fault: Exception) -> None:
        if isinstance(fault, BrokerError):
            what = f"The queue {fault.queue}" if fault.queue else f"The broker at {self._address}"
        else:
            what = "The database" if isinstance(fault, database.OUTAGES) else f"The work for {who}"
        with self._lock:
            is_news = what not in self._waiting
            self._waiting.setdefault(what, set()).add(who)
        if is_news and isinstance(fault, (BrokerError, *database.OUTAGES)):
            log.warning("%s is not available, and will be tried again: %s", what, database.cause_of(fault))
        elif is_news:
            log.error("%s has failed, and will be tried again.", what, exc_info=fault)

    def passed(self, who: object, *, has_recovered: bool = True) -> None:
        """It has done a round of its work, or else it has been stopped."""
        with self._lock:
            for what, waiting in list(self._waiting.items()):
                waiting.discard(who)
                if not waiting:
                    del self._waiting[what]
                    if has_recovered:
                        log.info("%s is back.", what)
