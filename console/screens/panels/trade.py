from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django import forms

from console.clearing import builders
from console.clearing.actions import Action
from console.clearing.choices import Handling, Job, PriceType, Purpose, Role, State, TradeType
from console.clearing.commands import Assign, Booking, Command, Update
from console.clearing.events import EventType
from console.clearing.giveups.ice_marks import directed_allocation
from console.clearing.models import Side, Subject
from console.clearing.profiles import Profile, profile_of
from console.clearing.trades.offsets import is_offset
from console.exact import plain
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.reference.catalogue import Catalogue
from console.reference.models import Quoting
from console.screens.display import PRELIMINARY, amount_line, long_date
from console.screens.forms import AccountInputs, FirmField, Text, reason_field, trader_fields
from console.screens.items import short
from console.screens.panels import trade_history
from console.screens.panels.base import Button, Panel, PanelForm


class TradeForm(AccountInputs, PanelForm):
    aliases = {"claiming_account": "their_account"}

    left = forms.IntegerField(widget=forms.HiddenInput, min_value=0, required=False)
    order_id = Text("Order ID")
    average_id = Text("Average-price ID", placeholder="Empty for no group yet")
    firm = FirmField("To firm")
    their_account = Text("Their account")

    def __init__(self, side: Side, data: Any) -> None:
        names = ("version", "account", "order_id", "reason", "average_id", "trader", "entering_trader")
        super().__init__(data, {name: getattr(side, name) for name in names} | {"left": side.lots_left})
        if side.state in (State.UNMATCHED, State.REJECTED) and not side.account_chosen:
            self.show_as_alleged(side)
        else:
            self.show_as_now(side.origin, side.cti)
        self.acting, profile = side.member, profile_of(side.member)
        self.fields.update(reason=reason_field(profile), **trader_fields(profile))
        if profile.disputes:
            self.offer_firms(FirmField.members_of(side.member.house_id))


class TradePanel(Panel[Side]):
    done = {
        "claim": "Claimed",
        "reject": "Rejected",
        "save": "Saved",
        "cancel": "Cancelled",
        "unmark": "Unmarked",
        "average": "Marked",
        "assign": "Assigned",
    }

    @property
    def claim_inputs(self) -> tuple[str, ...]:  # type: ignore[override]
        return "account", "order_id", "origin", "cti", *(["entering_trader"] * self.profile.names_traders)

    @property
    def noun(self) -> str:  # type: ignore[override]
        return self.subject.trade.kind

    def make_form(self) -> TradeForm:
        return TradeForm(self.subject, self.data)

    def command(self, verb: str) -> Command:
        side, typed, booking = self.subject, self.form.cleaned_data, self.form.booking()
        seen, firm = typed["version"], typed["firm"] and typed["firm"].code
        commands: dict[str, Command] = {
            "claim": builders.claim(side, seen, booking),
            "save": builders.of_side(Update, side, seen, booking=booking),
            "reject": builders.reject(side, seen, typed["note"]),
            "cancel": builders.cancel(side, seen),
            "unmark": builders.unmark(side, seen),
            "average": builders.average(side, seen, typed["left"], typed["average_id"] or ""),
            "assign": builders.of_side(Assign, side, seen, firm=firm, booking=Booking(typed["their_account"])),
        }
        return commands[verb]

    def announcement(self, verb: str) -> str:
        side, done = self.subject, self.done[verb]
        if verb == "claim" and (side.reported_id or self.profile.disputes):
            done = "Accepted"
        elif verb == "reject" and self.profile.disputes:
            done = "Challenged" if side.state == State.MATCHED and side.trade.type != TradeType.TRANSFER else "Declined"
        whole = side.trade.leg and (side.state != State.MATCHED or verb == "reject")
        return f"{done} every leg, with" if whole else done

    @property
    def note(self) -> str:
        side = self.subject
        if not side.note and side.offset_of and Action.CLAIM in self.actions and side.state != State.MATCHED:
            return (
                f"This reverses your trade {side.offset_of.number}, and takes the lots from the account that has them."
            )
        if not side.note:
            held = side.trade.leg and Action.CLAIM in self.actions
            return "This is one leg of a spread. Your answer and account go for every leg." if held else ""
        if side.state == State.CHALLENGED:
            return f"Challenged: “{side.note}”"
        if side.state == State.ASSIGNED or side.parent_id:
            return side.note
        return f"{'Declined' if self.profile.disputes else 'Rejected'}: “{side.note}”"

    def offered(self) -> Iterator[Button]:
        side, item = self.subject, self.item
        what = f"{item.headline}, with {item.opposite}" + (", and the spread's other legs." if side.trade.leg else ".")
        claim = "Accept" if side.reported_id or self.profile.disputes else "Claim"
        reject = "Decline" if self.profile.disputes else "Reject"
        after = (
            "It stands until they cancel it, today." if side.state == State.MATCHED else "You can still take it later."
        )
        yield Button(claim, "claim", Action.CLAIM, style="go grow", key="c")
        yield Button(reject, "reject", Action.REJECT, f"{what} {after}", ("note",), f"{reject} it", key="r")
        yield Button("Change", "change", Action.CHANGE_TERMS, leads_to=f"{item.address}change/", style="go grow")
        yield Button("Cancel trade", "cancel", Action.CANCEL, f"{what} This cannot be undone.", confirm="Cancel it")
        again = side.state == State.CHALLENGED
        if not side.confirmed:
            yield Button(
                "Accept again" if again else "Accept", "claim", Action.CONFIRM, style="go grow" * again, key="c"
            )
        if Action.CLAIM not in self.actions:
            yield from self._marks()
        elif not (self.profile.booking_claims or side.offset_of_id):
            yield Button("Save only", "save", Action.REBOOK)
        if not side.group:
            yield from self._moves(what)
        yield from self._offsets()

    def _marks(self) -> Iterator[Button]:
        side, item = self.subject, self.item
        if not (side.group or side.averaged or (side.trade.type == TradeType.TRANSFER and self.profile.disputes)):
            yield Button("Give up", "give-up", Action.MARK, leads_to=f"/new/give-up/?trade={item.key}")
        if self.profile.exclusive_marks and not side.mark:
            flags = f"{item.headline}. With an ID it joins that group; without one it is only flagged."
            yield Button("Average", "average", Action.MARK, flags, ("average_id",), "Mark it")
        leaves = f"{item.headline} leaves group {side.group.number}." if side.group else f"{item.headline}."
        if directed := self.profile.exclusive_marks and directed_allocation(side):
            leaves += f" Its give-up to {directed.member.name} is cancelled."
        if not side.group or directed or side.group.free >= side.lots_marked:
            yield Button("Unmark", "unmark", Action.UNMARK, leaves, confirm="Unmark it")

    def _moves(self, what: str) -> Iterator[Button]:
        side, item = self.subject, self.item
        if not self.actions & {Action.CHANGE_TERMS, Action.CLAIM}:
            reason = ["reason"] if side.reason in self.profile.reasons and not self.profile.pass_through_fields else []
            others = ("cti", *reason, *(["entering_trader"] * self.profile.names_traders))
            label, inputs = (
                ("Change CTI", others) if side.is_pinned else ("Change account", ("account", "origin", *others))
            )
            yield Button(label, "save", Action.REBOOK, f"{item.headline}. The other firm is not told.", inputs, "Save")
        if Action.SPLIT not in self.actions or is_offset(side):
            return
        yield Button("Split", "split", Action.SPLIT, leads_to=f"{item.address}split/")
        moves = f"{item.headline}. It clears at their firm at once, and you cannot take it back."
        yield Button("Assign", "assign", Action.ASSIGN, moves, ("firm", "their_account"), "Assign it")
        leaves = (
            f"{what} It leaves your books. At the end of the day it goes to its trader's guarantor, or back to you."
        )
        yield Button("Challenge", "reject", Action.CHALLENGE, leaves, ("note",), "Challenge it", key="r")

    def _offsets(self) -> Iterator[Button]:
        address = self.item.address
        if Action.REBOOK not in self.actions or self.subject.is_pinned or self.subject.group:
            yield Button("Correct account", "correct-account", Action.OFFSET, leads_to=f"{address}correct-account/")
        yield Button("Transfer", "transfer", Action.OFFSET, leads_to=f"{address}transfer/")
        yield Button("Reverse", "reverse", Action.REVERSE, leads_to=f"{address}reverse/")

    @property
    def profile(self) -> Profile:
        return profile_of(self.subject.member)

    @cached_property
    def _catalogue(self) -> Catalogue:
        return Catalogue(self.subject.member.house)

    def sentence(self, entry: Entry, message: Node, earlier: Node | None) -> str:
        return trade_history.sentence(self.subject, EventType(entry.event_type), message, earlier, self._catalogue)

    @property
    def description(self) -> str:
        return self.subject.trade.instrument.description

    @property
    def related(self) -> Iterator[tuple[str, Subject]]:
        side, ours = self.subject, Side.objects.in_full().filter(member=self.subject.member)
        if side.group:
            yield "In group" if side.lots_marked == side.quantity else f"{side.lots_marked:,} in group", side.group
        if side.trade.leg:
            yield from (
                ("Other leg", each) for each in ours.filter(reported=side.reported_id).exclude(trade=side.trade)
            )
        yield from (("Part of", each) for each in ours.filter(successors=side))
        yield from (("Split into", each) for each in ours.filter(parent=side).order_by("number"))
        if side.offset_of:
            yield ("Gives lots back to", side.holder) if side.gives_back else ("Takes lots from", side.offset_of)
        elif side.trade.original and side.trade.original.member_id == side.member_id:
            yield "Original trade", side.trade.original
        yield from (_where_to(each) for each in ours.live().filter(offset_of=side).order_by("number"))
        yield from ((f"{each.quantity:,} came back", each) for each in ours.giving_back_to(side).order_by("number"))
        adjustments = ours.live().filter(trade__original=side, role=Role.EXECUTING, offset_of=None)
        yield from (("Adjusted by", each) for each in adjustments)

    @property
    def terms(self) -> Iterator[tuple[str, str]]:
        side, trade, product = self.subject, self.subject.trade, self.subject.trade.contract.product
        if side.opposite:
            yield {Role.CLAIMING: "From", Role.EXECUTING: "To"}.get(Role(side.role), "With"), side.opposite.name
        else:
            yield "With", f"{side.member.house_id}'s conversion account"
        if len(self.request.members) > 1:
            yield "Our member", str(side.member)
        if side.state == State.MATCHED and (side.lots_offset or side.lots_marked):
            yield "Lots left", f"{side.lots_left:,} of {side.quantity:,}"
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
            "Price": PRELIMINARY if trade.preliminary else "",
            "Original trade's kind" if side.reason else "Traded as": trade.get_second_type_display(),
            "Broker's fee": "Charged" if trade.billed else "",
            "Average price": "" if trade.average_price is None else plain(trade.average_price),
            "Rounded price": "" if trade.rounded_price is None else plain(trade.rounded_price),
            "Average-price ID": side.average_id or trade.average_id,
            "Execution ID": trade.execution_id,
            "Matched by": "Auto-accept" if trade.handling == Handling.AUTO_ACCEPT else "",
        }
        yield from ((name, value) for name, value in others.items() if value)
        yield from ((Job(job).label, name) for job, name, _ in side.people)


def _where_to(offset: Side) -> tuple[str, Side]:
    """Such as “15 transferred to Elm 800, waiting”, with the side to open."""
    assert offset.opposite is not None
    lots, shown = f"{offset.quantity:,}", offset
    if offset.role == Role.CLAIMING:
        words = f"{lots} reversed by {short(offset.opposite)}"
    elif offset.opposite == offset.member:
        shown = offset.other_side()
        words = f"{lots} moved to {shown.account or 'another account'}"
    else:
        verb = "reversed" if offset.trade.purpose == Purpose.REVERSE else "transferred"
        words = f"{lots} {verb} to {short(offset.opposite)}"
    unmatched: dict[str, str] = {State.UNMATCHED: ", waiting", State.REJECTED: ", rejected"}
    return words + unmatched.get(offset.state, ""), shown
