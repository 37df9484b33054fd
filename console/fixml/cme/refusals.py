"""Writes a refusal. It echoes the request and has nothing from the books, so it cannot reveal a trade's terms."""

from console.clearing.choices import Channel, Handling, PriceType, TradeType, Venue
from console.fixml import codes, rejects
from console.fixml.allocations import refusals as instructions
from console.fixml.cme.codes import EVENT_SOURCE, HANDLING, SOURCE
from console.fixml.cme.headers import header, last_update, regulatory_id
from console.fixml.codes import MLegRptTyp, MtchStat, Party, RejRsn, Timestamp, TransTyp, TrdRptStat
from console.fixml.elements import Element, element
from console.fixml.envelopes import Envelope
from console.fixml.nodes import Node
from console.fixml.parts import party
from console.fixml.requests import Request
from console.refusals import Field, Forbidden, Refused

_REASONS = {
    Field.CONTRACT: RejRsn.INSTRUMENT,
    Field.TRADE_TYPE: RejRsn.TRADE_TYPE,
    **dict.fromkeys(
        (
            Field.SENDER,
            Field.FIRM,
            Field.SHARE_FIRM,
            Field.SHARE_ACCOUNT,
            Field.OPPOSITE_FIRM,
            Field.ACCOUNT,
            Field.ORIGIN,
            Field.CLAIMING_ACCOUNT,
        ),
        RejRsn.PARTY,
    ),
}


def write_refusal(request: Request, refusal: Refused, envelope: Envelope) -> Element:
    message = Node(request.message)
    if message.element.tag == "TrdCaptRpt":
        return _refused_trade(message, refusal, envelope)
    if message.element.tag == "AllocInstrctn":
        return instructions.write_refusal(
            message, refusal, envelope, header(envelope, message.first("Hdr").text("SSub"))
        )
    return rejects.unsupported(message, refusal, envelope, header(envelope, None))


def _refused_trade(message: Node, refusal: Refused, envelope: Envelope) -> Element:
    side = message.first("RptSide")
    # CME numbers even a trade that it refuses. These IDs name nothing in the books.
    is_new = message.text("TransTyp") == TransTyp.NEW and not message.text("TrdID")
    placeholder_id = f"R{envelope.position}" if is_new else None
    trade_date = rejects.readable(message.day, "TrdDt")
    is_transfer = message.text("TrdTyp") == codes.TRADE_TYPE(TradeType.TRANSFER)
    return element(
        "TrdCaptRptAck",
        header(envelope, message.first("Hdr").text("SSub") or side.party(Party.EXCHANGE).text("ID")),
        rejects.instrument(message),
        *(_echoed_side(each, envelope, placeholder_id) for each in message.all("RptSide")),
        RptID=envelope.message_id,
        RptRefID=envelope.reference,
        **rejects.texts(message, "TransTyp RptTyp TrdTyp ExecID"),
        TrnsfrRsn=rejects.texts(side, "OrdTyp")["OrdTyp"] if is_transfer else None,
        MtchID=envelope.message_id if is_new else None,
        PxTyp=rejects.texts(message, "PxTyp")["PxTyp"] or codes.PRICE_TYPE(PriceType.PER_UNIT),
        TrdDt=trade_date,
        BizDt=envelope.business_date,
        MLegRptTyp=MLegRptTyp.OUTRIGHT,
        MtchStat=MtchStat.UNMATCHED,
        MsgEvtSrc=EVENT_SOURCE,
        TrdRptStat=TrdRptStat.REFUSED,
        TrdID=placeholder_id or rejects.texts(message, "TrdID")["TrdID"],
        TrdID2=envelope.message_id if is_new else None,
        LastQty=rejects.readable(message.decimal, "LastQty"),
        LastPx=rejects.readable(message.decimal, "LastPx"),
        TxnTm=envelope.now,
        TrdHandlInst=rejects.texts(message, "TrdHandlInst")["TrdHandlInst"] or HANDLING(Handling.CLAIM),
        OrigTrdDt=rejects.readable(message.day, "OrigTrdDt") or trade_date,
        VenueTyp=codes.VENUE(Venue.EX_PIT),
        VenuTyp=codes.VENUE(Venue.EX_PIT),
        LastUpdateTm=last_update(envelope),
        RejRsn=RejRsn.NOT_AUTHORISED if isinstance(refusal, Forbidden) else _REASONS.get(refusal.field, RejRsn.OTHER),
        Txt=rejects.explained(refusal, message),
    )


def _echoed_side(side: Node, envelope: Envelope, placeholder_id: str | None) -> Element:
    return element(
        "RptSide",
        *rejects.parties(side),
        party(Party.CHANGED_BY, codes.DEVICE(Channel.API)),
        regulatory_id(envelope.message_id) if placeholder_id else None,
        element("TrdRegTS", TS=envelope.now, Typ=Timestamp.EXECUTION) if placeholder_id else None,
        **rejects.texts(side, "Side ClOrdID CustCpcty OrdTyp"),
        InptSrc=SOURCE(Channel.API),
        InptDev=codes.DEVICE(Channel.API),
        SesSub=codes.VENUE(Venue.EX_PIT),
    )
