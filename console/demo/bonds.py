"""The demo's bond reports: some of five weeks ago, some of yesterday, and today's in every state."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import count
from typing import Any

from django.utils import timezone

from console.clearing.books import Actor
from console.clearing.choices import Channel, Direction
from console.demo.clocks import offset_of
from console.fix.codes import Capacity, Market, PartyRole, Source
from console.fix.models import HOUSE
from console.reference.models import House, Member
from console.trace.commands import BondName, Cancel, Correct, Party, Rejected, Reverse, Side, Submit, Target, Terms
from console.trace.handler import perform
from console.trace.hours import Day
from console.trace.models import Settings

Reported = tuple[Terms, Target]


class Dealer:
    def __init__(self, code: str, clearing: str, user: str) -> None:
        self.code, self.clearing = code, clearing
        self.actor = Actor(Member.objects.get(house=HOUSE, code=code), Channel.SCREEN, user)
        self._ids = (f"{code[0]}-{number}" for number in count(7301))

    def deal(self, words: str, contra: str, minutes_ago: int = 3, **more: Any) -> Terms:
        """The terms of a deal like `sell 250000 RVRM.GA at 98.75`."""
        direction, quantity, symbol, _, price = words.split()
        house = House.objects.get(code=HOUSE)
        executed = Day.at(house).now - timedelta(minutes=minutes_ago)
        parties = Party(PartyRole.REPORTER, self.code), Party(PartyRole.CLEARING, self.clearing)
        own = Side(Direction(direction), parties, Capacity.PRINCIPAL)
        sides = own, Side(own.direction.opposite, (Party(PartyRole.CONTRA, contra),))
        when = executed.date(), executed.astimezone(UTC).time(), house.next_business_date()
        bond = BondName(symbol, Source.SYMBOL)
        return Terms(bond, Decimal(quantity), Decimal(price), *when, Market.SECONDARY, sides, **more)

    def reports(self, terms: Terms) -> Reported:
        [answer] = perform([Submit(next(self._ids), terms)], self.actor)
        return terms, Target(answer.business_date, str(answer.subject))

    def corrects(self, reported: Reported, **changes: Any) -> None:
        perform([Correct(next(self._ids), replace(reported[0], **changes), reported[1])], self.actor)

    def cancels(self, reported: Reported) -> None:
        terms, target = reported
        deal = terms.quantity, terms.price or Decimal(0), terms.trade_date
        side = Side(terms.own.direction, terms.own.parties[:1])
        perform([Cancel(next(self._ids), target, terms.bond, side, *deal)], self.actor)

    def reverses(self, reported: Reported) -> None:
        perform([Reverse(next(self._ids), replace(reported[0], as_of=True), reported[1])], self.actor)


def report_bonds() -> None:
    Settings.objects.create(pk=1, keeps_hours=False)
    house = House.objects.get(code=HOUSE)
    alder, birch = Dealer("ALDR", "0101", "alder-clerk"), Dealer("BRCH", "0995", "birch-clerk")
    oak = Dealer("OAKB", "0417", "oak-clerk")

    _go_to(house, house.business_days_ago(24))
    mistaken = {each: each.reports(each.deal("sell 400000 GRNR.GA at 94.5", "BRCH")) for each in (alder, oak)}
    for each in alder, birch, oak:
        each.reports(each.deal("buy 75000 HBRP.GB at 102.875", "C"))
    _go_to(house, house.business_days_ago(1))
    alder.reports(alder.deal("sell 1500000 HBRP.GB at 103.125", "OAKB"))
    forgotten = oak.deal("buy 120000 RVRM.GA at 98.625", "ALDR")

    _minutes_ago(house, 95)
    oak.reports(forgotten)
    for each, reported in mistaken.items():
        each.reverses(reported)
    _minutes_ago(house, 70)
    paper = alder.reports(alder.deal("sell 250000 RVRM.GA at 98.57", "BRCH"))
    rail = oak.reports(oak.deal("buy 500000 GRNR.GA at 94.125", "BRCH"))
    twice = birch.reports(birch.deal("sell 2000000 HBRP.GB at 103.25", "ALDR"))
    alder.cancels(alder.reports(alder.deal("buy 50000 LNTF.GD at 88.25", "OAKB")))
    _minutes_ago(house, 58)
    alder.corrects(paper, price=Decimal("98.75"))
    oak.corrects(rail, quantity=Decimal(550_000))
    birch.cancels(twice)
    _minutes_ago(house, 34)
    _special_cases(alder, oak)
    _minutes_ago(house, 8)
    birch.reports(birch.deal("buy 250000 RVRM.GA at 98.75", "ALDR", minutes_ago=65))
    oak.reports(oak.deal("sell 1000000 HBRP.GB at 103.3", "ALDR"))


def _special_cases(alder: Dealer, oak: Dealer) -> None:
    agency = alder.deal("buy 25000 GRNR.GA at 94.25", "C")
    own = replace(agency.own, capacity=Capacity.AGENT, commission=Decimal("62.5"), note="PENSION")
    alder.reports(replace(agency, sides=(own, agency.contra)))

    locked = alder.deal("sell 300000 HBRP.GB at 103.2", "ALDR", locked_in=True)
    parties = (*locked.contra.parties, Party(PartyRole.GIVE_UP, "CEDR"), Party(PartyRole.CLEARING, "0560"))
    alder.reports(replace(locked, sides=(locked.own, Side(Direction.BUY, parties, Capacity.PRINCIPAL))))

    distressed = oak.deal("buy 200000 LNTF.GD at 76", "C", special_price=True, memo="Trades flat, without interest")
    with suppress(Rejected):  # The refusal is what allows the override.
        oak.reports(distressed)
    oak.reports(replace(distressed, override=True))


def _go_to(house: House, day: date) -> None:
    afternoon = datetime(day.year, day.month, day.day, 14, 20, tzinfo=house.zone)
    House.objects.filter(code=HOUSE).update(business_date=day, clock_offset=afternoon - timezone.now())


def _minutes_ago(house: House, minutes: int) -> None:
    """Sets the house's clock back by that much, but not to before midnight."""
    present = offset_of(house)
    now = timezone.localtime(timezone.now() + present, house.zone)
    since_midnight = now - now.replace(hour=0, minute=0, second=0)
    back = min(timedelta(minutes=minutes), since_midnight)
    House.objects.filter(code=HOUSE).update(business_date=house.business_date, clock_offset=present - back)
