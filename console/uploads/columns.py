"""The columns that a file may have, and the titles that they go by."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from console.tabular.parsing import lookup_key
from console.uploads.text import PERCENT_WORDS, split_brackets, split_words, word_set


@dataclass(frozen=True)
class Column:
    title: str
    help_text: str
    # Other titles for it, separated by commas. A weak one counts only where the file has no better title for it.
    aliases: str = ""
    weak_aliases: str = ""


class TitleMatch(NamedTuple):
    column: str
    is_weak: bool


@dataclass(frozen=True)
class Schema:
    """The columns of one sort of file, and how its header's titles are matched to them."""

    columns: Mapping[str, Column]
    match_titles: Callable[[Sequence[str]], dict[int, TitleMatch]]
    # A line that names one of these is the header, and no title above it.
    sizes: frozenset[str]
    # Said when no row looks like a header.
    advice: str
    # Where it is not an upload's limit.
    max_rows: int | None = None


_COMMON_COLUMNS = {
    "trade_type": Column("Trade type", "Block, EFP, regular or another of the house's types", "trd typ, trd type"),
    "trade_date": Column(
        "Trade date",
        "Like 2016-05-11. The business date if empty",
        "trd dt, trd date, trade dt, t date, trade day, date of trade, date traded, execution date",
        "date, transfer date, deal date, as of date, as of",
    ),
    "exchange": Column("Exchange", "Needed only where two exchanges use one code", "exch, exchg, mic", "market"),
    "product": Column(
        "Product",
        "A ticker (6E), a clearing code (EC), a name, or a whole contract (6EU6 C1125)",
        "prod, clearing, commodity, cmdty, cc, root",
        "code, underlying, comm",
    ),
    "ticker": Column("Ticker", "", "symbol, sym, ticker symbol"),
    "contract": Column("Contract", "", "", "instrument, security"),
    "period": Column(
        "Period",
        "Sep16, U6 or 201609",
        "month, contract month, contract period, month year, mmy, yyyymm, delivery month, expiry month, "
        "expiration month, maturity month, contract date, mth",
        "expiry, expiration, maturity, delivery, exp, expiry date, expiration date, prompt, term",
    ),
    "year": Column("Year", "", "contract year, yr"),
    "put_call": Column(
        "Put/Call",
        "For an option: P or C",
        "call put, pc, cp, put or call, call or put, option type, opt type",
        "option",
    ),
    "strike": Column("Strike", "For an option", "strike price, strike px, strk, strk px, exercise price"),
    "type": Column("Type", "", "kind", "product type, sec typ, sec type, security type, instrument type"),
    "direction": Column(
        "Side", "Your side: buy or sell, B or S, 1 or 2", "bs, buy sell, buy or sell, our side, bought sold", "action"
    ),
    "quantity": Column(
        "Quantity",
        "In lots",
        "qty, lots, last qty, contracts, number of lots, no of lots, number of contracts, no of contracts, trade qty, "
        "trade quantity, alloc qty, allocated quantity, transfer qty, transfer quantity, quantity lots",
        "volume, vol, size",
    ),
    "price": Column(
        "Price",
        "A decimal, as the market quotes it (129'19, 377'4), or “cabinet”",
        "px, prc, last px, trade price, trade px, transfer price, fill price, execution price, exec price",
        "premium",
    ),
    "account": Column(
        "Account", "Your account", "acct, acc, ac, our account, from account, from acct, customer account"
    ),
    "origin": Column(
        "Origin",
        "Customer or house. A known account supplies it",
        "orig, account origin, customer house, house customer, cust house, ch, hc, seg, segregation",
        "account type, house client, client house",
    ),
    "cti": Column("CTI", "1 to 4. A known account supplies it", "customer type, customer type indicator, cust cpcty"),
    "reason": Column(
        "Reason", "The reason for the transfer, as its code or in words", "transfer reason, trnsfr rsn, rsn"
    ),
    "opposite_firm": Column(
        "To firm",
        "The other firm's number or name",
        "with firm, opposite firm, opp firm, contra firm, contra, counterparty, counterparty firm, cpty, other firm, "
        "receiving firm, claiming firm, carry firm, carrying firm, give up firm, take up firm, to member, transfer to, "
        "destination firm, receiving member, claiming member, opposite member, opposing firm, to clearing firm",
        "firm, to, member, receiver, opposite, broker",
    ),
    "sender": Column("From firm", "", "our firm, sending firm, executing firm, from member"),
    "order_id": Column(
        "Order ID", "Your own", "order, ord id, cl ord id, client order, customer order, order ref, order reference"
    ),
    "claiming_account": Column(
        "Their account",
        "The account at the other firm, if you know it",
        "their acct, to account, to acct, claiming account, receiving account, opposite account, contra account, "
        "carry account, counterparty account, destination account, take up account",
    ),
    "claiming_origin": Column("Their origin", "Of that account", "to origin, claiming origin"),
    "claiming_cti": Column("Their CTI", "Of that account", "to cti, claiming cti"),
    "residual": Column(
        "Residual",
        "Cash, negative if you pay. A contract's, where the house quotes it so",
        "cash residual, cres",
        "residual amount, residual amt, residual cash",
    ),
    "upfront": Column("Upfront", "A swap's upfront payment. Worked out if empty", "upfront payment"),
    "auto_accept": Column("Auto-accept", "Yes, to match at once under one clearing member"),
    "execution_id": Column("Execution ID", "The trade's ID where it was made", "exec id, execution"),
    "original_id": Column("Original trade ID", "The trade that this one offsets", "orig trd id, original id"),
    "trader": Column("Trader", "The executing trader's badge", "executing trader"),
    "entering_trader": Column("Entering trader", "Needed for CTI 3"),
    "average_price": Column(
        "Average price", "On an average-price transfer. As the price if empty", "avg px, avg price"
    ),
    "rounded_price": Column("Rounded price", "On an average-price transfer", "rnd px"),
    "average_id": Column("Average-price ID", "On an average-price transfer", "avg px grp id, average id"),
    "group_id": Column("Group", "The group's ID, as on the Groups screen", "grp, grp id"),
    "reference": Column("Reference", "Your own ID for the allocation", "ref, allocation id, alloc id, ind alloc id"),
}
for _party, _verb in ("Buyer", "buy"), ("Seller", "sell"):
    _COMMON_COLUMNS[_party.lower()] = Column(_party, "The firm's number or name", f"{_party} firm, {_verb}ing firm")
    for _name, _title in {"account": "account", "origin": "origin", "cti": "CTI", "order_id": "order ID"}.items():
        _COMMON_COLUMNS[f"{_party.lower()}_{_name}"] = Column(
            f"{_party} {_title}", f"The {_party.lower()}'s", f"{_verb} {_name}, {_verb}ing {_name}"
        )

# Allocation instructions are a client's sheet, in which these titles mean what they would not mean in other files.
INSTRUCTION_COLUMNS = {
    "order_id": Column("Order", "The order ID on the fills"),
    "opposite_firm": Column(
        "To firm",
        "The firm's number or name. Your own keeps the lots in your firm",
        "give up, give up to, give up broker, gu firm, gu broker, take up broker, clearing firm, clearing broker, "
        "clearing member, clearer, fcm, carry broker, carrying broker",
    ),
    "account": Column("Account", "", "client account, sub account, fund account", "fund, portfolio"),
    "claiming_account": Column(
        "Their account", "The account at that firm", "give up account, allocation account, clearing account"
    ),
    "quantity": Column(
        "Quantity",
        "Lots, or a percentage such as 60%",
        "allocation, alloc, allocated, share, split, allocation qty, allocation quantity, allocation lots, alloc lots, "
        "alloc quantity, allocated qty, allocated lots, give up qty, give up quantity, give up lots",
    ),
    "percent": Column("Percent", "The row's part of the order, in place of a quantity", "", "weight"),
    "method": Column(
        "Method",
        "Average or best fit. Average if empty",
        "allocation method, alloc method, price method, pricing, pricing method, price type, allocation type",
    ),
    "order_lots": Column(
        "Order lots",
        "The order's size. If empty, the sum of its rows' lots. Percentages then wait for a clerk",
        "order qty, order quantity, order size, order total, ord qty, total qty, total quantity, total lots, "
        "total order qty, total order quantity, block qty, block size",
    ),
}
COLUMNS = INSTRUCTION_COLUMNS | _COMMON_COLUMNS

# Each can name the product, or the whole contract.
PRODUCT_COLUMNS = ("product", "ticker", "contract")


def index_by_title(columns: Mapping[str, Column]) -> dict[str, TitleMatch]:
    return {
        lookup_key(title): TitleMatch(name, is_weak)
        for name, column in columns.items()
        for is_weak, titles in ((True, column.weak_aliases), (False, f"{name}, {column.title}, {column.aliases}"))
        for title in titles.split(",")
        if title.strip()
    }


_BY_TITLE = index_by_title(_COMMON_COLUMNS)
_BY_TITLE_IN_INSTRUCTIONS = _BY_TITLE | index_by_title(INSTRUCTION_COLUMNS)
# With a word for percent, a title may have any of these, as in “% of order”.
_ABOUT_A_SHARE = word_set("allocation alloc allocated share split weight qty quantity lots order fill of the in to")
# A header with one of these is not a client's sheet, though it may have an order and no price.
NOT_IN_INSTRUCTIONS = {"group_id", "price", "reason", "trade_type"}
_TITLE_SUFFIX = re.compile(r"(id|code|number|num|no|name)$")
# “Account name” is no account, but these can be given by name.
_KNOWN_BY_NAME = ("product", "opposite_firm", "exchange")


def are_instructions(columns: Collection[str]) -> bool:
    return "order_id" in columns and NOT_IN_INSTRUCTIONS.isdisjoint(columns)


def match_titles(titles: Sequence[str]) -> dict[int, TitleMatch]:
    """By each title's index."""
    matches = [match_title(title, _BY_TITLE) for title in titles]
    if are_instructions({match.column for match in matches if match}):
        matches = [_match_percent(title) or match_title(title, _BY_TITLE_IN_INSTRUCTIONS) for title in titles]
    return {index: match for index, match in enumerate(matches) if match}


def _match_percent(title: str) -> TitleMatch | None:
    words = set(split_words(title.replace("/", " or ")))
    if words & PERCENT_WORDS and words <= PERCENT_WORDS | _ABOUT_A_SHARE | {"or"}:
        # Under “Lots or %”, each cell says which it is.
        return TitleMatch("quantity" if "or" in words else "percent", is_weak=False)
    return None


def match_title(title: str, by_title: dict[str, TitleMatch]) -> TitleMatch | None:
    """Brackets and a suffix do not count, so `Qty (lots)` and `Account No.` match too."""
    outside_brackets, _ = split_brackets(title)
    key = lookup_key(outside_brackets)
    without_suffix = by_title.get(_TITLE_SUFFIX.sub("", key))
    if without_suffix and key.endswith("name"):
        return TitleMatch(without_suffix.column, is_weak=True) if without_suffix.column in _KNOWN_BY_NAME else None
    return by_title.get(key) or without_suffix


UPLOADS = Schema(
    COLUMNS,
    match_titles,
    frozenset({"quantity", "percent"}),
    "It needs a header like the template's, with Product, Quantity and so on.",
)
