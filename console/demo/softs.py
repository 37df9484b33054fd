"""The sample day at ICE, where the same firms clear sugar, coffee and cocoa."""

from dataclasses import replace
from decimal import Decimal

from console.clearing.choices import Direction, Job, Reason, TradeType
from console.clearing.commands import (
    Booking,
    Claim,
    Person,
    Reject,
    ReportExecution,
    Share,
    SideReport,
    Split,
    Terms,
)
from console.demo.clocks import minutes_ago
from console.demo.members import DemoMember, contract


def trade_softs() -> None:
    platform, birch = DemoMember("HAZEL", house="ICE"), DemoMember("132", house="ICE")
    alder, cedar = DemoMember("090", "alder-clerk", "ICE"), DemoMember("092", "cedar-clerk", "ICE")

    def fill(kind: TradeType, lots: int, symbol: str, price: str) -> str:
        count = platform.member.executions.count()
        sides = (
            SideReport(
                Direction.BUY,
                "092",
                Booking("C-SOFTS", order_id=f"C{8001 + count}"),
                people=(Person(Job.TRADER, "4410"),),
                aggressor=True,
            ),
            SideReport(Direction.SELL, "090", Booking("A-SOFTS", order_id=f"A{8501 + count}")),
        )
        terms = Terms(contract(symbol), kind, quantity=lots, price=Decimal(price))
        platform.does(ReportExecution(f"HZ-{9001 + count}", terms, sides=sides))
        return str(cedar.member.sides.latest("pk").number)

    minutes_ago(28)
    shares = Share("092", 60, Booking("C-ROASTER")), Share("132", 40, Booking("B-SOFTS"))
    cedar.does(Split(fill(TradeType.REGULAR, 100, "KC", "342.5"), shares=shares))
    minutes_ago(24)
    cedar.does(Reject(fill(TradeType.REGULAR, 15, "CC", "5950"), note="Not our trader's order."))
    fill(TradeType.TAS, 30, "SB", "15.05")
    fill(TradeType.BLOCK, 250, "SB", "15.075")
    for minutes, deal in (16, "sell 75 at 15.05"), (7, "buy 20 at 15.1"):
        minutes_ago(minutes)
        transfer = alder.transfer(deal, contract("SB"), "A-SOFTS", birch, "B-SOFTS")
        alder.does(replace(transfer, booking=replace(transfer.booking, reason=Reason.POSITION)))
    birch.does(Claim(str(birch.member.sides.earliest("pk").number)))
