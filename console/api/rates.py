"""The rate limit of each key. Each process counts for itself, so that counting costs no query."""

import math
import threading
import time

from django.conf import settings

# A key that has been quiet may use this many seconds' requests at once.
BURST_SECONDS = 30

_lock = threading.Lock()
# When each key's requests so far would have ended, had they come at just the allowed rate.
_paid_until: dict[str, float] = {}


def seconds_to_wait(key: str) -> int:
    """0 if the request may go ahead, and then it is counted."""
    with _lock:
        now = time.monotonic()
        until = max(_paid_until.get(key, now), now) + 1 / settings.REQUESTS_A_SECOND
        if (early := until - now - BURST_SECONDS) > 0:
            return math.ceil(early)
        _paid_until[key] = until
        return 0
