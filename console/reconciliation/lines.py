"""A trade and a position as any source states them. They need no reference data, so a contract is only its codes."""

import calendar
from collections import Counter
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from sys import intern
from typing import Any, NamedTuple, TypeVar

from console.clearing.choices import Direction
from console.exact import plain

CONTRACT_FIELDS = ("exchange", "product", "period", "put_call", "strike")
# As plain text, which is what a stored line and a table's cell have.
BUY, SELL = Direction.BUY.value, Direction.SELL.value


class TradeLine(NamedTuple):
    """One firm's side of a trade, of a spread's leg, or of a claimed give-up. What a source does not say is empty."""

    trade_date: date | None = None
    exchange: str = ""
    firm: str = ""
    trade_id: str = ""
    product: str = ""
    period: str = ""
    put_call: str = ""
    strike: Decimal | None = None
    side: str = ""
    quantity: int = 0
    price: Decimal | None = None
    account: str = ""
    order_id: str = ""
    kind: str = ""
    # TrdID2. Unlike the trade ID, it is never used again on another day.
    unique_id: str = ""
    business_date: date | None = None

    @property
    def lots(self) -> int:
        """Below zero for a sale."""
        return self.quantity if self.side == BUY else -self.quantity

    @property
    def contract(self) -> str:
        return contract_text(self.product, self.period, self.put_call, self.strike)

    @property
    def headline(self) -> str:
        price = "" if self.price is None else f" at {plain(self.price)}"
        return f"{self.side.capitalize()} {_after_lots(self.quantity, self.contract)}{price}".strip()


class PositionLine(NamedTuple):
    """Net lots, positive when long. A house's report may name no account, but only the origin."""

    business_date: date | None = None
    firm: str = ""
    account: str = ""
    origin: str = ""
    exchange: str = ""
    product: str = ""
    period: str = ""
    put_call: str = ""
    strike: Decimal | None = None
    lots: int = 0
    # The house's own account for the firm. It tells two reports apart, and is never compared.
    position_account: str = ""

    @property
    def contract(self) -> str:
        return contract_text(self.product, self.period, self.put_call, self.strike)

    @property
    def headline(self) -> str:
        return f"{'Short' if self.lots < 0 else 'Long'} {_after_lots(abs(self.lots), self.contract)}"


Line = TradeLine | PositionLine
L = TypeVar("L", TradeLine, PositionLine)


@lru_cache(maxsize=4096)
def contract_text(product: str, period: str, put_call: str, strike: Decimal | None) -> str:
    """Such as “LO Jul15 P40”."""
    if period.isascii() and period.isdecimal() and len(period) in (6, 8) and "01" <= period[4:6] <= "12":
        period = f"{period[6:]}{calendar.month_abbr[int(period[4:6])]}{period[2:4]}"
    option = put_call[:1].upper() + as_text(strike)
    return " ".join(filter(None, (product, period, option)))


def _after_lots(lots: int, contract: str) -> str:
    """Some products' codes are numbers, which must not run into the lots."""
    return f"{lots:,} of {contract}" if contract.partition(" ")[0].isdecimal() else f"{lots:,} {contract}"


def net_positions(trades: Iterable[TradeLine]) -> list[PositionLine]:
    """What the trades add up to, by firm, account and contract. Those that come to nothing are kept."""
    nets: Counter[tuple[Any, ...]] = Counter()
    for each in trades:
        nets[each.firm, each.account, each.exchange, each.product, each.period, each.put_call, each.strike] += each.lots
    return [
        PositionLine(None, firm, account, "", exchange, product, period, put_call, strike, lots)
        for (firm, account, exchange, product, period, put_call, strike), lots in nets.items()
    ]


def as_text(value: object) -> str:
    if isinstance(value, Decimal):
        return plain(value)
    return "" if value is None else str(value)


def as_texts(line: Line) -> dict[str, str]:
    """As it is stored. A price from outside may have any number of decimals."""
    return {name: each if type(each) is str else as_text(each) for name, each in zip(line._fields, line, strict=True)}


def from_texts(kind: type[L], texts: Iterable[str | int]) -> L:
    """`texts` are in the order of its fields."""
    return kind._make(read(text) for read, text in zip(_readers(kind._fields), texts, strict=True))


@cache
def _readers(fields: tuple[str, ...]) -> list[Callable[[Any], object]]:
    day = lru_cache(maxsize=512)(lambda text: date.fromisoformat(text) if text else None)
    number = lru_cache(maxsize=8192)(lambda text: Decimal(text) if text else None)
    special = {"trade_date": day, "business_date": day, "strike": number, "price": number, "quantity": int, "lots": int}
    # Lines then share their repeated texts.
    return [special.get(name) or (str if name.endswith("_id") else intern) for name in fields]  # type: ignore[misc]


def title_of(field: str) -> str:
    return "Put/Call" if field == "put_call" else field.replace("_", " ").capitalize().replace(" id", " ID")
