from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import models

from console.clearing.models import NOTE_LENGTH
from console.reference.models import Firm, Member, Product
from console.reference.models.firms import ACCOUNT_LENGTH, printable


class ClaimRule(models.Model):
    """Answers what is alleged to a firm. Its first one that is on and fits decides. An empty condition fits all."""

    class Kind(models.TextChoices):
        GIVE_UP = "give-up", "Give-ups"
        TRANSFER = "transfer", "Transfers"
        TRADE = "trade", "Other trades"
        # For robots alone.
        REVERSAL = "reversal", "Reversals"

    class Answer(models.TextChoices):
        CLAIM = "claim"
        REJECT = "reject"
        LEAVE = "leave", "Leave for a clerk"

    firm = models.ForeignKey(Firm, models.CASCADE, related_name="claim_rules")
    name = models.CharField(max_length=60, validators=[printable])
    place = models.PositiveIntegerField()
    is_on = models.BooleanField(default=False)

    member = models.ForeignKey(Member, models.CASCADE, null=True, blank=True, related_name="+")
    kind = models.CharField(max_length=12, choices=Kind, blank=True)
    sender = models.ForeignKey(Member, models.CASCADE, null=True, blank=True, related_name="+")
    product = models.ForeignKey(Product, models.CASCADE, null=True, blank=True, related_name="+")
    # As it is alleged. A star stands for any letters.
    account = models.CharField(max_length=ACCOUNT_LENGTH, blank=True, validators=[printable])
    fewest_lots = models.PositiveBigIntegerField(null=True, blank=True)
    most_lots = models.PositiveBigIntegerField(null=True, blank=True)

    answer = models.CharField(max_length=8, choices=Answer, default=Answer.CLAIM)
    into_account = models.CharField(max_length=ACCOUNT_LENGTH, blank=True, validators=[printable])
    note = models.CharField(max_length=NOTE_LENGTH, blank=True, validators=[printable])

    # Only a sandbox has robots. They stand behind the firm's own claim rules, and may wait before they answer.
    is_robot = models.BooleanField(default=False, editable=False)
    delay = models.DurationField(default=timedelta, editable=False)

    class Meta:
        ordering = ["place", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "name"], name="rule_name_in_firm", violation_error_message="Another rule has this name."
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.most_lots is not None and self.most_lots < (self.fewest_lots or 1):
            raise ValidationError({"most_lots": f"Nothing would fit. Make this {self.fewest_lots or 1:,} or more."})
        houses = {each.house_id for each in (self.member, self.sender, self.product and self.product.exchange) if each}
        if len(houses) > 1:
            raise ValidationError("Nothing would fit: the member, the firm and the product are not of one house.")

    @property
    def condition(self) -> str:
        """Such as “Give-ups from Cedar Execution (560) in Gold, up to 50 lots”."""
        words = [self.get_kind_display() or "Anything"]
        if self.sender:
            words.append(f"from {self.sender.name}")
        if self.member:
            words.append(f"to {self.member}")
        if self.product:
            words.append(f"in {self.product.name}")
        if self.account:
            words.append(f"for account {self.account}")
        bounds = ("from", self.fewest_lots), ("up to", self.most_lots)
        size = " ".join(f"{word} {lots:,}" for word, lots in bounds if lots)
        return " ".join(words) + (f", {size} lots" if size else "")

    @property
    def consequence(self) -> str:
        if self.answer == self.Answer.CLAIM:
            return f"Claim into {self.into_account}" if self.into_account else "Claim as alleged"
        if self.answer == self.Answer.REJECT and self.note:
            return f"Reject: “{self.note}”"
        return self.get_answer_display()
