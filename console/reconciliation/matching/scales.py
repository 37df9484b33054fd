"""Finds a product whose every price is off by 100 times, as when one side has corn in cents."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from console.exact import times
from console.reconciliation.matching.results import Finding, Topic
from console.reconciliation.matching.terms import Item

_FACTORS = (Decimal(100), Decimal("0.01"))


def rescale(ours: list[Item], theirs: list[Item]) -> Iterator[Finding]:
    """One finding for each such product. Their terms are put on our scale, so that other breaks still show."""
    our_products, their_products = _by_product(ours), _by_product(theirs)
    for product in sorted(our_products.keys() & their_products.keys()):
        ours_of_it, theirs_of_it = our_products[product], their_products[product]
        factors = {
            name: _factor(_values(ours_of_it, name), _values(theirs_of_it, name)) for name in ("strike", "price")
        }
        off = {name: factor for name, factor in factors.items() if factor}
        # A single trade shows no habit, and gets a break of its own.
        if not off or len(ours_of_it) == len(theirs_of_it) == 1:
            continue
        for item in theirs_of_it:
            strike, price = (_undone(getattr(item.terms, name), off.get(name)) for name in ("strike", "price"))
            item.terms = item.terms._replace(strike=strike, price=price)
        example = ours_of_it[0]
        twin = next((each for each in theirs_of_it if each.terms == example.terms), theirs_of_it[0])
        larger, smaller = ("their", "ours") if max(off.values()) > 1 else ("our", "theirs")
        how = (
            f"Every {' and '.join(off)} of {example.line.product} on {larger} side is 100 times {smaller}, as if in "
            "cents. A profile can say so."
        )
        yield Finding((example.line,), (twin.line,), tuple(off), how, Topic.SCALE)


def is_off_by_a_hundred(ours: Item, theirs: Item) -> bool:
    price = ours.terms.price
    return price is not None and any(times(price, factor) == theirs.terms.price for factor in _FACTORS)


def _undone(value: Decimal | None, factor: Decimal | None) -> Decimal | None:
    return times(value, 1 / factor) if value and factor else value


def _by_product(items: list[Item]) -> dict[tuple[str, bool], list[Item]]:
    """An option may have the code of its future."""
    products = defaultdict(list)
    for each in items:
        products[each.terms.product, bool(each.terms.put_call)].append(each)
    return products


def _values(items: list[Item], name: str) -> set[Decimal]:
    return set(filter(None, (getattr(each.terms, name) for each in items)))


def _factor(ours: set[Decimal], theirs: set[Decimal]) -> Decimal | None:
    """None unless no value is shared, and with the factor, most are or their means are within a hundredth."""
    if not (ours and theirs) or ours & theirs:
        return None
    our_mean, their_mean = (sum(map(abs, side), Decimal(0)) / len(side) for side in (ours, theirs))
    for factor in _FACTORS:
        shared = sum(times(each, factor) in theirs for each in ours)
        if shared * 2 > min(len(ours), len(theirs)) or abs(our_mean * factor - their_mean) * 100 <= their_mean:
            return factor
    return None
