"""One bond report: its terms and its history, read from the member's own messages, and what can be done with it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from console.clearing.models import number_in
from console.fix.codes import Event, PartyRole, Source
from console.fix.fields import Tag
from console.fix.messages import parse_stored
from console.fix.models import HOUSE
from console.journal.models import Entry
from console.reference.models import Member
from console.screens.access import FirmRequest
from console.screens.bonds.items import BondItem, firm_text, items_of, price_text
from console.screens.bonds.references import reference_of
from console.screens.display import grouped, long_date, money
from console.screens.forms import CommandForm
from console.screens.layout import is_poll
from console.screens.panels.history import MAX_HISTORY, Step, changes
from console.screens.viewer import FixViewer
from console.trace.commands import BondName, Side, Terms
from console.trace.hours import moment_of
from console.trace.models import Part, State, principal_amount
from console.trace.pairing import near_miss
from console.trace.reading import read_terms


class BondPanel:
    template = "bonds/panel.html"

    def __init__(self, request: FirmRequest, part: Part) -> None:
        self.request, self.part, self.item = request, part, items_of([part])[0]
        self.report, self.house = part.report, part.member.house
        self.form = CommandForm()

    @property
    def title(self) -> str:
        return f"TRACE report {self.part.number}"

    @cached_property
    def chain(self) -> list[Part]:
        """The trade's reports, oldest first, as far as this member was told of them."""
        own = Part.objects.filter(member=self.part.member, first_number=self.part.first_number)
        return list(own.order_by("number"))

    @cached_property
    def entries(self) -> list[Entry]:
        # Filtered by member and sorted in Python, so that the database can only use the index by subject.
        about = Entry.objects.filter(house=HOUSE, subject__in=[part.number for part in self.chain])
        own = (entry for entry in about.select_related("sender") if entry.member_id == self.part.member_id)
        return sorted(own, key=lambda entry: entry.position)

    @property
    def version(self) -> str:
        near_miss = self.near_miss.part if self.near_miss else None
        return f"{self.part.state}-{len(self.chain)}-{self.item.own_side or near_miss}"

    @cached_property
    def near_miss(self) -> BondItem | None:
        """The member's own report that nearly matches this allege, and so may need correcting."""
        found = near_miss(self.part) if self.part.is_standing_allege and not self.item.own_side else None
        return BondItem(found) if found else None

    @property
    def redraws(self) -> bool:
        return is_poll(self.request) and self.request.GET.get("shown", self.version) != self.version

    @property
    def is_actionable(self) -> bool:
        return self.request.user.may_act and self.part.state == State.STANDING

    @property
    def may_change(self) -> bool:
        return self.request.user.may_act and self.part.is_own_and_standing

    @cached_property
    def reported_terms(self) -> Terms:
        first = next(each for each in self.entries if each.subject == self.part.number and not each.is_request)
        # Use the bond's present CUSIP, since the operator may have corrected it.
        return replace(read_terms(parse_stored(first.body)), bond=BondName(self.report.bond.cusip, Source.CUSIP))

    @property
    def terms(self) -> Iterator[tuple[str, str]]:
        yield "Kind", self.item.kind
        yield "Principal amount", money(principal_amount(self.report.quantity, self.report.price), "USD")
        for name, value in self._facts(self.reported_terms).items():
            if value:
                yield name[0].upper() + name[1:], value
        if self.report.modifier:
            yield "Timing", f"{self.report.get_modifier_display()} ({self.report.modifier})"
        yield "Control date", long_date(self.report.control_date)
        if not self.part.is_alleged:
            yield "Our reference", reference_of(self.part)

    @property
    def links(self) -> Iterator[tuple[str, BondItem]]:
        index = self.chain.index(self.part)
        if index > 0:
            yield "Reverses" if self.part.state == State.REVERSAL else "Corrects", BondItem(self.chain[index - 1])
        if index + 1 < len(self.chain):
            later = self.chain[index + 1]
            yield "Reversed by" if later.state == State.REVERSAL else "Corrected by", BondItem(later)

    @cached_property
    def steps(self) -> list[Step]:
        steps, request, known = [], None, dict[str, str]()
        for entry in self.entries[-2 * MAX_HISTORY :]:
            if entry.is_request:
                request = entry
                continue
            message = parse_stored(entry.body)
            event = Event(message[Tag.MessageEventSource])
            now = known if event == Event.CANCELLED else self._all_facts(read_terms(message))
            steps.append(Step(self._sentence(entry, event, changes(known, now, "restated it")), entry, request))
            request, known = None, now
        return steps

    @cached_property
    def message(self) -> Entry:
        entries = [entry for step in self.steps for entry in (step.request, step.message) if entry]
        own = [entry for entry in entries if entry.subject == self.part.number] or entries
        return next((each for each in entries if str(each.pk) == self.request.GET.get("message")), own[-1])

    @property
    def viewer(self) -> FixViewer:
        return FixViewer(self.message.body)

    def _sentence(self, entry: Entry, event: Event, changed: str) -> str:
        who = self.report.member.code if self.part.is_alleged or not entry.sender else entry.sender.code
        return {
            Event.REPORTED: f"{who} reported the trade, as {entry.subject}",
            Event.ALLEGED: f"{who} alleged the trade to you, as {entry.subject}",
            Event.CORRECTED: f"{who} {changed}. It is now {entry.subject}",
            Event.CANCELLED: f"{who} cancelled the report",
            Event.REVERSED: f"{who} reversed the report, by {entry.subject}",
        }[event]

    def _all_facts(self, terms: Terms) -> dict[str, str]:
        price = price_text(terms.price) if terms.price else ""
        return {"face amount": grouped(terms.quantity), "price": price, **self._facts(terms)}

    def _facts(self, terms: Terms) -> dict[str, str]:
        executed = moment_of(self.house, terms.trade_date, terms.executed) if terms.executed else None
        flags = {
            "weighted average": terms.weighted_average,
            "position transfer": terms.position_transfer,
            "price override": terms.override,
            "special price": terms.special_price,
        }
        seller, buyer = sorted(terms.sides, key=lambda side: side.direction, reverse=True)
        return {
            "seller": self._party(seller),
            "buyer": self._party(buyer),
            **self._details(seller, "seller's"),
            **self._details(buyer, "buyer's"),
            "service bureau": terms.own.code_of(PartyRole.BUREAU) or "",
            "trade date": long_date(terms.trade_date),
            "execution time": f"{executed:%H:%M:%S} {self.house.zone_name}" if executed else "",
            "settlement date": long_date(terms.settles) if terms.settles else "",
            "market": f"{terms.market.label} ({terms.market})" if terms.market else "",
            "conditions": ", ".join(name for name, is_set in flags.items() if is_set).capitalize(),
            "reason for the price": terms.memo or "",
            "contra's reference": terms.contra_id or "",
            "note": terms.own.note or "",
        }

    def _party(self, side: Side) -> str:
        named = self._names.get(side.trader) or firm_text(side.trader)
        through = side.code_of(PartyRole.REPORTER) or side.code_of(PartyRole.CONTRA)
        return named if through == side.trader else f"{named}, through {through}"

    def _details(self, side: Side, whose: str) -> dict[str, str]:
        return {
            f"{whose} capacity": str(side.capacity.label) if side.capacity else "",
            f"{whose} commission": "" if side.commission is None else money(side.commission, "USD"),
            f"{whose} clearing number": side.code_of(PartyRole.CLEARING) or "",
            f"{whose} branch": side.branch or "",
        }

    @cached_property
    def _names(self) -> dict[str, str]:
        return {member.code: member.name for member in Member.objects.filter(house=HOUSE).select_related("firm")}


def panel_of(request: FirmRequest, number: int) -> BondPanel | None:
    part = Part.objects.of(request.firm).filter(number=number).order_by("pk").first()
    return BondPanel(request, part) if part else None


def opened_panel(request: FirmRequest) -> BondPanel | None:
    number = number_in(request.GET.get("open", ""))
    return panel_of(request, number) if number else None
