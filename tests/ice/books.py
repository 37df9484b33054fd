"""What ICE's tests read from the books, or do without a message."""

from collections import Counter

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.clearing.commands import Assign, Booking, Terms
from console.clearing.models import Posting
from console.engine.pipeline import perform


def held(desk=None):
    """Net lots by account, of a firm or else of the house."""
    net = Counter()
    for posting in Posting.objects.filter(member=desk and desk.member):
        net[posting.account] += posting.quantity
    return {account: lots for account, lots in net.items() if lots}


def assign(desk, trade, firm, account="L1"):
    command = Assign(trade["TrdID"], Terms(), firm=firm, booking=Booking(account=account))
    perform(command, Actor(desk.member, Channel.SCREEN, "clerk"))
