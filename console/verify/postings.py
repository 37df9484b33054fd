"""A posting carries its cause's instrument and cash, and a day on which its cause was reported."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from django.utils.text import format_lazy

from console.clearing.choices import AllocationState
from console.clearing.models import Allocation, Group, Movement, Posting, Side
from console.clearing.trades.fungible import CONVERSION_ACCOUNT
from console.clearing.trades.sides import SUSPENSE_ACCOUNT
from console.reference.models import Origin
from console.verify.columns import Due, difference, differences
from console.verify.messages import MESSAGES, has_acted_for_others, with_references

_PLACE = "member_id", "account", "origin"
_KIND = "contract_id", "put_call", "strike", "movement"
_HAS = "its cause has"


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
        group, cash = allocation.group, defaultdict[tuple[Any, ...], Decimal](Decimal)
        giver, taker = _values(group, *_PLACE), _values(allocation, *_PLACE)
        for posting in postings:
            place = _values(posting, *_PLACE)
            columns: Due = dict(zip(_PLACE, giver if place == giver else taker, strict=True))
            columns |= zip(_KIND, (*_values(group, *_KIND[:-1]), Movement.GIVEN_UP), strict=True)
            yield from _differences(posting, allocation, columns)
            if not (posting.business_date in days or is_agent(allocation.member_id)):
                yield _on_another_day(posting, allocation, days)
            cash[place] += posting.residual
        is_claimed = allocation.state in (AllocationState.CLAIMED, AllocationState.REVERSING)
        due = allocation.residual if is_claimed and giver != taker else Decimal(0)
        for place, verb, amount in (taker, "receive", cash[taker]), (giver, "pay", -cash[giver]):
            if amount != due:
                yield f"{place[1]} should {verb} a residual of {due} for {allocation}, but its postings have {amount}."
        first_day = min((posting.business_date for posting in postings), default=None)
        yield from differences(allocation, allocation, {"claimed_on": first_day}, "its postings say")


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
