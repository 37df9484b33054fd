"""The sample day's fills, blocks, groups and give-ups. Cedar executes; Birch, Alder and Elm carry."""

from decimal import Decimal

from console.clearing import commands
from console.clearing.choices import Direction, GiveUpMark, TradeType
from console.clearing.commands import Booking, Claim, Mark, Reject, Share, SideReport, SpreadName, Terms
from console.clearing.models import Allocation
from console.demo.members import DemoMember, contract
from console.reference.instruments import ContractName
from console.reference.models import Spread


class GiveUpScript:
    """The platform and the firms that it reports for, with the steps that they take during the day."""

    def __init__(self) -> None:
        self.hazel, self.cedar, self.fir = DemoMember("HAZEL"), DemoMember("560", "cedar-clerk"), DemoMember("020")
        self.alder, self.birch = DemoMember("010", "alder-clerk"), DemoMember("995", "birch-clerk")
        self.elm = DemoMember("800")
        self._reported = 0

    def reports(
        self,
        kind: TradeType,
        deal: str,
        name: ContractName,
        party: DemoMember,
        account: str,
        spread: SpreadName | None = None,
        order: str = "",
    ) -> str:
        """A trade like `buy 22 at 61.35` against Fir. Returns the firm's ID for it."""
        way, quantity, _, price = deal.split()
        self._reported += 1
        order = order or f"{party.member.firm.name[0]}{7000 + self._reported}"
        sides = (
            SideReport(Direction(way), party.member.code, Booking(account, order_id=order)),
            SideReport(Direction(way).opposite, self.fir.member.code, Booking("F-ENERGY")),
        )
        terms = Terms(name, kind, quantity=int(quantity), price=Decimal(price))
        self.hazel.does(commands.ReportExecution(f"HZ-{5000 + self._reported}", terms, spread, sides=sides))
        return str(party.member.sides.latest("pk").number)

    def fill(self, deal: str, symbol: str, order: str = "", account: str = "C-ORDERS") -> str:
        return self.reports(TradeType.REGULAR, deal, contract(symbol), self.cedar, account, order=order)

    def gives_up(self, deal: str, symbol: str, to: DemoMember, account: str | None) -> Allocation:
        share = Share(to.member.code, int(deal.split()[1]), Booking(account))
        self.cedar.does(Mark(self.fill(deal, symbol), give_up=GiveUpMark.DIRECTED, shares=(share,)))
        return Allocation.objects.latest("pk")

    def averages(self, name: str, symbol: str, *deals: str) -> str:
        for deal in deals:
            self.cedar.does(Mark(self.fill(deal, symbol), give_up=GiveUpMark.UNDIRECTED, average=True, average_id=name))
        return str(self.cedar.member.groups.latest("pk").number)

    def answers(
        self, party: DemoMember, kind: type[commands.OnAllocations], allocation: Allocation, note: str | None = None
    ) -> None:
        number = allocation.number if party is self.cedar else allocation.claiming_number
        party.does(kind(shares=(Share(allocation_id=str(number)),), note=note))

    def finished(self) -> None:
        crude = self.gives_up("buy 17 at 61.35", "CL", self.birch, "B-HOUSE")
        self.answers(self.birch, commands.ClaimAllocations, crude)
        onward = Share(allocation_id=str(crude.claiming_number)), Share("800", 7, Booking("E-PRIME"))
        self.birch.does(commands.SubAllocate(shares=onward))
        self.answers(self.elm, commands.ClaimAllocations, Allocation.objects.latest("pk"))
        euros = self.gives_up("sell 12 at 1.1785", "6E", self.alder, "A-PENSION")
        for party, kind in (
            (self.alder, commands.ClaimAllocations),
            (self.alder, commands.AskReversal),
            (self.cedar, commands.AcceptReversal),
        ):
            self.answers(party, kind, euros)
        self.answers(
            self.cedar, commands.CancelAllocations, self.gives_up("buy 9 at 10.7225", "ZS", self.birch, "B-GRAIN")
        )
        block = self.reports(TradeType.BLOCK, "buy 250 at 112.53125", contract("ZN"), self.birch, "B-RATES")
        self.birch.does(Claim(block))
        self.fir.does(Claim(self.fir.side_of(block)))

    def disputed(self) -> None:
        notes = self.gives_up("buy 22 at 112.515625", "ZN", self.birch, "B-RATES")
        self.answers(self.birch, commands.ClaimAllocations, notes)
        self.answers(self.cedar, commands.AskReversal, notes, "This was Alder's customer.")
        nasdaq = self.gives_up("sell 8 at 25637.5", "NQ", self.alder, None)
        self.answers(self.alder, commands.RefuseAllocations, nasdaq, "No such order here.")
        efp = self.reports(TradeType.EFP, "sell 30 at 4314.3", contract("GC"), self.alder, "A-METALS")
        self.alder.does(Reject(efp, note="The price was 4,313.4."))

    def averaged(self) -> None:
        minis = self.averages("ES-AM", "ES", "buy 30 at 6913", "buy 10 at 6913.25", "buy 20 at 6913.75")
        self.cedar.does(commands.CompleteGroup(minis))
        shares = Share("010", 25, Booking("A-PENSION")), Share("995", 15, Booking("B-FUND"))
        self.cedar.does(commands.Allocate(minis, shares))
        self.answers(
            self.alder, commands.ClaimAllocations, Allocation.objects.filter(member=self.alder.member).latest("pk")
        )
        self.averages("CORN", "ZC", "sell 120 at 4.545", "sell 80 at 4.5475")

    def latest(self) -> None:
        self.reports(TradeType.BLOCK, "sell 50 at 2.235", contract("HO"), self.birch, "B-HOUSE")
        spread = Spread.objects.get()
        first = ContractName(product=spread.product.code, period=spread.period)
        legs = self.reports(TradeType.BLOCK, "buy 100 at 0.13", first, self.alder, "A-HOUSE", SpreadName(spread.symbol))
        self.fir.does(Claim(self.fir.side_of(legs)))
        self.gives_up("buy 146 at 4314.3", "GC", self.birch, "B-FUND")
