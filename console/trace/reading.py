"""Reads a trade report, which the session has found well formed, as a command."""

from collections.abc import Callable
from decimal import Decimal
from typing import TypeVar

from django.db.models import TextChoices

from console.clearing.choices import Direction
from console.exact import plain
from console.fix.codes import (
    AsOf,
    Capacity,
    Flag,
    Market,
    Only,
    PartyRole,
    Reject,
    ReportType,
    SideCode,
    Source,
    TransType,
)
from console.fix.fields import Tag
from console.fix.messages import Block
from console.fix.values import read_date, read_time
from console.trace import cusips
from console.trace.commands import (
    BondName,
    Cancel,
    Command,
    Correct,
    Party,
    Rejected,
    Reverse,
    Side,
    Submit,
    Target,
    Terms,
    needed,
)

T = TypeVar("T")
C = TypeVar("C", bound=TextChoices)

DIRECTIONS = {SideCode.BUY: Direction.BUY, SideCode.SELL: Direction.SELL}
ACTIONS: dict[type, tuple[TransType, ReportType]] = {
    Submit: (TransType.NEW, ReportType.SUBMIT),
    Correct: (TransType.REPLACE, ReportType.CORRECTION),
    Reverse: (TransType.CANCEL, ReportType.CANCEL),
    Cancel: (TransType.CANCEL, ReportType.CANCEL),
}


def kind_of(message: Block) -> type | None:
    """A cancel and a reversal have the same codes. A cancel has one side."""
    action = message[Tag.TradeReportTransType], message[Tag.TradeReportType]
    kind = next((kind for kind, codes in ACTIONS.items() if codes == action), None)
    return Cancel if kind is Reverse and len(message.group(Tag.NoSides)) == 1 else kind


def read(message: Block) -> Command:
    client_id, kind = message[Tag.TradeReportID], kind_of(message)
    if kind is None:
        raise Rejected(Reject.ENTRY, "", "Tags 487 and 856 must be 0 and 0, 1 and 6, or 2 and 5.")
    if message[Tag.PreviouslyReported] == Flag.YES and kind is Submit:
        raise Rejected(Reject.REPORT_FLAG, "", "PreviouslyReported (570) must be N.")
    if message[Tag.TradeModifier3]:
        raise Rejected(Reject.MODIFIER, "", "TradeModifier3 (22003) is TRACE's to set.")
    if kind is Submit:
        return Submit(client_id, read_terms(message))
    if kind is Cancel:
        amounts = _number(message[Tag.LastQty]), _number(message[Tag.LastPx] or "0")
        side, day = _side(message.group(Tag.NoSides)[0]), read_date(message[Tag.TradeDate])
        return Cancel(client_id, _target(message), bond_name(message), side, *amounts, day)
    return (Correct if kind is Correct else Reverse)(client_id, read_terms(message), _target(message))


def read_terms(message: Block) -> Terms:
    """Reads the terms of a request, or of an answer, which repeats them."""
    as_of = _code(message, Tag.AsOfIndicator, AsOf, Reject.AS_OF)
    return Terms(
        bond_name(message),
        _number(message[Tag.LastQty]),
        _optional(message[Tag.LastPx], _number),
        read_date(message[Tag.TradeDate]),
        _optional(message[Tag.ExecutionTime], read_time),
        _optional(message[Tag.SettlDate], read_date),
        _code(message, Tag.TradingMarketIndicator, Market, Reject.MARKET),
        tuple(map(_side, message.group(Tag.NoSides))),
        as_of=None if as_of is None else as_of == AsOf.YES,
        locked_in=_flag(message, Tag.LockedInIndicator),
        contra_id=message[Tag.SecondaryFirmTradeID] or None,
        special_price=_flag(message, Tag.SpecialPriceIndicator, Reject.SPECIAL_PRICE),
        memo=message[Tag.Memo] or None,
        override=_flag(message, Tag.OverrideFlag, Reject.OVERRIDE),
        weighted_average=bool(_code(message, Tag.TradeModifier4, Only.Pricing, Reject.MODIFIER)),
        position_transfer=_flag(message, Tag.SpecialProcessingFlag),
        prepared=_optional(message[Tag.PreparationTime], read_time),
    )


def bond_name(message: Block) -> BondName:
    text = message[Tag.SecurityID]
    looks_like = Source.CUSIP if cusips.has_shape(text) else Source.SYMBOL
    return BondName(text or None, Source(message[Tag.SecurityIDSource] or looks_like))


def party_in(message: Block, role: PartyRole) -> Block:
    """The first party with this role, or an empty block. It works on a message that `read` refuses."""
    everyone = (party for side in message.group(Tag.NoSides) for party in side.group(Tag.NoPartyIDs))
    return next((party for party in everyone if party[Tag.PartyRole] == role), Block())


def _target(message: Block) -> Target:
    reporter = next((party[Tag.OriginalPartyID] for party in message.group(Tag.OriginalNoPartyIDs)), None)
    day = _optional(message[Tag.ControlDate], read_date)
    return Target(day, message[Tag.TradeID] or None, message[Tag.TradeReportRefID] or None, reporter)


def _side(side: Block) -> Side:
    code = needed(_code(side, Tag.Side, SideCode, Reject.SIDE), Reject.SIDE, "", "Side (54) is needed.")
    return Side(
        DIRECTIONS[code],
        tuple(map(_party, side.group(Tag.NoPartyIDs))),
        _code(side, Tag.OrderCapacity, Capacity, Reject.CAPACITY),
        _optional(side[Tag.Commission], _number),
        side[Tag.Text] or None,
    )


def _party(party: Block) -> Party:
    branches = tuple(branch[Tag.PartySubID] for branch in party.group(Tag.NoPartySubIDs))
    return Party(PartyRole(party[Tag.PartyRole]), party[Tag.PartyID], branches)


def _code(block: Block, tag: Tag, codes: type[C], reject: Reject) -> C | None:
    if block[tag] and block[tag] not in codes.values:
        raise Rejected(reject, "", f"{tag.name} ({tag}) must be {' or '.join(codes.values)}.")
    return _optional(block[tag], codes)


def _flag(block: Block, tag: Tag, reject: Reject = Reject.ENTRY) -> bool | None:
    flag = _code(block, tag, Flag, reject)
    return None if flag is None else flag == Flag.YES


def _optional(text: str, reader: Callable[[str], T]) -> T | None:
    return reader(text) if text else None


def _number(text: str) -> Decimal:
    """Normalised, so that 100 and 100.0 give the same hash and a repeat is recognised."""
    return Decimal(plain(Decimal(text)))
