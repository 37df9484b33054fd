"""The sample day: something in every state, over the last two hours."""

from dataclasses import replace
from decimal import Decimal

from django.db import transaction

from console.clearing.choices import Direction, PriceType
from console.clearing.commands import Booking, Cancel, Claim, EnterFungible, Reject, Terms, Update
from console.demo import firms, markets
from console.demo.bonds import report_bonds
from console.demo.clocks import minutes_ago, sample_day
from console.demo.files import upload_files
from console.demo.giveups import GiveUpScript
from console.demo.members import DemoMember, contract
from console.demo.models import Demo
from console.demo.office import set_up_offices
from console.demo.orders import work_orders
from console.demo.reconciliations import reconcile
from console.demo.softs import trade_softs
from console.demo.yesterday import trade_yesterday
from console.engine.business_day import set_business_date
from console.reference.instruments import PutCall
from console.reference.models import House
from console.reference.starter import load_market_holidays, load_starter_catalogue


@transaction.atomic
def fill() -> None:
    for house in House.objects.all():
        load_market_holidays(house)
        set_business_date(house.code, sample_day(house))
    minutes_ago(0)
    load_starter_catalogue()
    firms.create()
    markets.create(House.objects.get(code="CME"))
    give_ups = GiveUpScript()
    trade_yesterday(give_ups)
    minutes_ago(104)
    give_ups.finished()
    _finished_transfers()
    minutes_ago(61)
    give_ups.disputed()
    _open_transfers(give_ups)
    work_orders(give_ups)
    trade_softs()
    upload_files()
    report_bonds()
    set_up_offices()
    minutes_ago(0)
    reconcile()
    Demo.objects.create()


def _finished_transfers() -> None:
    alder, birch, cedar = DemoMember("010", "alder-clerk"), DemoMember("995", "birch-clerk"), DemoMember("560")
    minutes_ago(92)
    gold = alder.does(alder.transfer("sell 46 at 4314.3", contract("GC"), "A-METALS", birch, residual="-100.05"))
    index = cedar.does(cedar.transfer("sell 120 at 6913.25", contract("ES"), "C-HOUSE", alder))
    minutes_ago(86)
    birch.does(Claim(birch.side_of(gold), booking=Booking("B-HOUSE")))
    alder.does(Claim(alder.side_of(index), booking=Booking("A-PENSION")))
    minutes_ago(79)
    birch.does(Update(birch.side_of(gold), booking=Booking("B-FUND")))
    inside = alder.transfer("sell 50 at 112.53125", contract("ZN"), "A-PENSION", DemoMember("011"), "A-DESK")
    alder.does(replace(inside, auto_accept=True))
    minutes_ago(71)
    offset = Terms(contract("ES"), direction=Direction.SELL, quantity=4, price=Decimal("6913.25"))
    alder.does(EnterFungible(offset, Booking("A-PENSION")))
    mistake = alder.does(alder.transfer("buy 32 at 0.8", contract("LO", PutCall.PUT, "55"), "A-ERROR", birch))
    minutes_ago(68)
    alder.does(Cancel(mistake))
    swap = birch.transfer("sell 3750000 at 106.5", contract("CDXHY"), "B-RATES", alder, upfront="-243000")
    alder.does(Claim(alder.side_of(birch.does(swap)), booking=Booking("A-HOUSE")))


def _open_transfers(give_ups: GiveUpScript) -> None:
    alder, birch = DemoMember("010", "alder-clerk"), DemoMember("995", "birch-clerk")
    cedar, elm, fir = DemoMember("560"), DemoMember("800"), DemoMember("020")
    minutes_ago(54)
    calls = contract("6E", PutCall.CALL, "1.175")
    euro = alder.does(alder.transfer("buy 25 at 0.035", calls, "A-HOUSE", birch, residual="25.50"))
    minutes_ago(47)
    DemoMember("010").does(Update(euro, Terms(price=Decimal("0.036"))))
    beans = birch.does(birch.transfer("sell 40 at 10.7225", contract("ZS"), "B-GRAIN", cedar))
    minutes_ago(38)
    cedar.does(Reject(cedar.side_of(beans), note="We know 14 lots, not 40."))
    oil = alder.does(alder.transfer("buy 21 at 2.235", contract("HO"), "A-HOUSE", birch))
    minutes_ago(33)
    birch.does(Reject(birch.side_of(oil), note="Not our customer's order."))
    give_ups.averaged()
    minutes_ago(21)
    elm.does(elm.transfer("buy 60 at 25637.5", contract("NQ"), "E-PRIME", alder))
    minutes_ago(18)
    birch.does(birch.transfer("sell 30 at 61.35", contract("CL"), "B-HOUSE", alder))
    minutes_ago(12)
    fir.does(fir.transfer("sell 1500 at 112.546875", contract("ZN"), "F-ENERGY", birch, "B-RATES"))
    minutes_ago(9)
    cabinet = cedar.transfer("sell 10 at 0", contract("OZC", PutCall.CALL, "6.5"), "C-HOUSE", birch)
    cedar.does(replace(cabinet, terms=replace(cabinet.terms, price_type=PriceType.FIXED_CABINET)))
    minutes_ago(6)
    give_ups.latest()
    minutes_ago(4)
    elm.does(elm.transfer("buy 200 at 4.545", contract("ZC"), "E-PRIME", birch, "B-GRAIN"))
    minutes_ago(2)
    alder.does(alder.transfer("sell 14 at 0.5", contract("LO", PutCall.PUT, "50"), "A-HOUSE", birch))
