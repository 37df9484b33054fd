"""A command with the FIXML that asks for it, whichever of the two came first."""

import hashlib
from dataclasses import dataclass
from typing import NamedTuple

from console.clearing.commands import Command, ReportExecution
from console.fixml.elements import Parsed
from console.refusals import Refused


@dataclass(frozen=True)
class Request:
    # The refusal, where the message could not be read.
    command: Command | Refused
    # None for what only a screen can ask.
    message: Parsed | None
    text: str = ""
    # The sender's own ID for it, which the answer quotes.
    reference: str | None = None
    # The members that it says it is from.
    senders: tuple[str, ...] = ()
    # A form's or an Idempotency-Key's, which marks a second try as one whatever has happened since.
    token: str = ""

    def idempotency_keys(self) -> "IdempotencyKeys":
        # A platform's execution ID names its trade, so the same report twice is a repeat.
        is_named = bool(self.reference) or (isinstance(self.command, ReportExecution) and not self.token)
        if not (is_named or self.token):
            return IdempotencyKeys()
        content = self.command if self.message is None else _content(self.message)
        return IdempotencyKeys(_digest("", content) if is_named else "", self.token and _digest(self.token, content))


class IdempotencyKeys(NamedTuple):
    """What a request and its repeat have in common. Each is empty where there is nothing to know a repeat by."""

    # Its ID may be used again for the same words, once its target has changed.
    by_id: str = ""
    by_token: str = ""


def _digest(token: str, content: object) -> str:
    return hashlib.sha256(ascii((token, content)).encode()).hexdigest()


def _content(of: Parsed) -> object:
    attributes = sorted((name, value.strip()) for name, value in of.items())
    return of.tag, attributes, [_content(child) for child in of if child.tag != "Hdr"]
