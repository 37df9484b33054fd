"""Reads a house's reports as statements: CME's trade feed and register, ICE's copies, and the console's own."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date
from sys import intern
from typing import Any

from console.clearing.choices import TradeType
from console.fixml import codes, vocabulary
from console.fixml.allocations.codes import AllocRptTyp, AllocTransTyp, Stat
from console.fixml.codes import MLegRptTyp, MtchStat, Party, Sub, TransTyp, TrdRptStat
from console.fixml.elements import Parsed, printable
from console.fixml.ice.codes import EXECUTION_PREFIX, NONE
from console.fixml.positions import PosTyp
from console.fixml.summaries import HOUSE_ONLY_ATTRIBUTES
from console.reconciliation.lines import BUY, SELL, PositionLine, TradeLine
from console.reconciliation.reading.attributes import (
    Children,
    Getter,
    children_of,
    instrument_in,
    parties_in,
    read_contract,
    read_day,
    read_lots,
    read_number,
    read_text,
)
from console.reconciliation.reading.messages import Message, name_of
from console.reconciliation.reading.summary import Summary, remark, tally
from console.reconciliation.standing import Stamp, Statement, Status
from console.tabular.parsing import Unreadable

FEED, REGISTER, COPIES, REPORTS = "CME's trade feed", "CME's trade register", "ICE's copies", "FIXML reports"
_HOUSES = {"CME", "ICE"}
_TRACE = "FNRA"
# The shape of the console's own TrdID2.
_CONSOLE_ID = re.compile(r"[0-9]{8}C[0-9A-F]{9}")

# Reading an enumeration's member takes longer than reading an attribute, so these are plain texts.
_SIDES = {code: side.value for code, side in codes.SIDE.meanings.items()}
_ORIGINS = {code: origin.value for code, origin in codes.ORIGIN.meanings.items()}
_FIRM, _CLEARING_FIRM, _ACCOUNT = Party.FIRM.value, Party.CLEARING_FIRM.value, Party.ACCOUNT.value
_STANDS = Status.STANDS.value
_ENDED = {TransTyp.CANCEL.value: Status.CANCELLED.value, TransTyp.REVERSE.value: Status.REVERSED.value}
_GIVE_UPS = {
    **dict.fromkeys((Stat.CLAIMED.value, Stat.REVERSING.value), _STANDS),
    Stat.REVERSED.value: Status.REVERSED.value,
    Stat.CANCELLED.value: Status.CANCELLED.value,
}
_SPREAD, _TRANSFER = MLegRptTyp.SPREAD.value, codes.TRADE_TYPE(TradeType.TRANSFER)
_KINDS = {MLegRptTyp.LEG.value: "leg"}
_NO_TRADES = {
    "AllocInstrctn": "requests",
    "AllocInstrctnAck": "refusals",
    "AllocInstrctnAlert": "group alerts",
    "BizMsgRej": "refusals",
    "TrdCaptRptReq": "requests",
}


class ReportReader:
    def __init__(self, summary: Summary) -> None:
        self.summary = summary
        self.positions: list[PositionLine] = []
        # Elements with the same attributes are counted together, and looked up once.
        self._shapes: Counter[tuple[Any, ...]] = Counter()

    def read(self, message: Message, number: int) -> list[Statement]:
        tag, element = message.tag, message.element
        if tag in ("TrdCaptRpt", "TrdCaptRptAck", "AllocRpt", "PosRpt"):
            return self._report(message, number)
        if tag in _NO_TRADES:
            self.summary.left_out[_NO_TRADES[tag]] += 1
        elif tag == "TrdCaptRptReqAck":
            self.summary.left_out["answers to a subscription"] += 1
            if element.get("ReqStat") not in ("0", "1") or element.get("ReqRslt", "0") != "0":
                cause = printable(element.get("Txt", "It gave no reason."))[:300]
                remark(self.summary.errors, f"The house refused to send trades: {cause}")
        else:
            tally(self.summary.unknown_messages, tag)
        return []

    def count_unknown_fields(self) -> None:
        for (tag, *names), times in self._shapes.items():
            for name in names:
                if not vocabulary.is_defined(name_of(tag), name):
                    tally(self.summary.unknown_fields, f"{name_of(tag)}/@{name_of(name)}", times)
        self._shapes.clear()

    def _report(self, message: Message, number: int) -> list[Statement]:
        report, children = message.element, children_of(message.element)
        header = message.batch_header | dict(children["Hdr"][0].items()) if "Hdr" in children else message.batch_header
        if why := _why_left_out(message, header, children):
            self.summary.left_out[why] += 1
            return []
        self._shapes.update([(each.tag, *each.keys()) for each in report.iter()])
        if len(self._shapes) > 1_000:
            self.count_unknown_fields()
        if message.tag == "PosRpt":
            self.positions.append(_position(report, children))
            return []
        self.summary.sources[_source(report.get)] += 1
        business_date = read_day(report.get("BizDt") or report.get("ClrDt"), "BizDt")
        stamp = Stamp(number, _sequence(header, business_date), report.get("LastUpdateTm") or header.get("Snt", ""))
        read = _give_ups if message.tag == "AllocRpt" else _trades
        statements = list(read(report, children, header, stamp, business_date))
        if not statements:
            self.summary.left_out["spreads without their legs"] += 1
        return statements


def is_from_a_house(message: Message) -> bool:
    """Beyond doubt: a firm's own request may repeat a report's other marks."""
    headers = children_of(message.element).get("Hdr")
    sender = (headers[0].get("SID") if headers else None) or message.batch_header.get("SID")
    return sender in _HOUSES or message.tag == "PosRpt" or _source(message.element.get) in (FEED, REGISTER)


def _why_left_out(message: Message, header: dict[str, str], children: Children) -> str:
    get, sender, target = message.element.get, header.get("SID"), header.get("TID")
    if _TRACE in (sender, target):
        return "bond reports"
    if not message.tag.startswith("TrdCaptRpt"):
        return ""
    if sender not in _HOUSES:
        # A request needs no header, and the register has none.
        is_marked = get("RptTyp") == "101" or any(map(get, HOUSE_ONLY_ATTRIBUTES))
        if target in _HOUSES or not (is_marked or (get("MtchStat") and not get("TransTyp"))):
            return "requests"
    if TrdRptStat.REFUSED in (get("TrdRptStat"), get("TrdAckStat")):
        return "refusals"
    # A platform holds neither side.
    if len(children.get("RptSide", ())) > 1 and get("TrdID", EXECUTION_PREFIX).startswith(EXECUTION_PREFIX):
        return "reports to a platform"
    return ""


def _source(get: Getter) -> str:
    if get("MsgEvtSrc") == "REG":
        return REGISTER
    if get("RptTyp") == "101":
        return FEED
    return COPIES if get("CopyMsgInd") == "Y" else REPORTS


def _trades(
    report: Parsed, children: Children, header: dict[str, str], stamp: Stamp, business_date: date | None
) -> Iterator[Statement]:
    get, status, instrument = report.get, _trade_status(report.get), instrument_in(children)
    exchange, product, period, put_call, strike = read_contract(instrument)
    legs, outside = children.get("TrdLeg", ()), parties_in(children.get("Pty", ()))
    is_spread = bool(legs) or get("MLegRptTyp") == _SPREAD or instrument("SecTyp") == codes.SPREAD
    for side in _own_sides(children.get("RptSide") or [report], header):
        parties, order_id = outside | parties_in(side.iterchildren("{*}Pty")), read_text(side.get("ClOrdID"))
        line = TradeLine(
            trade_date=read_day(get("TrdDt"), "TrdDt"),
            exchange=exchange or read_text(parties.get(Party.EXCHANGE)),
            firm=intern(read_text(parties.get(_FIRM) or parties.get(_CLEARING_FIRM))),
            trade_id=read_text(get("TrdID")),
            product=product,
            period=period,
            put_call=put_call,
            strike=strike,
            side=_SIDES.get(side.get("Side", ""), ""),
            quantity=read_lots(get("LastQty")),
            price=read_number(get("LastPx"), "LastPx"),
            account=intern(read_text(parties.get(_ACCOUNT))),
            order_id="" if order_id == NONE else order_id,
            kind="transfer" if get("TrdTyp") == _TRANSFER else _KINDS.get(get("MLegRptTyp", ""), "trade"),
            unique_id=read_text(get("TrdID2")),
            business_date=business_date,
        )
        if not is_spread:
            yield Statement(stamp.arrival, stamp, status, _checked(line, status), _lasting_id(line, get, header))
            # A cancel without its contract may be that of a spread.
            if product:
                continue
        spread_id = line.unique_id or f"{line.firm} {line.exchange} {line.trade_date} {line.trade_id}"
        if legs or status != _STANDS:
            yield Statement(stamp.arrival, stamp, status, None, spread_id=spread_id)
        for place, leg in enumerate(legs, 1):
            own = _checked(_leg(line, leg, place), status)
            yield Statement(stamp.arrival, stamp, status, own, f"{spread_id} {own.trade_id}", spread_id)


def _leg(spread: TradeLine, leg: Parsed, place: int) -> TradeLine:
    terms = next(leg.iterchildren("{*}Leg"), leg).get
    exchange, product, period, put_call, strike = read_contract(terms)
    return spread._replace(
        exchange=exchange or spread.exchange,
        trade_id=read_text(leg.get("RefID")) or f"{spread.trade_id}-{place}",
        product=product,
        period=period,
        put_call=put_call,
        strike=strike,
        side=_SIDES.get(terms("Side", ""), ""),
        quantity=read_lots(leg.get("Qty")),
        price=read_number(leg.get("LastPx"), "LastPx"),
        kind="leg",
        unique_id="",
    )


def _own_sides(sides: list[Parsed], header: dict[str, str]) -> list[Parsed]:
    """Of a report with both sides, the one of the firm that it was sent to, if that is known."""
    if len(sides) == 1:
        return sides
    own = [side for side in sides if header.get("TID") in parties_in(side.iterchildren("{*}Pty")).values()]
    return own if len(own) == 1 else sides


def _trade_status(get: Getter) -> str:
    if ended := _ENDED.get(get("TransTyp")):
        return ended
    # FIX's other two ways to cancel.
    if get("RptTyp") == "6" or get("TrdRptStat") == "2":
        return Status.CANCELLED.value
    return _STANDS if get("MtchStat", "0") == MtchStat.MATCHED else Status.UNMATCHED.value


def _lasting_id(line: TradeLine, get: Getter, header: dict[str, str]) -> str:
    """ICE has no TrdID2."""
    if header.get("SID") == "ICE" and not line.unique_id and get("MtchID"):
        return f"{read_text(get('MtchID'))} {line.firm} {line.trade_id}"
    return line.unique_id


def _give_ups(
    report: Parsed, children: Children, header: dict[str, str], stamp: Stamp, business_date: date | None
) -> Iterator[Statement]:
    get = report.get
    status = _GIVE_UPS.get(get("Stat", ""), Status.UNCLAIMED.value)
    if get("TransTyp") == AllocTransTyp.CANCEL:
        status = Status.CANCELLED.value
    gives = get("ExecOrClaimInd", "0" if get("RptTyp") == AllocRptTyp.GIVE_UP else "1") == "0"
    exchange, product, period, put_call, strike = read_contract(instrument_in(children))
    order_id = read_text(children["OrdAlloc"][0].get("ClOrdID")) if "OrdAlloc" in children else ""
    price = read_number(get("RndPx") or get("AvgPx"), "AvgPx")
    for share in children.get("Alloc", ()):
        parties = parties_in(children.get("Pty", ()) if gives else share.iterchildren("{*}Pty"))
        side, unique_id = _SIDES.get(get("Side", ""), ""), read_text(share.get("TrdID2"))
        # CME states the side that each firm books. The console states the group's side to both.
        if gives and side and _CONSOLE_ID.fullmatch(unique_id):
            side = SELL if side == BUY else BUY
        line = TradeLine(
            trade_date=read_day(get("TrdDt"), "TrdDt"),
            exchange=exchange,
            firm=read_text(parties.get(_FIRM)),
            trade_id=read_text(share.get("IndAllocID2") or share.get("IndAllocID")),
            product=product,
            period=period,
            put_call=put_call,
            strike=strike,
            side=side,
            quantity=read_lots(share.get("Qty") or get("Qty")),
            price=price,
            account=read_text(parties.get(_ACCOUNT)),
            order_id=order_id,
            kind="give-up" if gives else "take-up",
            unique_id=unique_id,
            business_date=business_date,
        )
        yield Statement(stamp.arrival, stamp, status, _checked(line, status))


def _position(report: Parsed, children: Children) -> PositionLine:
    parties = parties_in(children.get("Pty", ()))
    origins = (_ORIGINS.get(sub.get("ID", "")) for sub in report.iter("{*}Sub") if sub.get("Typ") == Sub.ORIGIN)
    closing = [each for each in children.get("Qty", ()) if each.get("Typ") == PosTyp.CLOSING]
    return PositionLine(
        read_day(report.get("BizDt"), "BizDt"),
        read_text(parties.get(_FIRM) or parties.get(_CLEARING_FIRM)),
        read_text(parties.get(_ACCOUNT)),
        next(filter(None, origins), ""),
        *read_contract(instrument_in(children)),
        sum(read_lots(each.get("Long")) - read_lots(each.get("Short")) for each in closing),
        read_text(parties.get(Party.POSITION_ACCOUNT)),
    )


def _checked(line: TradeLine, status: str) -> TradeLine:
    """A cancel needs no terms."""
    if status == _STANDS and not (line.product and line.side and line.quantity):
        lacks = "quantity" if line.product and line.side else "side" if line.product else "product"
        raise Unreadable(f"the trade {line.trade_id or 'there'} has no {lacks}.")
    return line


def _sequence(header: dict[str, str], day: date | None) -> int | None:
    """A house may start its numbers again each day."""
    number = header.get("SeqNum", "")
    return day.toordinal() * 10**12 + int(number) if day and number.isdecimal() and len(number) <= 12 else None
