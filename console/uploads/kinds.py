"""The kinds of table: which columns each has, and how its row becomes a command."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from decimal import Decimal

from console.clearing.choices import AmountType, Direction, PriceType, Reason, TradeType
from console.clearing.commands import (
    Allocate,
    Booking,
    Command,
    GroupTerms,
    PassThrough,
    ReportExecution,
    Share,
    SideReport,
    Submit,
    Terms,
)
from console.clearing.profiles import profile_of
from console.reference.instruments import ContractName, Instrument
from console.reference.models import Member
from console.tabular.parsing import keyword, normalized
from console.uploads import words
from console.uploads.cells import RowReader
from console.uploads.columns import NAMING
from console.uploads.names import Directory
from console.uploads.wording import words_in

_CONTRACT = ("exchange", "product", "period", "put_call", "strike")
_BOOKING = ("account", "origin", "cti")
_THEIRS = tuple(f"claiming_{name}" for name in _BOOKING)
_TERMS = ("trade_date", *_CONTRACT, "direction", "quantity", "price")
# Other ways to name the contract, and the firm whose file it is.
_ALWAYS_READ = ("ticker", "contract", "year", "type", "sender")
# The columns that a house has only with that trait of its profile.
_TRAITS = {
    "auto_accept": "auto_accept",
    **dict.fromkeys(("trader", "entering_trader"), "names_traders"),
    **dict.fromkeys(("average_price", "rounded_price", "average_id"), "pass_through_fields"),
}


@dataclass(frozen=True)
class Kind:
    name: str
    command: Callable[[RowReader, Directory], Command]
    needed: tuple[str, ...]
    # Those of the template, and those that are read besides.
    usual: tuple[str, ...]
    rare: tuple[str, ...] = ()

    def offered(self, member: Member) -> list[str]:
        profile = profile_of(member)
        return [name for name in (*self.usual, *self.rare) if name not in _TRAITS or getattr(profile, _TRAITS[name])]

    def lacking(self, columns: Collection[str]) -> list[str]:
        named = {*columns, "product"} if any(name in columns for name in NAMING) else columns
        return [name for name in self.needed if name not in named]

    def columns(self, member: Member) -> list[str]:
        return [*self.offered(member), *_ALWAYS_READ]


def _transfer_or_trade(row: RowReader, directory: Directory) -> Submit:
    profile = profile_of(directory.member)
    reason = row.word("reason", words.REASONS, f"one of {', '.join(sorted(profile.reasons))}")
    # Among trades, an empty type is more likely forgotten than meant as a transfer.
    among_trades = "trade_type" in row.notation.table.places and not row["reason"]
    terms, instrument = _terms(row, directory, None if among_trades else TradeType.TRANSFER)
    residual, upfront = row.number("residual"), row.number("upfront")
    if residual and profile.pass_through_fields:
        residual *= terms.quantity or 0
    stated = {AmountType.RESIDUAL: residual or None, AmountType.UPFRONT: upfront}
    amounts = {kind: amount for kind, amount in stated.items() if amount is not None}
    return Submit(
        replace(
            terms,
            amounts=amounts,
            currency=instrument.product.currency if instrument and amounts else None,
            opposite_firm=row.code("opposite_firm", directory.firm),
        ),
        replace(
            _booking(row),
            account=directory.account(row.text("account")),
            reason=reason if terms.trade_type == TradeType.TRANSFER else None,
            trader=row.text("trader"),
            entering_trader=row.text("entering_trader"),
        ),
        _booking(row, "claiming_"),
        auto_accept=bool(row.word("auto_accept", words.YES_OR_NO, "yes or no")),
        execution_id=row.text("execution_id"),
        original_id=row.code("original_id", str),
        pass_through=_average(row, instrument, terms.price) if reason == Reason.AVERAGE_PRICE else PassThrough(),
    )


def _two_sided_trade(row: RowReader, directory: Directory) -> ReportExecution:
    sides = (SideReport(way, row.code(f"{way}er", directory.firm), _booking(row, f"{way}er_")) for way in Direction)
    return ReportExecution(row.text("execution_id"), _terms(row, directory, None)[0], sides=tuple(sides))


def _allocation(row: RowReader, directory: Directory) -> Allocate:
    """Any terms that the row quotes must be the group's."""
    terms, _ = _terms(row, directory, TradeType.REGULAR)
    booking = _booking(row, "claiming_")
    # The only account that an allocation has is the other firm's, unless its title says otherwise.
    if "claiming_account" not in row.places and not {"our", "from"}.intersection(words_in(row.title("account"))):
        plain = _booking(row)
        booking = Booking(plain.account, booking.origin or plain.origin, booking.cti or plain.cti, plain.order_id)
    share = Share(row.code("opposite_firm", directory.firm), terms.quantity, booking, row.text("reference"))
    quoted = GroupTerms(terms.contract, terms.direction, terms.trade_date, terms.price)
    return Allocate(row.code("group_id", str), (share,), quoted)


def _terms(row: RowReader, directory: Directory, usual_type: TradeType | None) -> tuple[Terms, Instrument | None]:
    types = ", ".join(each.label for each in profile_of(directory.member).trade_types)
    kind = row.word("type", words.TYPES, f"future, option, put, call, or one of {types}")
    trade_type = row.word("trade_type", words.TRADE_TYPES, f"one of {types}")
    instrument = directory.instrument(row, None if isinstance(kind, TradeType) else kind)
    cabinet = keyword(row["price"]) in words.CABINET
    if trade_type and isinstance(kind, TradeType) and kind != trade_type:
        row.faults["type"] = "The row gives two different trade types."
    direction = row.word("direction", words.DIRECTIONS, "buy or sell")
    terms = Terms(
        instrument.name if instrument else ContractName(),
        trade_type or (kind if isinstance(kind, TradeType) else usual_type),
        direction,
        row.read("quantity", lambda text: row.notation.lots(text, direction)),
        None if cabinet else _price(row, "price", instrument),
        PriceType.FIXED_CABINET if cabinet else None,
        row.day("trade_date"),
    )
    return terms, instrument


def _price(row: RowReader, name: str, instrument: Instrument | None) -> Decimal | None:
    if instrument:
        return row.price(name, instrument.product)
    # Only the product says what a fraction means.
    return None if re.search(r"\d['-]\d", normalized(row[name])) else row.number(name)


def _booking(row: RowReader, prefix: str = "") -> Booking:
    return Booking(
        row.text(f"{prefix}account"),
        row.word(f"{prefix}origin", words.ORIGINS, "customer or house"),
        row.word(f"{prefix}cti", words.CTIS, "1, 2, 3 or 4"),
        row.text(f"{prefix}order_id"),
    )


def _average(row: RowReader, instrument: Instrument | None, price: Decimal | None) -> PassThrough:
    average = _price(row, "average_price", instrument)
    return PassThrough(
        average_price=price if average is None else average,
        rounded_price=_price(row, "rounded_price", instrument),
        average_id=row.text("average_id"),
    )


_ONE_SIDED = ("product", "direction", "quantity", "price", "account", "opposite_firm")
_EXTRAS = (*_THEIRS, "residual", "upfront", "auto_accept", "execution_id", "trader", "entering_trader")
TRANSFERS = Kind(
    "transfers",
    _transfer_or_trade,
    _ONE_SIDED,
    (*_TERMS, *_BOOKING, "reason", "opposite_firm", "order_id"),
    (*_EXTRAS, "original_id", "average_price", "rounded_price", "average_id"),
)
TRADES = Kind(
    "trades",
    _transfer_or_trade,
    _ONE_SIDED,
    ("trade_type", *_TERMS, *_BOOKING, "opposite_firm", "order_id"),
    ("reason", *TRANSFERS.rare),
)
ALLOCATIONS = Kind(
    "allocations",
    _allocation,
    ("group_id", "opposite_firm", "quantity"),
    ("group_id", "opposite_firm", "quantity", *_THEIRS, "reference"),
    (*_BOOKING, *(name for name in _TERMS if name != "quantity")),
)
TWO_SIDED = Kind(
    "two-sided trades",
    _two_sided_trade,
    ("execution_id", "product", "quantity", "price", "buyer", "seller"),
    (
        *("execution_id", "trade_type", *(name for name in _TERMS if name != "direction")),
        *(f"{way}er{name}" for way in Direction for name in ("", "_account", "_origin", "_cti", "_order_id")),
    ),
)


def kinds_for(member: Member) -> tuple[Kind, ...]:
    return (TWO_SIDED,) if member.role == Member.Role.PLATFORM else (TRANSFERS, TRADES, ALLOCATIONS)


def kind_with(columns: Collection[str], member: Member) -> Kind:
    if member.role == Member.Role.PLATFORM:
        return TWO_SIDED
    if "trade_type" in columns:
        return TRADES
    return ALLOCATIONS if "group_id" in columns and "reason" not in columns else TRANSFERS
