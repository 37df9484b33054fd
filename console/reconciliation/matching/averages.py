"""Finds the fills that one line is the total and the average of."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from console.reconciliation.matching.terms import Comparer, Item, total

# Up to this many lines, every choice among them is tried. Of more, only all, an order's, or those at one price.
MAX_LINES_TO_SEARCH = 12

Fills = tuple[Item, ...]


class Averages(NamedTuple):
    found: list[tuple[Item, Fills]]
    # The lines that may be averages or their fills, though nobody can say of which.
    unsure: list[Item]


def averaged(singles: Sequence[Item], fills: Sequence[Item], comparer: Comparer) -> Averages:
    """All have one day, contract, side and account. A line with two answers gets none, nor do two that share a fill."""
    result = Averages([], [])
    if len(fills) < 2 or not singles:
        return result
    sizes = {each.terms.quantity for each in singles}
    by_size: dict[int, list[Fills]] = defaultdict(list)
    for choice in _choices(fills):
        if (size := total(choice)) in sizes:
            by_size[size].append(choice)
    answers = {
        single: [choice for choice in by_size[single.terms.quantity] if not comparer.differences([single], choice)]
        for single in singles
    }
    wanted = Counter(fill for choices in answers.values() for fill in set().union(*choices))
    for single, choices in answers.items():
        is_one_answer = len({frozenset(Counter(each.terms for each in choice).items()) for choice in choices}) == 1
        # Lines with the same terms can stand in for each other.
        if is_one_answer and all(wanted[fill] == 1 for choice in choices for fill in choice):
            result.found.append((single, choices[0]))
        elif choices:
            result.unsure.extend((single, *set().union(*choices)))
    if len(fills) > max(MAX_LINES_TO_SEARCH, 2 * len(singles)):
        result.unsure.extend((*singles, *fills))
    return result


def _choices(fills: Sequence[Item]) -> list[Fills]:
    if len(fills) <= MAX_LINES_TO_SEARCH:
        return [choice for count in range(2, len(fills) + 1) for choice in combinations(fills, count)]
    groups = defaultdict(list)
    for each in fills:
        for key in ("all",), ("order", each.line.order_id), ("price", each.terms.price):
            groups[key].append(each)
    return list(dict.fromkeys(tuple(group) for group in groups.values() if len(group) > 1))
