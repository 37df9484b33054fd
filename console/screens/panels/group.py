"""The panel of a group, with its fills and allocations."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property

from console.clearing import actions
from console.clearing.choices import AllocationState, Direction, Role
from console.clearing.events import EventType
from console.clearing.giveups.averages import Average
from console.clearing.models import AllocationSide, Group, Subject
from console.clearing.profiles import profile_of
from console.clearing.trades.amounts import value_of
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.screens.display import PRELIMINARY, grouped, long_date, money, price_text
from console.screens.grids import ShareGrid
from console.screens.items import Item, item_of
from console.screens.panels.base import Button, Panel

FILLS_SHOWN = 50
SENTENCES = {
    EventType.OPENED: "Opened with {lots} at {price}",
    EventType.GREW: "{lots} at {price} joined, making {total}",
    EventType.SHRANK: "{lots} at {price} left, leaving {total}",
    EventType.COMPLETED: "You completed it, with {total} lots",
    EventType.PRICED: "Its price turned final",
    EventType.REOPENED: "You reopened it",
    EventType.CANCELLED: "Its last lots left, and it closed",
}


class GroupPanel(Panel[Group]):
    template, noun = "panels/group.html", "group"

    def worded_buttons(self) -> Iterator[Button]:
        yield Button(actions.COMPLETE_GROUP, style="go grow")
        effect = f"{self.item.headline}. Its unclaimed allocations are cancelled, and its trades unmarked."
        yield Button(actions.CANCEL_GROUP, effect, "Cancel it")

    def sentence(self, entry: Entry, message: Node, earlier: Node | None) -> str:
        fill = message.first("AllExc")
        if entry.event_type == EventType.CANCELLED and not fill:
            return "You cancelled it"
        lots, total = (f"{int(text or 0):,}" for text in (fill.text("LastQty"), message.text("GrpQty")))
        price = price_text(Decimal(fill.text("LastPx") or 0), self.subject.price_type, self.subject.contract.product)
        return SENTENCES[EventType(entry.event_type)].format(lots=lots, price=price, total=total)

    @cached_property
    def grid(self) -> ShareGrid | None:
        if self.request.user.may_act and actions.ALLOCATE.is_offered(self.subject, self.house):
            return ShareGrid(self.subject.member, self.subject.free)
        return None

    @property
    def note(self) -> str:
        refused = self.subject.allocations.filter(state=AllocationState.REFUSED).exists()
        return "A refused allocation holds lots of this group, until you change or cancel it." if refused else ""

    @property
    def description(self) -> str:
        return self.subject.instrument.description

    @property
    def related(self) -> Iterator[tuple[str, Subject]]:
        if self.subject.source:
            yield "Passes on", AllocationSide(self.subject.source, Role.CLAIMING)

    @property
    def terms(self) -> Iterator[tuple[str, str]]:
        group = self.subject
        if len(self.request.members) > 1:
            yield "Our member", str(group.member)
        if group.preliminary:
            yield "Price", PRELIMINARY
        if group.average_id:
            yield "Average-price ID", group.average_id
        if group.averaged and group.quantity:
            yield "True average", grouped(group.price)
            yield "Rounded price", self.item.price
            yield "Residual", money(group.residual, group.contract.product.currency)
        yield "Trade date", long_date(group.trade_date)
        yield "Account", f"{group.account} · {group.get_origin_display()}"

    @cached_property
    def fills(self) -> list[Item]:
        return [item_of(side) for side in self.subject.sides.in_full().order_by("pk")[:FILLS_SHOWN]]

    @cached_property
    def allocations(self) -> list[Item]:
        ours = self.subject.allocations.in_full().exclude(number=None).order_by("number")
        return [item_of(AllocationSide(allocation, Role.EXECUTING)) for allocation in ours]

    @cached_property
    def average(self) -> Average | None:
        group = self.subject
        if not (group.average_id and group.fills):
            return None
        return Average(group.contract.product, Direction(group.direction), group.lots_by_price)

    @property
    def values(self) -> Iterator[tuple[Decimal, int, Decimal]]:
        product = self.subject.contract.product
        for price, lots in sorted(self.subject.lots_by_price.items()):
            yield price, lots, value_of(product, lots, price)

    @property
    def residual_by_lot(self) -> bool:
        return profile_of(self.subject.member).residual_by_lot

    @property
    def residual_kept(self) -> Decimal:
        """What no live allocation carries: the free lots' part, and the odd cents."""
        live = self.subject.allocations.live()
        kept: Decimal = self.subject.residual - sum(live.values_list("residual", flat=True))
        return kept
