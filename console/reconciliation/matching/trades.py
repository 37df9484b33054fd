"""Pairs two sources' trades: by ID, then by terms, then many against one, and last with one term different."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from decimal import Decimal
from operator import itemgetter

from console.reconciliation.lines import TradeLine, title_of
from console.reconciliation.matching import scales
from console.reconciliation.matching.averages import averaged
from console.reconciliation.matching.results import Comparison, Finding, Match, Topic
from console.reconciliation.matching.terms import Comparer, Item, Terms, total
from console.reconciliation.source import Source

BY_TERMS = "Matched by terms."
WITHIN_TOLERANCE = "Matched by terms, with the price within the tolerance."
MAY_BE_AVERAGED = "Not paired: some lines here may be the fills of an average, and their order IDs do not tell which."
# A trade ID names one trade only within these.
_SCOPE = ("trade_date", "exchange", "firm")

Items = list[Item]
KeyOf = Callable[[Item], Hashable]


def compare_trades(ours: Source, theirs: Source) -> Comparison:
    return TradeMatcher(ours, theirs).compare()


def _terms_but(*names: str) -> KeyOf:
    pick = itemgetter(*(place for place, name in enumerate(Terms._fields) if name not in names))
    return lambda item: pick(item.terms)


def _with_id(key: KeyOf) -> KeyOf:
    return lambda item: (item.trade_id, key(item)) if item.trade_id else None


def _scope(item: Item) -> Hashable:
    return item.terms[: len(_SCOPE)]


class TradeMatcher:
    def __init__(self, ours: Source, theirs: Source) -> None:
        our_lines, their_lines = ours.trades + ours.others, theirs.trades + theirs.others
        self._comparer = comparer = Comparer(our_lines, their_lines, (ours.profile, theirs.profile))
        self._ours, self._theirs = comparer.items(our_lines), comparer.items(their_lines)
        self._other_days = self._ours[len(ours.trades) :], self._theirs[len(theirs.trades) :]
        self._result = Comparison({Topic.TRADE, Topic.SCALE}, notes=comparer.notes())
        # Why a line that is left was not paired.
        self._doubts: dict[Item, str] = {}
        self._pairs_with_one_id = self._pairs_with_two_ids = 0

    def compare(self) -> Comparison:
        self._result.findings += scales.rescale(self._ours, self._theirs)
        _take_trade_ids(self._ours, self._theirs)
        _take_trade_ids(self._theirs, self._ours)
        self._pair_by_id()
        self._pair_by_terms()
        self._pair_averages()
        self._pair_with_one_difference()
        optional = set().union(*self._other_days)
        ours, theirs = ([each for each in side if each not in optional] for side in self._left())
        self._result.findings += (Finding((each.line,), (), how=self._doubts.get(each, "")) for each in ours)
        self._result.findings += (Finding((), (each.line,), how=self._doubts.get(each, "")) for each in theirs)
        return self._result

    def paired_others(self) -> tuple[list[TradeLine], list[TradeLine]]:
        """After `compare`: each side's trades of other days that found a partner."""
        ours, theirs = ([each.line for each in side if each.is_paired] for side in self._other_days)
        return ours, theirs

    def _pair_by_id(self) -> None:
        for ours, theirs in self._groups(_with_id(lambda item: item.terms)):
            self._pair_alike(ours, theirs, "")
        # An average may be booked under the ID of its first fill, and is then no difference in quantity.
        for ours, theirs in self._groups(_terms_but("quantity", "price", "order_id")):
            if {each.trade_id for each in ours if each.trade_id}.intersection(each.trade_id for each in theirs):
                self._pair_fills_in(ours, theirs, by_id=True)
        for ours, theirs in self._groups(_with_id(_scope)):
            if len(ours) == len(theirs) == 1:
                self._pair(ours, theirs, "")
            elif _is_split(ours, theirs):
                self._pair(ours, theirs, f"Matched by ID: {len(ours) * len(theirs):,} lines against their total.")
        # A give-up has a line for each of its accounts.
        keys = [lambda item: (_scope(item), item.terms.account), _scope, *map(_terms_but, _SCOPE)]
        for key in keys:
            for ours, theirs in self._groups(_with_id(key)):
                if len(ours) == len(theirs) == 1:
                    self._pair(ours, theirs, "")

    def _pair_by_terms(self) -> None:
        for ours, theirs in self._groups(lambda item: item.terms):
            self._pair_alike(ours, theirs, BY_TERMS)
        for ours, theirs in self._groups(_terms_but("order_id")):
            if not all(any(each.terms.order_id for each in side) for side in (ours, theirs)):
                self._pair_alike(ours, theirs, BY_TERMS)
        if self._comparer.tolerance:
            for ours, theirs in self._groups(_terms_but("price")):
                self._pair_within_tolerance(_by_price(ours), _by_price(theirs))

    def _pair_within_tolerance(self, ours: dict[Decimal, Items], theirs: dict[Decimal, Items]) -> None:
        def near(price: Decimal, prices: list[Decimal]) -> range:
            tolerance = self._comparer.tolerance
            return range(bisect_left(prices, price - tolerance), bisect_right(prices, price + tolerance))

        our_prices, their_prices = sorted(ours), sorted(theirs)
        for price in our_prices:
            found = near(price, their_prices)
            if len(found) == 1 and len(near(their_prices[found[0]], our_prices)) == 1:
                self._pair_alike(ours[price], theirs[their_prices[found[0]]], WITHIN_TOLERANCE)

    def _pair_averages(self) -> None:
        of_an_order = _terms_but("quantity", "price")
        for ours, theirs in self._groups(of_an_order):
            self._pair_fills_in(ours, theirs)
        for ours, theirs in self._groups(of_an_order):
            # The same order and lots, so it is the average that differs.
            if ours[0].terms.order_id and _is_split(ours, theirs):
                self._pair(ours, theirs, f"Paired by order: {len(ours) * len(theirs):,} fills against one line.")
        if "order_id" not in self._comparer.left_out:
            for ours, theirs in self._groups(_terms_but("quantity", "price", "order_id")):
                self._pair_fills_in(ours, theirs)

    def _pair_fills_in(self, ours: Items, theirs: Items, *, by_id: bool = False) -> None:
        """With `by_id`, only an average that has the ID of one of its fills."""
        for whose, singles, fills in ("their", ours, theirs), ("our", theirs, ours):
            averages = averaged(_unpaired(singles), _unpaired(fills), self._comparer)
            for single, own in averages.found:
                if not by_id or (single.trade_id and any(each.trade_id == single.trade_id for each in own)):
                    our_part, their_part = ((single,), own) if singles is ours else (own, (single,))
                    self._pair(our_part, their_part, f"Matched as the average of {len(own):,} of {whose} fills.")
            if not by_id:
                self._doubts |= dict.fromkeys(averages.unsure, MAY_BE_AVERAGED)

    def _pair_with_one_difference(self) -> None:
        rivals: Counter[Item] = Counter()
        candidates = []
        for name in Terms._fields:
            for ours, theirs in self._groups(_terms_but(name)):
                for side, others in (ours, theirs), (theirs, ours):
                    without_ids = sum(not each.trade_id for each in others)
                    for item in side:
                        rivals[item] += without_ids if item.trade_id and self._share_ids else len(others)
                may_be_averaged = name == "quantity" and self._doubts.get(ours[0]) == MAY_BE_AVERAGED
                if len(ours) == len(theirs) == 1 and not may_be_averaged:
                    candidates.append((ours[0], theirs[0], name))
        for our_item, their_item, name in candidates:
            has_two_ids = our_item.trade_id and their_item.trade_id
            if rivals[our_item] == rivals[their_item] == 1 and not (has_two_ids and self._share_ids):
                self._pair([our_item], [their_item], f"Paired by every term but {title_of(name)}.")
        for item, count in rivals.items():
            if count and item not in self._doubts:
                self._doubts[item] = "Not paired: more than one pair of lines differs in a single term."

    @property
    def _share_ids(self) -> bool:
        """Then two IDs mean two trades. A firm's system may instead have IDs of its own."""
        return self._pairs_with_one_id >= self._pairs_with_two_ids

    def _left(self) -> tuple[Items, Items]:
        self._ours, self._theirs = _unpaired(self._ours), _unpaired(self._theirs)
        return self._ours, self._theirs

    def _groups(self, key: KeyOf) -> Iterator[tuple[Items, Items]]:
        """The unpaired lines that have one key, where both sides have some. A key of None is in no group."""
        ours, theirs = self._left()
        groups: dict[Hashable, tuple[Items, Items]] = {}
        for item in ours:
            if (value := key(item)) is not None:
                groups.setdefault(value, ([], []))[0].append(item)
        for item in theirs:
            if group := groups.get(key(item)):
                group[1].append(item)
        return (group for group in groups.values() if group[1])

    def _pair_alike(self, ours: Items, theirs: Items, how: str) -> None:
        """Lines with the same terms can stand in for each other, so pairing them in their order is no guess."""
        for our_item, their_item in zip(ours, theirs, strict=False):
            self._pair([our_item], [their_item], how, agree=True)
        fewer, more = sorted((ours, theirs), key=len)
        for extra in more[len(fewer) :]:
            self._doubts[extra] = f"This side has {len(more):,} lines with these terms, and the other {len(fewer):,}."

    def _pair(self, ours: Sequence[Item], theirs: Sequence[Item], how: str, *, agree: bool = False) -> None:
        for each in (*ours, *theirs):
            each.is_paired = True
        if not how:
            self._pairs_with_one_id += 1
        elif how == BY_TERMS and ours[0].trade_id and theirs[0].trade_id:
            self._pairs_with_two_ids += 1
        fields = () if agree else self._comparer.differences(ours, theirs)
        if not (fields or how):
            self._result.agreed += 1
            return
        our_lines, their_lines = (tuple(each.line for each in side) for side in (ours, theirs))
        if "price" in fields and scales.is_off_by_a_hundred(ours[0], theirs[0]):
            how = f"{how} One price is 100 times the other, as if in cents.".strip()
        if fields:
            self._result.findings.append(Finding(our_lines, their_lines, fields, how))
        else:
            self._result.matches.append(Match(our_lines, their_lines, how))


def _unpaired(items: Items) -> Items:
    return [each for each in items if not each.is_paired]


def _is_split(ours: Items, theirs: Items) -> bool:
    """Whether one side has in one line the lots that the other has in several."""
    return (len(ours) == 1) != (len(theirs) == 1) and total(ours) == total(theirs)


def _by_price(items: Items) -> dict[Decimal, Items]:
    prices = defaultdict(list)
    for each in items:
        if each.terms.price is not None:
            prices[each.terms.price].append(each)
    return prices


def _take_trade_ids(items: Items, others: Items) -> None:
    """A firm's system may know a trade by the house's TrdID2, which is then turned into its trade ID."""
    by_unique_id = {each.line.unique_id: each for each in others if each.line.unique_id and each.trade_id}
    if by_unique_id:
        for each in items:
            if each.trade_id and (twin := by_unique_id.get(each.line.trade_id)):
                each.trade_id = twin.trade_id
