"""Splits a title or a remark into words, to tell what it is about."""

import re
import unicodedata
from functools import lru_cache

from console.tabular.parsing import normalized

_IN_BRACKETS = re.compile(r"\(.*\)|\[.*\]")
_COMPOUND_ENDING = re.compile(r"(?<=[a-z]{2})(quantity|qty|menge|price|px|preis|status|date|account|acct|side)\b")


def word_set(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())


def fold(text: str) -> str:
    """In lower case, without accents."""
    if not text.isascii():
        bare = (letter for letter in unicodedata.normalize("NFKD", text) if not "\u0300" <= letter <= "\u036f")
        text = unicodedata.normalize("NFC", "".join(bare)).replace("\u2019", "'").replace("\u2013", " - ")
    return text.lower()


def split_brackets(title: str) -> tuple[str, str]:
    """`Qty (lots)` gives `Qty ` and `(lots)`."""
    text = normalized(title[:80])
    return _IN_BRACKETS.sub("", text), " ".join(_IN_BRACKETS.findall(text))


@lru_cache(maxsize=4096)
def split_words(text: str) -> tuple[str, ...]:
    """`AvgPx`, `AVGPX` and `avg_px` all give avg and px, and `A/C` gives ac. Numbers and currency signs are words."""
    spaced = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])).replace("_", " ")
    joined = re.sub(r"\b([a-z])/([a-z])\b", r"\1\2", spaced)
    return tuple(re.findall(r"[^\W\d]+|\d+|[%$€£¥¢]", _COMPOUND_ENDING.sub(r" \1", joined)))


# A title with one of these is about something other than the trade.
UNRELATED_WORDS = word_set(
    "commission commissions comm comms fee fees brokerage charge charges tax vat rebate margin invoice billing payment "
    "bank gl liquidity ledger kyc fx hedge delta benchmark arrival position pos balance daily market mkt mark mtm "
    "pnl pl profit"
)
# A price, a quantity or a date with one of these in its title is not the trade's own.
OTHER_FIGURE_WORDS = word_set(
    "limit lmt stop trigger target order ordered ord requested settlement settle settled sett stl close closing "
    "opening bid ask offer mid high low prior previous prev old current reference ref spot underlying und theo "
    "theoretical indicative quote min minimum max maximum"
)
PERCENT_WORDS = word_set("% pct percent percentage")
OTHER_PARTY_WORDS = word_set(
    "their theirs counterparty cpty contra opposite opp opposing other receiving receiver recipient claiming carry "
    "carrying destination dest takeup"
)
