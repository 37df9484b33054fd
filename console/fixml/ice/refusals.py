"""Writes a refusal. At ICE that is a trade report, and must have all of a report's required fields.

Each value is echoed from the request. Where the request lacks one, it comes from the sender's own side of the trade
named, or else is a placeholder. So a refusal tells nothing of another member's trade.
"""

from collections.abc import Container, Iterator

from console.clearing import subjects
from console.clearing.choices import Channel, Direction, TradeType, Venue
from console.clearing.events import EventType, SideEvent
from console.clearing.models import number_in
from console.fixml import codes, rejects
from console.fixml.allocations import refusals as instructions
from console.fixml.codes import MtchStat, Party, RptTyp, Sub, TransTyp, TrdRptStat
from console.fixml.elements import Element, Value, element, parsed
from console.fixml.envelopes import Envelope
from console.fixml.ice.codes import NONE, REASON, TRADE_TYPE, TrdSubTyp
from console.fixml.ice.headers import header
from console.fixml.ice.reports import write_market, write_side
from console.fixml.nodes import Node
from console.fixml.parts import party
from console.fixml.requests import Request
from console.reference.instruments import PutCall
from console.reference.models import OPTION_TYPES, Cti, Exchange, Origin, ProductType
from console.refusals import Field, Refused

_PLACES = {
    **rejects.PLACES,
    Field.EXECUTED_AT: "TxnTm",
    Field.REASON: "TrnsfrRsn",
    Field.OPPOSITE_FIRM: "Alloc/Pty R=1, Pty R=18",
    Field.CLAIMING_ACCOUNT: "Alloc/Pty R=24",
    Field.AVERAGE_ID: "AvgPxGrpID, LinkID",
}
# An invalid code is not echoed, since the client's parser might then reject the refusal itself.
_VALID: dict[str, Container[str]] = {
    "TransTyp": TransTyp.values,
    "RptTyp": RptTyp.values,
    "TrdTyp": TRADE_TYPE.meanings,
    "TrnsfrRsn": REASON.meanings,
    "SecTyp": (*ProductType.values, codes.SPREAD),
    "PutCall": codes.PUT_CALL.meanings,
    "Side": codes.SIDE.meanings,
    "CustCpcty": codes.CTI.meanings,
    "AgrsrInd": ("Y", "N"),
}


def write_refusal(request: Request, refusal: Refused, envelope: Envelope) -> Element:
    message = Node(request.message)
    if message.element.tag == "AllocInstrctn":
        return instructions.write_refusal(message, refusal, envelope, header(envelope))
    if message.element.tag != "TrdCaptRpt":
        return rejects.unsupported(message, refusal, envelope, header(envelope))
    fallback = _own_report(message, envelope) or _placeholder_report(message, envelope)
    own_side = fallback.first("RptSide")
    return element(
        "TrdCaptRpt",
        header(envelope),
        _instrument(message.first("Instrmt"), fallback.first("Instrmt")),
        *(_side(side, own_side) for side in message.all("RptSide") or [own_side]),
        RptID=envelope.report_number,
        RptRefID=envelope.reference,
        **_echoed(message, fallback, "TrdID TransTyp RptTyp TrdTyp TrnsfrRsn ExecID"),
        **rejects.texts(fallback, "MtchStat SesSub TrdSubTyp MLegRptTyp"),
        TrdRptStat=TrdRptStat.REFUSED,
        RejTxt=rejects.explained(refusal, message, _PLACES),
        BizDt=envelope.business_date,
        TrdDt=rejects.readable(message.day, "TrdDt") or fallback.text("TrdDt"),
        LastQty=_number(message, fallback, "LastQty"),
        LastPx=_number(message, fallback, "LastPx"),
        CopyMsgInd="Y",
        TxnTm=envelope.now,
    )


def _own_report(message: Node, envelope: Envelope) -> Node | None:
    number = number_in(message.text("TrdID") or "")
    side = subjects.find_side([envelope.recipient], number) if number else None
    return Node(parsed(write_side(SideEvent(EventType.UPDATED, side), envelope))) if side else None


def _placeholder_report(message: Node, envelope: Envelope) -> Node:
    """A report with a placeholder in each required field. Its IDs name nothing in the books."""
    exchange = envelope.once(_exchange_of, envelope.recipient.house_id)
    placeholder_id, is_transfer = f"R{envelope.position}", message.text("TrdTyp") == TRADE_TYPE(TradeType.TRANSFER)
    named = message.first("Instrmt")
    is_option = named.text("PutCall") or (named.capitals("CFI") or "").startswith("O")
    side = element(
        "RptSide",
        *(write_market(exchange) if exchange else ()),
        party(Party.FIRM, envelope.recipient.code),
        party(Party.ACCOUNT, NONE, Origin.CUSTOMER),
        Side=codes.SIDE(Direction.BUY),
        ClOrdID=NONE,
        ClOrdID2=placeholder_id,
        AgrsrInd="N",
        InptSrc=codes.DEVICE(Channel.API),
        CustCpcty=codes.CTI(Cti.CUSTOMER),
        SesSub=codes.VENUE(Venue.EX_PIT),
    )
    instrument = element(
        "Instrmt",
        ID=NONE,
        SecTyp=codes.SECURITY_TYPE(ProductType.OPTION if is_option else ProductType.FUTURE),
        MMY="000000",
        Exch=exchange.code if exchange else NONE,
    )
    report = element(
        "TrdCaptRpt",
        instrument,
        side,
        TrdID=placeholder_id,
        TransTyp=TransTyp.UPDATE if message.text("TrdID") else TransTyp.NEW,
        RptTyp=RptTyp.SUBMIT,
        TrdTyp=TRADE_TYPE(TradeType.REGULAR),
        TrdSubTyp=TrdSubTyp.OFFSET if is_transfer else None,
        MtchStat=MtchStat.UNMATCHED,
        SesSub=codes.VENUE(Venue.EX_PIT),
        TrdDt=envelope.business_date,
        LastQty=0,
        LastPx=0,
    )
    return Node(parsed(report))


def _exchange_of(house: str) -> Exchange | None:
    return Exchange.objects.filter(house=house).first()


def _instrument(requested: Node, fallback: Node) -> Element:
    named = _echoed(requested, fallback, "ID SecTyp MMY PutCall Exch")
    if named["SecTyp"] in OPTION_TYPES and not named["PutCall"]:
        is_call = (requested.capitals("CFI") or "").startswith("OC")
        named["PutCall"] = codes.PUT_CALL(PutCall.CALL if is_call else PutCall.PUT)
    return element("Instrmt", **named, StrkPx=_number(requested, fallback, "StrkPx"), Src="H")


def _side(requested: Node, fallback: Node) -> Element:
    return element(
        "RptSide",
        *_parties(requested, fallback),
        **_echoed(requested, fallback, "Side ClOrdID CustCpcty AgrsrInd"),
        **rejects.texts(fallback, "ClOrdID2 InptSrc SesSub"),
        InptDev=codes.DEVICE(Channel.API),
    )


def _parties(requested: Node, fallback: Node) -> Iterator[Element | None]:
    required = Party.EXCHANGE, Party.CLEARING_ORG, Party.FIRM, Party.ACCOUNT
    for role in required:
        parties = requested.party(role), fallback.party(role)
        origins = (codes.ORIGIN.meanings.get(each.first("Sub", Typ=Sub.ORIGIN).text("ID") or "") for each in parties)
        yield party(role, str(_echoed(*parties, "ID")["ID"] or NONE), next(filter(None, origins), None))
    for each in requested.all("Pty"):
        if each.text("ID") and each.text("R") not in (None, Party.CHANGED_BY, *required):
            yield element("Pty", **rejects.texts(each, "ID R"))


def _echoed(requested: Node, fallback: Node, names: str) -> dict[str, Value]:
    return {
        name: text if text and (name not in _VALID or text in _VALID[name]) else fallback.text(name)
        for name, text in rejects.texts(requested, names).items()
    }


def _number(requested: Node, fallback: Node, name: str) -> Value:
    number = rejects.readable(requested.decimal, name)
    return fallback.text(name) if number is None else number
