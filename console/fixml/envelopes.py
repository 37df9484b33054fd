from collections.abc import Callable
from datetime import date, datetime
from typing import Any, NamedTuple

from console.clearing.choices import Channel
from console.clearing.models.common import compact
from console.reference.models import Member


class Envelope(NamedTuple):
    """What a dialect must know to write one message, besides what the message is about."""

    recipient: Member
    # In the recipient's feed, and in the house's journal.
    number: int
    position: int
    now: datetime
    business_date: date
    # Where the action came from.
    channel: Channel
    # Calls a writer, unless this transaction has done so with the same arguments. For parts from reference data.
    once: Callable[..., Any]
    # On messages back to a program: its request's ID, and whether this is the first of them.
    reference: str | None = None
    acknowledges: bool = False
    by_platform: bool = False
    # Its place among the recipient's trade reports of the day, if it is one and the house counts them.
    report_number: int | None = None

    @property
    def message_id(self) -> str:
        return f"{compact(self.business_date)}M{self.position:09X}"
