"""Writes a command as the request that a program would send for it."""

from console.clearing.choices import Handling
from console.clearing.commands import (
    Booking,
    Claim,
    Command,
    FromPlatform,
    Instruction,
    Mark,
    OnSide,
    Reject,
    SideReport,
    Submit,
    Update,
)
from console.fixml import codes, drafts, parts
from console.fixml.allocations.instructions import write_instruction, write_share
from console.fixml.cme.codes import HANDLING
from console.fixml.cme.headers import HOUSE
from console.fixml.codes import Party, Timestamp
from console.fixml.elements import Element, element, parsed
from console.fixml.parts import party
from console.fixml.requests import Request
from console.reference.models import Member


def draft(command: Command, member: Member, token: str = "") -> Request:
    if not command.has_message:
        return Request(command, None, token=token)
    header = element("Hdr", SID=member.code, TID=HOUSE)
    if isinstance(command, Instruction):
        message = write_instruction(command, header)
    elif isinstance(command, FromPlatform):
        message = drafts.write_execution(command, header)
    else:
        assert isinstance(command, Submit | OnSide)
        message = _one_side(command, header, member)
    return Request(command, parsed(message), message, token=token, is_draft=True)


def _one_side(command: Submit | OnSide, header: Element, member: Member) -> Element:
    terms = command.terms
    new = command if isinstance(command, Submit) else None
    mark = command if isinstance(command, Mark) else None
    claiming = command.claiming if isinstance(command, Submit | Update) else Booking()
    booking = command.booking if isinstance(command, Submit | Update | Claim) else Booking()
    side = drafts.write_side(
        SideReport(terms.direction, member.code, booking, terms.opposite_firm),
        party(Party.CLAIMING_ACCOUNT, claiming.account, claiming.origin, claiming.cti),
        element("TrdRegTS", TS=new.executed_at, Typ=Timestamp.EXECUTION) if new and new.executed_at else None,
        *map(write_share, mark.shares if mark else ()),
        OrdTyp=booking.reason,
        AllocInd=codes.GIVE_UP_MARK(mark.give_up) if mark else None,
        **(drafts.write_average_mark(mark) if mark else {}),
    )
    return element(
        "TrdCaptRpt",
        header,
        parts.write_contract(terms.contract),
        *parts.write_amounts(terms.amounts, terms.currency),
        side,
        TrdID=command.trade_id if isinstance(command, OnSide) else None,
        **drafts.write_terms(type(command), terms),
        TrdHandlInst=HANDLING(Handling.AUTO_ACCEPT) if new and new.auto_accept else None,
        ExecID=new.execution_id if new else None,
        OrigTrdID=new.original_id if new else None,
        Txt=command.note if isinstance(command, Reject) else None,
    )
