"""Reads CME's requests as commands."""

from dataclasses import replace
from datetime import tzinfo

from console.clearing.commands import Booking, Cancel, Claim, Command, Reject, Submit, Terms, Update
from console.clearing.words import Handling, TradeType
from console.fixml import codes, parts
from console.fixml.cme.codes import HANDLING, REQUESTS
from console.fixml.codes import Party, RptTyp, Sub, Timestamp, TransTyp
from console.fixml.documents import Message
from console.fixml.elements import parsed
from console.fixml.nodes import Node
from console.fixml.requests import Request
from console.refusals import Field, Refused, needed

_KINDS = {
    **{action: kind for kind, action in REQUESTS.items()},
    # A claiming firm may send its allege back as it came, with its own account filled in.
    (TransTyp.UPDATE, RptTyp.ALLEGE): Update,
}


def read(message: Message, zone: tzinfo, token: str = "") -> Request:
    node = Node(parsed(message.text))
    try:
        command: Command | Refused = _command(node, zone)
    except Refused as refusal:
        command = refusal
    named = (node.first("Hdr").text("SID") or message.batch_sender, node.first("RptSide").party(Party.FIRM).text("ID"))
    reference = node.text("RptID") or node.text("ID")
    return Request(command, node.element, message.text, reference, tuple(filter(None, named)), token)


def _command(message: Node, zone: tzinfo) -> Command:
    if message.element.tag != "TrdCaptRpt":
        raise Refused(Field.MESSAGE, f"{str(message.element.tag)[:40]} is not taken here. Send a TrdCaptRpt.")
    if len(message.all("RptSide")) > 1:
        raise Refused(Field.SENDER, "Report your own side only, in one RptSide.")
    kind, side = _kind(message), message.first("RptSide")
    terms, booking = read_terms(message), read_booking(message)
    if kind is Submit:
        executed = side.first("TrdRegTS", Typ=Timestamp.EXECUTION)
        return Submit(
            terms,
            booking,
            _claiming(side),
            auto_accept=message.text("TrdHandlInst") == HANDLING(Handling.AUTO_ACCEPT),
            execution_id=message.text("ExecID"),
            executed_at=executed.moment("TS", Field.EXECUTED_AT, zone),
            original_id=message.text("OrigTrdID"),
        )
    trade_id = needed(message.text("TrdID") or message.text("TrdID2"), Field.TRADE_ID, "The trade's ID is needed.")
    if kind is Update:
        return Update(trade_id, terms, booking=booking, claiming=_claiming(side))
    if kind is Claim:
        return Claim(trade_id, terms, booking=booking)
    if kind is Reject:
        return Reject(trade_id, terms, note=message.text("Txt") or side.text("Txt") or message.text("RejTxt"))
    return Cancel(trade_id, terms)


def _kind(message: Node) -> type:
    action = (
        message.code("TransTyp", codes.TRANS_TYP, Field.ACTION),
        message.code("RptTyp", codes.RPT_TYP, Field.ACTION),
    )
    known = ", ".join(f"{a} and {b} to {kind.__name__.lower()}" for kind, (a, b) in REQUESTS.items())
    return needed(_KINDS.get(action), Field.ACTION, f"Send {known}.")  # type: ignore[arg-type]


def read_terms(message: Node) -> Terms:
    side = message.first("RptSide")
    amounts, currency = parts.read_amounts(message)
    return Terms(
        contract=parts.read_contract(message.first("Instrmt")),
        trade_type=message.code("TrdTyp", codes.TRADE_TYPE, Field.TRADE_TYPE),
        direction=side.code("Side", codes.SIDE, Field.DIRECTION),
        quantity=message.integer("LastQty", Field.QUANTITY),
        price=message.decimal("LastPx", Field.PRICE),
        price_type=message.code("PxTyp", codes.PRICE_TYPE, Field.PRICE_TYPE),
        trade_date=message.day("TrdDt", Field.TRADE_DATE),
        original_date=message.day("OrigTrdDt", Field.ORIGINAL_DATE),
        amounts=amounts,
        currency=currency,
        opposite_firm=side.party(Party.OPPOSITE_FIRM).text("ID"),
    )


def read_booking(message: Node) -> Booking:
    side = message.first("RptSide")
    booking = parts.read_booking(side)
    kind = message.text("TrdTyp")
    # Only on a transfer is OrdTyp the reason; elsewhere it is the type of the order.
    if kind != codes.TRADE_TYPE(TradeType.TRANSFER) and (kind or not codes.REASON.words(side.text("OrdTyp") or "")):
        return booking
    reason = side.code("OrdTyp", codes.REASON, Field.REASON) or message.code("TrnsfrRsn", codes.REASON, Field.REASON)
    return replace(booking, reason=reason)


def _claiming(side: Node) -> Booking:
    account = side.party(Party.CLAIMING_ACCOUNT)
    return Booking(
        account=account.text("ID"),
        origin=account.first("Sub", Typ=Sub.ORIGIN).code("ID", codes.ORIGIN, Field.CLAIMING_ACCOUNT),
        cti=account.first("Sub", Typ=Sub.CTI).code("ID", codes.CTI, Field.CLAIMING_ACCOUNT),
    )
