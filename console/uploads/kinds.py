"""The kinds of table: which columns each has, and how its row becomes a command."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from decimal import Decimal

from console.clearing.choices import AmountType, Direction, PriceType, Reason, TradeType
from console.clearing.commands import (
    Allocate,
    Booking,
    GroupTerms,
    PassThrough,
    ReportExecution,
    Share,
    SideReport,
    Submit,
    Terms,
)
from console.clearing.profiles import Profile, profile_of
from console.clearing.trades.amounts import amount_in_all
from console.orders.commands import Destination, InstructOrder, Method
from console.reference.instruments import ContractName, Instrument
from console.reference.models import Member
from console.tabular.parsing import lookup_key, normalized
from console.uploads import synonyms
from console.uploads.columns import COLUMNS, INSTRUCTION_COLUMNS, PRODUCT_COLUMNS, Column, are_instructions
from console.uploads.lookups import Lookups
from console.uploads.models import INSTRUCTIONS_NAME
from console.uploads.notation import is_percentage
from console.uploads.rows import RowReader
from console.uploads.text import split_words

_CONTRACT = ("exchange", "product", "period", "put_call", "strike")
_BOOKING = ("account", "origin", "cti")
_CLAIMING = tuple(f"claiming_{name}" for name in _BOOKING)
_TERMS = ("trade_date", *_CONTRACT, "direction", "quantity", "price")
_PARTIES = {"buyer": Direction.BUY, "seller": Direction.SELL}
# Other ways to name the contract, and the firm whose file it is.
_ALWAYS_READ = ("ticker", "contract", "year", "type", "sender")
# Columns that can stand in for a required one.
STAND_INS = {"ticker": "product", "contract": "product", "percent": "quantity"}

RowCommand = Submit | ReportExecution | Allocate | InstructOrder


@dataclass(frozen=True)
class Kind:
    name: str
    make_command: Callable[[RowReader, Lookups], RowCommand]
    required: tuple[str, ...]
    # The template's columns, and others that are read if a file has them.
    template: tuple[str, ...]
    optional: tuple[str, ...] = ()

    @property
    def gives_up(self) -> bool:
        """Its rows name only the other firm's account, and quote the fills' terms without booking them."""
        return self in (ALLOCATIONS, INSTRUCTIONS)

    def column(self, name: str) -> Column:
        return INSTRUCTION_COLUMNS.get(name, COLUMNS[name]) if self is INSTRUCTIONS else COLUMNS[name]

    def offered_columns(self, member: Member) -> list[str]:
        unsupported = _unsupported_columns(profile_of(member))
        return [name for name in (*self.template, *self.optional) if name not in unsupported]

    def readable_columns(self, member: Member) -> list[str]:
        return [*self.offered_columns(member), *_ALWAYS_READ]

    def missing(self, columns: Collection[str]) -> list[str]:
        """The required columns that are not among these."""
        present = {STAND_INS.get(name, name) for name in columns}
        return [name for name in self.required if name not in present]


def _unsupported_columns(profile: Profile) -> list[str]:
    unsupported = []
    if not profile.auto_accept:
        unsupported += ["auto_accept"]
    if not profile.names_traders:
        unsupported += ["trader", "entering_trader"]
    if not profile.pass_through_fields:
        unsupported += ["average_price", "rounded_price", "average_id"]
    return unsupported


def _transfer_or_trade(row: RowReader, lookups: Lookups) -> Submit:
    profile = profile_of(lookups.member)
    reason = row.choice("reason", synonyms.REASONS, f"one of {lookups.reason_codes}")
    # In a file of trades, an empty type was probably forgotten, unless the row has a transfer's reason.
    among_trades = "trade_type" in row.notation.table.indexes and not row["reason"]
    terms, instrument = _terms(row, lookups, None if among_trades else TradeType.TRANSFER)
    residual, upfront = row.number("residual"), row.number("upfront")
    if residual:
        residual = amount_in_all(residual, terms.quantity or 0, profile)
    stated = {AmountType.RESIDUAL: residual or None, AmountType.UPFRONT: upfront}
    amounts = {kind: amount for kind, amount in stated.items() if amount is not None}
    is_average = reason == Reason.AVERAGE_PRICE
    return Submit(
        replace(
            terms,
            amounts=amounts,
            currency=instrument.product.currency if instrument and amounts else None,
            opposite_firm=row.code("opposite_firm", lookups.firm),
        ),
        replace(
            _booking(row),
            account=lookups.account(row.text("account")),
            reason=reason if terms.trade_type == TradeType.TRANSFER else None,
            trader=row.text("trader"),
            entering_trader=row.text("entering_trader"),
        ),
        _booking(row, "claiming_"),
        auto_accept=bool(row.choice("auto_accept", synonyms.YES_OR_NO, "yes or no")),
        execution_id=row.text("execution_id"),
        original_id=row.code("original_id", str),
        pass_through=_average_price_fields(row, instrument, terms.price) if is_average else PassThrough(),
    )


def _two_sided_trade(row: RowReader, lookups: Lookups) -> ReportExecution:
    execution_id = row.text("execution_id")
    terms, _ = _terms(row, lookups, None)
    sides = tuple(
        SideReport(direction, row.code(party, lookups.firm), _booking(row, f"{party}_"))
        for party, direction in _PARTIES.items()
    )
    return ReportExecution(execution_id, terms, sides=sides)


def _allocation(row: RowReader, lookups: Lookups) -> Allocate:
    """The terms that a row quotes are passed on, for the rule to compare with the group's."""
    terms, _ = _terms(row, lookups, TradeType.REGULAR)
    share = Share(row.code("opposite_firm", lookups.firm), terms.quantity, _their_booking(row), row.text("reference"))
    quoted = GroupTerms(terms.contract, terms.direction, terms.trade_date, terms.price)
    return Allocate(row.code("group_id", str), (share,), quoted)


def _instruction(row: RowReader, lookups: Lookups) -> InstructOrder:
    """For this row's destination alone. `instructions` joins the rows of an order."""
    stated_type = row.choice("type", synonyms.TYPES, f"future, option, put, call, or one of {lookups.trade_type_names}")
    instrument = lookups.instrument(row, None if isinstance(stated_type, TradeType) else stated_type)
    if (row["period"] or row["strike"]) and not any(row[name] for name in PRODUCT_COLUMNS):
        row.faults.setdefault("period" if row["period"] else "strike", "With this, name the product too.")
    direction = row.choice("direction", synonyms.DIRECTIONS, "buy or sell")
    lots, percent = None, row.read("percent", row.notation.percent)
    if is_percentage(row["quantity"]):
        beside, percent = percent, row.read("quantity", row.notation.percent)
        if beside not in (None, percent):
            row.faults.setdefault("quantity", "The row gives two different percentages.")
    else:
        lots = row.read("quantity", lambda text: row.notation.lots(text, direction))
    return InstructOrder(
        row.text("order_id") or "",
        (Destination(row.code("opposite_firm", lookups.firm), lots, percent, _their_booking(row)),),
        row.choice("method", synonyms.METHODS, "average or best fit") or Method.AVERAGE,
        row.read("order_lots", lambda text: row.notation.lots(text, direction)),
        instrument.name if instrument else None,
        direction,
        row.day("trade_date"),
    )


def contract_of(command: RowCommand) -> ContractName:
    return (command.contract or ContractName()) if isinstance(command, InstructOrder) else command.terms.contract


def _terms(row: RowReader, lookups: Lookups, default_type: TradeType | None) -> tuple[Terms, Instrument | None]:
    trade_types = lookups.trade_type_names
    # A column called just “Type” may hold the trade's type or the instrument's.
    any_type = row.choice("type", synonyms.TYPES, f"future, option, put, call, or one of {trade_types}")
    trade_type = row.choice("trade_type", synonyms.TRADE_TYPES, f"one of {trade_types}")
    instrument = lookups.instrument(row, None if isinstance(any_type, TradeType) else any_type)
    if isinstance(any_type, TradeType):
        if trade_type and trade_type != any_type:
            row.faults["type"] = "The row gives two different trade types."
        trade_type = trade_type or any_type
    cabinet = lookup_key(row["price"]) in synonyms.CABINET
    direction = row.choice("direction", synonyms.DIRECTIONS, "buy or sell")
    terms = Terms(
        instrument.name if instrument else ContractName(),
        trade_type or default_type,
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
        row.choice(f"{prefix}origin", synonyms.ORIGINS, "customer or house"),
        row.choice(f"{prefix}cti", synonyms.CTIS, "1, 2, 3 or 4"),
        row.text(f"{prefix}order_id"),
    )


def _their_booking(row: RowReader) -> Booking:
    """The only account that a give-up has is the other firm's, unless its title says otherwise."""
    theirs = _booking(row, "claiming_")
    if "claiming_account" in row.indexes or {"our", "from"}.intersection(split_words(row.title("account"))):
        return theirs
    plain = _booking(row)
    return Booking(plain.account, theirs.origin or plain.origin, theirs.cti or plain.cti)


def _average_price_fields(row: RowReader, instrument: Instrument | None, price: Decimal | None) -> PassThrough:
    average = _price(row, "average_price", instrument)
    return PassThrough(
        average_price=price if average is None else average,
        rounded_price=_price(row, "rounded_price", instrument),
        average_id=row.text("average_id"),
    )


_ONE_SIDED_REQUIRED = ("product", "direction", "quantity", "price", "account", "opposite_firm")
_EXTRAS = (*_CLAIMING, "residual", "upfront", "auto_accept", "execution_id", "trader", "entering_trader")
TRANSFERS = Kind(
    "transfers",
    _transfer_or_trade,
    _ONE_SIDED_REQUIRED,
    (*_TERMS, *_BOOKING, "reason", "opposite_firm", "order_id"),
    (*_EXTRAS, "original_id", "average_price", "rounded_price", "average_id"),
)
TRADES = Kind(
    "trades",
    _transfer_or_trade,
    _ONE_SIDED_REQUIRED,
    ("trade_type", *_TERMS, *_BOOKING, "opposite_firm", "order_id"),
    ("reason", *TRANSFERS.optional),
)
ALLOCATIONS = Kind(
    "allocations",
    _allocation,
    ("group_id", "opposite_firm", "quantity"),
    ("group_id", "opposite_firm", "quantity", *_CLAIMING, "reference"),
    (*_BOOKING, *(name for name in _TERMS if name != "quantity")),
)
INSTRUCTIONS = Kind(
    INSTRUCTIONS_NAME,
    _instruction,
    ("order_id", "opposite_firm", "quantity"),
    ("order_id", "opposite_firm", "claiming_account", "quantity", "method", "order_lots"),
    ("percent", "claiming_origin", "claiming_cti", *_BOOKING, *_CONTRACT, "direction", "trade_date"),
)
TWO_SIDED = Kind(
    "two-sided trades",
    _two_sided_trade,
    ("execution_id", "product", "quantity", "price", "buyer", "seller"),
    (
        *("execution_id", "trade_type", *(name for name in _TERMS if name != "direction")),
        *(f"{party}{name}" for party in _PARTIES for name in ("", "_account", "_origin", "_cti", "_order_id")),
    ),
)


def kinds_for(member: Member) -> tuple[Kind, ...]:
    return (TWO_SIDED,) if member.role == Member.Role.PLATFORM else (INSTRUCTIONS, TRANSFERS, TRADES, ALLOCATIONS)


def kind_of_table(columns: Collection[str], member: Member) -> Kind:
    if member.role == Member.Role.PLATFORM:
        return TWO_SIDED
    if are_instructions(columns):
        return INSTRUCTIONS
    if "trade_type" in columns:
        return TRADES
    return ALLOCATIONS if "group_id" in columns and "reason" not in columns else TRANSFERS
