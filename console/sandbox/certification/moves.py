"""Makes a step into a command, with the IDs and terms of its run."""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from console.clearing import commands
from console.clearing.choices import Direction, GiveUpMark, TradeType
from console.clearing.commands import Booking, Command, Leg, Mark, Share, SideReport, SpreadName, Terms
from console.clearing.profiles import PROFILES
from console.sandbox import fills
from console.sandbox.certification.scenarios import Part, Step
from console.sandbox.certification.stage import Stage
from console.sandbox.certification.verbs import Item

_NOTE = "Not as agreed"


@dataclass(frozen=True)
class Move:
    stage: Stage
    step: Step
    number: int
    # A whole command also has what the step leaves to its firm, such as an account. A client may differ there.
    is_whole: bool = True

    def command(self) -> Command:
        kind, step = self.step.verb.command, self.step
        assert kind is not None
        if issubclass(kind, commands.Instruction):
            return self._instruction(kind)
        match kind:
            case commands.Submit:
                return self._transfer()
            case commands.EnterFungible:
                return self._fungible_entry()
            case commands.ReportExecution:
                return self._report()
            case commands.CancelExecution:
                return commands.CancelExecution(self._id(Item.TRADE))
            case commands.Mark:
                return self._mark()
            case commands.Reject:
                return commands.Reject(self._id(Item.TRADE), note=self._free(_NOTE))
            case commands.Cancel:
                return commands.Cancel(self._id(Item.TRADE))
            case commands.Claim:
                return commands.Claim(self._id(Item.TRADE), booking=self._claimed_into())
        price = None if step.ticks is None else self._price()
        terms = Terms(quantity=step.lots, price=price, opposite_firm=step.to and self.stage.code(step.to))
        booking = replace(self._booking(step.by, step.account), cti=None) if step.account else Booking()
        return commands.Update(self._id(Item.TRADE), terms, booking=booking)

    def _transfer(self) -> Command:
        step, profile = self.step, PROFILES[self.stage.client.house_id]
        assert step.to
        reason = profile.correcting_reason if step.offsets else profile.usual_reason or profile.correcting_reason
        return commands.Submit(
            replace(self._terms(TradeType.TRANSFER), opposite_firm=self.stage.code(step.to)),
            replace(self._booking(step.by, step.account), reason=reason if self.is_whole else None),
            Booking(self._booking(step.to, step.their_account).account),
            auto_accept=step.auto_accept,
            original_id=self._id(Item.TRADE) if step.offsets else None,
        )

    def _fungible_entry(self) -> Command:
        """The step's lots are of the larger product, so that they convert."""
        terms, product = self._terms(TradeType.TRANSFER), self.stage.traded.instrument.product
        twin = product.fungible_with or product
        each = (Fraction(product.multiplier) / Fraction(twin.multiplier)).denominator
        terms = replace(terms, quantity=each * (terms.quantity or 1))
        return commands.EnterFungible(terms, self._booking(self.step.by, None))

    def _report(self) -> Command:
        step, stage, traded = self.step, self.stage, self.stage.traded
        buyer, seller, lots = step.buyer or "", step.seller or "", step.lots or 0
        bought = replace(self._booking(buyer, None), order_id=self._free(f"RUN{stage.run_id}"))
        report = fills.execution(
            self._free(f"RUN{stage.run_id}-{self.number}"),
            self._terms(step.type),
            SideReport(Direction.BUY, stage.code(buyer), bought),
            stage.code(seller),
            self._booking(seller, None),
        )
        if traded.listed:
            return replace(report, spread=SpreadName(traded.listed.symbol, traded.listed.sub_type))
        legs = tuple(
            Leg(instrument.name, Direction.BUY if ratio > 0 else Direction.SELL, abs(ratio) * lots, price)
            for (ratio, instrument), price in zip(traded.legs, stage.prices(step.ticks), strict=True)
        )
        return replace(report, spread=SpreadName(), legs=legs) if traded.is_spread else report

    def _mark(self) -> Command:
        trade_id, shares = self._id(Item.TRADE), tuple(map(self._share, self.step.shares))
        if self.step.does == "average":
            return Mark(trade_id, average=True, average_id=f"AVG{self.stage.run_id % 1000}")
        mark = Mark(trade_id, give_up=GiveUpMark.DIRECTED if shares else GiveUpMark.UNDIRECTED, shares=shares)
        return commands.split_or_mark(mark) if PROFILES[self.stage.client.house_id].disputes else mark

    def _instruction(self, kind: type[commands.Instruction]) -> Command:
        step, shares = self.step, tuple(map(self._share, self.step.shares))
        if step.verb.about == Item.GROUP:
            return kind(self._id(Item.GROUP), shares)
        booking = self._claimed_into() if kind is commands.ClaimAllocations else Booking()
        named = Share(booking=booking, allocation_id=self._id(Item.ALLOCATION))
        says_no = kind in (commands.RefuseAllocations, commands.RefuseReversal)
        return kind(None, (named, *shares), note=self._free(_NOTE) if says_no else None)

    def _share(self, part: Part) -> Share:
        exchange = self.stage.exchange_abroad() if part.abroad else None
        return Share(self.stage.code(part.to), part.lots, self._booking(part.to, part.account), exchange=exchange)

    def _terms(self, trade_type: TradeType) -> Terms:
        name, step = self.stage.traded.instrument.name, self.step
        contract = replace(name, type=None) if self.stage.traded.is_spread else name
        return Terms(contract, trade_type, step.side, step.lots, self._price())

    def _price(self) -> Decimal:
        legs = zip(self.stage.traded.legs, self.stage.prices(self.step.ticks), strict=True)
        return sum((ratio * price for (ratio, _), price in legs), Decimal())

    def _booking(self, role: str, account: int | None) -> Booking:
        booking = self.stage.booking(role, account or 1)
        return booking if self.is_whole else Booking(booking.account if account else None)

    def _claimed_into(self) -> Booking:
        """The other firm need not have proposed an account, so a whole claim has the last that its firm used."""
        earlier = reversed(self.stage.scenario.steps[: self.number] if self.is_whole else [self.step])
        account = next((each.account for each in earlier if each.by == self.step.by and each.account), None)
        return Booking(self._booking(self.step.by, account).account)

    def _id(self, item: Item) -> str:
        return self.stage.id_of(self.step.by, item, self.step.which)

    def _free(self, value: str) -> str | None:
        return value if self.is_whole else None
