"""What the rules report. Each event becomes one message to one member; the actor's own comes first."""

from dataclasses import dataclass

from django.db import models

from console.clearing.models import Side
from console.reference.models import Member


class News(models.TextChoices):
    SUBMITTED = "submitted"
    ALLEGED = "alleged"
    UPDATED = "updated"
    TERMS_CHANGED = "terms-changed", "Terms changed"
    CLAIMED = "claimed"
    MATCHED = "matched"
    CLEARED = "cleared"
    REJECTED = "rejected"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class SideEvent:
    news: News
    side: Side

    @property
    def recipient(self) -> Member:
        return self.side.member

    @property
    def subject(self) -> int:
        return self.side.number


Event = SideEvent


def tell(side: Side, news: News) -> SideEvent:
    """Saves a changed side. Its member hears of every change, so versions follow its messages."""
    side.version += 1
    side.save()
    return SideEvent(news, side)
