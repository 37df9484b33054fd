from django.db import models

from console.clearing.choices import Channel
from console.reference.models import Firm, Member


class ApprovalQuerySet(models.QuerySet["Approval"]):
    def of(self, firm: Firm) -> "ApprovalQuerySet":
        return self.filter(member__in=firm.members.values("pk"))

    def today(self) -> "ApprovalQuerySet":
        return self.filter(business_date=models.F("member__house__business_date"))

    def waiting(self) -> "ApprovalQuerySet":
        return self.today().filter(state=Approval.State.WAITING)


class Approval(models.Model):
    """What one clerk asked for, kept from the house until a second agrees. It lapses with its business day."""

    class State(models.TextChoices):
        WAITING = "waiting"
        APPROVED = "approved"
        # Approved, and then refused by the house.
        FAILED = "failed"
        DECLINED = "declined"
        WITHDRAWN = "withdrawn"

    member = models.ForeignKey(Member, models.PROTECT, related_name="approvals", db_index=False)
    # Whom the member asked for, where that is not itself.
    principal = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+", db_index=False)
    channel = models.CharField(max_length=8, choices=Channel)
    asked_by = models.CharField(max_length=150)
    asked_at = models.DateTimeField()
    business_date = models.DateField()

    steps = models.JSONField()
    fingerprint = models.CharField(max_length=64, db_index=True)
    # The ID of what it acts on, or once approved, of what it made.
    subject = models.BigIntegerField(null=True, db_index=True)
    what = models.CharField(max_length=40)
    lots = models.BigIntegerField()
    effects = models.JSONField()

    state = models.CharField(max_length=12, choices=State, default=State.WAITING)
    decided_by = models.CharField(max_length=150, blank=True)
    decided_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True)

    objects = ApprovalQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["member", "business_date", "state"], name="approval_day")]

    def __str__(self) -> str:
        return f"approval {self.pk}"

    @property
    def has_lapsed(self) -> bool:
        return self.state == self.State.WAITING and self.business_date < self.member.house.business_date

    @property
    def waits(self) -> bool:
        return self.state == self.State.WAITING and not self.has_lapsed
