"""Reads figures off a page."""

import re
from decimal import Decimal
from typing import NamedTuple

HEADLINE = re.compile(r"(Buy|Sell) ([\d,]+) (\S+) at (-?[\d,.]*\d)")


class Deal(NamedTuple):
    symbol: str
    # Above zero for a buy.
    lots: int
    price: Decimal


class Row(NamedTuple):
    number: str
    deal: Deal
    account: str
    outcome: str
    # Those that an action would take: all, unless the row says otherwise.
    lots: int


def words(element):
    return " ".join(element.text_content().split())


def number(text):
    """The first one in the text."""
    return Decimal(re.search(r"-?[\d.]*\d", text.replace(",", "").replace("$", ""))[0])


def deals(text):
    return [_deal(*found) for found in HEADLINE.findall(text)]


def terms(page, within):
    return dict(zip(page.texts(f"{within} dl.terms dt"), page.texts(f"{within} dl.terms dd"), strict=True))


def cash(page, within):
    """Above zero if the firm receives it."""
    for name, value in terms(page, within).items():
        if found := re.search(r"residual.* you (pay|receive)", name, re.IGNORECASE):
            return number(value) * (-1 if found[1] == "pay" else 1)
    return Decimal(0)


def position(page):
    """The account that a ticket's preview names, with its position before and after."""
    held = r"(flat|long \d+|short \d+)"
    account, *both = re.search(rf"(\S+) goes from {held} to {held}", page.text("#preview p")).groups()
    return account, *(int(each.replace("flat", "0").replace("long ", "").replace("short ", "-")) for each in both)


def rows(page, table):
    """Of a table of trades, give-ups or groups."""
    titles = page.texts(f"{table} thead th")
    for row in page.tree.cssselect(f"{table} tbody tr"):
        cells = dict(zip(titles, map(words, row.cssselect("td")), strict=True))
        deal = _deal(cells["Side"], cells["Qty"], cells["Contract"].split()[0], cells["Price"])
        outcome = cells.get("Outcome", "")
        part = re.search(r"(\d+) left", cells["ID"]) or re.search(r"(\d+) (of \d+\.|free)", outcome)
        yield Row(cells["ID"].split()[0], deal, cells["Account"], outcome, int(part[1]) if part else abs(deal.lots))


def fit_cells(page):
    """Row, price and lots, from either layout of the grid of accounts by price."""
    prices = page.texts("#fit thead .price")
    for place, row in enumerate(page.tree.cssselect("#fit tbody tr")):
        listed = [words(each).split(" at ")[::-1] for each in row.cssselect(".listed span")]
        for price, lots in listed or zip(prices, map(words, row.cssselect(".price")), strict=True):
            if lots[0].isdigit():
                yield place, number(price), int(number(lots))


def _deal(side, lots, symbol, price):
    return Deal(symbol, int(number(lots)) * (1 if side == "Buy" else -1), number(price))
