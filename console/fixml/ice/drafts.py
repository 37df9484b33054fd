"""Writes a command as the request that a program would send for it."""

from console.clearing.commands import (
    Booking,
    Claim,
    Command,
    FromPlatform,
    Instruction,
    Mark,
    OnSide,
    Reject,
    Share,
    SideReport,
    Submit,
    Update,
)
from console.fixml import codes, drafts, parts
from console.fixml.allocations.instructions import write_instruction, write_share
from console.fixml.elements import Element, Value, element, parsed
from console.fixml.ice.codes import trade_types
from console.fixml.ice.headers import HOUSE
from console.fixml.ice.reports import write_residual
from console.fixml.requests import Request
from console.reference.models import Member


def draft(command: Command, member: Member, token: str = "") -> Request:
    if not command.has_message:
        return Request(command, None, token=token)
    header = element("Hdr", SID=member.code, TID=HOUSE)
    if isinstance(command, Instruction):
        message = write_instruction(command, header)
    elif isinstance(command, FromPlatform):
        message = drafts.write_execution(command, header, **_types(command))
    else:
        assert isinstance(command, Submit | OnSide)
        message = _one_side(command, header, member)
    return Request(command, parsed(message), message, token=token, is_draft=True)


def _one_side(command: Submit | OnSide, header: Element, member: Member) -> Element:
    terms = command.terms
    booking = command.booking if isinstance(command, Submit | Update | Claim) else Booking()
    attributes = drafts.write_terms(type(command), terms) | {"TrnsfrRsn": booking.reason}
    attributes |= _entry(command) if isinstance(command, Submit) else {"TrdID": command.trade_id}
    mark = command if isinstance(command, Mark) else None
    return element(
        "TrdCaptRpt",
        header,
        parts.write_contract(terms.contract),
        *write_residual(terms.amounts, terms.quantity, terms.currency),
        drafts.write_side(
            SideReport(terms.direction, member.code, booking),
            *map(write_share, _shares(command)),
            AllocInd=codes.GIVE_UP_MARK(mark.give_up) if mark else None,
        ),
        **attributes,
        **(drafts.write_average_mark(mark) if mark else {}),
        Txt=command.note if isinstance(command, Reject) else None,
    )


def _shares(command: Submit | OnSide) -> tuple[Share, ...]:
    if isinstance(command, Submit):
        return command.receivers or (Share(command.terms.opposite_firm, command.terms.quantity, command.claiming),)
    return command.shares if isinstance(command, Mark) else ()


def _entry(command: Submit) -> dict[str, Value]:
    pass_through = command.pass_through
    return {
        **_types(command, command.booking.reason),
        "ExecID": command.execution_id,
        "TxnTm": command.executed_at,
        "OrigTrdID": command.original_id,
        "AvgPx": pass_through.average_price,
        "RndPx": pass_through.rounded_price,
        "AvgPxGrpID": pass_through.average_id,
    }


def _types(command: Submit | FromPlatform, reason: str | None = None) -> dict[str, Value]:
    terms, pass_through = command.terms, command.pass_through
    return trade_types(
        terms.trade_type, pass_through.second_type, terms.price_type, billed=pass_through.billed, reason=reason
    )
