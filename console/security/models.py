from django.db import models
from django.db.models import Q
from django.utils import timezone

from console.reference.models import Firm


class Kind(models.TextChoices):
    LOGIN = "login"
    FAILURE = "failure", "Failed login"
    LOCKOUT = "lockout"
    LOGOUT = "logout"
    CHANGE = "change", "Firm's change"
    OPERATOR = "operator", "Operator's change"
    COMMAND = "command"


class AuditQuerySet(models.QuerySet["AuditEntry"]):
    def mentioning(self, text: str) -> "AuditQuerySet":
        return self.filter(Q(by__icontains=text) | Q(text__icontains=text))


class AuditEntry(models.Model):
    """Names people and records as text, so that the entry outlasts them."""

    at = models.DateTimeField("time, UTC", default=timezone.now)
    kind = models.CharField(max_length=12, choices=Kind)
    firm = models.ForeignKey(Firm, models.SET_NULL, null=True, related_name="audit_trail")
    by = models.CharField(max_length=150)
    address = models.TextField()
    text = models.TextField("what happened")

    objects = AuditQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "audit trail"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} at {self.at:%Y-%m-%d %H:%M:%S} UTC"

    @property
    def address_for_firm(self) -> str:
        return "" if self.kind == Kind.OPERATOR else self.address


class Failures(models.Model):
    """The wrong passwords and codes for one name from one address. The name need not be a user's."""

    name = models.CharField(max_length=150)
    address = models.TextField()
    count = models.PositiveIntegerField(default=0)
    forgotten_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["name", "address"], name="failures_of_name_from_address")]

    def __str__(self) -> str:
        return f"{self.count} for {self.name} from {self.address}"
