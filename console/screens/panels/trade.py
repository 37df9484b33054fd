from collections.abc import Iterator
from functools import cached_property
from typing import Any

from console.clearing.commands import Cancel, Claim, Command, Mark, Reject, Update
from console.clearing.deals import Deal
from console.clearing.events import News
from console.clearing.models import Side, Subject
from console.clearing.offsets import unreversed
from console.clearing.profiles import profile_of
from console.clearing.words import GiveUpMark, Handling, Job, PriceType, Role, State
from console.clearing.workflow import Action
from console.exact import plain
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.reference.catalogue import Catalogue
from console.reference.models import Quoting
from console.screens.display import amount_line
from console.screens.forms import AccountInputs, Text, reason_field
from console.screens.panels import trade_history
from console.screens.panels.base import Button, Panel, PanelForm, long_date


class TradeForm(AccountInputs, PanelForm):
    order_id = Text("Order ID")

    def __init__(self, side: Side, data: Any) -> None:
        names = ("version", "account", "origin", "cti", "order_id", "reason")
        super().__init__(data, {name: getattr(side, name) for name in names})
        self.acting = side.member
        self.fields["reason"] = reason_field(profile_of(side.member))


class TradePanel(Panel[Side]):
    done = {"claim": "Claimed", "reject": "Rejected", "save": "Saved", "cancel": "Cancelled", "unmark": "Unmarked"}
    claim_inputs = ("account", "order_id", "origin", "cti")

    @property
    def noun(self) -> str:  # type: ignore[override]
        return trade_history.kind_of(self.subject)

    def make_form(self) -> TradeForm:
        return TradeForm(self.subject, self.data)

    def command(self, verb: str) -> Command:
        typed = self.form.cleaned_data
        # The terms are quoted as a program would quote them; the version is what proves that they were seen.
        named = str(self.subject.number), Deal.of(self.subject).as_terms(), typed["version"]
        commands: dict[str, Command] = {
            "claim": Claim(*named, booking=self.form.booking()),
            "save": Update(*named, booking=self.form.booking()),
            "reject": Reject(*named, note=typed["note"]),
            "cancel": Cancel(*named),
            "unmark": Mark(*named, give_up=GiveUpMark.OFF, average=False),
        }
        return commands[verb]

    def announcement(self, verb: str) -> str:
        side = self.subject
        done = "Accepted" if verb == "claim" and side.reported_id else self.done[verb]
        return f"{done} every leg, with" if side.trade.leg and side.state != State.MATCHED else done

    @property
    def note(self) -> str:
        held = self.subject.trade.leg and Action.CLAIM in self.actions
        return super().note or (
            "This is one leg of a spread. Your answer and account go for every leg." if held else ""
        )

    def offered(self) -> Iterator[Button]:
        side, item = self.subject, self.item
        what = f"{item.headline}, with {item.opposite}" + (", and the spread's other legs." if side.trade.leg else ".")
        yield Button("Accept" if side.reported_id else "Claim", "claim", Action.CLAIM, style="go grow", key="c")
        yield Button(
            "Reject", "reject", Action.REJECT, f"{what} You can still take it later.", ("note",), "Reject it", key="r"
        )
        yield Button("Change", "change", Action.CHANGE_TERMS, leads_to=f"{item.address}change/", style="go grow")
        yield Button("Cancel trade", "cancel", Action.CANCEL, f"{what} This cannot be undone.", confirm="Cancel it")
        if Action.CLAIM in self.actions:
            yield Button("Save only", "save", Action.REBOOK)
        elif side.group:
            leaves = f"{item.headline} leaves group {side.group.number}."
            yield Button("Unmark", "unmark", Action.UNMARK, leaves, confirm="Unmark it")
        elif Action.CHANGE_TERMS not in self.actions:
            inputs = (
                "account",
                "origin",
                "cti",
                *(["reason"] if side.reason in profile_of(side.member).reasons else []),
            )
            yield Button("Give up", "give-up", Action.MARK, leads_to=f"/new/give-up/?trade={item.key}")
            yield Button(
                "Change account", "save", Action.REBOOK, f"{item.headline}. The other firm is not told.", inputs, "Save"
            )
        yield Button("Transfer", "transfer", Action.OFFSET, leads_to=f"{item.address}transfer/")
        if side.opposite and side.state == State.MATCHED and unreversed(side):
            yield Button("Reverse", "reverse", Action.OFFSET, leads_to=f"{item.address}reverse/")

    @cached_property
    def _catalogue(self) -> Catalogue:
        return Catalogue(self.subject.member.house)

    def sentence(self, entry: Entry, message: Node, earlier: Node | None) -> str:
        return trade_history.sentence(self.subject, News(entry.news), message, earlier, self._catalogue)

    @property
    def description(self) -> str:
        return self.subject.trade.instrument.description

    @property
    def related(self) -> Iterator[tuple[str, Subject]]:
        side, ours = self.subject, Side.objects.in_full().filter(member=self.subject.member)
        if side.group:
            yield "In group", side.group
        if side.trade.leg:
            yield from (("Other leg", each) for each in ours.filter(reported=side.reported_id).exclude(pk=side.pk))
        if side.trade.original:
            yield from (("Offsets", each) for each in ours.filter(trade=side.trade.original.trade)[:1])
        offsets = ours.filter(trade__original__trade=side.trade).exclude(state=State.CANCELLED)
        yield from (("Offset by", each) for each in offsets)

    @property
    def terms(self) -> Iterator[tuple[str, str]]:
        side, trade, product = self.subject, self.subject.trade, self.subject.trade.contract.product
        if side.opposite:
            yield {Role.CLAIMING: "From", Role.EXECUTING: "To"}.get(Role(side.role), "With"), side.opposite.name
        else:
            yield "With", f"{side.member.house_id}'s conversion account"
        if len(self.request.members) > 1:
            yield "Our member", str(side.member)
        if side.reason:
            yield "Reason", f"{side.get_reason_display()} ({side.reason})"
        if product.quoted_in != Quoting.DECIMAL and trade.price_type == PriceType.PER_UNIT:
            yield "Price as a decimal", plain(trade.price)
        yield from (amount_line(kind.label, amount, product.currency) for kind, amount in side.amounts.items())
        yield "Trade date", long_date(trade.trade_date)
        in_form = Action.CLAIM in self.actions
        others = {
            "Account": ""
            if in_form or not side.account
            else f"{side.account} · {side.get_origin_display()} · CTI {side.cti}",
            "Their account, as proposed": side.claiming_account,
            "Order": "" if in_form else side.order_id,
            "Execution ID": trade.execution_id,
            "Matched by": "Auto-accept" if trade.handling == Handling.AUTO_ACCEPT else "",
        }
        yield from ((name, value) for name, value in others.items() if value)
        yield from ((Job(job).label, name) for job, name, _ in (side.reported.people if side.reported else ()))
