from django.db import models
from django.utils import timezone

from console.reference.models import Member, User


class BulkAction(models.Model):
    """One verb for many items, which are fixed before the clerk confirms, so that no later one is swept in."""

    user = models.ForeignKey(User, models.CASCADE, related_name="bulk_actions")
    verb = models.CharField(max_length=24)
    # The list that the items were chosen from.
    chosen_at = models.TextField()
    # Whether more matched the filter than one action takes.
    is_cut_short = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return f"{self.verb} in bulk"


class BulkItem(models.Model):
    class Result(models.TextChoices):
        TO_DO = "to-do", "To do"
        LEFT_OUT = "left-out", "Left out"
        DONE = "done"
        AWAITS_APPROVAL = "held", "Sent for approval"
        REFUSED = "refused", "Not done"
        # Not offered for another try, since a colleague may have rejected it.
        CHANGED = "changed", "Changed meanwhile"

    action = models.ForeignKey(BulkAction, models.CASCADE, related_name="items")
    member = models.ForeignKey(Member, models.CASCADE, related_name="+", db_index=False)
    number = models.BigIntegerField()
    version = models.PositiveIntegerField()
    # How much of the item the action takes. `lots` is the same, but 0 for a swap, whose quantity is money.
    quantity = models.BigIntegerField(default=0)
    lots = models.BigIntegerField()
    result = models.CharField(max_length=12, choices=Result, default=Result.TO_DO)
    cause = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.member} {self.number}"
