"""The steps of a panel's history, and the phrases that their sentences share."""

from dataclasses import dataclass

from console.clearing.choices import Channel
from console.fixml.nodes import Node
from console.journal.models import Entry

MAX_HISTORY = 100


@dataclass(frozen=True)
class Step:
    sentence: str
    message: Entry
    # The firm's own request that led to the message.
    request: Entry | None

    @property
    def how(self) -> str:
        """Such as “by API”. For another firm's step, it says no more than the message does."""
        channel = Channel(self.message.channel)
        if self.message.sender_id != self.message.member_id or channel in (Channel.API, Channel.HOUSE):
            return channel.outward.label
        name = self.message.actor
        if channel == Channel.ORDER:
            return f"by {name}"
        return f"by the rule “{name}”" if channel == Channel.RULE else f"{channel.label} · {name}"


def quoted_note(message: Node) -> str:
    return f": “{message.text('Txt')}”" if message.text("Txt") else ""


def changes(before: dict[str, str], after: dict[str, str], otherwise: str = "saved it unchanged") -> str:
    """Such as “changed the price from 1 to 2 and the account to A”."""
    found = [
        f"the {name} from {old} to {value or 'none'}" if old else f"the {name} to {value}"
        for name, value in after.items()
        if (old := before.get(name, value)) != value
    ]
    if not found:
        return otherwise
    *others, last = found
    return f"changed {', '.join(others)} and {last}" if others else f"changed {last}"
