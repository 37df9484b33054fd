"""A command with the FIXML that asks for it, whichever of the two came first."""

import hashlib
from dataclasses import dataclass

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
    # A form's or an Idempotency-Key's, which stands in where the request has no ID.
    token: str = ""

    @property
    def is_retry_only(self) -> bool:
        return bool(self.token) and not self.reference

    def fingerprint(self) -> str:
        """Equal for a request and its repeat. Empty where there is nothing to know a repeat by."""
        # A platform's execution ID names its trade, so the same report twice is a repeat.
        if not (self.reference or self.token or isinstance(self.command, ReportExecution)):
            return ""
        content = self.command if self.message is None else _content(self.message)
        return hashlib.sha256(ascii(("" if self.reference else self.token, content)).encode()).hexdigest()


def _content(of: Parsed) -> object:
    attributes = sorted((name, value.strip()) for name, value in of.items())
    return of.tag, attributes, [_content(child) for child in of if child.tag != "Hdr"]
