"""What the queue gateway has sent, or is to send again, is in the feed."""

from collections.abc import Iterator

from django.db.models import F, Q

from console.journal import feeds
from console.queues.models import QueuePair


def places_are_in_their_feeds() -> Iterator[str]:
    """With a place past the end, the messages up to it would never be sent."""
    for pair in QueuePair.objects.select_related("member"):
        end = feeds.last_number(pair.member)
        if not 0 <= pair.place <= end:
            yield f"{pair.out_queue} has {pair.place} as its place, but the feed ends at {end}."
        outside = Q(first__lt=1) | Q(first__gt=F("last")) | Q(last__gt=F("after")) | Q(after__gt=end)
        for resend in pair.resends.filter(outside)[:1]:
            yield f"{pair.out_queue} is to get {resend} again after {resend.after}, but the feed ends at {end}."


CHECKS = [places_are_in_their_feeds]
