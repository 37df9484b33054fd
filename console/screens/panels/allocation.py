"""The panel of an allocation, for either of its firms."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from console.clearing import actions, commands
from console.clearing.choices import AllocationState
from console.clearing.commands import Booking, Command, Share
from console.clearing.events import EventType
from console.clearing.giveups.allocations import holdings
from console.clearing.models import AccountLots, AllocationSide, Subject
from console.clearing.workflow import Action
from console.fixml.allocations.codes import Stat
from console.fixml.allocations.instructions import read_shares
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.reference.catalogue import Catalogue
from console.reference.models import Origin
from console.screens.display import PRELIMINARY, amount_line, grouped, long_date
from console.screens.forms import AccountInputs, FirmField, ParsedText, Text, cti_field, origin_field
from console.screens.panels.base import Button, Panel, PanelForm
from console.screens.panels.history import changes, quoted_note
from console.tabular import parsing

MAX_ACCOUNTS_IN_A_SENTENCE = 6
SENTENCES = {
    EventType.ALLOCATED: "{giver} gave up {quantity} to {to}",
    EventType.UPDATED: "{giver} {changes}",
    EventType.CANCELLED: "{giver} cancelled it",
    EventType.PRICED: "Its price turned final",
    EventType.CLAIMED: "{taker} claimed it into {account}",
    EventType.REBOOKED: "You {changes}",
    EventType.ACCOUNT_CORRECTED: "You {changes}, as a correction",
    EventType.REFUSED: "{taker} refused it{note}",
    EventType.REVERSAL_ASKED: "{actor} asked to reverse it{note}",
    EventType.REVERSAL_WITHDRAWN: "{actor} withdrew the reversal",
    EventType.REVERSAL_REFUSED: "{actor} refused the reversal{note}",
    EventType.REVERSED: "{actor} accepted the reversal",
}


class ClaimForm(AccountInputs, PanelForm):
    aliases = {"share_account": "account"}

    def __init__(self, ours: AllocationSide, data: Any) -> None:
        super().__init__(data, {"version": ours.version, "account": ours.allocation.account})
        self.acting = ours.member
        self.show_as_alleged(ours.allocation)


class ChangeForm(PanelForm):
    aliases = {"share_account": "account", "share_firm": "firm", "share_quantity": "quantity"}

    firm = FirmField("To firm")
    quantity = ParsedText("Quantity", parsing.whole_number)
    account = Text("Their account")
    origin = origin_field("Their origin")
    cti = cti_field("Their CTI")

    def __init__(self, ours: AllocationSide, data: Any) -> None:
        allocation = ours.allocation
        initial = {"version": ours.version, "firm": allocation.member.code, "quantity": allocation.quantity}
        super().__init__(data, initial | {"account": allocation.proposed_account})
        self.show_as_now(allocation.proposed_origin, allocation.proposed_cti, stays=False)
        self.offer_firms(FirmField.members_of(ours.member.house_id))

    def booking(self) -> Booking:
        # The account that the form opened with must not reach another firm.
        firm = self.cleaned_data.get("firm")
        is_stale = firm and firm.code != self.initial["firm"] and "account" not in self.changed_data
        return replace(super().booking(), account=None) if is_stale else super().booking()


class AllocationPanel(Panel[AllocationSide]):
    template, noun = "panels/allocation.html", "give-up"
    claim_inputs = ("account", "origin", "cti")

    def make_form(self) -> ChangeForm | ClaimForm:
        return (ChangeForm if self.subject.gives else ClaimForm)(self.subject, self.data)

    def command(self, action: Action) -> Command:
        if action is not actions.CHANGE_ALLOCATION:
            return super().command(action)
        typed = self.form.cleaned_data
        firm = typed["firm"].code if typed.get("firm") else None
        share = Share(firm, typed.get("quantity"), self.form.booking(), allocation_id=str(self.subject.number))
        return commands.ChangeAllocations(shares=(share,), note=typed["note"], seen_version=typed["version"])

    def worded_buttons(self) -> Iterator[Button]:
        item, gives = self.item, self.subject.gives
        what = f"{item.headline}, {'to' if gives else 'from'} {item.opposite}."
        yield Button(actions.CLAIM_ALLOCATION, style="go grow", key="c")
        yield Button(actions.REFUSE_ALLOCATION, f"{what} You can still claim it later.", "Refuse it", key="r")
        inputs = ("firm", "quantity", "account", "origin", "cti")
        yield Button(actions.CHANGE_ALLOCATION, what, "Save changes", inputs, style="go grow")
        yield Button(actions.CANCEL_ALLOCATION, f"{what} Its lots are free again.", "Cancel it", label="Cancel give-up")
        undoes = f"{what} The position goes back to {'you' if gives else 'them'}"
        yield Button(actions.ASK_REVERSAL, f"{undoes}, once they agree.", "Ask to reverse", label="Reverse")
        yield Button(actions.ACCEPT_REVERSAL, f"{undoes}.", "Reverse it", style="go grow", key="c")
        yield Button(actions.REFUSE_REVERSAL, f"{what} It stays claimed.", "Refuse it", key="r")

    @cached_property
    def _catalogue(self) -> Catalogue:
        return Catalogue(self.subject.member.house)

    def sentence(self, entry: Entry, message: Node, earlier: Node | None) -> str:
        ours, facts = self.subject, _facts(message)
        other = self._catalogue.member(facts["firm"]) if ours.gives else ours.other.member
        them = other.firm.short_name if other else facts["firm"]
        otherwise = "offered it again" if entry.event_type == EventType.UPDATED else "changed its accounts"
        text = SENTENCES[EventType(entry.event_type)].format(
            giver="You" if ours.gives else them,
            taker=them if ours.gives else "You",
            to=them if ours.gives else "you",
            actor=them if other and entry.sender_id == other.pk != ours.member.pk else "You",
            changes=changes(_facts(earlier) if earlier else {}, facts, otherwise),
            note=quoted_note(message),
            **facts,
        )
        at_once = entry.event_type in (EventType.ALLOCATED, EventType.UPDATED) and message.text("Stat") == Stat.CLAIMED
        return f"{text}, claimed at once" if at_once else text

    @cached_property
    def accounts(self) -> list[tuple[AccountLots, Decimal]]:
        """Each with its residual, if the firm has the lots in several."""
        return accounts_of(self.subject) if len(self.subject.claiming_accounts) > 1 else []

    @property
    def description(self) -> str:
        return self.subject.allocation.group.instrument.description

    @property
    def related(self) -> Iterator[tuple[str, Subject]]:
        allocation = self.subject.allocation
        if self.subject.gives:
            yield "From group", allocation.group
        elif onward := allocation.onward_group:
            yield "Sub-allocated from", onward

    @property
    def terms(self) -> Iterator[tuple[str, str]]:
        ours, allocation, group = self.subject, self.subject.allocation, self.subject.allocation.group
        yield "To" if ours.gives else "From", ours.other.member.name
        if len(self.request.members) > 1:
            yield "Our member", str(ours.member)
        if allocation.crosses_exchanges:
            yield "Cross-exchange", f"{group.exchange.clearing_org} to {allocation.exchange.clearing_org}"
        if group.preliminary:
            yield "Price", PRELIMINARY
        if group.averaged:
            yield "True average", grouped(allocation.price)
        if ours.residual:
            yield amount_line("Residual", ours.residual, group.contract.product.currency)
        yield "Trade date", long_date(group.trade_date)
        yield "Executing account", group.account
        if ours.gives and not allocation.claimed_on:
            cti = allocation.proposed_cti and f"CTI {allocation.proposed_cti}"
            proposal = allocation.proposed_account, allocation.get_proposed_origin_display(), cti
            if any(proposal):
                yield "Their account, as proposed", " · ".join(str(part) for part in proposal if part)
        elif allocation.account and not (self.can_claim or self.accounts):
            booked = ours.claiming_account
            yield "Claiming account", f"{booked.account} · {Origin(booked.origin).label} · CTI {booked.cti}"
        if group.order_id:
            yield "Order", group.order_id

    @property
    def note(self) -> str:
        allocation = self.subject.allocation
        about: dict[str, str] = {
            AllocationState.REFUSED: "Refused",
            AllocationState.REVERSING: "Reversal asked",
            AllocationState.CLAIMED: "Reversal refused",
        }
        return f"{about.get(allocation.state, 'Note')}: “{allocation.note}”" if allocation.note else ""


def accounts_of(claimed: AllocationSide) -> list[tuple[AccountLots, Decimal]]:
    """The claiming firm's accounts, each with its residual."""
    residuals = (cash for _, cash in holdings(claimed.allocation).values())
    return list(zip(claimed.claiming_accounts, residuals, strict=True))


def _facts(message: Node) -> dict[str, str]:
    first, *others = shares = read_shares(message)
    facts: dict[str, object] = {"quantity": f"{sum(share.quantity or 0 for share in shares):,}", "firm": first.firm}
    if not others:
        facts |= {"account": first.booking.account, "origin": first.booking.origin, "CTI": first.booking.cti}
    elif len(shares) > MAX_ACCOUNTS_IN_A_SENTENCE:
        facts["account"] = f"{len(shares):,} accounts"
    else:
        facts["account"] = " + ".join(f"{share.booking.account} ({share.quantity:,})" for share in shares)
    return {name: str(value or "") for name, value in facts.items()}
