"""The commands that give fills up, at either house: mark each, complete their average, allocate their group.

An entrance hands them to the engine together, so that all are carried out or none.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from django.db.models import Q

from console.clearing import actions, builders
from console.clearing.choices import State, TradeType
from console.clearing.commands import Allocate, Command, CompleteGroup, Mark, Share
from console.clearing.giveups import membership
from console.clearing.models import Side
from console.clearing.profiles import profile_of
from console.reference.models import House, Member
from console.refusals import Field, Refused
from console.storage.query_hints import among


@dataclass(frozen=True)
class Fill:
    side: Side
    # What a screen showed: the side's version, and the lots left of it.
    seen_version: int | None = None
    seen_lots: int | None = None


@dataclass(frozen=True)
class Averaging:
    average_id: str
    # Whether to complete the group even if nothing is allocated yet.
    complete: bool = True
    # The version of the group that a screen showed under this ID, or 0 if it showed none.
    seen_group_version: int | None = None


def steps_for(fills: Sequence[Fill], shares: tuple[Share, ...], averaging: Averaging | None = None) -> list[Command]:
    """Without shares, the fills are only marked. Without averaging, each keeps its own price."""
    if not fills:
        raise Refused(Field.TRADE_ID, "Tick the trades to give up.")
    sides = [fill.side for fill in fills]
    member, lots, taken = sides[0].member, lots_of(sides), sum(share.quantity or 0 for share in shares)
    # One other firm for everything needs no common group: each fill is given up as it is marked.
    is_directed = not averaging and len(shares) == 1 and taken == lots and shares[0].firm != member.code
    needs_one_group = bool(averaging or (shares and not is_directed))

    unmarkable = [fill for fill in fills if why_unmarkable(fill.side, member.house)]
    left_out = {fill.side for fill in unmarkable}
    markable = [side for side in sides if side not in left_out]
    is_mixed = any(side.member != member for side in sides)
    if is_mixed or (needs_one_group and misfits(markable, averaged=bool(averaging))):
        raise Refused(Field.TRADE_ID, "These trades do not make one group. Untick those that the preview names.")
    # One that has changed since it was shown may have been marked by an earlier try, which the engine recognises.
    if any(fill.seen_version == fill.side.version for fill in unmarkable):
        raise Refused(Field.TRADE_ID, "Some of these trades cannot be marked. Untick those that the preview names.")
    if taken > lots and not (averaging or unmarkable):
        # The allocation would take the rest from earlier fills in the same group.
        raise Refused(Field.SHARE_QUANTITY, f"The rows take {taken:,} lots, and the ticked trades have {lots:,}.")

    if is_directed:
        return [_mark_for_give_up(fill, replace(shares[0], quantity=fill.seen_lots)) for fill in fills]
    steps: list[Command] = []
    steps += _marks_for_average(fills, averaging) if averaging else map(_mark_for_give_up, fills)
    # These two name no group. The engine gives them the one that the marks have made.
    if averaging and (shares or averaging.complete):
        steps.append(CompleteGroup())
    if shares:
        steps.append(Allocate(shares=shares))
    return steps


def lots_of(sides: Iterable[Side]) -> int:
    """A side that is marked already counts with what it brought into its group."""
    return sum(side.lots_left or side.lots_marked for side in sides)


def why_unmarkable(side: Side, house: House) -> str:
    if refusal := actions.MARK.why_refused(side, house):
        return refusal
    return f"It is in group {side.group.number} already." if side.group else ""


def misfits(sides: Sequence[Side], *, averaged: bool) -> dict[Side, str]:
    """Those that cannot be in the first one's group, and why."""
    causes = {side: membership.misfit(side, sides[0], averaged=averaged) for side in sides}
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


def _mark_for_give_up(fill: Fill, *shares: Share) -> Mark:
    return builders.give_up(fill.side, fill.seen_version, fill.seen_lots, shares)


def _marks_for_average(fills: Sequence[Fill], averaging: Averaging) -> list[Mark]:
    first, *others = (
        builders.average(fill.side, fill.seen_version, fill.seen_lots, averaging.average_id) for fill in fills
    )
    # The others join the group as the first has left it.
    return [replace(first, seen_group_version=averaging.seen_group_version), *others]
