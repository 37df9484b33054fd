"""The commands that give fills up, at either house: mark each, complete their average, allocate their group.

An entrance hands them to the engine together, so that all are carried out or none.
"""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial

from django.db.models import Q

from console.clearing import actions, builders
from console.clearing.choices import State, TradeType
from console.clearing.commands import Allocate, Command, CompleteGroup, Mark, Share
from console.clearing.giveups import best_fit as fitting
from console.clearing.giveups import membership
from console.clearing.giveups.fit_grid import FitGrid
from console.clearing.models import Side
from console.clearing.profiles import profile_of
from console.clearing.trades.terms import checked_quantity
from console.reference.models import House, Member
from console.refusals import Field, Refused, in_row
from console.storage.query_hints import among

# A give-up is one transaction, and other firms wait for it.
MAX_ALLOCATIONS = 5_000
MAX_FILLS = 2_000


@dataclass(frozen=True)
class Fill:
    side: Side
    # What a screen showed: the side's version, and the lots left of it.
    seen_version: int | None = None
    seen_lots: int | None = None

    @property
    def lots(self) -> int:
        """As they were shown. If that is no longer so, its mark is refused."""
        return lots_of([self.side]) if self.seen_lots is None else self.seen_lots


@dataclass(frozen=True)
class Averaging:
    average_id: str
    # Whether to complete the group even if nothing is allocated yet.
    complete: bool = True
    # The version of the group that a screen showed under this ID, or 0 if it showed none.
    seen_group_version: int | None = None


def steps_for(
    fills: Sequence[Fill], shares: tuple[Share, ...], averaging: Averaging | None = None, *, best_fit: bool = False
) -> list[Command]:
    """Without shares, the fills are only marked. Without averaging, they are shared out as `grid_for` shows."""
    if not fills:
        raise Refused(Field.TRADE_ID, "Tick the trades to give up.")
    if len(fills) > MAX_FILLS:
        advice = "For more, choose “Mark each” under More, and then allocate their groups."
        raise Refused(Field.TRADE_ID, f"At most {MAX_FILLS:,} fills can be given up at once. {advice}")
    sides = [fill.side for fill in fills]
    member = sides[0].member
    is_directed = not (averaging or best_fit) and is_for_one_firm(sides, shares)
    must_be_alike = bool(averaging or (shares and not is_directed))

    unmarkable = [fill for fill in fills if why_unmarkable(fill.side, member.house)]
    left_out = {fill.side for fill in unmarkable}
    markable = [side for side in sides if side not in left_out]
    is_mixed = any(side.member != member for side in sides)
    if is_mixed or (must_be_alike and misfits(markable, averaged=bool(averaging))):
        fault = "do not make one group" if averaging or is_mixed else "cannot be shared out together"
        raise Refused(Field.TRADE_ID, f"These trades {fault}. Untick those that the preview names.")
    # One that has changed since it was shown may have been marked by an earlier try, which the engine recognises.
    if any(fill.seen_version == fill.side.version for fill in unmarkable):
        raise Refused(Field.TRADE_ID, "Some of these trades cannot be marked. Untick those that the preview names.")

    if is_directed:
        return [_mark_for_give_up(fill, replace(shares[0], quantity=fill.seen_lots)) for fill in fills]
    if not averaging:
        return list(_at_own_prices(fills, shares, best_fit=best_fit))
    steps: list[Command] = [*_marks_for_average(fills, averaging)]
    # These two name no group. The engine gives them the one that the marks have made.
    if shares or averaging.complete:
        steps.append(CompleteGroup())
    if shares:
        steps.append(Allocate(shares=shares))
    return steps


def grid_for(fills: Sequence[Fill], shares: tuple[Share, ...], *, best_fit: bool = False) -> FitGrid:
    """Each share's lots at each price: by best fit, or else pro rata."""
    sizes, lots_by_price = [], Counter[Decimal]()
    for row, share in enumerate(shares):
        with in_row("allocation", row, of=shares):
            sizes.append(checked_quantity(share.quantity, Field.SHARE_QUANTITY))
    for fill in fills:
        lots_by_price[fill.side.trade.price] += fill.lots
    if (taken := sum(sizes)) > (lots := lots_by_price.total()):
        raise Refused(Field.SHARE_QUANTITY, f"The rows take {taken:,} lots, and the ticked trades have {lots:,}.")
    # So that orders which are filled alike do not all break a tie the same way.
    seed = min(fill.side.order_id or str(fill.side.number) for fill in fills)
    parts = (fitting.best_fit if best_fit else fitting.pro_rata)(+lots_by_price, sizes, seed)
    grid = FitGrid(fills[0].side.trade.contract.product, +lots_by_price, shares, parts)
    if grid.allocations > MAX_ALLOCATIONS:
        text = f"This would make {grid.allocations:,} allocations, and a give-up may make {MAX_ALLOCATIONS:,}."
        raise Refused(Field.SHARE, f"{text} {'An average' if best_fit else 'Best fit'} makes fewer.")
    return grid


def point_at_share(refusal: Refused, shares: Sequence[Share]) -> None:
    """Each price's `Allocate` has only some of the shares. This gives its refusal the row that was typed."""
    if isinstance(refused := refusal.item, Share):
        row = next(row for row, share in enumerate(shares) if replace(share, quantity=refused.quantity) == refused)
        refusal.part, refusal.row = "allocation" if len(shares) > 1 else None, row


def is_for_one_firm(sides: Sequence[Side], shares: tuple[Share, ...]) -> bool:
    """If one other firm takes everything, the fills need not be alike: each is given up as it is marked."""
    return len(shares) == 1 and shares[0].quantity == lots_of(sides) and shares[0].firm != sides[0].member.code


def lots_of(sides: Iterable[Side]) -> int:
    """A side that is marked already counts with what it brought into its group."""
    return sum(side.lots_left or side.lots_marked for side in sides)


def why_unmarkable(side: Side, house: House) -> str:
    if refusal := actions.MARK.why_refused(side, house):
        return refusal
    return f"It is in group {side.group.number} already." if side.group else ""


def misfits(sides: Sequence[Side], *, averaged: bool) -> dict[Side, str]:
    """Those that cannot be averaged with the first one, or else shared out with it, and why."""
    misfit = partial(membership.misfit, averaged=True) if averaged else membership.unlike
    causes = {side: misfit(side, sides[0]) for side in sides}
    return {side: f"Does not fit with {sides[0].number}: {cause}." for side, cause in causes.items() if cause}


def latest_markable(members: Sequence[Member], limit: int) -> list[Side]:
    """Up to `limit` of the members' latest fills that are in no group, and could be marked."""
    starts = {member: member.house.business_days_ago(actions.WINDOW_BUSINESS_DAYS) for member in members}
    in_window = Q(pk__in=[])
    for member, start in starts.items():
        in_window |= Q(member=member, business_date__gte=start, trade__trade_date__gte=start)
        if profile_of(member).disputes:
            in_window &= ~Q(member=member, trade__type=TradeType.TRANSFER)
    # The earliest date is stated apart as well, so that the database uses its index of days.
    fills = Side.objects.filter(in_window, business_date__gte=min(starts.values()), state=State.MATCHED, group=None)
    latest = fills.order_by("-business_date", "-pk")[:limit]
    sides = Side.objects.in_full().with_lots_offset().filter(among("pk", latest)).order_by("-pk")
    houses = {member.pk: member.house for member in members}
    return [side for side in sides if actions.MARK.is_allowed(side, houses[side.member_id])]


def _at_own_prices(fills: Sequence[Fill], shares: tuple[Share, ...], *, best_fit: bool) -> Iterator[Command]:
    """Group by group: its marks, and then an `Allocate`, to which the engine gives the group last marked into."""
    if not shares:
        yield from map(_mark_for_give_up, fills)
        return
    fill_of = {fill.side: fill for fill in fills}
    owed = grid_for(fills, shares, best_fit=best_fit).shares_by_price()
    for sides in membership.by_group(fill_of):
        yield from (_mark_for_give_up(fill_of[side]) for side in sides)
        if taken := _take(owed[sides[0].trade.price], sum(fill_of[side].lots for side in sides)):
            yield Allocate(shares=taken)


def _take(owed: deque[Share], lots: int) -> tuple[Share, ...]:
    """The first `lots` of what is owed at one price. Fills of two venues, say, make two groups there."""
    taken = []
    while owed and lots:
        share = owed.popleft()
        assert share.quantity is not None
        if share.quantity > lots:
            owed.appendleft(replace(share, quantity=share.quantity - lots))
        taken.append(replace(share, quantity=min(share.quantity, lots)))
        lots -= min(share.quantity, lots)
    return tuple(taken)


def _mark_for_give_up(fill: Fill, *shares: Share) -> Mark:
    return builders.give_up(fill.side, fill.seen_version, fill.seen_lots, shares)


def _marks_for_average(fills: Sequence[Fill], averaging: Averaging) -> list[Mark]:
    first, *others = (
        builders.average(fill.side, fill.seen_version, fill.seen_lots, averaging.average_id) for fill in fills
    )
    # The others join the group as the first has left it.
    return [replace(first, seen_group_version=averaging.seen_group_version), *others]
