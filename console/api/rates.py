"""The rate limit of each key. Each process counts for itself, so that counting costs no query."""

import math
import threading
import time

from django.conf import settings

# A key that has been quiet may use this many seconds' requests at once.
BURST_SECONDS = 30

_lock = threading.Lock()
# A leaky bucket: for each key, when its requests so far would have ended at exactly the allowed rate.
_empty_at: dict[str, float] = {}


def seconds_to_wait(key: str) -> int:
    """Returns 0, and counts the request, if it may go ahead now."""
    with _lock:
        now = time.monotonic()
        until = max(_empty_at.get(key, now), now) + 1 / settings.REQUESTS_PER_SECOND
        if (early := until - now - BURST_SECONDS) > 0:
            return math.ceil(early)
        _empty_at[key] = until
        return 0
