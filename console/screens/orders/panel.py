"""An order's page: its totals, its instruction, its fills and allocations, and its story."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple
from urllib.parse import urlencode

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST

from console.clearing.books import Actor
from console.clearing.choices import Channel, Role, State
from console.clearing.events import EventType
from console.clearing.giveups.fit_grid import FitGrid
from console.clearing.models import Allocation, AllocationSide, Group, Side, number_in
from console.engine.pipeline import perform
from console.office.models import Approval
from console.orders import breaks, fills
from console.orders.commands import CloseBreak, OnInstruction
from console.orders.fills import Order
from console.orders.models import InstructionStep, OrderInstruction
from console.refusals import Refused
from console.screens import exports
from console.screens.access import FirmRequest, for_clerk, for_firm
from console.screens.bulk.choosing import MAX_ON_ONE_TICKET
from console.screens.items import Item, address_of, item_of
from console.screens.layout import live
from console.screens.lists.matching import spellings
from console.screens.orders.lines import OrderLine, line_named, own_line
from console.screens.orders.plans import Plan
from console.screens.orders.recap import booked_grid, recap
from console.screens.panels.views import back, panel_of

# Of fills and of allocations. The recap has them all.
MAX_ROWS_SHOWN = 200
MAX_IN_STORY = 50
# A release has a line of its own, and its allocations have theirs.
_MARKS = (EventType.MARKED, EventType.UNMARKED)


class StoryLine(NamedTuple):
    at: datetime
    # Sorts what happened at one moment: fills, then the instruction, then its allocations.
    rank: int
    sentence: str
    how: str
    address: str = ""
    subject: str = ""


@dataclass
class OrderPanel:
    request: FirmRequest
    line: OrderLine

    template = "orders/panel.html"
    # Its buttons send back what they showed, and a release has a confirmation of its own.
    redraws = True

    @property
    def title(self) -> str:
        return f"{self.line.member.house_id} order {self.line.order_id}"

    @cached_property
    def sides(self) -> list[Side]:
        """In any state, so that a cancelled fill stays in the story."""
        key = self.line.key
        return list(fills.sides_of(key).in_full().with_lots_offset().order_by("number")) if key else []

    @cached_property
    def fills(self) -> list[Side]:
        return [side for side in self.sides if side.state == State.MATCHED and fills.lots_in(side)]

    @property
    def fingerprint(self) -> str:
        return fills.fingerprint(self.fills)

    @property
    def fill_items(self) -> list[Item]:
        return [item_of(side) for side in self.sides[:MAX_ROWS_SHOWN]]

    @cached_property
    def plan(self) -> Plan | None:
        current = self.line.current
        return Plan(current, self.fills if current.is_unreleased else []) if current else None

    @cached_property
    def instructions(self) -> list[OrderInstruction]:
        """Its latest, and each that was replaced on the way to that."""
        found: list[OrderInstruction] = []
        instruction = self.line.instruction
        while instruction and len(found) < MAX_IN_STORY:
            found.append(instruction)
            instruction = instruction.replaces
        return found

    @cached_property
    def groups(self) -> list[Group]:
        """Those of its fills, and any that its release made and that were cancelled since."""
        numbers = {number for each in self.instructions for number in each.groups}
        numbers |= {side.group.number for side in self.sides if side.group}
        return list(Group.objects.in_full().filter(Q(number__in=numbers), member=self.line.member).order_by("number"))

    @property
    def shared_groups(self) -> list[Group]:
        own = self.line.order.lots_by_group if self.line.order else {}
        return [group for group in self.groups if 0 < own.get(group.pk, 0) < group.quantity]

    @cached_property
    def allocations(self) -> list[AllocationSide]:
        given = Allocation.objects.in_full().filter(group__in=self.groups).exclude(number=None).order_by("number")
        return [AllocationSide(each, Role.EXECUTING) for each in given]

    @property
    def allocation_items(self) -> list[Item]:
        return [item_of(each) for each in self.allocations[:MAX_ROWS_SHOWN]]

    @property
    def booked_fit(self) -> FitGrid | None:
        """Who has which lots, once an order is given up at several prices."""
        return booked_grid(self.line, self.allocations)

    @property
    def by_hand(self) -> str:
        """The give-up ticket, with the fills ticked that no instruction will release."""
        current = self.line.current
        unmarked = [side for side in self.fills if not side.group_id][:MAX_ON_ONE_TICKET]
        if not unmarked or (current and current.is_unreleased and not current.cause):
            return ""
        query = urlencode({"trade": [item_of(side).key for side in unmarked]}, doseq=True)
        return f"{reverse('new-give-up')}?{query}"

    @property
    def has_late_fills(self) -> bool:
        current = self.line.current
        return bool(current and current.is_released and breaks.late_fills(current, self.fills))

    @property
    def in_other_capitals(self) -> list[Order]:
        """The likely reason why an instruction has no fills."""
        line, since = self.line, fills.window_start(self.line.member.house)
        names = spellings(line.order_id) - {line.order_id} if line.current and not line.order else set()
        return [order for name in sorted(names) for order in fills.orders_named(line.member, name, since)]

    @property
    def can_instruct(self) -> bool:
        line = self.line
        if line.current and line.current.is_released and line.groups:
            return False
        return not (line.key and line.key.trade_date < fills.window_start(line.member.house))

    @cached_property
    def approvals(self) -> list[Approval]:
        """Those that wait, and are about this order."""
        about = Q(steps__0__1__order_id=self.line.order_id) | Q(steps__0__1__instruction_id=self.line.number)
        return list(Approval.objects.waiting().filter(about, member=self.line.member))

    @property
    def own_story(self) -> list[StoryLine]:
        steps = InstructionStep.objects.filter(instruction__in=self.instructions).order_by("-pk")[:MAX_ROWS_SHOWN]
        return [StoryLine(step.at, 1, step.sentence, _how(step)) for step in list(steps)[::-1]]

    @property
    def story(self) -> list[StoryLine]:
        lines = self.own_story
        for rank, noun, subjects in (0, "Fill", self.sides), (2, "Give-up", self.allocations):
            for subject in subjects[:MAX_IN_STORY]:
                panel = panel_of(self.request, subject)
                name = f"{noun} of {panel.item.quantity:,} at {panel.item.price}"
                for step in panel.steps:
                    entry = step.message
                    if not (entry.channel == Channel.ORDER and entry.event_type in _MARKS):
                        lines.append(StoryLine(entry.at, rank, step.sentence, step.how, address_of(subject), name))
        return sorted(lines, key=lambda line: line[:2])

    @property
    def is_story_cut(self) -> bool:
        return max(len(self.sides), len(self.allocations)) > MAX_IN_STORY


def opened_order(request: FirmRequest) -> OrderPanel | None:
    line = line_named(request, request.GET.get("open", ""))
    return OrderPanel(request, line) if line else None


@for_firm
@live
def order(request: FirmRequest, house: str, number: int) -> HttpResponseBase:
    panel = OrderPanel(request, own_line(request, house, number))
    if exports.is_asked(request):
        return exports.download(request, recap(panel.line, panel.fills, panel.allocations))
    return render(request, "detail.html", {"panel": panel})


@for_clerk
@require_POST
def act(request: FirmRequest, house: str, number: int, kind: type[OnInstruction]) -> HttpResponse:
    """Withdraws the instruction that the page showed, or closes its break."""
    line = own_line(request, house, number)
    shown = number_in(request.POST.get("instruction", "")) or 0
    try:
        command = kind(shown, request.POST.get("fills", "") if kind is CloseBreak else None)
        perform(command, Actor.on_screen(request.user, line.member))
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        done = "Closed the break of" if kind is CloseBreak else f"Withdrew instruction {shown} for"
        messages.success(request, f"{done} order {line.order_id}.")
    return back(request, line.address)


def _how(step: InstructionStep) -> str:
    if not step.channel:
        return "by the console"
    return Channel.API.label if step.channel == Channel.API else f"{Channel(step.channel).label} · {step.actor}"
