from collections.abc import Callable
from datetime import date, datetime
from typing import Any, NamedTuple

from console.clearing.choices import Channel
from console.clearing.models.common import compact
from console.reference.models import Member


class Envelope(NamedTuple):
    """What a dialect must know to write one message, besides what the message is about."""

    recipient: Member
    # The message's number in the recipient's feed, and its position in the house's journal.
    number: int
    position: int
    now: datetime
    business_date: date
    # Where the action came from.
    channel: Channel
    # `once(function, *arguments)` caches the result for this transaction. Use it for parts made from reference data.
    once: Callable[..., Any]
    # On an answer to a program: the ID of its request, and whether this is the first answer to it.
    reference: str | None = None
    acknowledges: bool = False
    by_platform: bool = False
    # A trade report's number among the recipient's of the day, at a house that numbers them.
    report_number: int | None = None

    @property
    def message_id(self) -> str:
        return f"{compact(self.business_date)}M{self.position:09X}"
