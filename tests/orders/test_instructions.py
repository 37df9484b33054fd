from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import given
from hypothesis import strategies as st

from console.clearing.choices import Channel, Direction
from console.clearing.commands import Booking
from console.engine.end_of_day import preview_end_of_day
from console.engine.four_eyes import approve
from console.office.models import Approval, ClaimRule, Scheme, StandingInstruction
from console.orders import fills, releases, rules, sizes
from console.orders.commands import CloseBreak, Destination, InstructOrder, Method, ReleaseOrder, WithdrawInstruction
from console.reference.instruments import ContractName
from console.reference.models import Firm, Member, User
from console.refusals import Refused
from tests import xml
from tests.desks import books

METHODS = pytest.mark.parametrize("method", Method)


def cancels_groups(desk):
    for group in desk.member.groups.live():
        desk.giver.does(xml.instruction("cancel group", GrpID=group.number))


@METHODS
@pytest.mark.parametrize("first", ["instruction", "fills"])
def test_each_account_gets_exactly_its_lots_whichever_comes_first(desk, method, first):
    if first == "instruction":
        assert desk.instructs(51, 34, 17, method=method).state == "waiting"
    desk.fills(35), desk.fills(35, 1)
    assert desk.given == {}
    desk.fills(32, 3)
    if first == "fills":
        desk.instructs(51, 34, 17, method=method)
    assert (desk.instruction.state, desk.given) == ("released", {"A": 51, "B": 34, "C": 17})
    prices = {each.price for each in desk.allocations}
    assert (len(prices) == 1) if method == Method.AVERAGE else prices <= {desk.price(each) for each in (0, 1, 3)}
    assert len({(each.proposed_account, each.price) for each in desk.allocations}) == desk.allocations.count()
    assert {each.kind for each in desk.first.feed()} == {"AllocRpt"}


def test_the_platform_gets_only_its_own_answer_and_the_history_names_the_instruction(desk):
    number = desk.instructs(6, 4).number
    [answer] = desk.platform.sends(desk.fill(10))
    assert not answer.refusal
    house, given = desk.house, desk.allocations[0]
    assert f"by instruction {number}" in desk.giver.clerk.opens(f"/give-ups/{house}/{given.number}/").text(".history")
    assert "instruction" not in desk.first.clerk.opens(f"/give-ups/{house}/{given.claiming_number}/").text(".history")
    assert f"instruction {number}" not in repr(desk.first.feed())


def test_a_batch_releases_each_order_at_the_fill_that_completes_it(desk):
    desk.instructs(6, 4), desk.instructs(5, order="ORD-10")
    desk.platform.sends(desk.fill(1, order="O"), desk.fill(5), desk.fill(5, order="ORD-10"), desk.fill(5), desk.fill(2))
    assert dict(desk.member.instructions.values_list("order_id", "state")) == {"ORD-1": "broken", "ORD-10": "released"}
    assert desk.given == {"A": 11, "B": 4}


def test_percentages_of_a_stated_size_release_by_themselves(desk):
    desk.instructs("33.33%", "33.33%", "33.33%", order_lots=10), desk.fills(10)
    assert desk.given == {"A": 4, "B": 3, "C": 3}


def test_percentages_alone_wait_for_a_clerk(desk):
    desk.instructs("60%", "40%"), desk.fills(10), desk.fills(5, 1)
    assert (desk.instruction.state, desk.given) == ("to-release", {})
    desk.asks(ReleaseOrder(desk.instruction.number)).or_raise()
    assert desk.given == {"A": 9, "B": 6}


def test_a_part_filled_order_is_released_pro_rata_once_and_only_as_shown(desk):
    number = desk.instructs(60, 39, 1).number
    desk.fills(6)
    shown = fills.fingerprint(rules.fills_for(desk.instruction))
    desk.fills(4)
    assert "fills have changed" in str(desk.asks(ReleaseOrder(number, shown)).refusal)
    desk.asks(ReleaseOrder(number, fills.fingerprint(rules.fills_for(desk.instruction)))).or_raise()
    assert "is released" in str(desk.asks(ReleaseOrder(number)).refusal)
    assert desk.given == {"A": 6, "B": 4}


@METHODS
def test_the_members_own_code_keeps_lots_in_the_firm(desk, method):
    own = Destination(desk.giver.code, 3, booking=Booking("KEPT")), Destination(desk.giver.code, 2)
    desk.fills(10)
    desk.asks(InstructOrder("ORD-1", (*desk.to(5), *own), method)).or_raise()
    assert {account: lots for (account, _), lots in desk.giver.positions().items()} == {"KEPT": 3, "CLIENT": 7}


@METHODS
def test_an_overfilled_order_waits_and_a_clerk_releases_only_its_size(desk, method):
    desk.instructs(6, 4, method=method), desk.fills(8), desk.fills(4, 1)
    assert (desk.instruction.state, desk.given) == ("stopped", {})
    assert "12 lots are filled, and the instruction is for 10" in desk.instruction.cause
    desk.asks(ReleaseOrder(desk.instruction.number)).or_raise()
    assert (desk.given, sum(group.free for group in desk.member.groups.all())) == ({"A": 6, "B": 4}, 2)


def test_cancelling_the_fill_too_many_releases_the_order(desk):
    desk.instructs(10), desk.fills(6)
    extra = desk.fills(5)
    desk.fills(4), desk.platform.does(desk.cancel(extra))
    assert desk.given == {"A": 10}


def test_a_fill_that_is_corrected_into_another_order_leaves_its_own(cme):
    cme.instructs(10)
    wrong = cme.fills(4)
    cme.platform.does(xml.amendment("20", xml.reported_side(1, cme.giver, "CLIENT", ClOrdID="ORD-2"), ExecID=wrong))
    assert (cme.instruction.state, cme.instruction.lots_filled) == ("waiting", 0)


@METHODS
def test_what_the_house_refuses_stops_the_order_whole_and_spares_the_fill(desk, method):
    desk.instructs(6, 4, method=method), desk.fills(5)
    exchanges = list(desk.second.member.exchanges.all())
    desk.second.member.exchanges.clear(), desk.fills(5, 1)
    assert desk.instruction.state == "stopped"
    assert desk.instruction.cause.startswith(f"For {desk.second.code} B: {desk.second.code} is not a member")
    assert (desk.member.groups.count(), desk.first.feed(), sum(desk.giver.positions().values())) == (0, [], 10)
    assert set(desk.giver.received()) == {"cleared"}
    desk.second.member.exchanges.set(exchanges)
    desk.asks(ReleaseOrder(desk.instruction.number)).or_raise()
    assert desk.given == {"A": 6, "B": 4}


def test_fills_in_two_accounts_cannot_be_averaged(desk):
    desk.instructs(10), desk.fills(5), desk.fills(5, account="OTHER")
    assert "it has another account" in desk.instruction.cause


def test_a_release_has_a_stated_limit(cme, monkeypatch):
    monkeypatch.setattr(releases, "MAX_FILLS", 1)
    cme.instructs(10), cme.fills(5), cme.fills(5)
    assert "at most 1 fills" in cme.instruction.cause


@METHODS
def test_a_fill_that_is_only_marked_is_regrouped(desk, method):
    desk.instructs(6, 4, method=method), desk.fills(5)
    desk.giver.marks(desk.giver.last), desk.fills(5, 1)
    assert desk.given == {"A": 6, "B": 4}


def test_a_fill_that_was_given_up_by_hand_is_left_alone(desk):
    desk.instructs(6, 4), desk.fills(5)
    desk.giver.marks(desk.giver.last, xml.share(desk.first, 5, "HAND")), desk.fills(5)
    assert ("has allocations" in desk.instruction.cause, desk.given) == (True, {"HAND": 5})


def test_a_held_trade_counts_when_a_claim_rule_clears_it(cme):
    for firm in cme.giver, cme.seller:
        ClaimRule.objects.create(firm=firm.member.firm, name="All", answer="claim", is_on=True, place=1)
    cme.instructs(10), cme.fills(10, TrdTyp=1)
    assert cme.given == {"A": 10}


def test_a_second_instruction_replaces_an_unreleased_one_and_is_refused_afterwards(desk):
    first = desk.instructs(10)
    desk.fills(4)
    assert desk.instructs(3, 5).replaces == first
    desk.fills(4)
    before = books()
    for _ in "today", "tomorrow":
        with pytest.raises(Refused, match="released already"):
            desk.instructs(8)
        assert books() == before
        desk.ends_day()
        before = books()
    assert desk.given == {"A": 3, "B": 5}


def test_an_order_whose_release_was_undone_takes_a_new_instruction(desk):
    desk.instructs(10), desk.fills(10), cancels_groups(desk)
    assert desk.instructs(4, 6).state == "released"
    assert desk.given == {"A": 4, "B": 6}


def test_an_order_id_can_come_again_the_next_day(desk):
    desk.instructs(10), desk.fills(10), desk.ends_day()
    desk.instructs(1, 2, trade_date=date(2016, 5, 12)), desk.fills(3), desk.ends_day()
    desk.fills(5), desk.instructs(1, 1, 3)
    assert desk.given == {"A": 12, "B": 3, "C": 3}


def test_an_order_id_with_two_sides_is_never_guessed(desk):
    desk.instructs(10), desk.fills(4), desk.fills(10, buys=False), desk.fills(6)
    assert ("several sides" in desk.instruction.cause, desk.given) == (True, {})
    with pytest.raises(Refused, match="several sides"):
        desk.instructs(10)
    desk.instructs(4, 6, direction=Direction.SELL)
    assert {each.group.direction for each in desk.allocations} == {"sell"}


def test_two_contracts_under_one_id_have_an_instruction_each(cme):
    gold, minis = ContractName(product="GC", period="201608"), ContractName(product="ES", period="201606")
    cme.instructs(3, contract=gold), cme.instructs(1, 2, contract=minis)
    cme.fills(3), cme.fills(3, contract=cme.other_contract)
    assert sorted((str(each.group.instrument), each.quantity) for each in cme.allocations) == [
        ("ESM6", 1),
        ("ESM6", 2),
        ("GCQ6", 3),
    ]


def test_another_firms_order_of_the_same_name_is_not_touched(desk):
    desk.instructs(10, order="THEIRS"), desk.fills(10)
    assert (desk.instruction.state, desk.seller.member.groups.count()) == ("waiting", 0)


@pytest.mark.parametrize(
    ("rows", "terms", "cause"),
    [
        (("60%", "30%"), {}, "add up to 90% of the order"),
        (("60%", "50%"), {}, "add up to 110%"),
        ((6, 3), {"order_lots": 10}, "take 9 lots, and the order has 10"),
        ((6, "40%"), {}, "mix lots and percentages"),
        ((6, "50%"), {"order_lots": 10}, "add up to 110%"),
        ((6, 0), {}, "Row 2: The quantity must be a positive"),
        ((), {}, "from 1 to 500 rows"),
        ((5,), {"trade_date": date(2016, 5, 3)}, "from 2016-05-04 to 2016-05-12"),
        ((5,), {"order": "x" * 65}, "up to 64"),
    ],
)
def test_a_wrong_instruction_is_refused_with_its_cause(cme, rows, terms, cause):
    with pytest.raises(Refused, match=cause):
        cme.instructs(*rows, **terms)
    assert not cme.member.instructions.exists()


@given(st.lists(st.integers(1, 500), min_size=1, max_size=8), st.integers(1, 5000))
def test_pro_rata_gives_out_every_lot_and_never_more_than_a_row_asked(asked, filled):
    lots = sizes.lots_for([Destination("995", each) for each in asked], sum(asked), filled)
    assert sum(lots) == min(filled, sum(asked))
    assert all(abs(got * sum(asked) - wanted * sum(lots)) < sum(asked) for got, wanted in zip(lots, asked, strict=True))


def test_lots_and_percentages_mix_in_an_order_of_known_size():
    rows = [Destination("995", 20), Destination("995", percent=Decimal(50)), Destination("010", percent=Decimal(30))]
    assert sizes.lots_for(rows, sizes.checked_size(rows, 100), 100) == [20, 50, 30]


def test_a_late_fill_is_a_break_until_it_to_give_up(desk):
    desk.instructs(10), desk.fills(10), desk.fills(2)
    late = desk.giver.last
    assert desk.instruction.cause == f"Fill {late['TrdID']} of 2 lots came after the release."
    desk.giver.marks(late, xml.share(desk.first, 2, "A"))
    assert (desk.instruction.state, desk.given) == ("released", {"A": 12})


def test_a_platforms_cancel_after_the_release_is_a_break_before_and_after_it_succeeds(desk):
    desk.instructs(10), desk.fills(4)
    busted = desk.fills(6)
    assert "in a group" in desk.platform.is_refused(desk.cancel(busted)).refusal
    assert (desk.instruction.state, "tried to cancel" in desk.instruction.cause) == ("broken", True)
    cancels_groups(desk), desk.platform.does(desk.cancel(busted))
    assert "of 6 lots was cancelled" in desk.instruction.cause
    desk.asks(CloseBreak(desk.instruction.number)).or_raise()
    assert desk.instruction.state == "released"


def test_a_withdrawn_instruction_releases_nothing(desk):
    desk.asks(WithdrawInstruction(desk.instructs(10).number)).or_raise()
    desk.fills(10)
    assert (desk.instruction.state, desk.given) == ("withdrawn", {})


def test_an_instruction_lapses_when_its_fills_can_no_longer_be_marked(desk):
    number = desk.instructs(10).number
    desk.fills(4)
    for _ in range(5):
        desk.ends_day()
    assert desk.instruction.state == "part-filled"
    line = f"{desk.member} instruction {number}: order ORD-1"
    assert preview_end_of_day(desk.house).steps["Unreleased instructions lapsed"].first_lines == [line]
    assert desk.ends_day().steps["Unreleased instructions lapsed"] == [line]
    assert "has lapsed" in str(desk.asks(ReleaseOrder(number)).refusal)


def stands(desk, *sizes):
    rows = [[to.firm, to.booking.account, to.size, "", ""] for to in desk.to(*sizes)]
    scheme = Scheme.objects.create(firm=desk.member.firm, house_id=desk.house, name="Funds", rows=rows)
    StandingInstruction.objects.create(account=desk.member.accounts.create(code="CLIENT"), scheme=scheme)


def test_a_standing_instruction_applies_to_each_order_of_its_account(desk):
    stands(desk, "60%", "40%")
    desk.fills(5), desk.fills(5), desk.fills(20, order="ORD-2"), desk.fills(7, order="ORD-3", account="OTHER")
    assert sorted(desk.member.instructions.values_list("order_id", "lots_filled")) == [("ORD-1", 10), ("ORD-2", 20)]
    desk.asks(ReleaseOrder(desk.instruction.number)).or_raise()
    assert desk.given == {"A": 12, "B": 8}


def test_a_clients_own_instruction_overrules_the_standing_one_before_and_after_the_fills(desk):
    stands(desk, "100%")
    desk.instructs(1, 2), desk.fills(3), desk.fills(5, order="ORD-2"), desk.instructs(1, 4, order="ORD-2")
    assert desk.given == {"A": 2, "B": 6}


class TestSecondClerk:
    @pytest.fixture(autouse=True)
    def _above_forty(self, db):
        Firm.objects.update(approval_above=40)

    def approves(self, desk):
        second = User.objects.create(username="second", firm=desk.member.firm)
        approve(Approval.objects.select_related("member__house").latest("pk"), second)

    @pytest.mark.parametrize("channel", [Channel.SCREEN, Channel.UPLOAD])
    def test_a_large_instruction_does_nothing_until_it_is_approved(self, desk, channel):
        assert desk.asks(InstructOrder("ORD-1", desk.to(30, 20)), channel).approval.lots == 50
        desk.fills(50)
        assert (desk.member.instructions.count(), desk.given) == (0, {})
        self.approves(desk)
        assert desk.given == {"A": 30, "B": 20}
        assert desk.instruction.steps.earliest("pk").actor == "clerk, approved by second"

    def test_an_approval_does_not_replace_a_later_instruction(self, desk):
        desk.asks(InstructOrder("ORD-1", desk.to(50)), Channel.UPLOAD), desk.instructs(1, 49)
        with pytest.raises(Refused, match="changed while it waited"):
            self.approves(desk)

    def test_percentages_are_sized_at_their_release(self, desk):
        desk.fills(50)
        given = desk.asks(InstructOrder("ORD-1", desk.to("100%")), Channel.SCREEN).instruction
        assert desk.asks(ReleaseOrder(given.number), Channel.SCREEN).approval.what == "Release order"
        assert desk.given == {}
        self.approves(desk)
        assert desk.given == {"A": 50}

    def test_a_standing_instruction_is_no_way_round(self, desk):
        stands(desk, 50), desk.fills(50)
        assert (desk.instruction.state, desk.given) == ("to-release", {})


def test_a_double_click_gives_one_instruction(cme):
    cme.fills(10)
    first, again = (cme.asks(InstructOrder("ORD-1", cme.to(10), seen_instruction=0), token="t") for _ in "12")
    assert (again.refusal, again.instruction) == (None, first.instruction)


def test_a_platform_gives_no_instructions(cme):
    cme.member = Member.objects.get(code="TPTY")
    assert "cannot give instructions" in str(cme.asks(InstructOrder("ORD-1", cme.to(1))).refusal)


def test_a_batch_of_fills_without_instructions_asks_about_them_a_few_times_in_all(cme):
    cme.instructs(10)
    with CaptureQueriesContext(connection) as queries:
        cme.platform.sends(*(cme.fill(1, order=f"O{each}") for each in range(20)))
    assert sum("instruction" in query["sql"] for query in queries) <= 12
