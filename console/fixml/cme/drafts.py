"""Writes a command as the request that a program would send for it."""

from console.clearing.commands import Booking, Claim, Command, EnterFungible, OnSide, Reject, Submit, Update
from console.clearing.words import Handling
from console.fixml import codes, parts
from console.fixml.cme.codes import HANDLING, REQUESTS
from console.fixml.cme.headers import HOUSE
from console.fixml.codes import Party, Timestamp
from console.fixml.elements import Element, element, text_of
from console.fixml.parts import party
from console.fixml.requests import Request
from console.reference.models import Member


def draft(command: Command, member: Member, token: str = "") -> Request:
    if isinstance(command, EnterFungible):
        return Request(command, None, token=token)
    message = _trade_report(command, member)
    return Request(command, message, text_of(message), token=token)


def _trade_report(command: Submit | OnSide, member: Member) -> Element:
    terms, (transaction, report) = command.terms, REQUESTS[type(command)]
    new = command if isinstance(command, Submit) else None
    return element(
        "TrdCaptRpt",
        element("Hdr", SID=member.code, TID=HOUSE),
        parts.write_contract(terms.contract),
        *parts.write_amounts(terms.amounts, terms.currency),
        _side(command, member),
        TrdID=command.trade_id if isinstance(command, OnSide) else None,
        TransTyp=transaction,
        RptTyp=report,
        TrdTyp=codes.TRADE_TYPE(terms.trade_type),
        TrdHandlInst=HANDLING(Handling.AUTO_ACCEPT) if new and new.auto_accept else None,
        ExecID=new.execution_id if new else None,
        OrigTrdID=new.original_id if new else None,
        TrdDt=terms.trade_date,
        OrigTrdDt=terms.original_date,
        LastQty=terms.quantity,
        PxTyp=codes.PRICE_TYPE(terms.price_type),
        LastPx=terms.price,
        Txt=command.note if isinstance(command, Reject) else None,
    )


def _side(command: Submit | OnSide, member: Member) -> Element:
    booking = command.booking if isinstance(command, Submit | Update | Claim) else Booking()
    claiming = command.claiming if isinstance(command, Submit | Update) else Booking()
    executed_at = command.executed_at if isinstance(command, Submit) else None
    return element(
        "RptSide",
        party(Party.FIRM, member.code),
        party(Party.ACCOUNT, booking.account, booking.origin),
        party(Party.OPPOSITE_FIRM, command.terms.opposite_firm),
        party(Party.CLAIMING_ACCOUNT, claiming.account, claiming.origin, claiming.cti),
        element("TrdRegTS", TS=executed_at, Typ=Timestamp.EXECUTION) if executed_at else None,
        Side=codes.SIDE(command.terms.direction),
        ClOrdID=booking.order_id,
        CustCpcty=codes.CTI(booking.cti),
        OrdTyp=booking.reason,
    )
