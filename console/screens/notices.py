"""What the next page says about an action that went through."""

from django.contrib import messages
from django.http import HttpRequest
from django.utils.html import format_html

from console.clearing.models import Allocation, AllocationSide, Side, Subject
from console.reference.models import Member
from console.screens.items import item_of


def announce(request: HttpRequest, done: str, subject: Subject, *, booked: bool = False) -> None:
    item = item_of(subject)
    what = f": {item.headline}" if item.quantity else ""
    messages.success(request, format_html('{} <a href="{}">{}</a>{}.', done, item.address, subject.number, what))
    if booked and isinstance(subject, Side | AllocationSide):
        warn_if_unlisted(request, subject.allocation if isinstance(subject, AllocationSide) else subject)


def what_was_given(allocation_side: AllocationSide) -> str:
    item = item_of(allocation_side)
    return f"Gave up {item.quantity:,} to {item.opposite}: {item.status[0].lower()}."


def warn_if_unknown(request: HttpRequest, member: Member, account: str | None) -> None:
    if account and not member.find_account(account):
        messages.warning(request, f"{account} is not in your list of accounts at {member}. Check that it is right.")


def warn_if_unlisted(request: HttpRequest, booked: Side | Allocation) -> None:
    """Warns if the account is not in the firm's list, or is booked with another origin than the list has."""
    known, origin = booked.member.find_account(booked.account), booked.get_origin_display()
    if booked.account and not known:
        text = f"{booked.account} is not in your list of accounts at {booked.member}, and is booked as {origin}."
        messages.warning(request, f"{text} Check that it is right.")
    elif known and known.origin != booked.origin:
        messages.warning(
            request, f"It is booked as {origin}, though your list has {known} as {known.get_origin_display()}."
        )
