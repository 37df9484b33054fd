"""A request: a command together with its FIXML, and the keys by which a repeat of it is recognised."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from console.clearing.commands import Command, ReportExecution
from console.fixml.elements import Parsed
from console.refusals import Refused

# Starts the RptID that a draft is shown with, at a house that requires one. It is no ID by which a repeat is known.
DRAFT_ID = "CONSOLE-"


@dataclass(frozen=True)
class Request:
    # The refusal, where the message could not be read.
    command: Command | Refused
    # None for a command that has no FIXML, which only a screen can send, and for a document that was unreadable.
    message: Parsed | None
    text: str = ""
    # The sender's own ID for it, which the answer quotes.
    reference: str | None = None
    # The members that the message names as its sender.
    senders: tuple[str, ...] = ()
    # A form's token or an Idempotency-Key. The same request with the same token is always a repeat.
    token: str = ""
    # As `Message.wrapper`.
    wrapper: str = ""
    # The console wrote the message, for a click or a sheet's row.
    is_draft: bool = False

    @cached_property
    def idempotency_keys(self) -> "IdempotencyKeys":
        # A platform's execution ID names its trade, so the same report twice is a repeat.
        is_named = bool(self.reference) or (isinstance(self.command, ReportExecution) and not self.token)
        if not (is_named or self.token):
            return IdempotencyKeys()
        content = self.command if self.message is None else _content(self.message)
        return IdempotencyKeys(_digest("", content) if is_named else "", self.token and _digest(self.token, content))


class IdempotencyKeys(NamedTuple):
    """Hashes that a request shares with its repeats. `by_id` is empty without an ID, and `by_token` without a token."""

    # A match is a repeat only until the request's target changes. After that the same message is a new request.
    by_id: str = ""
    by_token: str = ""


def _digest(token: str, content: object) -> str:
    return hashlib.sha256(ascii((token, content)).encode()).hexdigest()


def _content(of: Parsed) -> object:
    attributes = sorted((name, value.strip()) for name, value in of.items())
    return of.tag, attributes, [_content(child) for child in of if child.tag != "Hdr"]
