"""What the next page says about an action that went through."""

from itertools import islice

from django.contrib import messages
from django.http import HttpRequest
from django.utils.html import format_html

from console.clearing.models import AllocationSide, Side, Subject
from console.reference.models import Member, Origin
from console.screens.items import item_of

# For one grid of accounts.
MAX_WARNINGS = 5


def announce(request: HttpRequest, done: str, subject: Subject, *, booked: bool = False) -> None:
    item = item_of(subject)
    what = f": {item.headline}" if item.quantity else ""
    messages.success(request, format_html('{} <a href="{}">{}</a>{}.', done, item.address, subject.number, what))
    if booked and isinstance(subject, Side):
        warn_if_unlisted(request, subject)
    elif booked and isinstance(subject, AllocationSide):
        warnings = (_how_it_differs(subject.member, each.account, each.origin) for each in subject.claiming_accounts)
        for warning in islice(filter(None, warnings), MAX_WARNINGS):
            messages.warning(request, warning)


def what_was_given(allocation_side: AllocationSide) -> str:
    item = item_of(allocation_side)
    return f"Gave up {item.quantity:,} to {item.opposite}: {item.status[0].lower()}."


def warn_if_unknown(request: HttpRequest, member: Member, account: str | None) -> None:
    if account and not member.find_account(account):
        messages.warning(request, f"{account} is not in your list of accounts at {member}. Check that it is right.")


def warn_if_unlisted(request: HttpRequest, side: Side) -> None:
    if warning := _how_it_differs(side.member, side.account, side.origin):
        messages.warning(request, warning)


def _how_it_differs(member: Member, account: str, origin: str) -> str:
    """If the account is not in the firm's list, or is booked with another origin than the list has."""
    known, booked_as = member.find_account(account), Origin(origin).label
    if account and not known:
        text = f"{account} is not in your list of accounts at {member}, and is booked as {booked_as}."
        return f"{text} Check that it is right."
    if known and known.origin != origin:
        return f"It is booked as {booked_as}, though your list has {known} as {known.get_origin_display()}."
    return ""
