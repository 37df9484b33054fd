"""Finds the contracts, firms and accounts that a row names. Unlike a ticket's box, it completes and assumes nothing."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache

from console import spelling
from console.reference import finder
from console.reference.instruments import Instrument, PutCall
from console.reference.models import Contract, Member, Product, ProductType
from console.spelling import Unreadable, keyword
from console.uploads import words
from console.uploads.cells import Notation, RowReader
from console.uploads.columns import NAMING

_MONTHS_HINTED = 8


@dataclass(frozen=True)
class _Mention:
    """What one cell says of a contract: `EC`, `6EU6 C1125`, or beside a product just `Sep16`."""

    products: frozenset[Product] | None
    period: str | None
    option: finder.Query


class Directory:
    """A house's names, read once for a whole file."""

    def __init__(self, member: Member) -> None:
        self.member, self.house = member, member.house
        self._mention = cache(self._mentioned)
        self._exchanges = {
            keyword(name): exchange.code
            for exchange in self.house.exchanges.all()
            for name in (exchange.name, *words.EXCHANGES.get(exchange.code, "").split(), exchange.code)
        }
        self._products: dict[str, set[Product]] = defaultdict(set)
        self._contracts: dict[int, dict[str, Contract]] = defaultdict(dict)
        self._symbols: dict[str, Contract] = {}
        for product in (
            Product.objects.filter(exchange__house=self.house).select_related("exchange").prefetch_related("contracts")
        ):
            for name in product.code, product.symbol, product.name, f"{product.name} futures":
                self._products[keyword(name)].add(product)
            for contract in product.contracts.all():
                self._contracts[product.pk][contract.period] = contract
                if contract.symbol:
                    self._symbols[keyword(contract.symbol)] = contract
        self._firms: dict[str, set[str]] = defaultdict(set)
        self._codes = set()
        for each in self.house.members.select_related("firm"):
            self._codes.add(each.code)
            for name in each.firm.name, each.firm.short_name:
                for wording in name, name + each.code, each.code + name:
                    self._firms[keyword(wording)].add(each.code)
        self._accounts: dict[str, list[str]] = defaultdict(list)
        for code in member.accounts.values_list("code", flat=True):
            self._accounts[code.upper().lstrip("0")].append(code)

    def firm(self, text: str) -> str:
        code = Member.full_code(text)
        found = [code] if code in self._codes else sorted(self._firms.get(keyword(text), ()))
        if len(found) > 1:
            raise Unreadable(f"“{text}” could be {' or '.join(found)}. Give the firm's number.")
        if not found:
            raise Unreadable(f"{self.house} has no firm “{text}”.")
        return found[0]

    def account(self, text: str | None) -> str | None:
        """A known account in other capitals, or without its leading zeros, is that account."""
        alike = self._accounts.get(text.upper().lstrip("0"), []) if text else []
        return alike[0] if text and len(alike) == 1 and len(alike[0]) >= len(text) else text

    def instrument(self, row: RowReader, kind: PutCall | ProductType | None) -> Instrument | None:
        """From all the cells that speak of it, which must agree. `kind` is what a column “Type” says."""
        faults = len(row.faults)
        exchange = row.word("exchange", self._exchanges, f"one of {', '.join(sorted(set(self._exchanges.values())))}")
        mentions = {name: each for name in NAMING if (each := row.code(name, self._mention))}
        put_calls = {row.word("put_call", words.PUT_CALLS, "put or call"), kind if isinstance(kind, PutCall) else None}
        put_calls = (put_calls | {each.option.put_call for each in mentions.values()}) - {None}
        if len(put_calls) > 1:
            row.faults.setdefault("put_call", "The row says both put and call.")
        if len(row.faults) > faults or not mentions:
            return None
        put_call, named = next(iter(put_calls), None), list(mentions.values())
        product = row.read(next(iter(mentions)), lambda text: self._product(text, named, exchange, put_call, kind))
        if product is None:
            return None
        contract = self._contract(row, product, mentions)
        strike = row.price("strike", product)
        if contract is None or len(row.faults) > faults:
            return None
        # Some systems write a strike of 0 with every future.
        strikes: set[Decimal | None] = {strike if strike or put_call else None}
        strikes = (strikes | {each.option.instrument(contract).strike for each in named}) - {None}
        if len(strikes) > 1:
            row.faults["strike"] = "The row gives two different strikes."
        elif strikes and not put_call:
            row.faults["put_call"] = "With a strike, say put or call."
        elif put_call and not strikes:
            row.faults["strike"] = "An option needs its strike."
        return Instrument(contract, put_call, next(iter(strikes), None))

    def _mentioned(self, text: str) -> _Mention:
        whole = keyword(text)
        query = finder.Query([whole]) if whole in self._products else finder.parse(text)
        name = " ".join(query.words)
        if keyword(name) in self._products:
            return _Mention(frozenset(self._products[keyword(name)]), None, query)
        if contract := self._symbols.get(keyword(name)):
            return _Mention(frozenset([contract.product]), contract.period, query)
        found = set()
        for cut in range(len(name)):
            products = frozenset(self._products.get(keyword(name[:cut]), ()))
            if products or not cut:
                with suppress(Unreadable):
                    found.add((products or None, spelling.period(name[cut:], self.house.business_date.year)))
        if len(found) != 1:
            cause = "can be read as several contracts" if found else f"is no product or contract at {self.house}"
            raise Unreadable(f"“{text}” {cause}. Give a ticker or a clearing code.")
        return _Mention(*found.pop(), query)

    def _product(
        self, text: str, mentions: list[_Mention], exchange: str | None, put_call: PutCall | None, kind: object
    ) -> Product:
        wants_option = bool(put_call) or kind == ProductType.OPTION
        named = [self._of_kind(each.products, wants_option) for each in mentions if each.products]
        if not (named and (products := set.intersection(*named))):
            raise Unreadable("The row names two different products." if named else f"“{text}” names no product.")
        product, *others = sorted([each for each in products if each.exchange.code == exchange] or products, key=str)
        if exchange not in (None, product.exchange.code):
            raise Unreadable(f"{product} is listed at {product.exchange}, and the row says {exchange}.")
        if others:
            raise Unreadable(f"“{text}” could be {product} or {others[0]}. Give the exchange, or the product's name.")
        if product.is_option and not put_call:
            raise Unreadable(f"{product} needs put or call, and a strike.")
        if not product.is_option and wants_option:
            raise Unreadable(f"{product} is no option, and none is listed on it.")
        return product

    def _of_kind(self, products: frozenset[Product], wants_option: bool) -> set[Product]:
        """A future and its option often share a name, and people call an option by its future's."""
        fitting = {each for each in products if each.is_option == wants_option}
        if wants_option and not fitting:
            futures = {each.pk for each in products}
            fitting = {each for named in self._products.values() for each in named if each.underlying_id in futures}
        return fitting or set(products)

    def _contract(self, row: RowReader, product: Product, mentions: dict[str, _Mention]) -> Contract | None:
        listed = self._contracts[product.pk]
        periods = {name: each.period for name, each in mentions.items() if each.period}
        year = row.code("year", str)
        if stated := row.read("period", lambda text: self._period(text, year, listed, row.notation)):
            periods["period"] = stated
        if not periods:
            row.faults.setdefault("period", "The contract's month is needed, like Sep16.")
            return None
        name, period = periods.popitem()
        if set(periods.values()) - {period}:
            row.faults[name] = "The row gives two different months."
        elif period not in listed:
            live = [each.month_name for each in listed.values() if each.expires >= self.house.business_date]
            hint = ", ".join(live[:_MONTHS_HINTED]) or "no live month"
            row.faults[name] = f"{product} is not listed for {Contract(period=period).month_name}. It has {hint}."
        return listed.get(period)

    def _period(self, text: str, year: str | None, listed: dict[str, Contract], notation: Notation) -> str:
        this_year = self.house.business_date.year
        if year and re.fullmatch(r"[A-Za-z]+|\d\d?", text):
            return spelling.period(f"{text} {year}", this_year)
        try:
            return spelling.period(text, this_year)
        except Unreadable:
            if not (spelling.excel_day(text) or len(spelling.date_parts(text)) == 3):
                raise
        return _period_of(notation.day(text, "period"), listed, this_year)


def _period_of(day: date, listed: dict[str, Contract], this_year: int) -> str:
    """A date may be an expiry, or lie in the month. Or Excel made it of Sep16: 16 September of the year of typing."""
    expiring = next((period for period, each in listed.items() if each.expires == day and day.day > 1), None)
    as_dated, as_typed = expiring or f"{day:%Y%m}", f"20{day:%d%m}"
    if as_typed == as_dated or 2000 + day.day < this_year or (expiring and as_typed not in listed):
        return as_dated
    if as_dated not in listed:
        return as_typed
    month = listed[as_dated].month_name
    raise Unreadable(f"{day} could mean {month}, or be what Excel made of {day:%b%d}. Write it like {as_dated}.")
