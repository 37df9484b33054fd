"""Writes a refusal. It repeats the request and nothing from the books, so it can tell no one a trade's terms."""

from collections.abc import Callable

from console.clearing.words import Channel, Handling, PriceType, TradeType
from console.fixml import codes
from console.fixml.cme.codes import EVENT_SOURCE, HANDLING, SOURCE
from console.fixml.cme.headers import header, last_update, regulatory_id
from console.fixml.codes import BizRejRsn, MLegRptTyp, MtchStat, Party, RejRsn, Timestamp, TransTyp, TrdRptStat, Venue
from console.fixml.elements import Element, Value, element
from console.fixml.envelopes import Envelope
from console.fixml.nodes import Node
from console.fixml.parts import party
from console.fixml.requests import Request
from console.refusals import Field, Forbidden, Refused

_PLACES = {
    Field.SENDER: "Hdr/@SID, Pty R=1",
    Field.ACTION: "TransTyp, RptTyp",
    Field.TRADE_ID: "TrdID",
    Field.ORIGINAL_ID: "OrigTrdID",
    Field.EXECUTION_ID: "ExecID",
    Field.EXECUTED_AT: "TrdRegTS",
    Field.TRADE_TYPE: "TrdTyp",
    Field.CONTRACT: "Instrmt",
    Field.DIRECTION: "Side",
    Field.QUANTITY: "LastQty",
    Field.PRICE: "LastPx",
    Field.PRICE_TYPE: "PxTyp",
    Field.TRADE_DATE: "TrdDt",
    Field.ORIGINAL_DATE: "OrigTrdDt",
    Field.AMOUNT: "Amt",
    Field.RESIDUAL: "Amt Typ=CRES",
    Field.UPFRONT: "Amt Typ=IPMT",
    Field.CURRENCY: "Amt/@Ccy",
    Field.OPPOSITE_FIRM: "Pty R=17",
    Field.ACCOUNT: "Pty R=24",
    Field.ORIGIN: "Pty R=24, Sub Typ=26",
    Field.CTI: "CustCpcty",
    Field.ORDER_ID: "ClOrdID",
    Field.REASON: "OrdTyp",
    Field.CLAIMING_ACCOUNT: "Pty R=48",
    Field.AUTO_ACCEPT: "TrdHandlInst",
    Field.NOTE: "Txt",
}
_REASONS = {
    Field.CONTRACT: RejRsn.INSTRUMENT,
    Field.TRADE_TYPE: RejRsn.TRADE_TYPE,
    **dict.fromkeys(
        (Field.SENDER, Field.OPPOSITE_FIRM, Field.ACCOUNT, Field.ORIGIN, Field.CLAIMING_ACCOUNT), RejRsn.PARTY
    ),
}
_LONGEST_ECHO = 100


def write_refusal(request: Request, refusal: Refused, envelope: Envelope) -> Element:
    message = Node(request.message)
    if message.element.tag == "TrdCaptRpt":
        return _refused_trade(message, refusal, envelope)
    return element(
        "BizMsgRej",
        header(envelope, None),
        RefMsgTyp=str(message.element.tag)[:_LONGEST_ECHO],
        BizRejRefID=envelope.reference,
        BizRejRsn=BizRejRsn.UNSUPPORTED,
        Txt=refusal.text,
    )


def _refused_trade(message: Node, refusal: Refused, envelope: Envelope) -> Element:
    side, instrument = message.first("RptSide"), message.first("Instrmt")
    # CME numbers even a trade that it refuses. These IDs name nothing in the books.
    is_new = message.text("TransTyp") == TransTyp.NEW and not message.text("TrdID")
    unbooked = f"R{envelope.position}" if is_new else None
    trade_date = _if_readable(message.day, "TrdDt")
    is_transfer = message.text("TrdTyp") == codes.TRADE_TYPE(TradeType.TRANSFER)
    return element(
        "TrdCaptRptAck",
        header(envelope, message.first("Hdr").text("SSub") or side.party(Party.EXCHANGE).text("ID")),
        _echoed_instrument(instrument) if instrument else None,
        _echoed_side(side, envelope, unbooked) if side else None,
        RptID=envelope.message_id,
        RptRefID=envelope.reference,
        **_echo(message, "TransTyp RptTyp TrdTyp ExecID"),
        TrnsfrRsn=_echo(side, "OrdTyp")["OrdTyp"] if is_transfer else None,
        MtchID=unbooked and envelope.message_id,
        PxTyp=_echo(message, "PxTyp")["PxTyp"] or codes.PRICE_TYPE(PriceType.PER_UNIT),
        TrdDt=trade_date,
        BizDt=envelope.business_date,
        MLegRptTyp=MLegRptTyp.OUTRIGHT,
        MtchStat=MtchStat.UNMATCHED,
        MsgEvtSrc=EVENT_SOURCE,
        TrdRptStat=TrdRptStat.REFUSED,
        TrdID=unbooked or _echo(message, "TrdID")["TrdID"],
        TrdID2=unbooked and envelope.message_id,
        LastQty=_if_readable(message.decimal, "LastQty"),
        LastPx=_if_readable(message.decimal, "LastPx"),
        TxnTm=envelope.now,
        TrdHandlInst=_echo(message, "TrdHandlInst")["TrdHandlInst"] or HANDLING(Handling.CLAIM),
        OrigTrdDt=_if_readable(message.day, "OrigTrdDt") or trade_date,
        VenueTyp=Venue.EX_PIT,
        VenuTyp=Venue.EX_PIT,
        LastUpdateTm=last_update(envelope),
        RejRsn=RejRsn.NOT_AUTHORISED if isinstance(refusal, Forbidden) else _REASONS.get(refusal.field, RejRsn.OTHER),
        Txt=_explained(refusal),
    )


def _explained(refusal: Refused) -> str:
    place = _PLACES.get(refusal.field)
    return refusal.text if not place or refusal.text.startswith(place) else f"{place}: {refusal.text}"


def _echoed_instrument(instrument: Node) -> Element:
    strike = _if_readable(instrument.decimal, "StrkPx")
    return element("Instrmt", **_echo(instrument, "ID SecTyp MMY PutCall Exch"), StrkPx=strike, Src="H")


def _echoed_side(side: Node, envelope: Envelope, unbooked: str | None) -> Element:
    parties = (
        element("Pty", *(element("Sub", **_echo(sub, "ID Typ")) for sub in each.all("Sub")), **_echo(each, "ID R"))
        for each in side.all("Pty")
        if each.text("R") != Party.CHANGED_BY
    )
    return element(
        "RptSide",
        *parties,
        party(Party.CHANGED_BY, codes.DEVICE(Channel.API)),
        regulatory_id(envelope.message_id) if unbooked else None,
        element("TrdRegTS", TS=envelope.now, Typ=Timestamp.EXECUTION) if unbooked else None,
        **_echo(side, "Side ClOrdID CustCpcty OrdTyp"),
        InptSrc=SOURCE(Channel.API),
        InptDev=codes.DEVICE(Channel.API),
        SesSub=Venue.EX_PIT,
    )


def _echo(node: Node, names: str) -> dict[str, Value]:
    return {name: (text := node.text(name)) and text[:_LONGEST_ECHO] for name in names.split()}


def _if_readable(read: Callable[[str, Field], Value], name: str) -> Value:
    """A client's parser should not choke on the refusal of what it got wrong."""
    try:
        return read(name, Field.MESSAGE)
    except Refused:
        return None
