"""The parts of a refusal: what it echoes of the request, and how it names the field at fault."""

from collections.abc import Callable, Mapping

from console.fixml.codes import BizRejRsn, Party
from console.fixml.elements import Element, Value, element
from console.fixml.envelopes import Envelope
from console.fixml.nodes import Node
from console.refusals import Field, Refused

MAX_ECHOED_CHARACTERS = 100

# Where each field is in a trade report.
PLACES = {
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
    Field.AVERAGE_PRICE: "AvgPx",
    Field.ROUNDED_PRICE: "RndPx",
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
    Field.TRADER: "Pty R=12",
    Field.ENTERING_TRADER: "Pty R=36",
    Field.REASON: "OrdTyp",
    Field.CLAIMING_ACCOUNT: "Pty R=48",
    Field.AUTO_ACCEPT: "TrdHandlInst",
    Field.NOTE: "Txt",
    Field.FIRM: "Pty R=1",
    Field.PEOPLE: "RptSide",
    Field.VENUE: "SesSub, SesID",
    Field.LEG: "TrdLeg",
    Field.MARK: "AllocInd, AvgPxInd",
    Field.AVERAGE_ID: "AvgPxGrpID",
    Field.SHARE: "Alloc",
    Field.SHARE_FIRM: "Alloc/Pty R=1",
    Field.SHARE_QUANTITY: "Alloc/@Qty",
    Field.SHARE_ACCOUNT: "Alloc/Pty R=24",
}


def explained(refusal: Refused, message: Node, places: Mapping[Field, str] = PLACES) -> str:
    place, text = places.get(refusal.field), str(refusal)
    period = message.first("Instrmt").text("MMY") or ""
    # Quote an MMY that names a day, or a contract that is wrong only in its day would look right to the sender.
    if refusal.field == Field.CONTRACT and period[6:] not in ("", "00", "01") and "MMY" not in text:
        place = f"{place}, MMY {period[:MAX_ECHOED_CHARACTERS]}"
    return text if not place or text.startswith(place) else f"{place}: {text}"


def unsupported(message: Node, refusal: Refused, envelope: Envelope, header: Element) -> Element:
    """Without a message, it refuses a whole document that came by queue."""
    return element(
        "BizMsgRej",
        header,
        RefMsgTyp=str(message.element.tag)[:MAX_ECHOED_CHARACTERS] if message else None,
        BizRejRefID=envelope.reference,
        BizRejRsn=BizRejRsn.UNSUPPORTED if message else BizRejRsn.OTHER,
        Txt=refusal.text,
    )


def texts(node: Node, names: str) -> dict[str, str | None]:
    """The attributes named, each cut to a safe length."""
    return {name: (node.text(name) or "")[:MAX_ECHOED_CHARACTERS] or None for name in names.split()}


def readable(read: Callable[[str, Field], Value], name: str) -> Value:
    """None for a malformed value. If that were echoed, the client's parser might reject the refusal itself."""
    try:
        return read(name, Field.MESSAGE)
    except Refused:
        return None


def instrument(message: Node) -> Element | None:
    named = message.first("Instrmt")
    strike = readable(named.decimal, "StrkPx")
    return element("Instrmt", **texts(named, "ID SecTyp MMY PutCall Exch"), StrkPx=strike, Src="H") if named else None


def parties(node: Node) -> list[Element]:
    return [
        element("Pty", *(element("Sub", **texts(sub, "ID Typ")) for sub in each.all("Sub")), **texts(each, "ID R"))
        for each in node.all("Pty")
        if each.text("R") != Party.CHANGED_BY
    ]
