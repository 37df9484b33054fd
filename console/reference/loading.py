"""Loads a folder of reference files. Loading again updates; one fault leaves everything as it was."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.db import models, transaction

from console.reference.models import (
    Account,
    Contract,
    Exchange,
    Firm,
    House,
    Member,
    Product,
    ProductType,
    SettlementPrice,
    Spread,
)
from console.reference.records import existing_or_new, one, saved, value_of
from console.reference.tables import Row, Table
from console.tabular.raw import BadFile

_LINKED_FUTURES = ("underlying", "fungible_with")


@transaction.atomic
def load_folder(folder: Path, files: Mapping[str, "File"] | None = None) -> list[str]:
    """Returns one line about each CSV file in the folder. By default it knows the files of this package."""
    files = files or FILES
    if not folder.is_dir():
        raise BadFile(f"{folder} is not a folder.")
    paths = {path.name.lower(): path for path in sorted(folder.iterdir()) if path.suffix.lower() == ".csv"}
    if not paths:
        raise BadFile(f"{folder} holds none of {', '.join(files)}.")
    report = [f"{name}: {_load_file(paths[name], file)} rows loaded" for name, file in files.items() if name in paths]
    return report + [f"{name}: skipped, nothing here uses it" for name in paths if name not in files]


@dataclass(frozen=True)
class File:
    # The columns that identify a record, which every file must have.
    key: tuple[str, ...]
    load: Callable[[Row], models.Model]
    # Runs after all rows are in, since a row may name one further down.
    link: Callable[[Row, Any], None] | None = None


def _load_file(path: Path, file: File) -> int:
    loaded: dict[models.Model, Row] = {}
    for row in Table(path, file.key).rows:
        record = file.load(row)
        if record in loaded and loaded[record].cells != row.cells:
            raise row.fault(file.key[-1], f"row {loaded[record].number} describes {record} already.")
        loaded[record] = row
    for record, row in loaded.items():
        if file.link:
            file.link(row, record)
    return len(loaded)


def _exchange(row: Row) -> Exchange:
    exchange = existing_or_new(Exchange, code=row["code"].upper())
    exchange.house = _house(row)
    return saved(row, exchange, "name clearing_org firm_exchange position_suffix")


def _member(row: Row) -> Member:
    member = existing_or_new(Member, house=_house(row), code=Member.full_code(row["code"]))
    if "firm" in row or not member.pk:
        firm = Firm.objects.filter(name__iexact=row["firm"]).first()
        member.firm = firm or saved(row, Firm(name=row["firm"]), blame="firm")
    return saved(row, member, "role default_account")


def _link_member(row: Row, member: Member) -> None:
    saved(row, member, "clearing_member")
    if "exchanges" in row:
        exchanges = member.house.exchanges
        member.exchanges.set(one(row, "exchanges", exchanges, code=code) for code in _split_codes(row["exchanges"]))
    if "acts_for" in row:
        codes = map(Member.full_code, _split_codes(row["acts_for"]))
        member.acts_for.set(one(row, "acts_for", member.house.members, code=code) for code in codes)


def _account(row: Row) -> Account:
    member = one(row, "member", _house(row).members, code=Member.full_code(row["member"]))
    account = member.find_account(row["code"]) or Account(member=member, code=row["code"])
    return saved(row, account, "name origin cti to_give_up")


def _product(row: Row) -> Product:
    exchange = one(row, "exchange", Exchange.objects, code=row["exchange"].upper())
    product = existing_or_new(Product, exchange=exchange, code=row["code"].upper(), type=_type(row))
    columns = "name symbol multiplier tick currency cfi quoted_in strike_scale strike_step cabinet_value"
    return saved(row, product, f"{columns} cross_exchange months expiry", later=_LINKED_FUTURES)


def _link_product(row: Row, product: Product) -> None:
    futures = Product.objects.filter(exchange=product.exchange, type=ProductType.FUTURE)
    for column in _LINKED_FUTURES:
        if column in row:
            setattr(product, column, one(row, column, futures, code=row[column].upper()) if row[column] else None)
    saved(row, product)


def _contract(row: Row) -> Contract:
    exchange = one(row, "exchange", Exchange.objects, code=row["exchange"].upper())
    product = one(row, "product", exchange.products.filter(type=_type(row)), code=row["product"].upper())
    contract = existing_or_new(Contract, product=product, period=row["period"])
    swap = "coupon index_factor previous_coupon next_coupon pair_clip entity_clip obligation"
    saved(row, contract, f"expires underlying_period symbol {swap}")
    if row["settlement_price"]:
        settlement = existing_or_new(SettlementPrice, contract=contract, date=exchange.house.business_date)
        settlement.price = row.decimal("settlement_price")
        saved(row, settlement, blame="settlement_price")
    return contract


def _spread(row: Row) -> Spread:
    exchange = one(row, "exchange", Exchange.objects, code=row["exchange"].upper())
    product = one(row, "product", exchange.products.filter(type=ProductType.FUTURE), code=row["product"].upper())
    return saved(row, existing_or_new(Spread, product=product, symbol=row["symbol"]), "sub_type period legs")


FILES = {
    "exchanges.csv": File(("house", "code"), _exchange),
    "members.csv": File(("house", "code"), _member, _link_member),
    "accounts.csv": File(("house", "member", "code"), _account),
    "products.csv": File(("exchange", "type", "code"), _product, _link_product),
    "contracts.csv": File(("exchange", "product", "type", "period"), _contract),
    "spreads.csv": File(("exchange", "product", "symbol"), _spread),
}


def _house(row: Row) -> House:
    return one(row, "house", House.objects, code=row["house"].upper())


def _type(row: Row) -> Any:
    return value_of(row, Product._meta.get_field("type"))


def _split_codes(text: str) -> Iterator[str]:
    return filter(None, re.split(r"[\s,;]+", text.upper()))
