"""A message of a FIXML file, as a dry run prints it."""

from lxml import etree

from console.fixml.dialects import dialect_of
from console.fixml.documents import Message
from console.fixml.elements import text_of
from console.fixml.requests import Request
from console.reference.models import Member
from console.refusals import Refused


def as_understood(request: Request, member: Member) -> str:
    """A message as the console would write it, with its own ID. Where that would lose a meaning, as it was sent."""
    assert request.message is not None
    dialect = dialect_of(member)
    is_own = all(Member.full_code(code) == member.code for code in request.senders)
    if is_own and not isinstance(request.command, Refused):
        draft = dialect.draft(request.command, member, "")
        if draft.message is not None and dialect.read(Message(draft.text), member, "").command == request.command:
            if request.reference:
                draft.message.set("RptID" if draft.message.tag == "TrdCaptRpt" else "ID", request.reference)
            return text_of(draft.message)
    etree.cleanup_namespaces(request.message)
    return text_of(request.message)
