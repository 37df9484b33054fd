"""The words that people write in cells, and what they mean. The keys are as `lookup_key` gives them."""

from typing import TypeVar

from console.clearing.choices import Direction, Reason, TradeType
from console.orders.commands import Method
from console.reference.instruments import PutCall
from console.reference.models import Cti, Origin, ProductType
from console.tabular.parsing import lookup_key

T = TypeVar("T")


def _by_key(synonyms: dict[T, str]) -> dict[str, T]:
    return {lookup_key(word): meaning for meaning, text in synonyms.items() for word in text.split(",")}


# “Long” and “short” are missing on purpose: a long position is moved away by selling it.
DIRECTIONS = _by_key({Direction.BUY: "buy, b, 1, bought, bot, buys", Direction.SELL: "sell, s, 2, sold, sld, sells"})
PUT_CALLS = _by_key({PutCall.PUT: "put, p, 0, puts", PutCall.CALL: "call, c, 1, calls", None: "f, fut, future"})
ORIGINS = _by_key(
    {Origin.CUSTOMER: "customer, c, 1, cust, client, seg, segregated", Origin.HOUSE: "house, h, 2, hse, firm, non-seg"}
)
CTIS = _by_key({cti: f"{cti.value}, 0{cti.value}, CTI {cti.value}, {cti.label}" for cti in Cti})
REASONS = _by_key({each: f"{each}, {each.label}, {each.label} {each}, {each} {each.label}" for each in Reason})
TRADE_TYPES = _by_key({each: f"{each}, {each} trade" for each in TradeType})
METHODS = _by_key(
    {
        Method.AVERAGE: "average, averaged, avg, average price, avg price, avg px, aps, ap",
        Method.BEST_FIT: "best fit, best, bf",
    }
)
YES_OR_NO = _by_key({True: "yes, y, true, 1, x", False: "no, n, false, 0"})
CABINET = {"cab", "cabinet"}

# A column called just “Type” is used for any of three things.
TYPES: dict[str, TradeType | PutCall | ProductType] = {
    **TRADE_TYPES,
    **_by_key({PutCall.PUT: "put, p", PutCall.CALL: "call, c"}),
    **_by_key({ProductType.FUTURE: "f, fut, future, futures", ProductType.OPTION: "o, opt, oof, option, options"}),
    "ooc": ProductType.COMBO_OPTION,
    "cds": ProductType.SWAP,
}

# The other names and market identifier codes of some exchanges.
EXCHANGES = {
    "CME": "XCME",
    "CBT": "CBOT XCBT",
    "NYMEX": "NYM XNYM",
    "COMEX": "CMX XCEC",
    "IFUS": "ICE ICUS ICEUS NYBOT",
}
