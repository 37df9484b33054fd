"""Takes a title or a remark apart into words, to tell what it speaks of."""

import re
import unicodedata
from functools import lru_cache

from console.tabular.parsing import normalized

_IN_BRACKETS = re.compile(r"\(.*\)|\[.*\]")
_RUN_TOGETHER = re.compile(r"(?<=[a-z]{2})(quantity|qty|menge|price|px|preis|status|date|account|acct|side)\b")


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(plainly(text).split())


def plainly(text: str) -> str:
    """In small letters, without accents."""
    if not text.isascii():
        bare = (letter for letter in unicodedata.normalize("NFKD", text) if not "\u0300" <= letter <= "\u036f")
        text = unicodedata.normalize("NFC", "".join(bare)).replace("\u2019", "'").replace("\u2013", " - ")
    return text.lower()


def parted(title: str) -> tuple[str, str]:
    """A title without what it has in brackets, and that."""
    text = normalized(title[:80])
    return _IN_BRACKETS.sub("", text), " ".join(_IN_BRACKETS.findall(text))


@lru_cache(maxsize=4096)
def words_in(text: str) -> tuple[str, ...]:
    """`AvgPx`, `AVGPX` and `avg_px` have the same two, and `A/C` is one. Numbers and signs of units count too."""
    spaced = plainly(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])).replace("_", " ")
    joined = re.sub(r"\b([a-z])/([a-z])\b", r"\1\2", spaced)
    return tuple(re.findall(r"[^\W\d]+|\d+|[%$€£¥¢]", _RUN_TOGETHER.sub(r" \1", joined)))


# A title with one of these is about something beside the trade.
BESIDE_THE_TRADE = vocabulary(
    "commission commissions comm comms fee fees brokerage charge charges tax vat rebate margin invoice billing payment "
    "bank gl liquidity ledger kyc fx hedge delta benchmark arrival position pos balance daily market mkt mark mtm "
    "pnl pl profit"
)
# Of a price or a date, these say that it is not the trade's own.
ANOTHER_FIGURE = vocabulary(
    "limit lmt stop trigger target order ordered ord requested settlement settle settled sett stl close closing "
    "opening bid ask offer mid high low prior previous prev old current reference ref spot underlying und theo "
    "theoretical indicative quote min minimum max maximum"
)
OTHER_PARTY = vocabulary(
    "their theirs counterparty cpty contra opposite opp opposing other receiving receiver recipient claiming carry "
    "carrying destination dest takeup"
)
