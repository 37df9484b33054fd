"""A posting carries its cause's instrument and cash, and a day on which its cause was reported."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from django.utils.text import format_lazy

from console.clearing.choices import AllocationState, Direction
from console.clearing.giveups.allocations import holdings
from console.clearing.models import Allocation, Group, Movement, Posting, Side
from console.clearing.trades.fungible import CONVERSION_ACCOUNT
from console.clearing.trades.sides import SUSPENSE_ACCOUNT
from console.reference.models import Origin
from console.verify.columns import Due, difference, differences
from console.verify.messages import MESSAGES, has_acted_for_others, with_references

_PLACE = "member_id", "account", "origin"
_KIND = "contract_id", "put_call", "strike", "movement"
_HAS = "its cause has"

# The values of `_PLACE`.
Place = tuple[Any, ...]


def postings_rest_on_their_sides() -> Iterator[str]:
    sides, is_agent = Side.objects.select_related("trade"), cache(has_acted_for_others)
    for side, postings, days in _with_postings(with_references(sides, "trade__contract"), "side", "number"):
        due = Posting(quantity=side.signed_quantity)
        due.rest_on(side)
        own_account = side.member_id, side.account, side.origin
        house_account = None, SUSPENSE_ACCOUNT if side.opposite_id else CONVERSION_ACCOUNT, Origin.HOUSE
        # A correction or a change of account undoes the earlier postings, which keep what they had.
        lots: Counter[tuple[Any, ...]] = Counter()
        for posting in postings:
            lots[_values(posting, *_PLACE, *_KIND)] += posting.quantity
        for posting in postings:
            cash = due.residual if posting.quantity * side.signed_quantity > 0 else -due.residual
            columns: Due = {"residual": cash, "allocation_id": None}
            if lots[_values(posting, *_PLACE, *_KIND)]:
                columns |= zip(_PLACE, own_account if posting.member_id else house_account, strict=True)
                columns |= zip(_KIND, _values(due, *_KIND), strict=True)
            yield from _differences(posting, side, columns)
            # A challenged side leaves the house's suspense account without a message.
            is_untold = posting.member_id is None and posting.business_date == side.business_date
            if not (posting.business_date in days or is_untold or is_agent(side.member_id)):
                yield _on_another_day(posting, side, days)


def postings_rest_on_their_allocations() -> Iterator[str]:
    allocations = with_references(Allocation.objects.select_related("group"))
    is_agent = cache(has_acted_for_others)
    for allocation, postings, days in _with_postings(allocations, "allocation", "claiming_number"):
        group, is_changed = allocation.group, bool(allocation.accounts or allocation.account_changes)
        giver, taker = _values(group, *_PLACE), _values(allocation, *_PLACE)
        for posting in postings:
            columns: Due = dict(zip(_KIND, (*_values(group, *_KIND[:-1]), Movement.GIVEN_UP), strict=True))
            if _values(posting, *_PLACE) != giver:
                # A change of account undoes the earlier postings, which keep what they had.
                columns |= {"member_id": allocation.member_id} if is_changed else zip(_PLACE, taker, strict=True)
            if allocation.account_changes and posting.movement == Movement.TRANSFERRED:
                del columns["movement"]
            yield from _differences(posting, allocation, columns)
            if not (posting.business_date in days or is_agent(allocation.member_id)):
                yield _on_another_day(posting, allocation, days)
        yield from _adding_up(allocation, postings)
        first_day = min((posting.business_date for posting in postings), default=None)
        yield from differences(allocation, allocation, {"claimed_on": first_day}, "its postings say")


def _adding_up(allocation: Allocation, postings: list[Posting]) -> Iterator[str]:
    """Each account has its lots and their residual, and the executing firm the opposite. Corrections cancel out."""
    giver, sign = _values(allocation.group, *_PLACE), Direction(allocation.group.direction).sign
    due = [(giver, -sign * allocation.quantity, -allocation.residual)]
    due += [((allocation.member_id, *place), sign * lots, cash) for place, (lots, cash) in holdings(allocation).items()]
    is_claimed = allocation.state in (AllocationState.CLAIMED, AllocationState.REVERSING)
    due_sums = _sums(due if is_claimed else [])
    posted_sums = _sums((_values(each, *_PLACE), each.quantity, each.residual) for each in postings)
    for place in posted_sums | due_sums:
        (lots, cash), (posted, amount), account = due_sums[place], posted_sums[place], place[1]
        if posted != lots:
            yield f"{account} should have {lots:+,} of {allocation}, but its postings add up to {posted:+,}."
        if amount != cash:
            verb, way = ("pay", -1) if place == giver else ("receive", 1)
            owed, paid = (Decimal(0) + way * each for each in (cash, amount))
            yield f"{account} should {verb} a residual of {owed:.2f} for {allocation}, but its postings have {paid}."
    if corrected := sum(each.quantity for each in postings if each.movement == Movement.TRANSFERRED):
        yield f"The corrections of {allocation} should cancel out, but add up to {corrected:+,}."


def _sums(rows: Iterable[tuple[Place, int, Decimal]]) -> defaultdict[Place, tuple[int, Decimal]]:
    sums: defaultdict[Place, tuple[int, Decimal]] = defaultdict(lambda: (0, Decimal(0)))
    for place, lots, cash in rows:
        sums[place] = sums[place][0] + lots, sums[place][1] + cash
    return sums


def postings_without_a_cause_are_expiries() -> Iterator[str]:
    others = Posting.objects.filter(side=None, allocation=None).exclude(movement=Movement.EXPIRED, residual=0)
    for posting in others[:1]:
        due = {"movement": Movement.EXPIRED, "residual": Decimal(0)}
        yield from differences(f"The posting of {posting}", posting, due, "one without a side or an allocation has")


def _with_postings(
    pages: Iterator[list[Any]], cause: str, number: str
) -> Iterator[tuple[Any, list[Posting], set[date]]]:
    """Each side or allocation, with its postings and the days of its member's messages about it."""
    for page in pages:
        postings, days = defaultdict(list), defaultdict(set)
        for posting in Posting.objects.filter(**{f"{cause}__in": page}).order_by("pk"):
            postings[getattr(posting, f"{cause}_id")].append(posting)
        about = MESSAGES.filter(subject__in=[getattr(each, number) for each in page])
        for subject, member, day in about.values_list("subject", "member", "business_date"):
            days[subject, member].add(day)
        for each in page:
            yield each, postings[each.pk], days[getattr(each, number), each.member_id]


def _values(row: Posting | Group | Allocation, *columns: str) -> tuple[Any, ...]:
    return tuple(getattr(row, column) for column in columns)


def _differences(posting: Posting, cause: Side | Allocation, due: Due) -> Iterator[str]:
    return differences(format_lazy("Posting {} of {}", posting.pk, cause), posting, due, _HAS)


def _on_another_day(posting: Posting, cause: Side | Allocation, days: set[date]) -> str:
    name, told = f"Posting {posting.pk} of {cause}", ", ".join(map(str, sorted(days)))
    return difference(name, "business_date", posting.business_date, "its cause's messages are of", told)


CHECKS = [postings_rest_on_their_sides, postings_rest_on_their_allocations, postings_without_a_cause_are_expiries]
