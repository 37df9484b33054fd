"""Who may log on, and what a session must remember across a crash."""

import re
from functools import cached_property
from ipaddress import IPv4Network, IPv6Network, ip_address, ip_network

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models

from console.reference.models import Member
from console.storage.leases import Leased

HOUSE = "TRACE"

_an_id = RegexValidator(r"\A[!-~]+\Z", "Use ASCII letters, digits and signs, without spaces.")


def networks(text: str) -> list[IPv4Network | IPv6Network]:
    return [ip_network(each, strict=False) for each in re.findall(r"[^\s,;]+", text)]


def addresses(text: str) -> None:
    try:
        networks(text)
    except ValueError:
        raise ValidationError("Write addresses like 192.0.2.7 or 192.0.2.0/24, separated by spaces.") from None


class FixSession(models.Model):
    comp_id = models.CharField("CompID", max_length=32, unique=True, validators=[_an_id], help_text="The client's 49.")
    user_id = models.CharField("user ID", max_length=32, validators=[_an_id], help_text="The client's 50.")
    member = models.ForeignKey(Member, models.PROTECT, related_name="fix_sessions", limit_choices_to={"house": HOUSE})
    allowed_addresses = models.CharField(
        max_length=400,
        default="127.0.0.1",
        validators=[addresses],
        help_text="Where it may connect from: addresses or networks, separated by spaces.",
    )
    copy_of = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="copies",
        verbose_name="drop copy of",
        help_text="A drop copy hears all that its original does, and cannot report.",
    )

    class Meta:
        verbose_name = "FIX session"
        ordering = ["comp_id"]

    def __str__(self) -> str:
        return self.comp_id

    def clean(self) -> None:
        # A new member would be given the old one's stored messages and drop copies.
        if self.member_id and FixSession.objects.filter(pk=self.pk).exclude(member=self.member).exists():
            raise ValidationError({"member": "A session's member cannot change. Delete it, and add another."})
        if not (original := self.copy_of):
            return
        if original == self or original.copy_of_id or (self.pk and self.copies.exists()):
            raise ValidationError({"copy_of": "A drop copy cannot itself be copied."})
        if self.member_id and original.member.firm_id != self.member.firm_id:
            raise ValidationError({"copy_of": f"{original} is another firm's session."})

    @cached_property
    def numbers(self) -> "Sequence":
        """The session's Sequence as it was loaded, or a blank one if it has never logged on."""
        return getattr(self, "sequence", None) or Sequence()

    def allows(self, address: str) -> bool:
        return any(ip_address(address) in network for network in networks(self.allowed_addresses))


class Sequence(Leased):
    """A session's numbers, leased to the connection that is logged on.

    Only the gateway writes here, so no edit of the session undoes them.
    """

    session = models.OneToOneField(FixSession, models.CASCADE, primary_key=True)
    next_in = models.BigIntegerField(default=1)
    next_out = models.BigIntegerField(default=1)
    # The business dates on which the numbers were last reset to 1, and last used.
    began_on = models.DateField(null=True)
    used_on = models.DateField(null=True)
    address = models.CharField(max_length=64, blank=True)
    logged_on_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"in {self.next_in}, out {self.next_out}"


class Outbound(models.Model):
    """An application message for a session. It waits without a number, and once sent is kept for resending."""

    session = models.ForeignKey(FixSession, models.CASCADE, related_name="outbound", db_index=False)
    business_date = models.DateField()
    # Without the header fields that the session adds.
    body = models.TextField()
    number = models.BigIntegerField(null=True)
    sent_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["session", "number"], name="outbound_number")]

    def __str__(self) -> str:
        return f"{self.session} {self.number or 'waiting'}"
