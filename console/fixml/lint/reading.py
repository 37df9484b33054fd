"""Lint's three entrances: a document, a request on its way in, and a request in the journal."""

from dataclasses import replace
from datetime import date
from typing import Protocol

from console.fixml import documents
from console.fixml.documents import Message
from console.fixml.elements import parsed
from console.fixml.lint.findings import Finding
from console.fixml.requests import Request
from console.refusals import Field, Refused


class Journalled(Protocol):
    """A request's entry in the journal."""

    @property
    def house_id(self) -> str: ...
    @property
    def business_date(self) -> date: ...
    @property
    def body(self) -> str: ...
    @property
    def wrapper(self) -> str | None: ...


def findings_in(document: bytes | str, house: str, *, business_date: date | None = None) -> list[Finding]:
    """For a whole document, or one bare message. Without `business_date`, any `BizDt` is taken as right."""
    content = document.encode() if isinstance(document, str) else document
    messages = documents.split(content) if b"FIXML" in content else [Message(content.decode())]
    return list(dict.fromkeys(each for message in messages for each in _findings(message, house, business_date)))


def findings_of(entry: Journalled) -> list[Finding]:
    """Those of a journalled request, and of the root and batch that it came in."""
    return _findings(Message(entry.body, wrapper=entry.wrapper or ""), entry.house_id, entry.business_date)


def strictly(request: Request, house: str, business_date: date) -> Request:
    """The request, which is refused if it has findings."""
    if findings := _findings(Message(request.text, wrapper=request.wrapper), house, business_date):
        return replace(request, command=Refused(Field.MESSAGE, " ".join(map(str, findings))))
    return request


def _findings(message: Message, house: str, business_date: date | None) -> list[Finding]:
    version = parsed(message.wrapper).get("v") if message.wrapper else None
    if version not in (None, "5.0 SP2", "5.0SP2"):
        return [Finding(1, f"v is “{version}”, and must be “5.0 SP2”.", "our rule")]
    return []
