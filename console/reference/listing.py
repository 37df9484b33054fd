"""Lists a product's next contract months from its month letters and expiry rule."""

from collections.abc import Iterator
from datetime import date
from itertools import count, islice

from console.reference.dates import months_after
from console.reference.models import Contract, Product
from console.tabular.parsing import MONTH_LETTERS


def list_next_months(product: Product, how_many: int) -> list[Contract]:
    """Adds the first live months that are not listed yet."""
    if not product.has_expiry_rule:
        return []
    today = product.exchange.house.business_date
    listed = set(product.contracts.values_list("period", flat=True))
    candidates = (_contract(product, first) for first in _months(product.months, today))
    new = (contract for contract in candidates if contract.expires >= today and contract.period not in listed)
    return Contract.objects.bulk_create(islice(new, how_many))


def _months(letters: str, start: date) -> Iterator[date]:
    firsts = (months_after(start.replace(day=1), ahead) for ahead in count())
    return (first for first in firsts if MONTH_LETTERS[first.month - 1] in letters)


def _contract(product: Product, first: date) -> Contract:
    contract = Contract(product=product, period=f"{first:%Y%m}", expires=product.expiry_of(first))
    if product.underlying:
        delivery = next(_months(product.underlying.months or MONTH_LETTERS, first))
        contract.underlying_period = f"{delivery:%Y%m}"
    return contract
