"""Writes a command as the request that a program would send for it."""

from console.clearing.commands import (
    Booking,
    Claim,
    Command,
    EnterFungible,
    FromPlatform,
    Instruction,
    Leg,
    Mark,
    OnSide,
    Reject,
    SideReport,
    Submit,
    Terms,
    Update,
)
from console.clearing.words import Handling
from console.fixml import codes, parts
from console.fixml.allocations.instructions import write_instruction, write_share
from console.fixml.cme.codes import HANDLING, REQUESTS
from console.fixml.cme.headers import HOUSE
from console.fixml.codes import AvgPxInd, Party, Timestamp
from console.fixml.elements import Element, Value, element, text_of
from console.fixml.executions import write_person
from console.fixml.parts import party
from console.fixml.requests import Request
from console.reference.models import Member


def draft(command: Command, member: Member, token: str = "") -> Request:
    if isinstance(command, EnterFungible):
        return Request(command, None, token=token)
    header = element("Hdr", SID=member.code, TID=HOUSE)
    if isinstance(command, Instruction):
        message = write_instruction(command, header)
    elif isinstance(command, FromPlatform):
        message = _execution(command, header)
    else:
        message = _one_side(command, header, member)
    return Request(command, message, text_of(message), token=token)


def _terms(kind: type, terms: Terms) -> dict[str, Value]:
    transaction, report = REQUESTS[kind]
    return {
        "TransTyp": transaction,
        "RptTyp": report,
        "TrdTyp": codes.TRADE_TYPE(terms.trade_type),
        "TrdDt": terms.trade_date,
        "OrigTrdDt": terms.original_date,
        "LastQty": terms.quantity,
        "PxTyp": codes.PRICE_TYPE(terms.price_type),
        "LastPx": terms.price,
    }


def _one_side(command: Submit | OnSide, header: Element, member: Member) -> Element:
    terms = command.terms
    new = command if isinstance(command, Submit) else None
    claiming = command.claiming if isinstance(command, Submit | Update) else Booking()
    side = _side(
        SideReport(
            terms.direction,
            member.code,
            command.booking if isinstance(command, Submit | Update | Claim) else Booking(),
            terms.opposite_firm,
        ),
        party(Party.CLAIMING_ACCOUNT, claiming.account, claiming.origin, claiming.cti),
        element("TrdRegTS", TS=new.executed_at, Typ=Timestamp.EXECUTION) if new and new.executed_at else None,
        *map(write_share, command.shares if isinstance(command, Mark) else ()),
        **(_marks(command) if isinstance(command, Mark) else {}),
    )
    return element(
        "TrdCaptRpt",
        header,
        parts.write_contract(terms.contract),
        *parts.write_amounts(terms.amounts, terms.currency),
        side,
        TrdID=command.trade_id if isinstance(command, OnSide) else None,
        **_terms(type(command), terms),
        TrdHandlInst=HANDLING(Handling.AUTO_ACCEPT) if new and new.auto_accept else None,
        ExecID=new.execution_id if new else None,
        OrigTrdID=new.original_id if new else None,
        Txt=command.note if isinstance(command, Reject) else None,
    )


def _marks(mark: Mark) -> dict[str, Value]:
    average = {None: None, True: AvgPxInd.ON, False: AvgPxInd.OFF}[mark.average]
    return {"AllocInd": codes.GIVE_UP_MARK(mark.give_up), "AvgPxInd": average, "AvgPxGrpID": mark.average_id}


def _execution(command: FromPlatform, header: Element) -> Element:
    spread = command.spread
    named: dict[str, Value] = (
        {"SecTyp": codes.SPREAD, "SubTyp": spread.sub_type, "Sym": spread.symbol} if spread else {}
    )
    return element(
        "TrdCaptRpt",
        header,
        parts.write_contract(command.terms.contract, **named),
        *map(_leg, command.legs),
        *(_side(side, SesSub=codes.VENUE(command.venue)) for side in command.sides),
        ExecID=command.execution_id,
        **_terms(type(command), command.terms),
    )


def _leg(leg: Leg) -> Element:
    contract = parts.write_contract(leg.contract, "Leg", Side=codes.SIDE(leg.direction))
    return element("TrdLeg", contract, Qty=leg.quantity, LastPx=leg.price)


def _side(side: SideReport, *children: Element | None, **attributes: Value) -> Element:
    booking = side.booking
    return element(
        "RptSide",
        party(Party.FIRM, side.firm),
        party(Party.ACCOUNT, booking.account, booking.origin),
        party(Party.OPPOSITE_FIRM, side.opposite_firm),
        *(write_person(*person) for person in side.people),
        *children,
        Side=codes.SIDE(side.direction),
        ClOrdID=booking.order_id,
        CustCpcty=codes.CTI(booking.cti),
        OrdTyp=booking.reason,
        **attributes,
    )
