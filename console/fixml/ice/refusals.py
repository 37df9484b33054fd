"""Writes a refusal. It repeats the request and nothing from the books, so it can tell no one a trade's terms."""

from console.fixml import echoes
from console.fixml.allocations import refusals as instructions
from console.fixml.codes import TrdRptStat
from console.fixml.elements import Element, element
from console.fixml.envelopes import Envelope
from console.fixml.ice.headers import header
from console.fixml.nodes import Node
from console.fixml.requests import Request
from console.refusals import Field, Refused

_PLACES = {
    **echoes.PLACES,
    Field.EXECUTED_AT: "TxnTm",
    Field.REASON: "TrnsfrRsn",
    Field.OPPOSITE_FIRM: "Alloc/Pty R=1, Pty R=18",
    Field.CLAIMING_ACCOUNT: "Alloc/Pty R=24",
    Field.AVERAGE_ID: "AvgPxGrpID, LinkID",
}


def write_refusal(request: Request, refusal: Refused, envelope: Envelope) -> Element:
    message = Node(request.message)
    if message.element.tag == "AllocInstrctn":
        return instructions.write_refusal(message, refusal, envelope, header(envelope))
    if message.element.tag != "TrdCaptRpt":
        return echoes.unsupported(message, refusal, envelope, header(envelope))
    return element(
        "TrdCaptRpt",
        header(envelope),
        echoes.instrument(message),
        *(
            element("RptSide", *echoes.parties(side), **echoes.texts(side, "Side ClOrdID CustCpcty"))
            for side in message.all("RptSide")
        ),
        RptID=envelope.report_number,
        RptRefID=envelope.reference,
        **echoes.texts(message, "TrdID TransTyp RptTyp TrdTyp TrnsfrRsn ExecID"),
        TrdRptStat=TrdRptStat.REFUSED,
        RejTxt=echoes.explained(refusal, message, _PLACES),
        BizDt=envelope.business_date,
        TrdDt=echoes.readable(message.day, "TrdDt"),
        LastQty=echoes.readable(message.decimal, "LastQty"),
        LastPx=echoes.readable(message.decimal, "LastPx"),
        CopyMsgInd="Y",
        TxnTm=envelope.now,
    )
