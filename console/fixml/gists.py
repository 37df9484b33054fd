"""What a FIXML message asks or tells, in one sentence."""

from collections.abc import Callable

from console.clearing.words import GiveUpMark
from console.fixml import codes, glossary
from console.fixml.allocations.codes import AllocRptTyp, AllocTransTyp, AllocTyp, Stat
from console.fixml.codes import AvgPxInd, MtchStat, Party, RptTyp, TransTyp, TrdRptStat
from console.fixml.nodes import Node
from console.fixml.positions import PosTyp

_ON_TRADES: dict[tuple[str | None, str | None], str] = {
    (TransTyp.NEW, RptTyp.SUBMIT): "submit a {}",
    (TransTyp.UPDATE, RptTyp.SUBMIT): "change a {}",
    (TransTyp.UPDATE, RptTyp.ALLEGE): "change a {}",
    (TransTyp.CANCEL, RptTyp.SUBMIT): "cancel a {}",
    (TransTyp.UPDATE, RptTyp.ACCEPT): "claim or accept a {}",
    (TransTyp.UPDATE, RptTyp.REJECT): "reject or challenge a {}",
}
_INSTRUCTIONS: dict[str | None, str] = {
    AllocTyp.INCOMPLETE_GROUP: "leave a group open",
    AllocTyp.COMPLETE_GROUP: "complete a group",
    AllocTyp.REOPEN_GROUP: "reopen a group",
    AllocTyp.CANCEL_GROUP: "cancel a group",
    AllocTyp.GIVE_UP: "allocate from a group",
    AllocTyp.CLAIM: "claim a give-up",
    AllocTyp.REFUSE: "refuse a give-up",
    AllocTyp.REVERSE: "reverse a give-up",
    AllocTyp.ACCEPT_REVERSAL: "accept a reversal",
    AllocTyp.REFUSE_REVERSAL: "refuse a reversal",
    AllocTyp.SUB_ALLOCATE: "sub-allocate a give-up",
}
_AMENDMENTS: dict[tuple[str | None, str | None], str] = {
    (AllocTransTyp.CHANGE, AllocTyp.GIVE_UP): "change an allocation",
    (AllocTransTyp.CANCEL, AllocTyp.GIVE_UP): "cancel an allocation",
    (AllocTransTyp.CANCEL, AllocTyp.REVERSE): "withdraw a reversal",
}
_ALERTS: dict[str | None, str] = {AllocTransTyp.NEW: "is opened", AllocTransTyp.CANCEL: "is cancelled"}


def sentence(message: Node, terms: str) -> str:
    header, tag, status = message.first("Hdr"), str(message.element.tag), message.text("TrdRptStat")
    tells = f"{header.text('SID') or 'The house'} tells {header.text('TID') or 'a firm'}"
    if tag in _REFUSALS or status == TrdRptStat.REFUSED:
        return f"{tells} that its request is refused. {message.text('RejTxt') or message.text('Txt') or ''}".strip()
    # A trade report goes either way, and only the house's has a status.
    if tag in _ASKED and not status:
        said = f"{header.text('SID') or 'A firm'} asks {header.text('TID') or 'the house'} to {_ASKED[tag](message)}"
    elif tag in _TOLD:
        said = f"{tells} {_TOLD[tag](message)}"
    else:
        return f"{tag} is no message that the console takes or sends."
    return f"{said}: {terms}." if terms else f"{said}."


def position(report: Node) -> str:
    closing = report.first("Qty", Typ=PosTyp.CLOSING)
    held = [f"{way.lower()} {lots}" for way in ("Long", "Short") if (lots := closing.text(way)) not in (None, "0")]
    account = report.party(Party.POSITION_ACCOUNT)
    origin = codes.ORIGIN.words(account.first("Sub", Typ=codes.Sub.ORIGIN).text("ID") or "")
    where = " ".join(filter(None, (account.text("ID"), origin and origin.lower())))
    what = f"{(' and '.join(held) or 'flat').capitalize()} {report.first('Instrmt').text('Sym') or ''}".strip()
    return f"{what} in {where}" if where else what


def _kind_of_trade(report: Node) -> str:
    return "transfer" if glossary.words_for(report.element, "TrdTyp") == "Transfer" else "trade"


def _trade_request(report: Node) -> str:
    side = report.first("RptSide")
    give_up, average = side.text("AllocInd"), side.text("AvgPxInd") or report.text("AvgPxInd")
    marks = {
        "give-up": give_up not in (None, codes.GIVE_UP_MARK(GiveUpMark.OFF)),
        "averaging": average not in (None, AvgPxInd.OFF),
    }
    if report.text("TrdID") and (give_up or average):
        wanted = " and ".join(name for name, is_on in marks.items() if is_on)
        return f"mark a trade for {wanted}" if wanted else "unmark a trade"
    asked = _ON_TRADES.get((report.text("TransTyp"), report.text("RptTyp")), "act on a {}")
    return asked.format(_kind_of_trade(report))


def _instruction(instruction: Node) -> str:
    purpose = instruction.text("Typ")
    return _AMENDMENTS.get((instruction.text("TransTyp"), purpose)) or _INSTRUCTIONS.get(purpose, "act on a give-up")


def _trade_news(report: Node) -> str:
    states = {
        "is cancelled": report.text("TransTyp") == TransTyp.CANCEL,
        "is taken out of its books": report.text("TransTyp") == TransTyp.REVERSE,
        "is rejected": report.text("RptTyp") == RptTyp.REJECT,
        "has cleared": report.text("MtchStat") == MtchStat.MATCHED,
        "waits for its claim": report.text("RptTyp") == RptTyp.ALLEGE,
    }
    state = next((words for words, holds in states.items() if holds), "waits to be matched")
    return f"that a {_kind_of_trade(report)} {state}"


def _group_news(alert: Node) -> str:
    group = f"group {number}" if (number := alert.text("GrpID")) else "a group"
    return f"that {group} {_ALERTS.get(alert.text('TransTyp'), 'has changed')}"


def _allocation_news(report: Node) -> str:
    purpose = report.text("RptTyp")
    if report.text("Stat") == Stat.REVERSING:
        who = "it has" if purpose == AllocRptTyp.REVERSAL else "the other firm has"
        return f"that {who} asked to reverse a give-up"
    whose: dict[str | None, str] = {AllocRptTyp.GIVE_UP: "its give-up", AllocRptTyp.TAKE_UP: "a give-up to it"}
    state = glossary.words_for(report.element, "Stat").lower() or "reported"
    return f"that {whose.get(purpose, 'a give-up')} is {state}"


_REFUSALS = ("AllocInstrctnAck", "BizMsgRej")
_ASKED = {"TrdCaptRpt": _trade_request, "AllocInstrctn": _instruction}
_TOLD: dict[str, Callable[[Node], str]] = {
    "TrdCaptRpt": _trade_news,
    "TrdCaptRptAck": _trade_news,
    "AllocInstrctnAlert": _group_news,
    "AllocRpt": _allocation_news,
    "PosRpt": lambda report: "its position at the end of the day",
}
