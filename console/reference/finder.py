"""Finds a contract from what a clerk types: `ESM6`, `gold aug`, `6EU6 C1125` or `euro sep 1.125 call`."""

import re
from dataclasses import dataclass
from decimal import ROUND_UP, Decimal

from console.exact import plain
from console.reference.instruments import Instrument, PutCall
from console.reference.models import Contract, House, Product
from console.tabular.parsing import MONTH_LETTERS, MONTH_NAMES, Unreadable, month_number

_STRIKE = r"-?(?:\d{1,12}(?:\.\d{1,9})?|\.\d{1,9})"
_TICKER_STYLE = re.compile(rf"\s([cp])({_STRIKE})$")
_IN_WORDS = (
    re.compile(rf"\s(?P<kind>call|put)s?\s+(?P<strike>{_STRIKE})$"),
    re.compile(rf"\s(?P<strike>{_STRIKE})\s*(?P<kind>call|put|c|p)s?$"),
    re.compile(r"\s(?P<kind>call|put)s?(?P<strike>)$"),
)


@dataclass(frozen=True)
class Query:
    words: list[str]
    put_call: PutCall | None = None
    strike: Decimal | None = None
    # Whether the strike is written as in a ticker, where C1125 may mean 1.125.
    scaled: bool = False

    def instrument(self, contract: Contract) -> Instrument:
        strike = self.strike
        if strike is not None and self.scaled:
            product, is_whole = contract.product, strike == int(strike)
            strike /= product.strike_scale or 1
            if is_whole:
                strike = untruncated_strike(strike, product)
        return Instrument(contract, self.put_call, strike)


def untruncated_strike(strike: Decimal, product: Product) -> Decimal:
    """A ticker has room for only so many digits: with a step of 0.125, the 99.37 of C9937 stands for 99.375."""
    if not (step := product.strike_step):
        return strike
    listed = (strike / step).to_integral_value(ROUND_UP) * step
    return Decimal(plain(listed)) if 0 < abs(listed - strike) * (product.strike_scale or 1) < 1 else strike


def suggest(text: str, house: House, *, include_expired: bool = False) -> list[Instrument]:
    """What the text could mean, futures first and then by expiry. An option may still lack its strike."""
    query = parse(text)
    if not query.words:
        return []
    listed = Contract.objects.filter(product__exchange__house=house)
    if not include_expired:
        listed = listed.filter(expires__gte=house.business_date)
    contracts = [
        contract
        for contract in listed.select_related("product__exchange").order_by("expires", "product__symbol")
        if contract.product.is_option or not query.put_call
    ]
    exact = [contract for contract in contracts if [contract.ticker.lower()] == query.words]
    by_whole_words = [contract for contract in contracts if set(query.words) <= _keywords(contract)]
    found = exact or by_whole_words or [contract for contract in contracts if _matches_prefixes(contract, query.words)]
    return [query.instrument(contract) for contract in sorted(found, key=lambda c: c.product.is_option)]


def find(text: str, house: House) -> Instrument:
    """The one instrument that the text means. A month without a year is the nearest."""
    found = suggest(text, house)
    if not found:
        raise Unreadable(f"No live contract fits “{text}”. Try a ticker, or a name and a month.")
    found = [each for each in found if not each.product.is_option] or found
    # “E-mini S&P 500” is also found in “Micro E-mini S&P 500”; a name typed in full wins.
    found = [each for each in found if _named_in_full(each, text)] or found
    first = found[0]
    if any((each.product, each.contract.month) != (first.product, first.contract.month) for each in found):
        raise Unreadable(f"“{text}” could be {first} or any of {len(found) - 1} more. Pick one from the list.")
    if first.product.is_option and first.strike is None:
        raise Unreadable(f"An option needs put or call and its strike, like {first.contract.ticker} call 100.")
    return first


def parse(text: str) -> Query:
    text = text.strip().lower()
    if found := _TICKER_STYLE.search(text):
        # C1125 is the ticker's scaled strike; C1.125 can only be the strike itself.
        scaled = "." not in found[2] or len(found[2].partition(".")[0]) >= 4
        return Query(text[: found.start()].split(), _kind(found[1]), Decimal(found[2]), scaled)
    for pattern in _IN_WORDS:
        if found := pattern.search(text):
            strike = Decimal(found["strike"]) if found["strike"] else None
            return Query(text[: found.start()].split(), _kind(found["kind"]), strike)
    return Query(text.split())


def _kind(word: str) -> PutCall:
    return PutCall.CALL if word.startswith("c") else PutCall.PUT


def _keywords(contract: Contract) -> set[str]:
    product, year = contract.product, str(contract.year)
    name, letter = MONTH_NAMES[contract.month - 1], MONTH_LETTERS[contract.month - 1]
    months = [f"{month}{year[-digits:]}" for month in (name[:3], letter) for digits in (1, 2, 4)]
    tickers = [f"{root}{month}" for root in (product.symbol, product.code) for month in months]
    dates = [name, name[:3], year, year[2:], contract.period, *months]
    names = [contract.ticker, product.symbol, product.code, product.exchange.code, *product.name.split()]
    return {word.lower() for word in (*names, *dates, *tickers)}


def _matches_prefixes(contract: Contract, words: list[str]) -> bool:
    keywords = _keywords(contract)
    return all(any(keyword.startswith(word) for keyword in keywords) for word in words)


def _named_in_full(instrument: Instrument, text: str) -> bool:
    words = {word for word in parse(text).words if not month_number(word)}
    return set(instrument.product.name.lower().split()) <= words
