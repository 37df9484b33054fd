"""Turns the messages that came with an API key into requests."""

from collections.abc import Iterable, Iterator

from django.conf import settings

from console.fixml import lint
from console.fixml.dialects import dialect_of
from console.fixml.documents import Message
from console.fixml.requests import Request
from console.reference.models import ApiKey


def requests_from(key: ApiKey, messages: Iterable[Message], token: str = "") -> Iterator[Request]:
    """Under a strict key, or in a strict sandbox, a request with lint's findings is refused when its turn comes."""
    member, is_strict = key.member, key.is_strict or settings.STRICT_LINT
    for index, message in enumerate(messages):
        request = dialect_of(member).read(message, member, f"{token} {index}" if token else "")
        yield lint.strictly(request, member.house_id, member.house.business_date) if is_strict else request
