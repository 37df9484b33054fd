"""The queue gateway: a member's requests come from its IN queue on a broker, and its feed goes to its OUT queue.

- A *delivery* is one broker message, with one document. `booking` takes it through the pipeline, and commits how far it
  got with each turn. Only then is it acknowledged, so a second delivery finds nothing left to do.
- A member's *place* is the last number of its feed that the broker has confirmed. `outgoing` reads what follows it.
- A repeat adds nothing to the feed, so a `Resend` notes that its first answer must go out again.
- The `gateway` serves a member only while it has the lease on its `QueuePair`. Each write checks that it still has.
- Each member has two `workers`, with a thread and a `connection` each. So a flood, or a full queue, holds up no other.
- The broker's `address` has a password, which its text leaves out.
"""

import os

# On import, stomp.py would look up this machine's own names, which can take seconds.
os.environ.setdefault("STOMP_SKIP_HOSTNAME_SCAN", "1")
