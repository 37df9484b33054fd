"""The columns of a bookkeeping export, and the titles that they go by. Most are those of an upload."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from console.tabular.parsing import lookup_key
from console.uploads import columns as uploads
from console.uploads.columns import Column, TitleMatch, index_by_title, match_title


def _like_an_upload(name: str, aliases: str = "", weak_aliases: str = "") -> Column:
    column = uploads.COLUMNS[name]
    return replace(
        column, aliases=f"{column.aliases}, {aliases}", weak_aliases=f"{column.weak_aliases}, {weak_aliases}"
    )


COLUMNS = {
    "trade_id": Column(
        "Trade ID",
        "The house's, if you have it",
        "trd id, trade no, trade number, trade ref, trade reference, house id, house trade id, exchange trade id, "
        "clearing id, clearing trade id",
        "id, deal id, deal no, deal number, ticket, transaction id",
    ),
    "unique_id": Column("Unique ID", "The house's TrdID2", "trd id 2, secondary trade id"),
    "trade_date": _like_an_upload("trade_date"),
    "business_date": Column("Business date", "", "biz dt, business day, clearing date, cleared date, position date"),
    "exchange": _like_an_upload("exchange"),
    "firm": Column("Firm", "Your own number at the house", "our firm, trading firm, firm number", "member"),
    "account": _like_an_upload("account", weak_aliases="portfolio, fund"),
    **{name: _like_an_upload(name) for name in (*uploads.PRODUCT_COLUMNS, "period", "year", "put_call", "strike")},
    "type": Column("Type", "Read only if it says put or call", "", "product type, sec type, security type"),
    "direction": _like_an_upload("direction", "side"),
    "quantity": _like_an_upload("quantity", weak_aliases="filled qty, fill qty, filled"),
    "long": Column("Bought", "Lots, in place of a side", "long, long qty, long quantity, longs, buy qty, buy, bot"),
    "short": Column("Sold", "", "short, short qty, short quantity, shorts, sell qty, sell, sld"),
    "net": Column("Net position", "Lots, below zero when short", "net, position, net qty, net quantity, net lots"),
    "price": _like_an_upload("price", weak_aliases="avg px, avg price, average price"),
    "order_id": _like_an_upload("order_id"),
    "kind": Column("Kind", ""),
    "status": Column("Status", "A row that says Cancelled, Void or the like does not stand", "trade status", "state"),
}
_BY_TITLE = index_by_title(COLUMNS)


def column_named(title: str) -> str | None:
    match = match_title(title, _BY_TITLE)
    return match.column if match else None


def match_titles(titles: Sequence[str], mapped: Mapping[str, str]) -> dict[int, TitleMatch]:
    """`mapped` is a profile's. A column that it names is not looked for under any other title."""
    keys = [lookup_key(title) for title in titles]
    matches = {index: TitleMatch(mapped[key], is_weak=False) for index, key in enumerate(keys) if mapped.get(key)}
    taken = {match.column for match in matches.values()}
    for index, title in enumerate(titles):
        if keys[index] not in mapped and (match := match_title(title, _BY_TITLE)) and match.column not in taken:
            matches[index] = match
    return matches
