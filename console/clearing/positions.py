"""Positions are sums of postings."""

from django.db.models import Sum

from console.reference.instruments import Instrument
from console.reference.models import Member


def position(member: Member, instrument: Instrument, account: str | None = None) -> int:
    """The member's net position, in one account or in all."""
    postings = member.postings.filter(
        contract=instrument.contract, put_call=instrument.put_call or "", strike=instrument.strike
    )
    if account is not None:
        postings = postings.filter(account=account)
    return int(postings.aggregate(net=Sum("quantity", default=0))["net"])
