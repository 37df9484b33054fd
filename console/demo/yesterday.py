"""The day before the sample day, with nothing left open. It gives opening positions, and give-ups with timings."""

from datetime import time
from itertools import cycle

from console.clearing.choices import GiveUpMark
from console.clearing.commands import Booking, ClaimAllocations, Mark, Share
from console.clearing.models import Allocation
from console.demo.giveups import GiveUpScript
from console.engine.business_day import set_business_date
from console.engine.end_of_day import end_day
from console.reference.models import House

# Cedar's fills: the deal, its product, and the minutes from the fill to the allocation and from that to the claim.
_FILLS = [
    ("buy 40 at 6902.5", "ES", 3, 4),
    ("sell 25 at 4309.8", "GC", 6, 14),
    ("buy 80 at 61.12", "CL", 2, 41),
    ("buy 150 at 112.484375", "ZN", 12, 7),
    ("buy 60 at 6904", "ES", 4, 22),
    ("sell 18 at 25611.25", "NQ", 35, 12),
    ("buy 35 at 4311.2", "GC", 8, 2),
    ("buy 12 at 1.177", "6E", 5, 38),
    ("sell 45 at 4.5325", "ZC", 16, 74),
    ("sell 15 at 6907.75", "ES", 1, 18),
    ("sell 20 at 6908.25", "ES", 7, 9),
    ("buy 30 at 61.2", "CL", 9, 26),
]


def trade_yesterday(give_ups: GiveUpScript) -> None:
    house = House.objects.get(code="CME")
    today, yesterday = house.business_date, house.business_days_ago(1)

    def at(minute: int) -> None:
        set_business_date(house.code, yesterday, time(*divmod(minute, 60)))

    carriers = cycle([(give_ups.birch, "B-FUND"), (give_ups.alder, "A-PENSION"), (give_ups.elm, "E-PRIME")])
    minute = 7 * 60 + 30
    for (deal, symbol, allocating, claiming), (party, account) in zip(_FILLS, carriers, strict=False):
        at(minute)
        fill = give_ups.fill(deal, symbol)
        minute += allocating
        at(minute)
        share = Share(party.member.code, int(deal.split()[1]), Booking(account))
        give_ups.cedar.does(Mark(fill, give_up=GiveUpMark.DIRECTED, shares=(share,)))
        minute += claiming
        at(minute)
        give_ups.answers(party, ClaimAllocations, Allocation.objects.latest("pk"))
    at(19 * 60)
    end_day(house.code, yesterday)
    set_business_date(house.code, today)
