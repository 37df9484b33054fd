"""Finds the contracts, firms and accounts that a row names. Unlike a ticket's box, it completes and assumes nothing."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache

from console.exact import plain
from console.reference import finder
from console.reference.instruments import Instrument, PutCall
from console.reference.models import OPTION_TYPES, Contract, Member, Product, ProductType
from console.tabular import parsing
from console.tabular.parsing import Unreadable, keyword
from console.uploads import words
from console.uploads.cells import RowReader
from console.uploads.columns import NAMING
from console.uploads.periods import period_on

_MONTHS_HINTED = 8


@dataclass(frozen=True)
class _Mention:
    """What one cell says of a contract: `EC`, `6EU6 C1125`, or beside a product just `Sep16`."""

    products: frozenset[Product] | None
    # A date, if it follows the product like 20160902.
    period: str | date | None
    option: finder.Query


class Directory:
    """A house's names, read once for a whole file."""

    def __init__(self, member: Member) -> None:
        self.member, self.house = member, member.house
        self.mention, self.account = cache(self._mentioned), cache(self._account)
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
        padded = member.accounts.filter(code__startswith="0").values_list("code", flat=True)
        self._paddings = {"0" * count for code in padded for count in range(1, len(code) - len(code.lstrip("0")) + 1)}

    def firm(self, text: str) -> str:
        code = Member.full_code(text)
        found = [code] if code in self._codes else sorted(self._firms.get(keyword(text), ()))
        if len(found) > 1:
            raise Unreadable(f"“{text}” could be {' or '.join(found)}. Give the firm's number.")
        if not found:
            raise Unreadable(f"{self.house} has no firm “{text}”.")
        return found[0]

    def _account(self, text: str | None) -> str | None:
        """One from the member's own list is known without its leading zeros too, which spreadsheets drop."""
        if not text:
            return None
        if known := self.member.find_account(text):
            return known.code
        padded = {each.code for zeros in self._paddings if (each := self.member.find_account(zeros + text))}
        return padded.pop() if len(padded) == 1 else text

    def instrument(self, row: RowReader, kind: PutCall | ProductType | None) -> Instrument | None:
        """From all the cells that speak of it, which must agree. `kind` is what a column “Type” says."""
        faults = len(row.faults)
        exchange = row.word("exchange", self._exchanges, f"one of {', '.join(sorted(set(self._exchanges.values())))}")
        mentions = {name: each for name in NAMING if (each := row.code(name, self.mention))}
        put_calls = {row.word("put_call", words.PUT_CALLS, "put or call"), kind if isinstance(kind, PutCall) else None}
        put_calls = (put_calls | {each.option.put_call for each in mentions.values()}) - {None}
        if len(put_calls) > 1:
            row.faults.setdefault("put_call", "The row says both put and call.")
        elif put_calls and kind == ProductType.FUTURE:
            row.faults.setdefault("type", "The row says both future and option.")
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
        elif (only := next(iter(strikes), None)) and _may_be_cut(only, product, in_ticker=strike is None):
            at = next((name for name, each in mentions.items() if each.option.strike and strike is None), "strike")
            row.faults[at] = (
                f"{plain(only)} is between two strikes of {product}, and may be cut short. Write it in full."
            )
        return Instrument(contract, put_call, next(iter(strikes), None))

    def _mentioned(self, text: str) -> _Mention:
        whole = keyword(text)
        query = finder.Query([whole]) if whole in self._products else finder.parse(text)
        name = " ".join(query.words)
        if keyword(name) in self._products:
            return _Mention(frozenset(self._products[keyword(name)]), None, query)
        if contract := self._symbols.get(keyword(name)):
            return _Mention(frozenset([contract.product]), contract.period, query)
        found: set[tuple[frozenset[Product] | None, str | date]] = set()
        for cut in range(len(name)):
            products = frozenset(self._products.get(keyword(name[:cut]), ()))
            if products or not cut:
                with suppress(Unreadable):
                    rest, year = name[cut:].strip(), self.house.business_date.year
                    dated = re.fullmatch(r"20\d{4}(?!00)\d\d", rest)
                    found.add((products or None, parsing.day(rest) if dated else parsing.period(rest, year)))
        if len(found) != 1:
            cause = "can be read as several contracts" if found else f"is no product or contract at {self.house}"
            raise Unreadable(f"“{text}” {cause}. Give a ticker or a clearing code.")
        return _Mention(*found.pop(), query)

    def _product(
        self, text: str, mentions: list[_Mention], exchange: str | None, put_call: PutCall | None, kind: object
    ) -> Product:
        wants_option = bool(put_call) or kind in OPTION_TYPES
        named = [self._of_kind(each.products, wants_option) for each in mentions if each.products]
        if not (named and (products := set.intersection(*named))):
            raise Unreadable("The row names two different products." if named else f"“{text}” names no product.")
        # As in FIXML, an option is on a future unless the row or the product's own name says otherwise.
        usual = ProductType.COMBO_OPTION if kind == ProductType.COMBO_OPTION else ProductType.OPTION
        products = {each for each in products if each.type == usual} or products if wants_option else products
        product, *others = sorted([each for each in products if each.exchange.code == exchange] or products, key=str)
        if exchange not in (None, product.exchange.code):
            raise Unreadable(f"{product} is listed at {product.exchange}, and the row says {exchange}.")
        if others:
            raise Unreadable(f"“{text}” could be {product} or {others[0]}. Give the exchange, or the product's name.")
        if product.is_option and not put_call:
            raise Unreadable(f"{product} needs put or call, and a strike.")
        if not product.is_option and wants_option:
            raise Unreadable(f"{product} is no option, and none is listed on it.")
        if kind == ProductType.COMBO_OPTION and product.type != kind:
            raise Unreadable(f"{product} is no option on a combination.")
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
        periods: dict[str, str] = {}
        for name, mention in mentions.items():
            if period := self._period_named(row, name, mention, product):
                periods[name] = period
        year = row.code("year", str)
        if stated := row.read("period", lambda text: self._period(text, year, product, row)):
            periods["period"] = stated
        if not periods:
            if row.faults.keys().isdisjoint(mentions):
                row.faults.setdefault("period", "The contract's month is needed, like Sep16.")
            return None
        name, period = periods.popitem()
        if set(periods.values()) - {period}:
            row.faults[name] = "The row gives two different months."
        elif year and year.isdecimal() and not period[:4].endswith(year):
            row.faults["year"] = "The row gives two different years."
        elif period not in listed:
            live = [each.month_name for each in listed.values() if each.expires >= self.house.business_date]
            hint = ", ".join(live[:_MONTHS_HINTED]) or "no live month"
            row.faults[name] = f"{product} is not listed for {Contract(period=period).month_name}. It has {hint}."
        return listed.get(period)

    def _period_named(self, row: RowReader, name: str, mention: _Mention, product: Product) -> str | None:
        if isinstance(day := mention.period, date):
            listed, today = self._contracts[product.pk], self.house.business_date
            return row.read(name, lambda text: period_on(day, text, "expiry date", product, listed, today))
        return day

    def _period(self, text: str, year: str | None, product: Product, row: RowReader) -> str:
        today = self.house.business_date
        if year and re.fullmatch(r"[A-Za-z]+|\d\d?", text):
            return parsing.period(f"{text} {year}", today.year)
        try:
            return parsing.period(text, today.year)
        except Unreadable:
            if not (parsing.excel_day(text) or len(parsing.date_parts(text)) == 3):
                raise
        day = row.notation.day(text, "period")
        return period_on(day, text, row.title("period"), product, self._contracts[product.pk], today)


def _may_be_cut(strike: Decimal, product: Product, *, in_ticker: bool) -> bool:
    """Any strike is valid. But one off the step, with no more digits than a ticker has, may have lost some."""
    step, scale = product.strike_step, product.strike_scale or 1
    if not step or strike % step == 0 or strike * scale % 1 != 0 or step * scale % 1 == 0:
        return False
    return in_ticker or min(abs(strike) % step, step - abs(strike) % step) * scale < 1
