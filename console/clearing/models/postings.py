from django.db import models

from console.clearing.models.common import InInstrument
from console.clearing.models.giveups import Allocation
from console.clearing.models.trades import Side
from console.reference.models import Member, Origin
from console.reference.models.firms import ACCOUNT_LENGTH


class Posting(InInstrument):
    """A dated change of position: positive is long."""

    # None for one of the house's own accounts.
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="postings")
    account = models.CharField(max_length=ACCOUNT_LENGTH)
    origin = models.CharField(max_length=8, choices=Origin)
    quantity = models.BigIntegerField()
    business_date = models.DateField()
    # What caused it: one of these two, or with neither, the contract's expiry.
    side = models.ForeignKey(Side, models.PROTECT, null=True, related_name="postings")
    allocation = models.ForeignKey(Allocation, models.PROTECT, null=True, related_name="postings")

    def __str__(self) -> str:
        return f"{self.quantity:+} {self.instrument} in {self.account}"
