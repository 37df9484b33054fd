"""How one source names and prices things, so that it can be compared with another."""

import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import Any

from console.exact import plain, times
from console.reconciliation.columns import COLUMNS, column_named
from console.reconciliation.lines import L
from console.reference.models import Quoting
from console.tabular import parsing
from console.tabular.parsing import Unreadable
from console.uploads import synonyms

# The fields that a profile can leave out of a comparison.
OPTIONAL_FIELDS = ("trade_id", "trade_date", "exchange", "firm", "account", "order_id")
# In place of a product, among the prices.
EVERY_PRODUCT = "*"
_CENT = Decimal("0.01")
_EXCHANGES = {alias: code for code, aliases in synonyms.EXCHANGES.items() for alias in aliases.split()}


@dataclass(frozen=True)
class Profile:
    """Each mapping is from the source's own word. Symbols and accounts are in capitals."""

    # A title, and the column that it means. An empty one is not read.
    columns: Mapping[str, str] = field(default_factory=dict)
    symbols: Mapping[str, str] = field(default_factory=dict)
    accounts: Mapping[str, str] = field(default_factory=dict)
    # What a product's prices and strikes are multiplied by, or the fractions that they are written in.
    prices: Mapping[str, Decimal | Quoting] = field(default_factory=dict)
    # By how much two prices may differ and still agree.
    tolerance: Decimal = Decimal(0)
    ignored: frozenset[str] = frozenset()
    # Whether the accounts 00123 and 123 are the same.
    ignores_zeros: bool = False
    day_first: bool | None = None

    def price_rule(self, product: str) -> Decimal | Quoting | None:
        return self.prices.get(product.upper()) or self.prices.get(EVERY_PRODUCT)

    def mapped(self, lines: Iterable[L]) -> list[L]:
        """The lines in the other side's words. Those that need no change are shared, to save memory."""
        changes = cache(self._changes)
        mapped = []
        for line in lines:
            renamed, scale = changes(line.exchange, line.product, line.account)
            if scale:
                figures = ((name, getattr(line, name, None)) for name in ("price", "strike"))
                renamed = renamed | {name: Decimal(plain(times(value, scale))) for name, value in figures if value}
            mapped.append(line._replace(**renamed) if renamed else line)
        return mapped

    def _changes(self, exchange: str, product: str, account: str) -> tuple[dict[str, Any], Decimal | None]:
        new = {
            "exchange": _EXCHANGES.get(exchange.upper()),
            "product": self.symbols.get(product.upper()),
            "account": self.accounts.get(account.upper()),
        }
        scale = self.price_rule(product) or self.price_rule(new["product"] or product)
        return {name: value for name, value in new.items() if value}, scale if isinstance(scale, Decimal) else None


def read_columns(pairs: Mapping[str, str]) -> dict[str, str]:
    columns = {}
    for title, meant in pairs.items():
        name = "" if parsing.lookup_key(meant) in ("", "ignore") else column_named(meant)
        if name is None:
            known = ", ".join(column.title for column in COLUMNS.values())
            raise Unreadable(f"“{meant}” is not a column. The columns are {known}, or “ignore”.")
        columns[parsing.lookup_key(title)] = name
    return columns


def read_names(pairs: Mapping[str, str]) -> dict[str, str]:
    if empty := [old for old, new in pairs.items() if not new.strip()]:
        raise Unreadable(f"“{empty[0]}” is mapped to nothing.")
    return {old.strip().upper(): new.strip() for old, new in pairs.items()}


def read_prices(pairs: Mapping[str, str]) -> dict[str, Decimal | Quoting]:
    return {product.strip().upper(): _price_rule(rule.strip().lower()) for product, rule in pairs.items()}


def _price_rule(text: str) -> Decimal | Quoting:
    if text in (Quoting.THIRTY_SECONDS, Quoting.EIGHTHS):
        return Quoting(text)
    try:
        scale = _CENT if text == "cents" else parsing.number(text)
    except Unreadable:
        scale = Decimal(0)
    if scale <= 0:
        raise Unreadable(f"“{text}” must be cents, 32nds, 8ths, or a number to multiply by, like 0.01.")
    return scale


def read_tolerance(text: str) -> Decimal:
    tolerance = parsing.number(text or "0")
    if tolerance < 0:
        raise Unreadable("A tolerance cannot be below zero.")
    return tolerance


def read_ignored(names: Iterable[str]) -> frozenset[str]:
    if unknown := set(names).difference(OPTIONAL_FIELDS):
        raise Unreadable(f"“{min(unknown)}” cannot be ignored. These can: {', '.join(OPTIONAL_FIELDS)}.")
    return frozenset(names)


def pairs_in(text: str) -> dict[str, str]:
    """Of lines like `ZC = C`, or two columns pasted from a spreadsheet."""
    pairs: dict[str, str] = {}
    for line in filter(None, (each.strip(" ") for each in text.splitlines())):
        old, mark, new = line.rpartition("\t" if "\t" in line else "=")
        if not (mark and old.strip()):
            raise Unreadable(f"“{line[:60]}” needs an equals sign, with the source's word before it.")
        if any(each.upper() == old.strip().upper() for each in pairs):
            raise Unreadable(f"“{old.strip()[:60]}” is there twice.")
        pairs[old.strip()] = new.strip()
    return pairs


def _texts(table: dict[str, object]) -> dict[str, str]:
    return {name: str(value) for name, value in table.items()}


# A profile file's keys: the type of each, its field, and how it is read.
_KEYS: dict[str, tuple[type | tuple[type, ...], str, Callable[[Any], object]]] = {
    "columns": (dict, "columns", lambda table: read_columns(_texts(table))),
    "symbols": (dict, "symbols", lambda table: read_names(_texts(table))),
    "accounts": (dict, "accounts", lambda table: read_names(_texts(table))),
    "prices": (dict, "prices", lambda table: read_prices(_texts(table))),
    "tolerance": ((str, int, Decimal), "tolerance", lambda value: read_tolerance(str(value))),
    "ignore": (list, "ignored", lambda names: read_ignored([str(each) for each in names])),
    "ignore_zeros": (bool, "ignores_zeros", bool),
    "day_first": (bool, "day_first", bool),
}


def from_toml(text: str) -> Profile:
    try:
        settings = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise Unreadable(f"it is not TOML. {error}.") from None
    values: dict[str, Any] = {}
    for key, value in settings.items():
        if key not in _KEYS:
            raise Unreadable(f"“{key}” is not a setting. The settings are {', '.join(_KEYS)}.")
        kind, name, read = _KEYS[key]
        if not isinstance(value, kind):
            raise Unreadable(f"“{key}” has the wrong kind of value.")
        values[name] = read(value)
    return Profile(**values)
