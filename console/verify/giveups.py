"""A group's prices follow from its fills, an allocation's from its group, and both are as they were last reported."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Max, Q, Sum

from console.clearing.choices import Direction, GroupState, PriceType, Role
from console.clearing.commands import Share
from console.clearing.events import EventType
from console.clearing.giveups.averages import Average
from console.clearing.models import Allocation, AllocationSide, Group, Side
from console.clearing.profiles import PROFILES, profile_of
from console.clearing.trades.amounts import residual_for, share_of, value_of
from console.exact import plain, rounded
from console.fixml import codes
from console.fixml.allocations.codes import STATE, AllocTyp
from console.fixml.allocations.instructions import read_group_terms, read_shares
from console.fixml.codes import MLegRptTyp
from console.refusals import Field
from console.security.models import AuditEntry
from console.verify import messages
from console.verify.columns import Due, difference, differences
from console.verify.messages import SAYS, Told, against_last_messages, with_references

# What a sub-allocation's group has from the allocation that it holds.
_CARRIED = "member_id", "price", "rounded_price", "residual"


def groups_are_as_last_reported() -> Iterator[str]:
    return against_last_messages(with_references(Group.objects.all(), "member", "contract__product"), _group)


def _group(group: Group, told: Told) -> Iterator[str]:
    alert = told.read()
    terms, state = read_group_terms(alert), GroupState.COMPLETE
    if told.event_type == EventType.CANCELLED:
        state = GroupState.CANCELLED
    elif alert.text("Typ") == AllocTyp.INCOMPLETE_GROUP:
        state = GroupState.OPEN
    due = {
        **messages.series(terms.contract),
        "state": state,
        "account": terms.booking.account or "",
        "origin": terms.booking.origin,
        "order_id": terms.booking.order_id or "",
        "averaged": terms.averaged,
        "average_id": terms.average_id or "",
        "direction": terms.direction,
        "trade_date": terms.trade_date,
        "trade_type": terms.trade_type,
        "price_type": alert.code("PxTyp", codes.PRICE_TYPE, Field.PRICE_TYPE) or PriceType.PER_UNIT,
        "venue": terms.venue,
        "session": alert.code("SesID", codes.SESSION, Field.VENUE),
        "of_legs": alert.text("MLegRptTyp") == MLegRptTyp.LEG,
        "quantity": alert.integer("GrpQty", Field.QUANTITY),
        "price": terms.price,
        "rounded_price": terms.rounded_price,
    }
    yield from messages.other_contract(group, group.contract, terms.contract)
    yield from differences(group, group, due, SAYS)


def groups_follow_from_their_fills() -> Iterator[str]:
    unsure_until = _last_day_of_other_multipliers()
    for page in with_references(Group.objects.select_related("source"), "contract__product"):
        fills: defaultdict[int, Counter[Decimal]] = defaultdict(Counter)
        ctis: defaultdict[int, set[int]] = defaultdict(set)
        sides = Side.objects.filter(group__in=page).values_list("group", "trade__price", "cti")
        for key, price, cti, lots in sides.annotate(lots=Sum("lots_marked")):
            fills[key][price] += lots
            ctis[key].add(cti)
        for group in page:
            due: Due = {"fills": {plain(price): lots for price, lots in fills[group.pk].items()}}
            if group.source and group.state != GroupState.CANCELLED:
                carried = {column: getattr(group.source, column) for column in _CARRIED}
                carried |= AllocationSide(group.source, Role.CLAIMING).claiming_account._asdict()
                yield from differences(group, group, carried, "the allocation that it holds has")
            elif fills[group.pk].total():
                due |= _averaged(group, fills[group.pk], with_residual=group.entered_on > unsure_until)
                # An average has the CTI of one of its fills.
                due["cti"] = group.cti if group.cti in ctis[group.pk] else min(ctis[group.pk])
            yield from differences(group, group, due, "its sides make that")


def _averaged(group: Group, fills: Counter[Decimal], *, with_residual: bool) -> Due:
    """The tick may have been edited since, so the residual is worked out from the rounded price that was reported."""
    product, direction = group.contract.product, Direction(group.direction)
    average = Average(product, direction, fills)
    cost = Fraction(value_of(product, average.quantity, group.rounded_price)) - Fraction(average.value_of_fills)
    due: Due = {"price": average.price}
    if len(fills) == 1:
        due["rounded_price"] = average.rounded_price
    return due | {"residual": rounded(direction.sign * cost)} if with_residual else due


def _last_day_of_other_multipliers() -> date:
    """Version 1 let the multiplier of a traded product be edited, and did not note what a loaded file changed."""
    since_version_1 = MigrationRecorder.Migration.objects.filter(app="clearing", name__startswith="0007_")
    edits = AuditEntry.objects.filter(
        Q(by="load_reference") | Q(text__startswith="Product ", text__contains="Multiplier"),
        at__lt=since_version_1.values("applied")[:1],
    )
    last = edits.aggregate(last=Max("at"))["last"]
    # Over a weekend or holidays, the business date is ahead of the calendar.
    return last.date() + timedelta(weeks=1) if last else date.min


def allocations_are_as_last_reported() -> Iterator[str]:
    allocations = with_references(Allocation.objects.select_related("group"), "member", "group__member")
    return against_last_messages(map(_for_each_firm, allocations), _allocation)


def _for_each_firm(allocations: list[Allocation]) -> list[AllocationSide]:
    taken = [AllocationSide(each, Role.CLAIMING) for each in allocations]
    # The copy left with a firm that was replaced has no executing firm's ID.
    return taken + [each.other for each in taken if each.allocation.number]


def _allocation(ours: AllocationSide, told: Told) -> Iterator[str]:
    report, allocation = told.read(), ours.allocation
    terms, shares, name = read_group_terms(report), read_shares(report) or (Share(),), _named(allocation)
    due = {
        "state": report.code("Stat", STATE, Field.ACTION),
        "quantity": sum(share.quantity or 0 for share in shares),
        "price": terms.price,
        "rounded_price": terms.rounded_price if terms.averaged else terms.price,
        "match_id": report.text("MtchID"),
        "reference": shares[0].reference or "",
    }
    yield from differences(name, allocation, due, SAYS)
    is_by_lot, said = PROFILES[told.house].residual_by_lot, (terms.residual or Decimal(0)) * (-1 if ours.gives else 1)
    if said != (share_of(allocation.residual, 1, allocation.quantity) if is_by_lot else allocation.residual):
        yield difference(name, "residual", allocation.residual, f"{SAYS}, for each lot," if is_by_lot else SAYS, said)
    if ours.gives and report.text("GrpID") != str(allocation.group.number):
        yield difference(name, "group", allocation.group.number, SAYS, report.text("GrpID"))
    if allocation.accounts and not ours.gives:
        stored = [(account.strip(), *more) for account, *more in allocation.by_account]
        stated = [(each.booking.account, each.booking.origin, each.booking.cti, each.quantity) for each in shares]
        if stored != stated:
            yield difference(name, "accounts", _listed(stored), SAYS, _listed(stated))
    elif allocation.accounts or not ours.gives:
        yield from differences(name, allocation, messages.booked(shares[0].booking, ""), SAYS)


def _listed(accounts: list[Any]) -> str:
    return ", ".join(f"{lots} in {account} ({origin}, CTI {cti})" for account, origin, cti, lots in accounts)


def allocations_follow_from_their_groups() -> Iterator[str]:
    """While they reserve its lots. After that the group's prices may move."""
    for page in with_references(Allocation.objects.live().select_related("group"), "member"):
        for allocation in page:
            group, lots = allocation.group, allocation.quantity
            due = {"price": group.price, "rounded_price": group.rounded_price}
            # Version 1 gave this share at ICE too, with its odd cents.
            if allocation.residual != share_of(group.residual, lots, group.quantity):
                due["residual"] = residual_for(lots, group.residual, group.quantity, profile_of(allocation.member))
            yield from differences(_named(allocation), allocation, due, "its group makes that")


def _named(allocation: Allocation) -> str:
    return f"{allocation.member} give-up {allocation.claiming_number}"


CHECKS = [
    groups_are_as_last_reported,
    allocations_are_as_last_reported,
    groups_follow_from_their_fills,
    allocations_follow_from_their_groups,
]
