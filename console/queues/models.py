"""What the gateway must remember across a crash."""

from django.db import models

from console.reference.models import Member
from console.storage.leases import Leased
from console.storage.sql import Prepared


class LeaseLost(Exception):
    """Another gateway has taken the member over, or the operator has stopped its queues."""


class QueuePair(Leased):
    """A member's two queues. It is made when a gateway is first asked to serve the member."""

    member = models.OneToOneField(Member, models.CASCADE, primary_key=True, related_name="queue_pair")
    place = models.BigIntegerField(help_text="The last SeqNum of its feed that the broker has confirmed.")
    is_strict = models.BooleanField("strict", default=False, help_text="Refuse a request that has lint findings.")
    is_stopped = models.BooleanField(
        "stopped", default=False, help_text="No gateway serves the member. Its requests and its feed wait."
    )

    class Meta:
        verbose_name = "queue pair"
        ordering = ["member"]

    def __str__(self) -> str:
        return str(self.member)

    @property
    def in_queue(self) -> str:
        return f"{self.member.house_id}.{self.member.code}.IN"

    @property
    def out_queue(self) -> str:
        return f"{self.member.house_id}.{self.member.code}.OUT"

    def if_still_held(self) -> "QueuePair":
        """As it is stored now, with its member and house."""
        stored = _PAIR.first(self.pk)
        if stored is None or stored.holder != self.holder or stored.is_stopped:
            raise LeaseLost
        return stored


class Delivery(models.Model):
    """A broker message that has been taken. It is never forgotten, since a broker may deliver it again on any day."""

    # A hash of the member, the broker's ID for the message, and its body.
    fingerprint = models.CharField(max_length=64, primary_key=True)
    # How many of its document's messages have been answered. A long batch commits in parts.
    answered = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.fingerprint


class Resend(models.Model):
    """The answer to a repeat, until the broker has confirmed it: these numbers of the feed, once more."""

    pair = models.ForeignKey(QueuePair, models.CASCADE, related_name="resends")
    first = models.BigIntegerField()
    last = models.BigIntegerField()
    # The number of the feed that it follows.
    after = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


_PAIR = Prepared(lambda member: QueuePair.objects.filter(pk=member).select_related("member__house").order_by())
