"""Cedar's orders of the sample day: one in each state, and three that wait for `static/demo/client-sheet.csv`."""

from console.clearing.commands import Booking, ClaimAllocations, Share
from console.clearing.models import Allocation
from console.demo.clocks import minutes_ago
from console.demo.giveups import GiveUpScript
from console.demo.members import DemoMember
from console.engine.pipeline import perform
from console.office.models import Scheme, StandingInstruction
from console.orders.commands import Destination, InstructOrder, Method


def work_orders(script: GiveUpScript) -> None:
    cedar = script.cedar.member

    def instructs(order: str, *rows: tuple[DemoMember, str, int], method: Method = Method.AVERAGE) -> None:
        destinations = (Destination(to.member.code, lots, None, Booking(account)) for to, account, lots in rows)
        perform(InstructOrder(order, tuple(destinations), method), script.cedar.actor)

    def fills(order: str, symbol: str, *deals: str, account: str = "C-ORDERS") -> None:
        for deal in deals:
            script.fill(deal, symbol, order, account)

    birch, alder, elm = script.birch, script.alder, script.elm
    minutes_ago(96)
    instructs("MF-101", (birch, "B-FUND", 18), (alder, "A-PENSION", 12))
    instructs("MF-102", (elm, "E-PRIME", 20))
    instructs("MF-103", (alder, "A-PENSION", 15), (elm, "E-PRIME", 10), method=Method.BEST_FIT)
    instructs("MF-104", (birch, "B-RATES", 120), (alder, "A-PENSION", 80))
    instructs("MF-105", (birch, "B-GRAIN", 60))
    instructs("MF-106", (birch, "B-FUND", 6), (elm, "E-PRIME", 4))
    minutes_ago(83)
    fills("MF-101", "NQ", "buy 14 at 25630.25", "buy 9 at 25631", "buy 7 at 25633.5")
    fills("MF-102", "CL", "sell 12 at 61.31", "sell 8 at 61.33")
    minutes_ago(77)
    by_member = {party.member.pk: party for party in (birch, alder, elm)}
    birchs, *others = Allocation.objects.filter(group__order_id__startswith="MF-").order_by("pk")
    funds = ("B-FUND", 12), ("B-RATES", 6)
    rows = (Share(None, lots, Booking(account), allocation_id=str(birchs.claiming_number)) for account, lots in funds)
    birch.does(ClaimAllocations(shares=tuple(rows)))
    for allocation in others:
        script.answers(by_member[allocation.member_id], ClaimAllocations, allocation)

    minutes_ago(26)
    fills("MF-102", "CL", "sell 2 at 61.34")
    fills("MF-103", "6E", "buy 15 at 1.178", "buy 10 at 1.1785")
    fills("MF-104", "ZN", "sell 75 at 112.53125", "sell 45 at 112.515625")
    fills("MF-105", "ZS", "buy 40 at 10.72", "buy 25 at 10.7225")

    saved = [["995", "B-FUND", "60%", "", ""], ["010", "A-PENSION", "40%", "", ""]]
    scheme = Scheme.objects.create(firm=cedar.firm, house_id="CME", name="Funds, 60 and 40", rows=saved)
    StandingInstruction.objects.create(account=cedar.accounts.get(code="C-FUNDS"), scheme=scheme)
    minutes_ago(16)
    fills("FA-31", "ES", "sell 20 at 6914", "sell 15 at 6913.75", account="C-FUNDS")

    minutes_ago(11)
    fills("MF-201", "ES", "buy 35 at 6913", "buy 35 at 6913.25", "buy 20 at 6913.5", "buy 12 at 6914")
    fills("MF-203", "ZN", "buy 100 at 112.5", "buy 90 at 112.515625", "buy 60 at 112.53125")
    minutes_ago(5)
    fills("MF-202", "GC", "buy 12 at 4314.1", "buy 7 at 4314.3", "buy 21 at 4314.6")
