"""Finds the contracts, firms and accounts that a row names. Unlike a ticket's search, it never completes a name."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache, partial

from console.clearing.profiles import profile_of
from console.exact import plain
from console.reference import finder
from console.reference.instruments import Instrument, PutCall
from console.reference.models import OPTION_TYPES, Contract, Member, Product, ProductType
from console.tabular import parsing
from console.tabular.parsing import Unreadable, lookup_key
from console.uploads import synonyms
from console.uploads.columns import PRODUCT_COLUMNS
from console.uploads.periods import period_of_date
from console.uploads.rows import RowReader

_MAX_MONTHS_LISTED = 8
# FIXML writes a month with the day 00.
_WHOLE_DATE = re.compile(r"20\d{4}(?!00)\d\d")


@dataclass(frozen=True)
class _ParsedName:
    """What one cell says of a contract: `EC`, `6EU6 C1125`, or beside a product just `Sep16`."""

    products: frozenset[Product] | None
    # A month like 201609, or the date in a name like `EC 20160902`.
    period: str | date | None
    # Has the put or call, and the strike.
    option: finder.Query


class Lookups:
    """A house's reference data, loaded once for a whole file."""

    def __init__(self, member: Member) -> None:
        self.member, self.house = member, member.house
        self.parse_name, self.account = cache(self._parse_name), cache(self._account)
        self._parse_period = cache(partial(parsing.period, this_year=self.house.business_date.year))
        self._load_exchanges()
        self._load_products()
        self._load_firms()
        padded = member.accounts.filter(code__startswith="0").values_list("code", flat=True)
        most_zeros = max((len(code) - len(code.lstrip("0")) for code in padded), default=0)
        self._zero_prefixes = ["0" * count for count in range(1, most_zeros + 1)]
        # The choices that a fault lists.
        profile = profile_of(member)
        self.trade_type_names = ", ".join(each.label for each in profile.trade_types)
        self.reason_codes = ", ".join(sorted(profile.reasons))
        self._exchange_codes = ", ".join(sorted(set(self._exchanges.values())))

    def _load_exchanges(self) -> None:
        self._exchanges = {
            lookup_key(name): exchange.code
            for exchange in self.house.exchanges.all()
            for name in (exchange.name, *synonyms.EXCHANGES.get(exchange.code, "").split(), exchange.code)
        }

    def _load_products(self) -> None:
        self._products: dict[str, set[Product]] = defaultdict(set)
        # By the product's key, and then the period.
        self._contracts: dict[int, dict[str, Contract]] = defaultdict(dict)
        self._symbols: dict[str, Contract] = {}
        products = Product.objects.filter(exchange__house=self.house)
        for product in products.select_related("exchange").prefetch_related("contracts"):
            for name in product.code, product.symbol, product.name, f"{product.name} futures":
                self._products[lookup_key(name)].add(product)
            for contract in product.contracts.all():
                self._contracts[product.pk][contract.period] = contract
                if contract.symbol:
                    self._symbols[lookup_key(contract.symbol)] = contract

    def _load_firms(self) -> None:
        self._firms: dict[str, set[str]] = defaultdict(set)
        self._member_codes: set[str] = set()
        for member in self.house.members.select_related("firm"):
            self._member_codes.add(member.code)
            for name in member.firm.name, member.firm.short_name:
                for alias in name, name + member.code, member.code + name:
                    self._firms[lookup_key(alias)].add(member.code)

    def firm(self, text: str) -> str:
        code = Member.full_code(text)
        found = [code] if code in self._member_codes else sorted(self._firms.get(lookup_key(text), ()))
        if len(found) > 1:
            raise Unreadable(f"“{text}” could be {' or '.join(found)}. Give the firm's number.")
        if not found:
            raise Unreadable(f"{self.house} has no firm “{text}”.")
        return found[0]

    def _account(self, text: str | None) -> str | None:
        """Spreadsheets drop leading zeros, so an account in the member's list is found without them too."""
        if not text:
            return None
        if known := self.member.find_account(text):
            return known.code
        padded = {each.code for zeros in self._zero_prefixes if (each := self.member.find_account(zeros + text))}
        return padded.pop() if len(padded) == 1 else text

    def instrument(self, row: RowReader, stated_type: PutCall | ProductType | None) -> Instrument | None:
        """From all the cells that describe it, which must agree. `stated_type` is from the column “Type”."""
        earlier_faults = len(row.faults)
        exchange = row.choice("exchange", self._exchanges, f"one of {self._exchange_codes}")
        names = {column: name for column in PRODUCT_COLUMNS if (name := row.code(column, self.parse_name))}
        put_call = _put_call(row, names.values(), stated_type)
        if len(row.faults) > earlier_faults or not names:
            return None
        first_column = next(iter(names))
        product = row.read(
            first_column, lambda text: self._product(text, names.values(), exchange, put_call, stated_type)
        )
        if product is None:
            return None
        contract = self._contract(row, product, names)
        strike = row.price("strike", product)
        if contract is None or len(row.faults) > earlier_faults:
            return None
        return Instrument(contract, put_call, _strike(row, names, contract, put_call, strike))

    def _parse_name(self, text: str) -> _ParsedName:
        whole = lookup_key(text)
        query = finder.Query([whole]) if whole in self._products else finder.parse(text)
        name = " ".join(query.words)
        if products := self._products.get(lookup_key(name)):
            return _ParsedName(frozenset(products), None, query)
        if contract := self._symbols.get(lookup_key(name)):
            return _ParsedName(frozenset([contract.product]), contract.period, query)
        readings = set(self._products_and_periods(name))
        if len(readings) != 1:
            cause = "can be read as several contracts" if readings else f"is no product or contract at {self.house}"
            raise Unreadable(f"“{text}” {cause}. Give a ticker or a clearing code.")
        return _ParsedName(*readings.pop(), query)

    def _products_and_periods(self, name: str) -> Iterator[tuple[frozenset[Product] | None, str | date]]:
        """Each way to cut a name like `6EU6` into a product and a period. It may also be a period alone."""
        for cut in range(len(name)):
            products = frozenset(self._products.get(lookup_key(name[:cut]), ()))
            if products or cut == 0:
                rest = name[cut:].strip()
                try:
                    period = parsing.day(rest) if _WHOLE_DATE.fullmatch(rest) else self._parse_period(rest)
                except Unreadable:
                    continue
                yield products or None, period

    def _product(
        self,
        text: str,
        names: Iterable[_ParsedName],
        exchange: str | None,
        put_call: PutCall | None,
        stated_type: PutCall | ProductType | None,
    ) -> Product:
        wants_option = bool(put_call) or stated_type in OPTION_TYPES
        candidates = [self._futures_or_options(name.products, wants_option) for name in names if name.products]
        if not candidates:
            raise Unreadable(f"“{text}” names no product.")
        products = set.intersection(*candidates)
        if not products:
            raise Unreadable("The row names two different products.")
        if wants_option:
            # As in FIXML, an option is on a future unless the row or the product's own name says otherwise.
            wanted = ProductType.COMBO_OPTION if stated_type == ProductType.COMBO_OPTION else ProductType.OPTION
            products = {each for each in products if each.type == wanted} or products
        products = {each for each in products if each.exchange.code == exchange} or products
        product, *others = sorted(products, key=str)
        if exchange not in (None, product.exchange.code):
            raise Unreadable(f"{product} is listed at {product.exchange}, and the row says {exchange}.")
        if others:
            raise Unreadable(f"“{text}” could be {product} or {others[0]}. Give the exchange, or the product's name.")
        if product.is_option and not put_call:
            raise Unreadable(f"{product} needs put or call, and a strike.")
        if not product.is_option and wants_option:
            raise Unreadable(f"{product} is no option, and none is listed on it.")
        if stated_type == ProductType.COMBO_OPTION and product.type != stated_type:
            raise Unreadable(f"{product} is no option on a combination.")
        return product

    def _futures_or_options(self, products: frozenset[Product], wants_option: bool) -> set[Product]:
        """A future and its option often share a name, and people call an option by its future's."""
        fitting = {each for each in products if each.is_option == wants_option}
        if wants_option and not fitting:
            futures = {each.pk for each in products}
            fitting = {each for named in self._products.values() for each in named if each.underlying_id in futures}
        return fitting or set(products)

    def _contract(self, row: RowReader, product: Product, names: dict[str, _ParsedName]) -> Contract | None:
        contracts = self._contracts[product.pk]
        periods: dict[str, str] = {}
        for column, name in names.items():
            if period := self._period_in_name(row, column, name, product):
                periods[column] = period
        year = row.code("year", str)
        if stated := row.read("period", lambda text: self._period(text, year, product, row)):
            periods["period"] = stated
        if not periods:
            if row.faults.keys().isdisjoint(names):
                row.faults.setdefault("period", "The contract's month is needed, like Sep16.")
            return None
        column, period = periods.popitem()
        if set(periods.values()) - {period}:
            row.faults[column] = "The row gives two different months."
        elif year and year.isdecimal() and not period[:4].endswith(year):
            row.faults["year"] = "The row gives two different years."
        elif period not in contracts:
            live = [each.month_name for each in contracts.values() if each.expires >= self.house.business_date]
            hint = ", ".join(live[:_MAX_MONTHS_LISTED]) or "no live month"
            row.faults[column] = f"{product} is not listed for {Contract(period=period).month_name}. It has {hint}."
        return contracts.get(period)

    def _period_in_name(self, row: RowReader, column: str, name: _ParsedName, product: Product) -> str | None:
        day = name.period
        if not isinstance(day, date):
            return day
        contracts, today = self._contracts[product.pk], self.house.business_date
        return row.read(column, lambda text: period_of_date(day, text, "expiry date", product, contracts, today))

    def _period(self, text: str, year: str | None, product: Product, row: RowReader) -> str:
        if year and re.fullmatch(r"[A-Za-z]+|\d\d?", text):
            return self._parse_period(f"{text} {year}")
        try:
            return self._parse_period(text)
        except Unreadable:
            if not (parsing.excel_day(text) or len(parsing.date_parts(text)) == 3):
                raise
        day = row.notation.day(text, "period")
        return period_of_date(
            day, text, row.title("period"), product, self._contracts[product.pk], self.house.business_date
        )


def _put_call(
    row: RowReader, names: Iterable[_ParsedName], stated_type: PutCall | ProductType | None
) -> PutCall | None:
    stated = {row.choice("put_call", synonyms.PUT_CALLS, "put or call"), *(name.option.put_call for name in names)}
    if isinstance(stated_type, PutCall):
        stated.add(stated_type)
    stated.discard(None)
    if len(stated) > 1:
        row.faults.setdefault("put_call", "The row says both put and call.")
    elif stated and stated_type == ProductType.FUTURE:
        row.faults.setdefault("type", "The row says both future and option.")
    return next(iter(stated), None)


def _strike(
    row: RowReader,
    names: dict[str, _ParsedName],
    contract: Contract,
    put_call: PutCall | None,
    in_column: Decimal | None,
) -> Decimal | None:
    """From the column “Strike” and from tickers like `6EU6 C1125`, which must agree."""
    # Some systems write a strike of 0 with every future.
    strikes = {in_column if in_column or put_call else None}
    strikes.update(name.option.instrument(contract).strike for name in names.values())
    strikes.discard(None)
    strike = next(iter(strikes), None)
    if len(strikes) > 1:
        row.faults["strike"] = "The row gives two different strikes."
    elif strikes and not put_call:
        row.faults["put_call"] = "With a strike, say put or call."
    elif put_call and not strikes:
        row.faults["strike"] = "An option needs its strike."
    elif strike and _may_be_truncated(strike, contract.product, in_ticker=in_column is None):
        tickers = [column for column, name in names.items() if name.option.strike]
        column = tickers[0] if tickers and in_column is None else "strike"
        row.faults[column] = (
            f"{plain(strike)} is between two strikes of {contract.product}, and may be cut short. Write it in full."
        )
    return strike


def _may_be_truncated(strike: Decimal, product: Product, *, in_ticker: bool) -> bool:
    """A ticker writes 99.375 as 9937. So a strike that is off the step, and has only a ticker's digits, is suspect."""
    step, scale = product.strike_step, product.strike_scale or 1
    if not step or strike % step == 0:
        return False
    fits_a_ticker, step_fits_a_ticker = strike * scale % 1 == 0, step * scale % 1 == 0
    if step_fits_a_ticker or not fits_a_ticker:
        return False
    distance_to_step = min(abs(strike) % step, step - abs(strike) % step)
    return in_ticker or distance_to_step * scale < 1
