"""Whatever the firms do with orders and their fills, each instruction is up to date and each release is exact."""

from collections import Counter
from decimal import Decimal

from hypothesis.stateful import invariant

from console.clearing.books import Actor
from console.clearing.choices import Channel, Direction
from console.clearing.commands import Booking
from console.clearing.models import Group
from console.engine.pipeline import outcome_of
from console.journal.models import Entry
from console.orders import breaks, fills, rules
from console.orders.commands import CloseBreak, Destination, InstructOrder, Method, ReleaseOrder, WithdrawInstruction
from console.orders.models import UNRELEASED, OrderInstruction
from tests import xml
from tests.desks import books
from tests.engine.test_any_sequence import Days, DaysAtIce, play

DECISIONS = ReleaseOrder, CloseBreak, WithdrawInstruction
MARKS = [{}] * 4 + [{"AllocInd": 1}, {"AvgPxInd": 1, "AvgPxGrpID": "P"}]


class WithOrders:
    """The first firm's client buys a few orders at a time, and the other moves take those fills as any others."""

    reached = None

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.giver, self.contract, self.checked = self.firms[0], next(iter(self.prices)), set()

    def own_moves(self):
        return [*super().own_moves(), *[self.fill] * 6, *[self.instruct] * 4, *[self.decide] * 3, self.offset]

    def order_id(self):
        return f"ORD-{self.reported // 5 + self.dice.randrange(2)}"

    def fill(self):
        self.reported += 1
        ours = xml.reported_side(1, self.giver, "FILLS", ClOrdID=self.order_id(), **self.dice.choice(MARKS))
        terms = {"lots": self.dice.choice([2, 2, 4]), "at": self.dice.choice(self.prices[self.contract])}
        terms |= {"ExecID": self.reported, "TrdTyp": self.dice.choice(self.kinds)}
        self.send(self.platform, xml.execution(self.contract, ours, buyer=None, seller=self.firms[1], **terms))

    def offset(self):
        """Either firm of a fill transfers a lot of it."""
        desk, trade, known = self.pick("trades", lambda each: each["ExecID"] and each["Instrmt/ID"] in self.contract)
        if known:
            terms = {"sell" if known["RptSide/Side"] == "1" else "buy": 1, "at": known["LastPx"], "OrigTrdID": trade}
            terms |= {"to": self.dice.choice(self.firms), "account": known.party(24)}
            self.send(desk, xml.transfer(self.contract, **terms))

    def instruct(self):
        sizes = self.dice.choice([[(3, None), (1, None)], [(2, None)], [(1, None), (5, None)], [(None, Decimal(100))]])
        rows = zip(sizes, "AB", strict=False)
        to = tuple(Destination(self.dice.choice(self.firms).code, *size, Booking(name)) for size, name in rows)
        method, side = self.dice.choice(list(Method)), self.dice.choice([None, Direction.BUY])
        self.ask(InstructOrder(self.order_id(), to, method, direction=side))

    def decide(self):
        """Whichever has gone through least, so that a short run has each."""
        states = {ReleaseOrder: ("part-filled", "to-release", "stopped"), CloseBreak: ("broken",)}
        for kind in sorted(DECISIONS, key=lambda each: self.reached[each]):
            if found := self.giver.member.instructions.filter(state__in=states.get(kind, UNRELEASED)).order_by(
                "number"
            ):
                self.ask(kind(self.dice.choice(list(found)).number))
                break

    def ask(self, command):
        before = books()
        if outcome_of([command], Actor(self.giver.member, Channel.API, "client")).refusal:
            assert books() == before
        else:
            self.reached[type(command)] += 1
        self.read_feeds()

    def read_feeds(self):
        super().read_feeds()
        for instruction in OrderInstruction.objects.filter(state="released").exclude(number__in=self.checked):
            self.checked.add(instruction.number)
            self.check_release(instruction)

    @invariant()
    def each_instruction_is_up_to_date(self):
        for instruction in OrderInstruction.objects.current().select_related("member__house"):
            self.reached[instruction.state] += 1
            self.check_is_up_to_date(instruction)

    def check_is_up_to_date(self, instruction):
        sides = rules.fills_for(instruction)
        filled, size, state = sum(map(fills.lots_in, sides)), instruction.size, instruction.state
        if instruction.is_released:
            is_followed = instruction.trade_date >= fills.window_start(instruction.member.house)
            assert instruction.cause == breaks.break_of(instruction, sides) or not is_followed
        elif "several" not in instruction.cause:
            assert instruction.lots_filled == filled
            assert (state == "waiting", state == "part-filled") == (not filled, 0 < filled < (size or 0))

    def check_release(self, instruction):
        """By the giving firm's own messages."""
        given, filled = Counter(), sum(instruction.fills.values())
        for report in self.readers[self.giver].allocations.values():
            if report["ExecOrClaimInd"] != "1" and int(report["GrpID"]) in instruction.groups:
                given[report.party(1, under="Alloc"), report.party(24, under="Alloc")] += int(report["Qty"])
        size = instruction.size or filled
        assert given.total() == min(size, filled)
        for to in instruction.destinations:
            exact = (to.lots or size) * min(size, filled) / size
            assert abs(given[to.firm, to.booking.account] - exact) < 1
        self.reached[instruction.method] += 1

    @invariant()
    def no_group_gives_more_than_it_has(self):
        """Here a transfer may have taken some of a marked fill."""
        for number, alert in self.readers[self.giver].groups.items():
            group = Group.objects.get(number=number)
            assert (
                self.readers[self.giver].given_from(number) == group.allocated <= int(alert["GrpQty"]) == group.quantity
            )

    @invariant()
    def only_a_whole_release_leaves_a_group(self):
        opened = Entry.objects.filter(channel=Channel.ORDER, event_type="opened").values_list("subject", flat=True)
        assert set(opened) == {number for each in OrderInstruction.objects.all() for number in each.groups}


def assert_any_sequence_holds(machine, firms, platform):
    class Machine(WithOrders, machine):
        reached = Counter()

    play(Machine, firms, platform, 2)
    wanted = *DECISIONS, *Method.values, "waiting", "part-filled", "stopped", "broken"
    assert [each for each in wanted if not Machine.reached[each]] == []


def test_any_sequence_of_orders_at_cme(cedar, birch, alder, hazel):
    assert_any_sequence_holds(Days, [cedar, birch, alder], hazel)


def test_any_sequence_of_orders_at_ice(maple, larch, juniper, engine):
    assert_any_sequence_holds(DaysAtIce, [maple, larch, juniper], engine)
