"""Loads a folder of reference files. Loading again updates; one fault leaves everything as it was."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models, transaction

from console.exact import ExactField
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
from console.reference.pages import BadFile
from console.reference.tables import Row, Table

M = TypeVar("M", bound=models.Model)

# Other spellings of a choice, besides its value and its label.
_ALSO: dict[str, Mapping[str, str]] = {
    "origin": {"1": "customer", "c": "customer", "2": "house", "h": "house"},
    "type": {"opt": ProductType.OPTION},
}
_YES_OR_NO = {**dict.fromkeys(("yes", "y", "true", "1"), True), **dict.fromkeys(("no", "n", "false", "0"), False)}


@transaction.atomic
def load_folder(folder: Path, files: Mapping[str, "File"] | None = None) -> list[str]:
    """Returns one line about each CSV file in the folder. By default it knows the files of this package."""
    files = files or FILES
    if not folder.is_dir():
        raise BadFile(f"{folder} is not a folder.")
    paths = {path.name.lower(): path for path in sorted(folder.iterdir()) if path.suffix.lower() == ".csv"}
    if not paths:
        raise BadFile(f"{folder} holds none of {', '.join(files)}.")
    report = [f"{name}: {_load(paths[name], file)} rows loaded" for name, file in files.items() if name in paths]
    return report + [f"{name}: skipped, nothing here uses it" for name in paths if name not in files]


@dataclass(frozen=True)
class File:
    key: tuple[str, ...]
    load: Callable[[Row], models.Model]
    # Runs after all rows are in, since a row may name one further down.
    link: Callable[[Row, Any], None] | None = None


def _load(path: Path, file: File) -> int:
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
    return saved(row, member, "role clearing_member")


def _link_member(row: Row, member: Member) -> None:
    if "exchanges" in row:
        exchanges = member.house.exchanges
        member.exchanges.set(one(row, "exchanges", exchanges, code=code) for code in _codes(row["exchanges"]))
    if "acts_for" in row:
        codes = map(Member.full_code, _codes(row["acts_for"]))
        member.acts_for.set(one(row, "acts_for", member.house.members, code=code) for code in codes)


def _account(row: Row) -> Account:
    member = one(row, "member", _house(row).members, code=Member.full_code(row["member"]))
    return saved(row, existing_or_new(Account, member=member, code=row["code"]), "name origin cti")


def _product(row: Row) -> Product:
    exchange = one(row, "exchange", Exchange.objects, code=row["exchange"].upper())
    product = existing_or_new(Product, exchange=exchange, code=row["code"].upper(), type=_type(row))
    columns = "name symbol multiplier tick currency cfi quoted_in strike_scale cabinet_value cross_exchange"
    return saved(row, product, f"{columns} months expiry", whole=False)


def _link_product(row: Row, product: Product) -> None:
    futures = Product.objects.filter(exchange=product.exchange, type=ProductType.FUTURE)
    for column in ("underlying", "fungible_with"):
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
    return _cell(row, Product._meta.get_field("type"))


def _codes(text: str) -> Iterator[str]:
    return filter(None, re.split(r"[\s,;]+", text.upper()))


def one(row: Row, column: str, among: models.Manager[M] | models.QuerySet[M], code: str) -> M:
    found = among.filter(code=code).first()
    if found is None:
        raise row.fault(column, f"there is no {among.model._meta.verbose_name} “{code}” that fits here.")
    return found


def existing_or_new(model: type[M], **key: object) -> M:
    return model._default_manager.filter(**key).first() or model(**key)


def saved(row: Row, record: M, columns: str = "", *, whole: bool = True, blame: str = "") -> M:
    """Saves the record with the row's columns. One that the file lacks keeps its value."""
    for column in columns.split():
        if column in row:
            setattr(record, column, _cell(row, record._meta.get_field(column)))
    try:
        if whole:
            record.full_clean()
        else:
            record.clean_fields()
    except ValidationError as error:
        column, causes = next(iter(error.message_dict.items()))
        column = blame or column
        raise row.fault(column, f"“{row[column]}”: {causes[0]}" if row[column] else "it is needed.") from None
    record.save()
    return record


def _cell(row: Row, field: Any) -> object:
    text = row[field.name]
    if not text:
        return field.get_default()
    if field.choices:
        spellings = {str(word).lower(): value for value, label in field.choices for word in (value, label)}
        spellings.update(_ALSO.get(field.name, {}))
        if text.lower() not in spellings:
            allowed = ", ".join(str(value) for value, _ in field.choices)
            raise row.fault(field.name, f"“{text}” is none of {allowed}.")
        return spellings[text.lower()]
    if isinstance(field, models.BooleanField):
        if text.lower() not in _YES_OR_NO:
            raise row.fault(field.name, f"“{text}” is neither yes nor no.")
        return _YES_OR_NO[text.lower()]
    if isinstance(field, ExactField):
        return row.decimal(field.name)
    if isinstance(field, models.IntegerField):
        return row.integer(field.name)
    return row.date(field.name) if isinstance(field, models.DateField) else text
