"""Writes TRACE's messages, and the request that a clerk's command would have been by FIX."""

from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from console.clearing.choices import Direction
from console.fix.codes import AsOf, Event, MsgType, Only, PartyRole, ReportType, Source, TransType
from console.fix.fields import Tag
from console.fix.frames import Pairs, pairs_of
from console.fix.messages import Block
from console.trace.commands import BondName, Cancel, Command, Correct, Party, Rejected, Reverse, Side, Submit, Terms
from console.trace.hours import Day
from console.trace.models import Part
from console.trace.reading import ACTIONS, DIRECTIONS, bond_name, party_in
from console.trace.rules import Notice

NONE = "NONE"
_SIDE_CODES = {direction: code for code, direction in DIRECTIONS.items()}
_ACTIONS = {
    Event.REPORTED: ACTIONS[Submit],
    Event.ALLEGED: (TransType.NEW, ReportType.ALLEGE),
    Event.CANCELLED: ACTIONS[Cancel],
    Event.CORRECTED: ACTIONS[Correct],
    Event.REVERSED: ACTIONS[Reverse],
}


def request(command: Command, now: datetime) -> Pairs:
    start = _start(command.client_id, *ACTIONS[type(command)])
    if not isinstance(command, Submit):
        start += pairs_of((Tag.ControlDate, command.target.control_date), (Tag.TradeID, command.target.control_number))
    if isinstance(command, Cancel):
        amounts = (Tag.LastQty, command.quantity), (Tag.LastPx, command.price), (Tag.TradeDate, command.trade_date)
        return [*start, *_bond(command.bond), *pairs_of(*amounts, (Tag.TransactTime, now)), *_sides(command.side)]
    return [*start, *_bond(command.terms.bond), *_terms(command.terms, now)]


def announcement(notice: Notice, command: Command, day: Day) -> Pairs:
    part, report, earlier = notice.part, notice.part.report, notice.earlier
    message = _start(f"{notice.event}{part.number}", *_ACTIONS[notice.event]) + pairs_of(
        (Tag.MessageEventSource, notice.event),
        (Tag.TradeReportRefID, _reference(notice)),
        (Tag.ControlDate, report.control_date),
        (Tag.TradeID, part.number),
        (Tag.OrigControlDate, earlier.report.control_date if earlier else None),
        (Tag.OrigTradeID, earlier.number if earlier else None),
    )
    if isinstance(command, Cancel) or notice.event == Event.CANCELLED:
        return message + _cancelled(part, command, day)
    terms = replace(command.terms, as_of=True) if report.trade_date < day.today else command.terms
    if part.is_alleged:
        terms = replace(terms, sides=tuple(replace(side, note=None) for side in terms.sides))
    symbol = (Tag.NoSecurityAltID, 1), (Tag.SecurityAltID, report.bond.symbol), (Tag.SecurityAltIDSource, Source.SYMBOL)
    bond = _bond(BondName(report.bond.cusip, Source.CUSIP)) + pairs_of(*symbol)
    return message + bond + _terms(terms, day.now) + pairs_of((Tag.TradeModifier3, report.modifier))


def rejection(message: Block, refusal: Rejected) -> Pairs:
    bond, branches = bond_name(message), party_in(message, PartyRole.REPORTER).group(Tag.NoPartySubIDs)
    return pairs_of(
        (Tag.MsgType, MsgType.REPORT_REJECT),
        *((tag, message[tag]) for tag in (Tag.TradeReportID, Tag.TradeReportTransType, Tag.TradeReportType)),
        (Tag.ExecType, Only.Execution.REJECTED),
        (Tag.TrdRptStatus, Only.Status.REJECTED),
        (Tag.SecurityID, bond.text or NONE),
        (Tag.SecurityIDSource, bond.source),
        (Tag.TradeReportRejectReason, refusal.code),
        (Tag.Text, f"!REJ - {refusal.code.label}"),
        (Tag.BranchOfficeCodeSequenceNumber, branches[0][Tag.PartySubID] if branches else None),
    )


def _reference(notice: Notice) -> str | None:
    """The ID by which the recipient knows the report that this notice is about."""
    if notice.event == Event.ALLEGED:
        return None
    if notice.part.is_alleged and notice.event != Event.REVERSED:
        return f"{Event.ALLEGED}{notice.part.first_number}"
    return (notice.earlier or notice.part).report.client_id


def _cancelled(part: Part, command: Command, day: Day) -> Pairs:
    report = part.report
    source = command if isinstance(command, Cancel) else report
    quantity, price, trade_date = source.quantity, source.price, source.trade_date
    direction = Direction(report.direction)
    # The cancel of an earlier day's report carries fixed values in place of the trade's.
    if report.control_date < day.today:
        quantity, price, trade_date, direction = 0, Decimal(0), day.today, Direction.BUY
    amounts = (Tag.LastQty, quantity), (Tag.LastPx, price), (Tag.TradeDate, trade_date), (Tag.TransactTime, day.now)
    return pairs_of(*amounts) + _sides(Side(direction, ()))


def _start(report_id: str, action: TransType, kind: ReportType) -> Pairs:
    return pairs_of(
        (Tag.MsgType, MsgType.REPORT),
        (Tag.TradeReportID, report_id),
        (Tag.TradeReportTransType, action),
        (Tag.TradeReportType, kind),
        (Tag.PreviouslyReported, False),
    )


def _bond(name: BondName) -> Pairs:
    return pairs_of((Tag.SecurityID, name.text), (Tag.SecurityIDSource, name.source))


def _terms(terms: Terms, now: datetime) -> Pairs:
    as_of = {None: None, True: AsOf.YES, False: AsOf.NO}[terms.as_of]
    before = pairs_of(
        (Tag.SecondaryFirmTradeID, terms.contra_id),
        (Tag.AsOfIndicator, as_of),
        (Tag.LastQty, terms.quantity),
        (Tag.LastPx, terms.price),
        (Tag.TradeDate, terms.trade_date),
        (Tag.TransactTime, now),
        (Tag.SettlDate, terms.settles),
    )
    after = pairs_of(
        (Tag.Memo, terms.memo),
        (Tag.OverrideFlag, terms.override),
        (Tag.LockedInIndicator, terms.locked_in),
        (Tag.SpecialProcessingFlag, terms.position_transfer),
        (Tag.TradeModifier4, Only.Pricing.WEIGHTED_AVERAGE if terms.weighted_average else None),
        (Tag.TradingMarketIndicator, terms.market),
        (Tag.SpecialPriceIndicator, terms.special_price),
        (Tag.ExecutionTime, terms.executed),
        (Tag.PreparationTime, terms.prepared),
    )
    return before + _sides(*terms.sides) + after


def _sides(*sides: Side) -> Pairs:
    return _group(Tag.NoSides, [_side(side) for side in sides])


def _side(side: Side) -> Pairs:
    return [
        *pairs_of((Tag.Side, _SIDE_CODES[side.direction]), (Tag.OrderID, NONE)),
        *_group(Tag.NoPartyIDs, [_party(party) for party in side.parties]),
        *pairs_of(
            (Tag.OrderCapacity, side.capacity),
            (Tag.Commission, side.commission),
            (Tag.CommType, None if side.commission is None else Only.Commission.DOLLARS),
            (Tag.Text, side.note),
        ),
    ]


def _party(party: Party) -> Pairs:
    named = (Tag.PartyID, party.code), (Tag.PartyIDSource, Only.PartySource.MPID), (Tag.PartyRole, party.role)
    branches = [pairs_of((Tag.PartySubID, each), (Tag.PartySubIDType, Only.SubType.BRANCH)) for each in party.branches]
    return pairs_of(*named) + _group(Tag.NoPartySubIDs, branches)


def _group(count: Tag, entries: list[Pairs]) -> Pairs:
    return pairs_of((count, len(entries) or None)) + [pair for entry in entries for pair in entry]
