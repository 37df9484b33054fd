"""The ticket of a bond report. It only parses its inputs: TRACE's rules check them."""

from dataclasses import replace
from datetime import UTC, date, datetime
from typing import Any

from django import forms
from django.db.models import Q

from console.clearing.choices import Direction
from console.fix.codes import Capacity, Market, PartyRole, Reject, Source
from console.fix.models import HOUSE
from console.reference.models import Member
from console.screens.bonds.inputs import ContraField, bond_price, clock_time, face_amount, flag, number
from console.screens.bonds.references import made_up_id
from console.screens.forms import CommandForm, FirmField, ParsedText, Text, as_validation_error, choice
from console.tabular import parsing
from console.trace import cusips
from console.trace.commands import CUSTOMER, BondName, Party, Rejected, Side, Terms
from console.trace.hours import Day
from console.trace.models import Bond
from console.trace.terms import FIRST_YEAR

MAX_SUGGESTIONS = 8


class BondTicket(CommandForm):
    # What "enter another" keeps.
    kept = ("member", "client", "contra", "capacity", "clearing", "branch", "give_up", "market")
    hinted = ("bond", "quantity", "price", "contra", "trade_date", "executed", "settles")
    contra_inputs = tuple(
        f"contra_{name}" for name in ("give_up", "capacity", "commission", "clearing", "branch", "id")
    )
    override_has_lapsed = False

    client = FirmField("Reporting for", required=True)
    bond = Text("Bond", required=True, list="bonds", placeholder="CUSIP, symbol or name")
    direction = choice("Side", Direction.choices, Direction, required=True, widget=forms.RadioSelect)
    quantity = ParsedText("Face amount", face_amount, required=True, placeholder="250,000 or 250K")
    price = ParsedText("Price", bond_price, required=True, placeholder="98.75 or 98 3/4")
    override = flag("Override: this price is right")
    # The price that the override was offered for.
    questioned = forms.DecimalField(widget=forms.HiddenInput, required=False)
    # The allege that the ticket was filled from.
    like = forms.CharField(widget=forms.HiddenInput, required=False)
    contra = ContraField("Contra", required=True)
    capacity = choice("Capacity", Capacity.choices, Capacity)
    commission = ParsedText("Commission", number, inputmode="decimal", placeholder="Dollars")
    trade_date = Text("Trade date", required=True)
    executed = ParsedText("Executed at", clock_time, required=True)
    settles = Text("Settlement date", required=True)
    market = choice("Market", [(each.value, f"{each.label} ({each})") for each in Market], Market)
    special_price = flag("Special price")
    memo = Text("Reason for the price", placeholder="The contra sees it")

    give_up = FirmField("Give-up firm")
    clearing = Text("Clearing number")
    branch = Text("Branch")
    client_id = Text("Our reference", placeholder="Or we make one")
    note = Text("Note", placeholder="For us only")
    weighted_average = flag("Weighted average")
    position_transfer = flag("Position transfer")

    locked_in = flag("Locked in: we report both sides")
    contra_give_up = FirmField("Contra's give-up firm")
    contra_capacity = choice("Contra's capacity", Capacity.choices, Capacity)
    contra_commission = ParsedText("Contra's commission", number, inputmode="decimal", placeholder="Dollars")
    contra_clearing = Text("Contra's clearing number")
    contra_branch = Text("Contra's branch")
    contra_id = Text("Contra's reference")

    def __init__(self, members: list[Member], data: Any = None, initial: dict[str, Any] | None = None) -> None:
        self.day = day = Day.at(members[0].house)
        today = {"trade_date": day.today, "executed": f"{day.now:%H:%M:%S}", "settles": day.house.next_business_date()}
        super().__init__(data, {"member": members[0].code, **today, **(initial or {})})
        named = {member.code: member for member in members}
        widget = forms.Select if len(members) > 1 else forms.HiddenInput
        self.fields["member"] = choice("Member", [(code, code) for code in named], str, required=True, widget=widget)
        self.acting = named.get(self["member"].value(), members[0])
        if all(member.role == Member.Role.MEMBER for member in members):
            del self.fields["client"]
        else:
            self.fields["client"].required = self.acting.role != Member.Role.MEMBER
        self.fields["executed"].label = f"Executed at, {day.house.zone_name}"
        for field in self.fields.values():
            if isinstance(field, FirmField):
                field.widget.attrs["placeholder"] = "Name or MPID"
        self.fields["contra"].widget.attrs.update(list="contras", placeholder="Firm or Customer")
        self.offer_firms(FirmField.members_of(HOUSE))

    def clean_trade_date(self) -> date:
        return self._date("trade_date")

    def clean_settles(self) -> date:
        return self._date("settles")

    def _date(self, name: str) -> date:
        with as_validation_error():
            day = parsing.day(self.cleaned_data[name], self.acting.firm.day_first)
        if not FIRST_YEAR <= day.year < date.max.year:
            raise forms.ValidationError(f"The year {day.year} cannot be right.")
        return day

    def suggestions(self) -> list[Bond]:
        text = str(self["bond"].value() or "").strip()[:80].replace("\0", "")
        exact = Bond.objects.filter(Q(cusip=text.upper()) | Q(symbol=text.upper()))
        alike = Q(cusip__startswith=text.upper()) | Q(symbol__istartswith=text) | Q(name__icontains=text)
        return list(exact[:1] or Bond.objects.filter(alike, reportable=True)[:MAX_SUGGESTIONS])

    def clean_bond(self) -> BondName:
        """A text that matches no bond is passed on as it is, so that the rules refuse it with the right code."""
        text, found = self.cleaned_data["bond"], self.suggestions()
        if len(found) > 1:
            raise forms.ValidationError(f"“{text}” could be {found[0]} or {found[1]}.")
        if found:
            return BondName(found[0].cusip, Source.CUSIP)
        return BondName(text.upper(), Source.CUSIP if cusips.has_shape(text.upper()) else Source.SYMBOL)

    def clean(self) -> None:
        super().clean()
        # An override vouches for one price, and the rules refuse it with any other.
        if self.cleaned_data.get("questioned") not in (None, self.cleaned_data.get("price")):
            self.cleaned_data["override"], self.override_has_lapsed = False, True

    @property
    def shows_override(self) -> bool:
        return bool(self["override"].value() or self["questioned"].value())

    def terms(self) -> Terms:
        typed, locked_in = self.cleaned_data, self.cleaned_data["locked_in"]
        reporter = typed.get("client") or self.acting
        own = self._side("", PartyRole.REPORTER, reporter.code, typed["direction"]).sent_by(self.acting.code)
        code, direction = getattr(typed["contra"], "code", CUSTOMER), typed["direction"].opposite
        # The contra's other inputs are hidden, and ignored, unless the trade is locked in.
        bare = Side(direction, (Party(PartyRole.CONTRA, code),))
        contra = self._side("contra_", PartyRole.CONTRA, code, direction) if locked_in else bare
        executed = datetime.combine(typed["trade_date"], typed["executed"], self.day.house.zone).astimezone(UTC)
        return Terms(
            typed["bond"],
            typed["quantity"],
            typed["price"],
            typed["trade_date"],
            executed.time(),
            typed["settles"],
            typed["market"],
            (replace(own, note=typed["note"]), contra),
            as_of=typed["trade_date"] < self.day.today or None,
            locked_in=locked_in or None,
            contra_id=typed["contra_id"] if locked_in else None,
            special_price=typed["special_price"] or None,
            memo=typed["memo"],
            override=typed["override"] or None,
            weighted_average=typed["weighted_average"],
            position_transfer=typed["position_transfer"] or None,
        )

    def _side(self, prefix: str, role: PartyRole, code: str, direction: Direction) -> Side:
        give_up, clearing, branch, capacity, commission = (
            self.cleaned_data[prefix + name] for name in ("give_up", "clearing", "branch", "capacity", "commission")
        )
        parties = [Party(role, code, (branch,) if branch else ())]
        if give_up:
            parties.append(Party(PartyRole.GIVE_UP, give_up.code))
        if clearing:
            parties.append(Party(PartyRole.CLEARING, clearing))
        return Side(direction, tuple(parties), capacity, commission)

    def reference(self, used: str = "") -> str:
        """The request's ID: the typed reference, unless that is empty or was `used` by the report being corrected."""
        typed: str | None = self.cleaned_data["client_id"]
        return typed if typed and typed != used else made_up_id(self.cleaned_data["token"], self.terms())

    def refuse(self, refusal: Rejected) -> None:
        if refusal.code == Reject.OUT_OF_RANGE:
            self.redraw_with(questioned=self.cleaned_data["price"], override=False)
            self.override_has_lapsed = False
        shown = refusal.about in self.fields and not self.fields[refusal.about].widget.is_hidden
        self.add_error(refusal.about if shown else None, str(refusal))

    def redraw_with(self, **values: object) -> None:
        self.data = {**dict(self.data.items()), **values}
