"""What the next page says about an action that went through."""

from django.contrib import messages
from django.http import HttpRequest
from django.utils.html import format_html

from console.clearing.models import End, Side, Subject
from console.reference.models import Member
from console.screens.items import item_of


def announce(request: HttpRequest, done: str, subject: Subject, *, booked: bool = False) -> None:
    item = item_of(subject)
    what = f": {item.headline}" if item.quantity else ""
    messages.success(request, format_html('{} <a href="{}">{}</a>{}.', done, item.address, subject.number, what))
    if booked and isinstance(subject, Side | End):
        warn_if_unknown(request, subject.member, item.account)


def warn_if_unknown(request: HttpRequest, member: Member, account: str | None) -> None:
    if account and not member.accounts.filter(code=account).exists():
        messages.warning(request, f"{account} is not in your list of accounts at {member}. Check that it is right.")
