from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from console.clearing import builders, commands
from console.clearing.actions import Action
from console.clearing.choices import AllocationState
from console.clearing.commands import Booking, Command, Share
from console.clearing.events import EventType
from console.clearing.models import AllocationSide, Subject
from console.fixml.allocations.codes import Stat
from console.fixml.allocations.instructions import read_shares
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.reference.catalogue import Catalogue
from console.screens.display import PRELIMINARY, amount_line, grouped, long_date
from console.screens.forms import AccountInputs, FirmField, ParsedText, Text, cti_field, origin_field
from console.screens.panels.base import Button, Panel, PanelForm
from console.screens.panels.history import changes, quoted_note
from console.tabular import parsing

_INSTRUCTIONS: dict[str, tuple[type[commands.OnAllocations], str]] = {
    "claim": (commands.ClaimAllocations, "Claimed"),
    "refuse": (commands.RefuseAllocations, "Refused"),
    "change": (commands.ChangeAllocations, "Sent again"),
    "cancel": (commands.CancelAllocations, "Cancelled"),
    "ask-reversal": (commands.AskReversal, "Asked to reverse"),
    "accept-reversal": (commands.AcceptReversal, "Reversed"),
    "refuse-reversal": (commands.RefuseReversal, "Refused to reverse"),
    "withdraw-reversal": (commands.WithdrawReversal, "Withdrew the reversal of"),
}
_SENTENCES = {
    EventType.ALLOCATED: "{giver} gave up {quantity} to {to}",
    EventType.UPDATED: "{giver} {changes}",
    EventType.CANCELLED: "{giver} cancelled it",
    EventType.PRICED: "Its price turned final",
    EventType.CLAIMED: "{taker} claimed it into {account}",
    EventType.REFUSED: "{taker} refused it{note}",
    EventType.REVERSAL_ASKED: "{actor} asked to reverse it{note}",
    EventType.REVERSAL_WITHDRAWN: "{actor} withdrew the reversal",
    EventType.REVERSAL_REFUSED: "{actor} refused the reversal{note}",
    EventType.REVERSED: "{actor} accepted the reversal",
}


class ClaimForm(AccountInputs, PanelForm):
    aliases = {"share_account": "account"}

    def __init__(self, allocation_side: AllocationSide, data: Any) -> None:
        super().__init__(data, {"version": allocation_side.version, "account": allocation_side.allocation.account})
        self.acting = allocation_side.member
        self.show_as_alleged(allocation_side.allocation)


class ChangeForm(PanelForm):
    aliases = {"share_account": "account", "share_firm": "firm", "share_quantity": "quantity"}

    firm = FirmField("To firm")
    quantity = ParsedText("Quantity", parsing.whole_number)
    account = Text("Their account")
    origin = origin_field("Their origin")
    cti = cti_field("Their CTI")

    def __init__(self, allocation_side: AllocationSide, data: Any) -> None:
        allocation = allocation_side.allocation
        initial = {"version": allocation_side.version, "firm": allocation.member.code, "quantity": allocation.quantity}
        super().__init__(data, initial | {"account": allocation.proposed_account})
        self.show_as_now(allocation.proposed_origin, allocation.proposed_cti, stays=False)
        self.offer_firms(FirmField.members_of(allocation_side.member.house_id))

    def booking(self) -> Booking:
        # The account that the form opened with is the old firm's.
        firm = self.cleaned_data.get("firm")
        is_stale = firm and firm.code != self.initial["firm"] and "account" not in self.changed_data
        return replace(super().booking(), account=None) if is_stale else super().booking()


class AllocationPanel(Panel[AllocationSide]):
    noun = "give-up"
    done = {verb: word for verb, (_, word) in _INSTRUCTIONS.items()}
    claim_inputs = ("account", "origin", "cti")

    def make_form(self) -> ChangeForm | ClaimForm:
        return (ChangeForm if self.subject.gives else ClaimForm)(self.subject, self.data)

    def command(self, verb: str) -> Command:
        typed, allocation_side, booking = self.form.cleaned_data, self.subject, self.form.booking()
        if verb != "change":
            return builders.of_allocation_side(
                _INSTRUCTIONS[verb][0], allocation_side, typed["version"], booking, typed["note"]
            )
        firm = typed.get("firm")
        share = Share(firm and firm.code, typed.get("quantity"), booking, allocation_id=str(allocation_side.number))
        return commands.ChangeAllocations(shares=(share,), note=typed["note"], seen_version=typed["version"])

    def offered(self) -> Iterator[Button]:
        item, allocation_side = self.item, self.subject
        what = f"{item.headline}, {'to' if allocation_side.gives else 'from'} {item.opposite}."
        undoes = f"{what} The position goes back to {'you' if allocation_side.gives else 'them'}"
        yield Button("Claim", "claim", Action.CLAIM, style="go grow", key="c")
        yield Button(
            "Refuse", "refuse", Action.REFUSE, f"{what} You can still claim it later.", ("note",), "Refuse it", key="r"
        )
        inputs = ("firm", "quantity", "account", "origin", "cti")
        yield Button("Change", "change", Action.CHANGE_TERMS, what, inputs, "Save changes", style="go grow")
        yield Button("Cancel give-up", "cancel", Action.CANCEL, f"{what} Its lots are free again.", confirm="Cancel it")
        if not allocation_side.gives and not allocation_side.allocation.onward_group:
            yield Button("Sub-allocate", "sub-allocate", Action.SUB_ALLOCATE, leads_to=f"{item.address}sub-allocate/")
        if allocation_side.gives or not allocation_side.allocation.is_passed_on:
            yield Button(
                "Reverse",
                "ask-reversal",
                Action.ASK_REVERSAL,
                f"{undoes}, once they agree.",
                ("note",),
                "Ask to reverse",
            )
        yield Button(
            "Accept reversal",
            "accept-reversal",
            Action.ACCEPT_REVERSAL,
            f"{undoes}.",
            confirm="Reverse it",
            style="go grow",
            key="c",
        )
        yield Button(
            "Refuse reversal",
            "refuse-reversal",
            Action.REFUSE_REVERSAL,
            f"{what} It stays claimed.",
            ("note",),
            "Refuse it",
            key="r",
        )
        yield Button("Withdraw reversal", "withdraw-reversal", Action.WITHDRAW_REVERSAL)

    @cached_property
    def _catalogue(self) -> Catalogue:
        return Catalogue(self.subject.member.house)

    def sentence(self, entry: Entry, message: Node, earlier: Node | None) -> str:
        allocation_side, facts = self.subject, _facts(message)
        other = self._catalogue.member(facts["firm"]) if allocation_side.gives else allocation_side.other.member
        them = other.firm.short_name if other else facts["firm"]
        text = _SENTENCES[EventType(entry.event_type)].format(
            giver="You" if allocation_side.gives else them,
            taker=them if allocation_side.gives else "You",
            to=them if allocation_side.gives else "you",
            actor=them if other and entry.sender_id == other.pk != allocation_side.member.pk else "You",
            changes=changes(_facts(earlier) if earlier else {}, facts, "offered it again"),
            note=quoted_note(message),
            **facts,
        )
        at_once = entry.event_type in (EventType.ALLOCATED, EventType.UPDATED) and message.text("Stat") == Stat.CLAIMED
        return f"{text}, claimed at once" if at_once else text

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
        allocation_side, allocation, group = self.subject, self.subject.allocation, self.subject.allocation.group
        yield "To" if allocation_side.gives else "From", allocation_side.other.member.name
        if len(self.request.members) > 1:
            yield "Our member", str(allocation_side.member)
        if allocation.crosses_exchanges:
            yield "Cross-exchange", f"{group.exchange.clearing_org} to {allocation.exchange.clearing_org}"
        if group.preliminary:
            yield "Price", PRELIMINARY
        if group.averaged:
            yield "True average", grouped(allocation.price)
        if allocation_side.residual:
            yield amount_line("Residual", allocation_side.residual, group.contract.product.currency)
        yield "Trade date", long_date(group.trade_date)
        yield "Executing account", group.account
        if allocation_side.gives and not allocation.claimed_on:
            cti = allocation.proposed_cti and f"CTI {allocation.proposed_cti}"
            proposal = allocation.proposed_account, allocation.get_proposed_origin_display(), cti
            if any(proposal):
                yield "Their account, as proposed", " · ".join(str(part) for part in proposal if part)
        elif allocation.account and Action.CLAIM not in self.actions:
            yield "Claiming account", f"{allocation.account} · {allocation.get_origin_display()} · CTI {allocation.cti}"
        if group.order_id:
            yield "Order", group.order_id

    @property
    def note(self) -> str:
        allocation = self.subject.allocation
        about: dict[str, str] = {AllocationState.REFUSED: "Refused", AllocationState.REVERSING: "Reversal asked"}
        return allocation.note and f"{about.get(allocation.state, 'Reversal refused')}: “{allocation.note}”"


def _facts(message: Node) -> dict[str, str]:
    [share] = read_shares(message)
    booking = share.booking
    facts = {
        "quantity": f"{share.quantity:,}",
        "firm": share.firm,
        "account": booking.account,
        "origin": booking.origin,
        "CTI": booking.cti,
    }
    return {name: str(value or "") for name, value in facts.items()}
