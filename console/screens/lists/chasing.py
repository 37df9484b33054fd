"""One counterparty's late items, as plain text to send to it."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Count, F, Q

from console.clearing.choices import AllocationState, Direction
from console.clearing.models import AllocationSide, Side, number_in
from console.reference.models import Member
from console.screens.access import FirmRequest
from console.screens.display import clock
from console.screens.items import Item, short
from console.screens.lists.rows import Merged, Rows
from console.screens.lists.tabs import FOR_OTHERS, LATE_AFTER, is_late

MAX_LINES = 500
# A panel's key is this and the counterparty's primary key.
_KEY = "late-"


@dataclass
class ChasePanel:
    request: FirmRequest
    other: Member

    template, redraws = "panels/chase.html", True

    @cached_property
    def _listed(self) -> Merged:
        return Merged(*(rows.where(Q(other=self.other.pk)) for rows in _late(self.request)))

    @cached_property
    def count(self) -> int:
        return self._listed.count()

    @cached_property
    def text(self) -> str:
        house, minutes = self.other.house, LATE_AFTER.seconds // 60
        lines = [
            f"{self.request.firm} to {self.other.name} at {house.code}, {house.now():%Y-%m-%d %H:%M} {house.zone_name}",
            f"Waiting for your answer for over {minutes} minutes: {self.count:,}",
            "",
            *(f"{place}. {self._line(item)}" for place, item in enumerate(self._listed[:MAX_LINES], 1)),
        ]
        return "\n".join(lines + ([f"And {self.count - MAX_LINES:,} more."] if self.count > MAX_LINES else []))

    def _line(self, item: Item) -> str:
        """Only what the other firm's own messages have, and from its side. Our IDs and accounts mean nothing to it."""
        ours, kind = item.subject, item.kind
        if isinstance(ours, Side):
            trade, way = ours.trade, "sell" if item.direction == Direction.BUY else "buy"
            day, facts = trade.trade_date, {"match ID": trade.match_id, "execution ID": trade.execution_id}
            facts["account"] = ours.claiming_account
        else:
            assert isinstance(ours, AllocationSide)
            allocation, group, way = ours.allocation, ours.allocation.group, item.direction
            day, facts = group.trade_date, {"match ID": allocation.match_id, "order": group.order_id}
            facts["account"] = (ours if ours.gives else ours.other).claiming_account.account
            kind = "Reversal of a give-up" if allocation.state == AllocationState.REVERSING else "Give-up"
        terms = f"{kind} from {ours.member.code}: {way} {item.quantity:,} {item.symbol} at {item.price}"
        known = (f"{name} {value}" for name, value in {"trade date": day, **facts}.items() if value)
        return "; ".join([terms, *known, f"since {clock(item.since, self.other.house)}"])


def counterparties(request: FirmRequest) -> list[tuple[str, str, int]]:
    """For each that has late items, most first: its panel's key, its name, and how many."""
    counts: Counter[int] = Counter()
    for rows in _late(request):
        counts.update(dict(rows.query.values_list(F("other")).annotate(Count("pk"))))
    late = Member.objects.filter(pk__in=counts).select_related("firm")
    named = [(f"{_KEY}{each.pk}", short(each), counts[each.pk]) for each in late]
    return sorted(named, key=lambda each: (-each[2], each[1]))


def opened_panel(request: FirmRequest) -> ChasePanel | None:
    if not (key := request.GET.get("open", "")).startswith(_KEY):
        return None
    at_our_houses = Member.objects.filter(house__in=[member.house_id for member in request.members])
    other = at_our_houses.filter(role=Member.Role.MEMBER, pk=number_in(key.removeprefix(_KEY)) or 0).first()
    return ChasePanel(request, other) if other else None


def _late(request: FirmRequest) -> list[Rows]:
    return [rows.where(is_late(request.members)) for rows in FOR_OTHERS.rows(request.firm)]
