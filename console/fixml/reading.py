"""The parts of a request that every dialect reads alike."""

from collections.abc import Callable, Mapping

from console.clearing.choices import TradeType
from console.clearing.commands import (
    Cancel,
    CancelExecution,
    Command,
    CorrectExecution,
    FromPlatform,
    Mark,
    ReportExecution,
    Submit,
    Terms,
    Update,
)
from console.fixml import codes, parts
from console.fixml.allocations.instructions import read_shares, sending_firm
from console.fixml.codes import Codes, Party
from console.fixml.documents import Message
from console.fixml.elements import parsed
from console.fixml.nodes import Node
from console.fixml.requests import Request
from console.refusals import Field, Refused, needed

Reader = Callable[[Node], Command]

MARKED_LATER = "A trade is marked once it has cleared, by a report with its TrdID."
_FROM_PLATFORM: dict[type, type[FromPlatform]] = {
    Submit: ReportExecution,
    Update: CorrectExecution,
    Cancel: CancelExecution,
}


def read(message: Message, token: str, trade_report: Reader, instruction: Reader) -> Request:
    node = Node(parsed(message.text))
    tag, readers = str(node.element.tag), {"TrdCaptRpt": trade_report, "AllocInstrctn": instruction}
    try:
        if tag not in readers:
            raise Refused(Field.MESSAGE, f"{tag[:40]} is not taken here. Send a TrdCaptRpt or an AllocInstrctn.")
        command: Command | Refused = readers[tag](node)
    except Refused as refusal:
        command = refusal
    # In a platform's report, the firms of the sides are not the sender.
    firms = [] if isinstance(command, FromPlatform) else node.first("RptSide").all("Pty", R=Party.FIRM)
    named = [
        node.first("Hdr").text("SID"),
        message.batch_sender,
        sending_firm(node),
        *(firm.text("ID") for firm in firms),
    ]
    reference = node.text("RptID") or node.text("ID")
    return Request(command, node.element, message.text, reference, tuple(filter(None, named)), token, message.wrapper)


def kind_of(message: Node, kinds: Mapping[object, type], advice: str) -> type:
    action = (
        message.code("TransTyp", codes.TRANS_TYP, Field.ACTION),
        message.code("RptTyp", codes.RPT_TYP, Field.ACTION),
    )
    return needed(kinds.get(action), Field.ACTION, advice)


def execution_kind(kind: type, message: Node, trade_id: str | None) -> type[FromPlatform] | None:
    """The platform's command, if the report has two sides or names its trade by execution ID."""
    two_sided = len(message.all("RptSide")) > 1
    if kind in _FROM_PLATFORM and (two_sided or (kind is not Submit and not trade_id and message.text("ExecID"))):
        return _FROM_PLATFORM[kind]
    if two_sided:
        raise Refused(Field.SENDER, "Report your own side only, in one RptSide.")
    return None


def note_of(message: Node) -> str | None:
    return message.text("Txt") or message.first("RptSide").text("Txt") or message.text("RejTxt")


def read_mark(message: Node, trade_id: str, side: Node | None = None) -> Mark:
    side = side or message.first("RptSide")
    give_up = side.code("AllocInd", codes.GIVE_UP_MARK, Field.MARK)
    average = side.text("AvgPxInd") or message.text("AvgPxInd")
    if average not in (None, *codes.AvgPxInd):
        raise Refused(Field.MARK, "AvgPxInd must be 1 to average the trade, or 0 not to.")
    return Mark(
        trade_id,
        give_up=give_up,
        average=None if average is None else average != codes.AvgPxInd.OFF,
        average_id=side.text("AvgPxGrpID") or message.text("AvgPxGrpID"),
        shares=read_shares(side, message) if give_up else (),
    )


def read_terms(message: Node, trade_types: Codes[TradeType]) -> Terms:
    side = message.first("RptSide")
    amounts, currency = parts.read_amounts(message)
    return Terms(
        contract=parts.read_contract(message.first("Instrmt")),
        trade_type=message.code("TrdTyp", trade_types, Field.TRADE_TYPE),
        direction=side.code("Side", codes.SIDE, Field.DIRECTION),
        quantity=message.integer("LastQty", Field.QUANTITY),
        price=message.decimal("LastPx", Field.PRICE),
        price_type=message.code("PxTyp", codes.PRICE_TYPE, Field.PRICE_TYPE),
        trade_date=message.day("TrdDt", Field.TRADE_DATE),
        original_date=message.day("OrigTrdDt", Field.ORIGINAL_DATE),
        amounts=amounts,
        currency=currency,
        opposite_firm=side.party(Party.OPPOSITE_FIRM).text("ID"),
        quantity_in_units=parts.counts_units(message, *message.all("TrdLeg")),
    )
