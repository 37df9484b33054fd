"""The panel of one side of a trade or a transfer."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django import forms

from console.clearing import actions, builders
from console.clearing.choices import Handling, Job, PriceType, Purpose, Role, State
from console.clearing.commands import Booking, Command
from console.clearing.events import EventType
from console.clearing.giveups import reported_marks
from console.clearing.models import Side, Subject
from console.clearing.profiles import Profile, profile_of
from console.clearing.trades.bookings import why_reason_is_fixed
from console.clearing.workflow import Action
from console.exact import plain
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.reference.catalogue import Catalogue
from console.reference.models import Quoting
from console.screens.display import PRELIMINARY, amount_line, long_date
from console.screens.forms import AccountInputs, FirmField, Text, reason_field, trader_fields
from console.screens.items import order_link, short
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
    @property
    def claim_inputs(self) -> tuple[str, ...]:  # type: ignore[override]
        return "account", "order_id", "origin", "cti", *self._trader_inputs

    @property
    def noun(self) -> str:  # type: ignore[override]
        return self.subject.trade.kind

    def make_form(self) -> TradeForm:
        return TradeForm(self.subject, self.data)

    def command(self, action: Action) -> Command:
        side, typed = self.subject, self.form.cleaned_data
        if action is actions.UNMARK:
            return builders.unmark(side, typed["version"])
        if action is actions.AVERAGE:
            return builders.average(side, typed["version"], typed["left"], typed["average_id"] or "")
        if action is actions.ASSIGN:
            firm = typed["firm"].code if typed["firm"] else None
            return builders.assign(side, typed["version"], firm, Booking(typed["their_account"]))
        return super().command(action)

    def announcement(self, action: Action) -> str:
        side = self.subject
        if action is actions.REJECT and actions.CHALLENGE.is_for(side):
            action = actions.CHALLENGE
        done = action.announcement
        if action is actions.CLAIM and self._says_accept:
            done = "Accepted"
        elif action is actions.REJECT and self.profile.disputes:
            done = "Declined"
        return f"{done} every leg, with" if side.trade.leg and actions.takes_every_leg(action, side) else done

    @property
    def note(self) -> str:
        side = self.subject
        if not side.note:
            return self._about_claim() if self.can_claim else ""
        if side.state == State.CHALLENGED:
            return f"Challenged: “{side.note}”"
        if side.state == State.ASSIGNED or side.parent_id:
            return side.note
        return f"{'Declined' if self.profile.disputes else 'Rejected'}: “{side.note}”"

    def _about_claim(self) -> str:
        side = self.subject
        if side.offset_of and side.state != State.MATCHED:
            return (
                f"This reverses your trade {side.offset_of.number}, and takes the lots from the account that has them."
            )
        return "This is one leg of a spread. Your answer and account go for every leg." if side.trade.leg else ""

    def worded_buttons(self) -> Iterator[Button]:
        side, item = self.subject, self.item
        what = f"{item.headline}, with {item.opposite}" + (", and the spread's other legs." if side.trade.leg else ".")
        yield Button(actions.CLAIM, label="Accept" if self._says_accept else "Claim", style="go grow", key="c")
        reject = "Decline" if self.profile.disputes else "Reject"
        after = (
            "It stands until they cancel it, today." if side.state == State.MATCHED else "You can still take it later."
        )
        yield Button(actions.REJECT, f"{what} {after}", f"{reject} it", label=reject, key="r")
        yield Button(actions.CHANGE_TERMS, style="go grow")
        yield Button(actions.CANCEL, f"{what} This cannot be undone.", "Cancel it", label="Cancel trade")
        if side.state == State.CHALLENGED:
            yield Button(actions.CONFIRM, label="Accept again", style="go grow", key="c")
        else:
            yield Button(actions.CONFIRM, key="c")

        yield Button(actions.MARK, label="Give up", leads_to=f"/new/give-up/?trade={item.key}")
        flags = f"{item.headline}. With an ID it joins that group; without one it is only flagged."
        yield Button(actions.AVERAGE, flags, "Mark it", ("average_id",))
        yield Button(actions.UNMARK, self._about_unmarking(), "Unmark it")

        unseen = f"{item.headline}. The other firm is not told."
        reason = ("reason",) if side.reason and not why_reason_is_fixed(side) else ()
        inputs = ("cti", *reason, *self._trader_inputs)
        yield Button(actions.REBOOK, unseen, "Save", ("account", "origin", *inputs))
        yield Button(actions.CHANGE_CTI, unseen, "Save", inputs)

        moves = f"{item.headline}. It clears at their firm at once, and you cannot take it back."
        yield Button(actions.ASSIGN, moves, "Assign it", ("firm", "their_account"))
        leaves = "It leaves your books. At the end of the day it goes to its trader's guarantor, or back to you."
        yield Button(actions.CHALLENGE, f"{what} {leaves}", "Challenge it", key="r")

    def _about_unmarking(self) -> str:
        side, headline = self.subject, self.item.headline
        leaves = f"{headline} leaves group {side.group.number}." if side.group else f"{headline}."
        if directed := actions.cancelled_by_unmarking(side):
            return f"{leaves} Its give-up to {directed.member.name} is cancelled."
        return leaves

    @property
    def _says_accept(self) -> bool:
        return bool(self.subject.reported_id) or self.profile.disputes

    @property
    def _trader_inputs(self) -> tuple[str, ...]:
        return ("entering_trader",) if self.profile.names_traders else ()

    @property
    def profile(self) -> Profile:
        return profile_of(self.subject.member)

    @cached_property
    def _catalogue(self) -> Catalogue:
        return Catalogue(self.subject.member.house)

    def sentence(self, entry: Entry, message: Node, earlier: Node | None) -> str:
        text = trade_history.sentence(self.subject, EventType(entry.event_type), message, earlier, self._catalogue)
        return trade_history.as_the_platforms(text, entry)

    @property
    def description(self) -> str:
        return self.subject.trade.instrument.description

    @property
    def related(self) -> Iterator[tuple[str, Subject]]:
        side, ours = self.subject, Side.objects.in_full().filter(member=self.subject.member)
        if side.group:
            yield "In group" if side.lots_marked == side.quantity else f"{side.lots_marked:,} in group", side.group
        if side.trade.leg:
            other_legs = ours.filter(reported=side.reported_id).exclude(trade=side.trade)
            yield from (("Other leg", each) for each in other_legs)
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
        booked = f"{side.account} · {side.get_origin_display()} · CTI {side.cti}" if side.account else ""
        # While it can be claimed, the claim's inputs show the account and the order.
        others = {
            "Account": "" if self.can_claim else booked,
            "Their account, as proposed": side.claiming_account,
            "Order": "" if self.can_claim else order_link(side),
            "Price": PRELIMINARY if trade.preliminary else "",
            "Original trade's kind" if side.reason else "Traded as": trade.get_second_type_display(),
            "Broker's fee": "Charged" if trade.billed else "",
            "Average price": "" if trade.average_price is None else plain(trade.average_price),
            "Rounded price": "" if trade.rounded_price is None else plain(trade.rounded_price),
            "Average-price ID": side.average_id or trade.average_id,
            "Platform's mark": _awaited_mark(side),
            "Execution ID": trade.execution_id,
            "Matched by": "Auto-accept" if trade.handling == Handling.AUTO_ACCEPT else "",
        }
        yield from ((name, value) for name, value in others.items() if value)
        yield from ((Job(job).label, name) for job, name, _ in side.people)


def _awaited_mark(side: Side) -> str:
    if not (side.reported and reported_marks.lacks_mark(side)):
        return ""
    if side.state == State.MATCHED:
        return side.reported.mark_refusal and f"Refused. {side.reported.mark_refusal}"
    return "It is marked when it clears" if side.state in (State.UNMATCHED, State.ACCEPTED) else ""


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
