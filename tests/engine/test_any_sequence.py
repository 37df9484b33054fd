"""Whatever the firms do, in whatever order, the books hold and the messages tell the same story."""

from collections import Counter

import pytest
from django.db import transaction
from django.db.models import Sum
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from console.clearing import commands, dispatch
from console.clearing.models import Group, Posting, Side
from console.engine.end_of_day import end_day
from console.journal.models import Entry
from console.reference.models import Contract, House, Trader
from console.verify import first_fault
from tests import xml
from tests.desks import books
from tests.positions.days import quantities
from tests.positions.ledger import Ledger
from tests.reader import Reader
from tests.reconciliation.feeds import breaks_against_own_feed

PRICES = {
    xml.MINIS: ["2058", "2058.25", "2059.5"],
    xml.NOTES: ["129.59375", "129.609375"],
    xml.CRUDE: ["-0.01", "0.02"],
}
# After which reports, by RptTyp/Stat, each verb should work. It is tried after others too.
ON_ALLOCATIONS = {
    "claim": "16/6 16/10",
    "rebook": "16/9 17/9 18/9",
    "refuse": "16/6",
    "change": "15/6 15/10",
    "cancel": "15/6 15/10",
    "sub-allocate": "16/9",
    "reverse": "15/9 16/9 17/9 18/9",
    "withdraw": "17/14",
    "accept reversal": "18/14",
    "refuse reversal": "18/14",
}


def is_open(trade):
    return trade["MtchStat"] == "1" and trade["TransTyp"] != "1"


class Days(RuleBasedStateMachine):
    prices, weights, kinds = PRICES, [4, 1, 1], [0, 0, 0, 1]

    def __init__(self, firms, platform):
        super().__init__()
        self.firms, self.platform = firms, platform
        self.readers = {desk: Reader() for desk in (*firms, platform)}
        self.ledgers = {desk: Ledger(desk) for desk in firms}
        self.start, self.reported = transaction.savepoint(), 0

    def teardown(self):
        fault = first_fault()
        breaks = [each for desk in self.firms for each in breaks_against_own_feed(desk)]
        transaction.savepoint_rollback(self.start)
        assert (fault, breaks) == (None, [])

    @rule(dice=st.randoms(use_true_random=True))
    def a_few_requests(self, dice):
        self.dice = dice
        moves = [
            self.transfer,
            *[self.answer] * 2,
            self.report,
            self.amend,
            self.mark,
            self.mark,
            self.on_group,
            self.on_group,
        ]
        for move in dice.choices([*moves, *self.own_moves(), *[self.on_allocation] * 4], k=6):
            move()
        if dice.random() < 0.15:
            house = House.objects.get(members=self.platform.member)
            end_day(house.code, house.business_date)
            self.read_feeds()

    def own_moves(self):
        return [self.convert]

    def send(self, desk, message):
        before = books()
        if desk.sends(message)[0].refusal:
            assert books() == before
        self.read_feeds()

    def read_feeds(self):
        for desk, reader in self.readers.items():
            for body in (
                Entry.objects.feed(desk.member).filter(number__gt=reader.read_up_to).values_list("body", flat=True)
            ):
                reader.read(*xml.messages_in(f"<FIXML>{body}</FIXML>"))

    def pick(self, kind, likely=lambda message: True):
        """Something that a firm knows of: mostly one that is likely to work."""
        known = [(desk, *each) for desk, reader in self.readers.items() for each in getattr(reader, kind).items()]
        fitting = [each for each in known if likely(each[2])] if self.dice.random() < 0.9 else known
        return self.dice.choice(fitting) if fitting else (self.firms[0], "1", None)

    def terms(self):
        contract = self.dice.choices(list(self.prices), self.weights)[0]
        return contract, self.dice.randint(1, 9), self.dice.choice(self.prices[contract])

    def share(self, **named):
        return xml.share(
            self.dice.choice(self.firms), self.dice.randint(1, 3), self.dice.choice(["A", "B", None]), **named
        )

    def transfer(self):
        (contract, lots, at), (sender, receiver) = self.terms(), self.dice.choices(self.firms, k=2)
        more = self.dice.choice(
            [{}, {"amounts": {"CRES": "-7.77"}}, {"TrdTyp": 1}, {"TrdHandlInst": 8, "theirs": ["B"]}]
        )
        if self.dice.random() < 0.2:
            sender, more["OrigTrdID"], _ = self.pick("trades")
        self.send(
            sender,
            xml.transfer(
                contract, **{self.dice.choice(["buy", "sell"]): lots}, at=at, to=receiver, account="A", **more
            ),
        )

    def answer(self):
        changes = [{"account": "B"}, {"LastQty": 3}, {"to": self.dice.choice(self.firms)}]
        action, terms = self.dice.choice(
            [("22", changes[0])] * 3 + [("23", {}), ("10", {}), *(("20", each) for each in changes)]
        )
        # Only the executing firm's reports on a transfer name who last changed it, until the other firm acts.
        desk, trade, _ = self.pick(
            "trades", lambda each: is_open(each) and bool(each.party(200)) == (action in ("10", "20"))
        )
        self.send(desk, xml.trade_report(action, TrdID=trade, **terms))

    def convert(self):
        typed = {"contract": "SPM6", "direction": "buy", "quantity": 1, "price": "2058", "account": "A"}
        self.dice.choice(self.firms).clerk.post("/new/fungible/", typed)
        self.read_feeds()

    def report(self):
        (contract, lots, at), (buyer, seller) = self.terms(), self.dice.choices(self.firms, [4, 1, 1], k=2)
        self.reported += 1
        contract = xml.spread(SubTyp="BF") if contract == xml.MINIS and self.dice.random() < 0.2 else contract
        kind = self.dice.choice(self.kinds)
        self.send(
            self.platform,
            xml.execution(contract, lots=lots, at=at, buyer=buyer, seller=seller, ExecID=self.reported, TrdTyp=kind),
        )

    def amend(self):
        side = xml.reported_side(self.dice.choice([1, 2]), self.dice.choice(self.firms), "B")
        action, inside, lots = self.dice.choice([("10", "", None), ("20", "", 4), ("20", side, None)])
        self.send(self.platform, xml.amendment(action, inside, ExecID=self.pick("executions")[1], LastQty=lots))

    def mark(self):
        desk, trade, _ = self.pick("trades", lambda each: each["MtchStat"] == "0")
        marks = self.dice.choice(
            [{"AllocInd": 0}, {"AllocInd": 1}, {"AllocInd": 2}, *[{"AvgPxInd": 1, "AvgPxGrpID": "G"}] * 3]
        )
        self.send(desk, xml.trade_report("20", TrdID=trade, side=marks, inside=self.share()))

    def on_group(self):
        verb = self.dice.choice(["allocate"] * 4 + ["complete"] * 2 + ["reopen", "cancel group"])
        desk, group, _ = self.pick(
            "groups", lambda each: each["GrpQty"] != "0" and (each["Typ"] == "12") == (verb == "complete")
        )
        shares = [self.share() for _ in range(self.dice.randint(1, 2) * (verb == "allocate"))]
        self.send(desk, xml.instruction(verb, *shares, GrpID=group))

    def on_allocation(self):
        verb = self.dice.choice([*ON_ALLOCATIONS, "claim", "rebook", "reverse"])
        likely = ON_ALLOCATIONS[verb].split()
        desk, allocation, known = self.pick("allocations", lambda each: f"{each['RptTyp']}/{each['Stat']}" in likely)
        if verb in ("claim", "rebook") and known:
            named = self.accounts(int(known["Qty"]), IndAllocID2=allocation)
        else:
            named = self.share(IndAllocID2=allocation) if verb == "change" else xml.share(IndAllocID2=allocation)
        self.send(desk, xml.instruction(verb, named, self.share() if verb == "sub-allocate" else None))

    def accounts(self, lots, **named):
        """One account, or two that share the lots."""
        first = self.dice.choice([lots, self.dice.randint(1, lots)])
        rows = zip((first, lots - first), self.dice.sample(["A", "B", "FILLS"], 2), strict=True)
        return "".join(xml.share(None, size, account, **named) for size, account in rows if size)

    @invariant()
    def longs_equal_shorts(self):
        assert not Posting.objects.values("contract", "put_call", "strike").annotate(net=Sum("quantity")).exclude(net=0)

    @invariant()
    def no_group_gives_more_than_it_has(self):
        for reader in self.readers.values():
            for number, alert in reader.groups.items():
                group = Group.objects.get(number=number)
                held = (
                    group.source.quantity
                    if group.source and group.quantity
                    else sum(s.quantity for s in group.sides.all())
                )
                assert reader.given_from(number) == group.allocated <= int(alert["GrpQty"]) == group.quantity == held

    @invariant()
    def residuals_paid_equal_residuals_received(self):
        assert sum(reader.residuals() for reader in self.readers.values()) == 0

    @invariant()
    def each_firms_messages_give_its_positions(self):
        for desk, reader in self.readers.items():
            assert reader.positions() == desk.positions()

    @invariant()
    def the_figures_of_positions_add_up(self):
        for desk in self.firms:
            self.ledgers[desk].check(self.readers[desk])


class DaysPastExpiry(Days):
    def each_firms_messages_give_its_positions(self):
        """No message tells which account an expiry closed."""


class DaysAtIce(Days):
    prices = {xml.future("SB", "201610", "IFUS"): ["17.02", "17.05"], xml.future("SB", "201607", "IFUS"): ["16.77"]}
    weights, kinds = [4, 1], [0, 0, 1, 15]

    def own_moves(self):
        return [self.dispute, self.dispute, self.split, self.assign]

    def transfer(self):
        (contract, _, at), sender = self.terms(), self.dice.choice(self.firms)
        shares = [xml.share(firm, 2, "B") for firm in self.dice.choices(self.firms, k=self.dice.randint(1, 2))]
        more = self.dice.choice([{}, {"amounts": {"CRES": "-1.31"}, "TrnsfrRsn": "APT", "AvgPx": at}, {"TrdTyp": 1}])
        terms = {"sell": 2 * len(shares), "at": at, "account": "A", "inside": "".join(shares), "TrdTyp": 3, **more}
        self.send(sender, xml.trade_report("00", contract, **terms))

    def answer(self):
        action = self.dice.choice(["22", "22", "23", "10", "20"])
        desk, trade, _ = self.pick(
            "trades", lambda each: each["TrdSubTyp"] != "65"[action != "10"] and not each["ExecID"]
        )
        self.send(desk, xml.trade_report(action, TrdID=trade, account="B"))

    def dispute(self):
        desk, trade, _ = self.pick("trades", lambda each: each["ExecID"])
        self.send(desk, xml.trade_report(self.dice.choice(["22", "23"]), TrdID=trade))

    def mark(self):
        desk, trade, _ = self.pick("trades", lambda each: each["ExecID"] and each["TransTyp"] != "4")
        marks = self.dice.choice(
            [{"AllocInd": 0}, {"AllocInd": 1}, {"AllocInd": 2}, {"AvgPxInd": 0}, *[{"AvgPxGrpID": "G"}] * 3]
        )
        share = xml.share(self.dice.choice(self.firms), account="A") if marks.get("AllocInd") == 2 else None
        self.send(desk, xml.trade_report("20", TrdID=trade, side=marks, inside=share))

    def split(self):
        desk, trade, known = self.pick("trades", lambda each: each["ExecID"] and each["LastQty"] != "1")
        kept = xml.tag("Alloc", xml.party(1, desk.code), xml.party(24, "B", 1), Qty=1, CustCpcty=4)
        rest = xml.share(self.dice.choice(self.firms), int(known["LastQty"]) - 1 if known else 1)
        self.send(desk, xml.trade_report("20", TrdID=trade, side={"AllocInd": 2}, inside=kept + rest))

    def assign(self):
        desk, trade, _ = self.pick("trades", lambda each: each["ExecID"])
        if side := Side.objects.filter(member=desk.member, number=trade).first():
            typed = {"version": side.version, "firm": self.dice.choice(self.firms).code, "their_account": "A"}
            desk.clerk.post(f"/trades/ICE/{trade}/assign/", typed)
            self.read_feeds()

    def report(self):
        (contract, lots, at), (buyer, seller) = self.terms(), self.dice.choices(self.firms, [4, 1, 1], k=2)
        self.reported += 1
        bought = xml.reported_side(1, buyer, "FILLS", xml.party(12, self.dice.choice(["GUARANTEED", "OTHER"])))
        terms = {"lots": lots, "at": at, "buyer": None, "seller": seller, "TrdTyp": self.dice.choice(self.kinds)}
        self.send(self.platform, xml.execution(contract, bought, ExecID=self.reported, **terms))


@pytest.fixture
def accepted(monkeypatch):
    """Counts the commands that go through, so that a run which only gets refusals fails."""
    counts, apply = Counter(), dispatch.apply

    def counting(command, *context):
        events = apply(command, *context)
        counts.update([type(command), *(event.type for event in events)])
        counts["in several accounts"] += any(len(getattr(each.subject, "claiming_accounts", ())) > 1 for each in events)
        return events

    monkeypatch.setattr(dispatch, "apply", counting)
    return counts


def play(machine, firms, platform, examples):
    for desk in firms:
        assert desk.clerk  # Logged in before the first savepoint.
    run = settings(max_examples=examples, stateful_step_count=20, phases=[Phase.generate])
    run_state_machine_as_test(lambda: machine(firms, platform), settings=run)


def test_any_sequence_at_cme(cedar, birch, alder, hazel, accepted):
    play(Days, [cedar, birch, alder], hazel, 12)
    assert set(dispatch.RULES) - set(accepted) == {commands.Assign, commands.Split}
    assert all(accepted[each] for each in ("rebooked", "account-corrected", "in several accounts"))


def test_any_sequence_past_an_expiry(cedar, birch, alder, hazel, monkeypatch):
    Contract.objects.filter(product__code="ES").update(expires=hazel.member.house.business_date)
    told, read = [], Reader.read
    monkeypatch.setattr(Reader, "read", lambda reader, message: (told.append(message), read(reader, message)))
    play(DaysPastExpiry, [cedar, birch, alder], hazel, 3)
    assert any("PA" in quantities(message) for message in told)


def test_any_sequence_at_ice(maple, larch, juniper, engine, accepted):
    Trader.objects.create(badge="GUARANTEED", guarantor=larch.member)
    play(DaysAtIce, [maple, larch, juniper], engine, 10)
    assert {"challenged", "restored", "split", "assigned", "broken", "matched", "claimed", "allocated"} <= set(accepted)
    assert all(accepted[each] for each in (commands.RebookAllocations, "in several accounts"))
