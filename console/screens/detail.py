"""One trade: its terms, what can be done to it, and its history. A page of its own, or a panel beside a list."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from django.http import HttpResponse
from django.shortcuts import render

from console.clearing.models import Side
from console.clearing.offsets import unreversed
from console.clearing.words import Handling, PriceType, Role, State
from console.clearing.workflow import Action, allowed
from console.exact import plain
from console.journal.models import Entry
from console.reference.models import Quoting
from console.screens.access import FirmRequest, for_firm, own_side
from console.screens.display import amount_line
from console.screens.forms import AnswerForm
from console.screens.frame import is_poll, live
from console.screens.timeline import Step, kind_of, timeline
from console.screens.viewer import Viewer


@dataclass
class TradePanel:
    request: FirmRequest
    side: Side
    # A form that was refused, to be shown again.
    refused: AnswerForm | None = None
    # The version that the clerk was looking at, where that is no longer the latest.
    seen: int | None = None

    template = "panels/trade.html"

    @property
    def title(self) -> str:
        return f"{self.side.member.house_id} {kind_of(self.side)} {self.side.number}"

    @cached_property
    def actions(self) -> set[Action]:
        return allowed(self.side, self.side.member.house.business_date) if self.request.user.may_act else set()

    @cached_property
    def form(self) -> AnswerForm:
        return self.refused or AnswerForm(self.side)

    @cached_property
    def left_to_reverse(self) -> int:
        return unreversed(self.side) if self.side.opposite else 0

    @cached_property
    def steps(self) -> list[Step]:
        return timeline(self.side)

    @property
    def missed(self) -> list[Step]:
        return [] if self.seen is None else self.steps[self.seen :]

    @property
    def redraws(self) -> bool:
        """Whether a poll replaces the panel. Terms never change by themselves under a Claim button."""
        return self.seen is not None and Action.CLAIM not in self.actions

    @cached_property
    def message(self) -> Entry:
        entries = [entry for step in self.steps for entry in (step.request, step.message) if entry]
        return next((each for each in entries if str(each.pk) == self.request.GET.get("message")), entries[-1])

    @property
    def viewer(self) -> Viewer:
        return Viewer(self.message.body)

    @property
    def related(self) -> Iterator[tuple[str, Side]]:
        """The firm's own trades that this one offsets, or that offset it."""
        ours, trade = Side.objects.of(self.request.firm).in_full(), self.side.trade
        if trade.original:
            yield from (
                ("Offsets", each) for each in ours.filter(trade=trade.original.trade, member=self.side.member)[:1]
            )
        offsets = ours.filter(trade__original__trade=trade, member=self.side.member).exclude(state=State.CANCELLED)
        yield from (("Offset by", each) for each in offsets)

    @property
    def terms(self) -> Iterator[tuple[str, str]]:
        side, trade, product = self.side, self.side.trade, self.side.trade.contract.product
        if side.opposite:
            yield "From" if side.role == Role.CLAIMING else "To", side.opposite.name
        else:
            yield "With", f"{side.member.house_id}'s conversion account"
        if len(self.request.members) > 1:
            yield "Our member", str(side.member)
        if side.reason:
            yield "Reason", f"{side.get_reason_display()} ({side.reason})"
        if product.quoted_in != Quoting.DECIMAL and trade.price_type == PriceType.PER_UNIT:
            yield "Price as a decimal", plain(trade.price)
        yield from (amount_line(kind.label, amount, product.currency) for kind, amount in side.amounts.items())
        yield "Trade date", f"{trade.trade_date:%a} {trade.trade_date.day} {trade.trade_date:%b %Y}"
        others = {
            "Account": side.account and f"{side.account} · {side.get_origin_display()} · CTI {side.cti}",
            "Their account, as proposed": side.claiming_account,
            "Order": side.order_id,
            "Execution ID": trade.execution_id,
            "Matched by": "Auto-accept" if trade.handling == Handling.AUTO_ACCEPT else "",
        }
        yield from ((name, value) for name, value in others.items() if value)


def opened_panel(request: FirmRequest) -> TradePanel | None:
    """The panel that a list's address asks for, as in `?open=CME-100101`."""
    named = re.fullmatch(r"([A-Z]+)-([0-9]{1,15})", request.GET.get("open", ""))
    sides = Side.objects.of(request.firm).in_full()
    side = named and sides.filter(member__house=named[1], number=named[2]).first()
    return _panel(request, side) if side else None


@for_firm
@live
def trade(request: FirmRequest, house: str, number: int) -> HttpResponse:
    return render(request, "detail.html", {"panel": _panel(request, own_side(request, house, number))})


def _panel(request: FirmRequest, side: Side) -> TradePanel:
    shown = request.GET.get("shown", "")
    outdated = is_poll(request) and re.fullmatch(r"[0-9]{1,9}", shown) and int(shown) != side.version
    return TradePanel(request, side, seen=int(shown) if outdated else None)
