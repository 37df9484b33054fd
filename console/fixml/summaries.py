"""Summarises a FIXML message in one sentence. It states no direction or action that is not in the message."""

from collections.abc import Callable
from typing import NamedTuple

from console.clearing.choices import GiveUpMark, PriceType, TradeType
from console.fixml import codes, glossary
from console.fixml.allocations.codes import AllocRptTyp, AllocTransTyp, AllocTyp, PostTrdTyp, RvrslStat, Stat
from console.fixml.cme import reading as cme
from console.fixml.codes import AvgPxInd, MtchStat, Party, RptTyp, TransTyp, TrdRptStat
from console.fixml.dialects import DIALECTS
from console.fixml.ice import reading as ice
from console.fixml.ice.codes import NONE
from console.fixml.nodes import Node
from console.fixml.positions import PosTyp, SettlSessID
from console.fixml.vocabulary import Unused, title_of
from console.reference.models import Member

_ON_TRADES = {
    "Submit": "submit a {}",
    "Update": "change a {}",
    "Cancel": "cancel a {}",
    "Claim": "claim or accept a {}",
    "Reject": "reject or challenge a {}",
}
# By TransTyp and RptTyp, at either house.
_ACTIONS = {action: kind.__name__ for action, kind in (cme.KINDS | ice.KINDS).items()}
_INSTRUCTIONS: dict[tuple[str | None, str | None], str] = {
    (AllocTransTyp.CHANGE, AllocTyp.COMPLETE_GROUP): "complete a group",
    (AllocTransTyp.CHANGE, AllocTyp.REOPEN_GROUP): "reopen a group",
    (AllocTransTyp.CANCEL, AllocTyp.CANCEL_GROUP): "cancel a group",
    (AllocTransTyp.NEW, AllocTyp.GIVE_UP): "allocate from a group",
    (AllocTransTyp.CHANGE, AllocTyp.GIVE_UP): "change an allocation",
    (AllocTransTyp.CANCEL, AllocTyp.GIVE_UP): "cancel an allocation",
    (AllocTransTyp.NEW, AllocTyp.CLAIM): "claim a give-up",
    (AllocTransTyp.CHANGE, AllocTyp.CLAIM): "change a claimed give-up's account",
    (AllocTransTyp.NEW, AllocTyp.REFUSE): "refuse a give-up",
    (AllocTransTyp.NEW, AllocTyp.SUB_ALLOCATE): "sub-allocate a give-up",
    (AllocTransTyp.NEW, AllocTyp.REVERSE): "reverse a give-up",
    (AllocTransTyp.CANCEL, AllocTyp.REVERSE): "withdraw a reversal",
    (AllocTransTyp.NEW, AllocTyp.ACCEPT_REVERSAL): "accept a reversal",
    (AllocTransTyp.NEW, AllocTyp.REFUSE_REVERSAL): "refuse a reversal",
}
_REVERSALS: dict[str | None, str] = {
    AllocRptTyp.REVERSAL: "that it has asked to reverse a give-up",
    AllocRptTyp.ALLEGED_REVERSAL: "that the other firm has asked to reverse a give-up",
}
_NOT_REVERSED: dict[str | None, str] = {RvrslStat.REFUSED: "refused", RvrslStat.WITHDRAWN: "withdrawn"}
# A firm's request has these only if it is a house's report that the firm sends back.
HOUSE_ONLY_ATTRIBUTES = ("TrdRptStat", "MsgEvtSrc", "CopyMsgInd", "ReqID", "LastUpdateTm")


class Route(NamedTuple):
    """Who a message says that it is from and to, in its own header or in its batch's."""

    sender: str | None
    target: str | None

    def is_from_house(self, houses: tuple[str, ...]) -> bool | None:
        """None if both ends are houses, or neither is."""
        from_one, to_one = ((name or "").upper() in houses for name in self)
        return from_one if from_one != to_one else None

    def tells(self, what: str, house: str = "The house") -> str:
        return f"{self.sender or house} tells {self.target or 'a firm'} {what}"

    def asks(self, action: str, house: str = "the house") -> str:
        return f"{self.sender or 'A firm'} asks {self.target or house} to {action}"

    def neutral(self, title: str) -> str:
        """For a message whose purpose is unknown, such as “Trade report from 905 to CME”."""
        ends = (f"{way} {name}" for way, name in zip(("from", "to"), self, strict=True) if name)
        return " ".join((title, *ends))

    def refuses(self, message: Node, house: str = "The house") -> str:
        cause = message.text("RejTxt") or message.text("Txt") or ""
        return f"{self.tells('that its request is refused', house)}. {cause}".strip()


def sentence(message: Node, route: Route) -> str:
    tag, from_house = str(message.element.tag), route.is_from_house(tuple(DIALECTS))
    if tag not in (*_FROM_FIRM, *_FROM_HOUSE, "BizMsgRej"):
        return f"{tag} is no message that the console takes or sends."
    if from_house is None:
        from_house = tag not in _FROM_FIRM or (tag == "TrdCaptRpt" and _looks_like_house_report(message))
        if from_house and tag in _FROM_FIRM and route.sender:
            # Some other house, or a firm that sends a report back.
            return with_terms(route.neutral(title_of(tag)), terms_of(message))
    if from_house and _is_refusal(message):
        return route.refuses(message)
    describe = (_FROM_HOUSE if from_house else _FROM_FIRM).get(tag)
    words = describe(message) if describe else None
    if not words:
        summary = route.neutral(title_of(tag))
    elif from_house:
        summary = route.tells(words)
    else:
        summary = route.asks(words)
    return with_terms(summary, terms_of(message))


def with_terms(summary: str, terms: str) -> str:
    return f"{summary}: {terms}." if terms else f"{summary}."


def terms_of(message: Node) -> str:
    """Such as “Buy 5 ESM6 at 2058.25”."""
    if message.element.tag == "PosRpt":
        return _position(message)
    instrument, sides, shares = message.first("Instrmt"), message.all("RptSide"), message.all("Alloc")
    if instrument.text("ID") == NONE and _is_refusal(message):
        return ""
    way = codes.SIDE.words((sides[0] if len(sides) == 1 else message).text("Side") or "")
    quantity = message.text("LastQty") or message.text("GrpQty") or message.text("Qty")
    quantity = quantity or (shares[0].text("Qty") if len(shares) == 1 else None)
    option = (codes.PUT_CALL.words(instrument.text("PutCall") or "") or "").lower(), instrument.text("StrkPx")
    contract = instrument.text("Sym") or " ".join(filter(None, (*map(instrument.text, ("ID", "MMY")), *option)))
    price = message.text("LastPx") or message.text("AvgPx")
    shown = "cabinet" if message.text("PxTyp") == codes.PRICE_TYPE(PriceType.FIXED_CABINET) else price
    return phrase(way, with_commas(quantity or ""), contract, f"at {shown}" if price else None)


def phrase(*words: str | None) -> str:
    """Joins the words that are present. It is cut short, since they come from unchecked input."""
    return " ".join(filter(None, words))[:100]


def with_commas(quantity: str) -> str:
    return f"{int(quantity):,}" if quantity.isascii() and quantity.isdecimal() and len(quantity) < 20 else quantity


def trade_action(report: Node) -> str | None:
    """What a firm's trade report asks, in one word."""
    return "Mark" if _marking(report) else _ACTIONS.get((report.text("TransTyp"), report.text("RptTyp")))


def _looks_like_house_report(report: Node) -> bool:
    transaction, purpose = report.text("TransTyp"), report.text("RptTyp")
    is_allege = (transaction, purpose) == (TransTyp.NEW, RptTyp.ALLEGE)
    house_only = is_allege or transaction == TransTyp.REVERSE or purpose == Unused.NOTIFICATION
    return house_only or any(map(report.text, HOUSE_ONLY_ATTRIBUTES))


def _is_refusal(message: Node) -> bool:
    tag = message.element.tag
    if tag == "AllocInstrctnAck":
        return message.text("Stat") == Stat.REFUSED_BY_HOUSE
    return tag == "BizMsgRej" or message.text("TrdRptStat") == TrdRptStat.REFUSED


def _position(report: Node) -> str:
    closing = report.first("Qty", Typ=PosTyp.CLOSING)
    totals = [f"{way.lower()} {lots}" for way in ("Long", "Short") if (lots := closing.text(way)) not in (None, "0")]
    account = report.party(Party.POSITION_ACCOUNT)
    origin = codes.ORIGIN.words(account.first("Sub", Typ=codes.Sub.ORIGIN).text("ID") or "")
    where = " ".join(filter(None, (account.text("ID"), (origin or "").lower())))
    size = (" and ".join(totals) or "flat").capitalize() if closing else None
    return " ".join(filter(None, (size, report.first("Instrmt").text("Sym"), f"in {where}" if where else None)))


def _kind_of_trade(report: Node) -> str:
    return "transfer" if report.text("TrdTyp") == codes.TRADE_TYPE(TradeType.TRANSFER) else "trade"


def _trade_request(report: Node) -> str | None:
    action = trade_action(report)
    if marking := _marking(report):
        return marking
    return _ON_TRADES[action].format(_kind_of_trade(report)) if action else None


def _marking(report: Node) -> str | None:
    """What the report asks about an existing trade's marks. On a transfer, the average-price fields are no mark."""
    side, action = report.first("RptSide"), _ACTIONS.get((report.text("TransTyp"), report.text("RptTyp")))
    if action not in ("Submit", "Update") or not (report.text("TrdID") or report.text("TrdID2")):
        return None
    give_up = codes.GIVE_UP_MARK.meanings.get(side.text("AllocInd") or "")
    if give_up == GiveUpMark.DIRECTED and (splitting := _splitting(report)):
        return splitting
    parts = () if _kind_of_trade(report) == "transfer" else (side, report)
    average = next(filter(None, (part.text("AvgPxInd") for part in parts)), None)
    marks = {"give-up": bool(give_up), "averaging": average in (AvgPxInd.ON, AvgPxInd.LAST)}
    if wanted := " and ".join(name for name, is_on in marks.items() if is_on):
        return f"mark a trade for {wanted}"
    if give_up == GiveUpMark.OFF or average == AvgPxInd.OFF:
        return "unmark a trade"
    groups = [part.element.get(name) for name in ("AvgPxGrpID", "LinkID") for part in parts]
    group = next((name.strip() for name in groups if name is not None), None)
    if group is None:
        return None
    return "put a trade into an average" if group else "take a trade out of its average"


def _splitting(report: Node) -> str | None:
    side = report.first("RptSide")
    own = side.party(Party.FIRM).text("ID") or report.first("Hdr").text("SID")
    firms = [share.party(Party.FIRM).text("ID") for share in (*side.all("Alloc"), *report.all("Alloc"))]
    kept = [firm for firm in firms if own and firm and Member.full_code(firm) == Member.full_code(own)]
    if not kept:
        return None
    if len(kept) < len(firms):
        return "split a trade, and give up part of it"
    return "split a trade between its own accounts" if len(kept) > 1 else "move a trade to an account of its own"


def _instruction(instruction: Node) -> str | None:
    return _INSTRUCTIONS.get((instruction.text("TransTyp"), instruction.text("Typ")))


def _trade_report(report: Node) -> str:
    transaction, purpose, match = map(report.text, ("TransTyp", "RptTyp", "MtchStat"))
    # CME's feed of cleared trades has no match status.
    in_feed = purpose == Unused.NOTIFICATION and not match and report.text("TrdRptStat") in (None, TrdRptStat.ACCEPTED)
    states = {
        "is cancelled": transaction == TransTyp.CANCEL or purpose == Unused.CANCEL,
        "is taken out of the books": transaction == TransTyp.REVERSE,
        "is declined, and stands until it is cancelled": (purpose, match) == (RptTyp.REJECT, MtchStat.MATCHED),
        "is rejected": purpose == RptTyp.REJECT,
        "has cleared": match == MtchStat.MATCHED or in_feed,
        "waits for its claim": purpose == RptTyp.ALLEGE,
        "waits to be matched": match == MtchStat.UNMATCHED,
    }
    state = next((words for words, applies in states.items() if applies), None)
    return f"that a {_kind_of_trade(report)} {state}" if state else f"of a {_kind_of_trade(report)}"


def _group_alert(alert: Node) -> str:
    transaction, purpose, change = map(alert.text, ("TransTyp", "Typ", "Qty"))
    states = {
        "is cancelled": transaction == AllocTransTyp.CANCEL or purpose == AllocTyp.CANCEL_GROUP,
        # CME's own alerts are “new” also when a group grows.
        "is opened": transaction == AllocTransTyp.NEW and alert.text("GrpQty") in (None, change),
        "is complete": purpose == AllocTyp.COMPLETE_GROUP and alert.text("PostTrdTyp") == PostTrdTyp.AVERAGE_PRICE,
        "has changed": transaction in (AllocTransTyp.NEW, AllocTransTyp.CHANGE),
    }
    group = f"group {number}" if (number := alert.text("GrpID")) else "a group"
    return next((f"that {group} {words}" for words, applies in states.items() if applies), f"of {group}")


def _allocation_report(report: Node) -> str:
    purpose, status = report.text("RptTyp"), report.text("Stat")
    if status == Stat.REVERSING:
        return _REVERSALS.get(purpose, "that the reversal of a give-up is pending")
    if outcome := _NOT_REVERSED.get(report.text("RvrslStat")):
        return f"that the reversal of a give-up is {outcome}"
    whose: dict[str | None, str] = {AllocRptTyp.GIVE_UP: "its give-up", AllocRptTyp.TAKE_UP: "a give-up to it"}
    what = whose.get(purpose, "a give-up")
    if status not in Stat.values:
        return f"of {what}"
    return f"that {what} is {glossary.words_for(report.element, 'Stat').lower()}"


def _position_report(report: Node) -> str:
    return "its position at the end of the day" if report.text("SetSesID") == SettlSessID.END_OF_DAY else "its position"


_FROM_FIRM: dict[str, Callable[[Node], str | None]] = {"TrdCaptRpt": _trade_request, "AllocInstrctn": _instruction}
_FROM_HOUSE: dict[str, Callable[[Node], str | None]] = {
    "TrdCaptRpt": _trade_report,
    "TrdCaptRptAck": _trade_report,
    "AllocInstrctnAck": lambda _: None,
    "AllocInstrctnAlert": _group_alert,
    "AllocRpt": _allocation_report,
    "PosRpt": _position_report,
}
