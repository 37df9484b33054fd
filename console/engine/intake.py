"""Turns a program's messages into requests."""

from collections.abc import Iterable, Iterator

from django.conf import settings

from console.fixml import lint
from console.fixml.dialects import dialect_of
from console.fixml.documents import Message
from console.fixml.requests import Request
from console.reference.models import ApiKey, Member


def requests_from(key: ApiKey, messages: Iterable[Message], token: str = "") -> Iterator[Request]:
    for index, message in enumerate(messages):
        yield request_from(key.member, message, index, token, is_strict=key.is_strict)


def request_from(member: Member, message: Message, index: int, token: str, *, is_strict: bool) -> Request:
    """`index` is its place in its document, and `token` that document's Idempotency-Key.

    If strict, or in a strict sandbox, a request with lint's findings is refused when its turn comes.
    """
    request = dialect_of(member).read(message, member, f"{token} {index}" if token else "")
    if is_strict or settings.STRICT_LINT:
        return lint.strictly(request, member.house_id, member.house.business_date)
    return request
