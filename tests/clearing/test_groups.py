from copy import copy
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from console.clearing.models import Group, Side
from console.engine.business_day import set_business_date
from console.verify import first_fault
from tests import xml
from tests.xml import EURO_CALLS, GOLD, MINIS, amendment, instruction, reported_side, share

ALERT = "TransTyp", "Typ", "Qty", "GrpQty"


def test_like_trades_gather_in_one_group(cedar):
    first, second, other = cedar.fills(buy=5), cedar.fills(buy=7), cedar.fills(buy=1, at="2059")
    opened, grew = cedar.marks(first), cedar.marks(second)
    assert (opened.pick(*ALERT), grew.pick(*ALERT)) == (("0", "13", "5", "5"), ("1", "13", "7", "12"))
    assert opened["GrpID"] == grew["GrpID"] != cedar.marks(other)["GrpID"]
    assert cedar.marks(first, AllocInd=0).pick(*ALERT) == ("1", "13", "-5", "7")
    assert cedar.marks(second, AllocInd=0).pick(*ALERT) == ("2", "13", "-7", "0")
    assert cedar.marks(first)["GrpID"] != opened["GrpID"]


def test_a_mark_shows_on_the_trade_only_while_it_is_on(cedar):
    fill, marks = cedar.fills(buy=5), ("RptSide/AllocInd", "RptSide/AvgPxInd", "RptSide/AvgPxGrpID")
    assert cedar.does(cedar.mark(fill, average="G")).pick(*marks) == ("1", "1", "G")
    assert cedar.does(cedar.mark(fill, AvgPxInd=0)).pick(*marks) == (None, None, None)


def test_an_update_may_say_that_a_trade_is_not_marked(alder):
    assert alder.updates(alder.transfers(), at="1", side={"AllocInd": 0})["LastPx"] == "1"


def test_a_mark_that_names_a_firm_allocates_at_once(cedar, birch):
    answer = cedar.sends(cedar.mark(cedar.fills(buy=5), share(birch, account="B1")))
    assert [each.kind for each in answer] == ["TrdCaptRptAck", "AllocInstrctnAlert", "AllocRpt"]
    assert (birch.last["Qty"], birch.last["Alloc/OrigTrdID2"]) == ("5", answer[0]["TrdID2"])


def test_what_cannot_be_marked(cedar, birch, alder):
    fill, cabinet = cedar.fills(buy=5), cedar.fills(EURO_CALLS, buy=1, PxTyp=10)
    for message, cause in [
        (cedar.mark(fill, AvgPxInd=1), "needs the ID"),
        (cedar.mark(fill, average="G" * 21), "20"),
        (cedar.mark(fill, AllocInd=2), "at least one allocation"),
        (cedar.mark(fill, AllocInd=7), "AllocInd"),
        (cedar.mark(fill, share(birch, 6)), "only 5"),
        (cedar.mark(fill, share("777")), "no firm 777"),
        (cedar.mark(fill, share(birch), AllocInd=2, AvgPxInd=1, AvgPxGrpID="G"), "allocating its group"),
        (cedar.mark(cabinet, average="G"), "cabinet"),
        (cedar.about("00", fill, buy=6, side={"AllocInd": 1}), "quantity is 5"),
        (cedar.about("00", fill, account="OTHER", side={"AllocInd": 1}), "account is FILLS"),
    ]:
        assert cause in cedar.is_refused(message).refusal
    assert "unmatched" in alder.is_refused(alder.mark(alder.transfers())).refusal
    assert "None of your" in birch.is_refused(birch.mark(fill)).refusal
    set_business_date("CME", date(2016, 5, 19))
    assert "5 business days" in cedar.is_refused(cedar.mark(fill)).refusal


def test_a_group_keeps_the_trades_that_it_needs(cedar, birch):
    small, large = cedar.fills(buy=5), cedar.fills(buy=7)
    cedar.marks(small)
    cedar.instructs("allocate", cedar.marks(large), share(birch, 6))
    assert "already" in cedar.is_refused(cedar.mark(small)).refusal
    assert "needs this trade" in cedar.is_refused(cedar.mark(large, AllocInd=0)).refusal
    assert "Unmark it" in cedar.is_refused(cedar.about("20", small, account="OTHER")).refusal
    assert cedar.marks(small, AllocInd=0)["GrpQty"] == "7"


@pytest.fixture
def average(cedar):
    cedar.marks(cedar.fills(buy=30), average="G")
    return cedar.marks(cedar.fills(buy=10, at="2058.25"), average="G")


def test_an_average_is_allocated_once_complete(cedar, birch, average):
    assert average.pick("Typ", "AvgPx", "RndPx", "PostTrdTyp") == ("12", "2058.0625", "2058.25", "1")
    assert "Complete it first" in cedar.is_refused(cedar.instruction("allocate", average, share(birch, 15))).refusal
    assert cedar.instructs("complete", average, ID="C1").pick("Typ", "RefAllocID") == ("13", "C1")
    assert "Reopen it" in cedar.is_refused(cedar.mark(cedar.fills(buy=1), average="G")).refusal
    given = cedar.instructs("allocate", average, share(birch, 15))
    assert (given.amounts, birch.last.amounts) == ({"CRES": Decimal("-140.62")}, {"CRES": Decimal("140.62")})
    assert "has allocations" in cedar.is_refused(cedar.instruction("reopen", average)).refusal
    cedar.instructs("cancel", given)
    assert cedar.instructs("reopen", average)["Typ"] == "12"


def test_a_cancelled_allocation_does_not_follow_its_groups_later_price(cedar, birch, average):
    cedar.instructs("complete", average)
    given = cedar.instructs("allocate", average, share(birch, 15))
    cedar.instructs("cancel", given)
    cedar.instructs("reopen", average)
    cedar.marks(cedar.fills(buy=40, at="2100"), average="G")
    assert "2,058.25" in birch.clerk.opens(birch.page_of(given)).text("#panel h2")


def test_a_trade_moves_from_one_group_to_another(cedar):
    fill = cedar.fills(buy=5)
    cedar.marks(fill)
    _, left, joined = cedar.sends(cedar.mark(fill, average="G"))
    assert (left["GrpQty"], joined["GrpQty"], joined["AvgPxGrpID"]) == ("0", "5", "G")


def test_one_id_on_another_contract_or_side_is_another_group(cedar, average):
    others = cedar.fills(sell=1), cedar.fills(GOLD, buy=1)
    assert len({average["GrpID"], *(cedar.marks(fill, average="G")["GrpID"] for fill in others)}) == 3


def test_cancelling_a_group_cancels_what_is_unclaimed_and_unmarks(cedar, birch):
    fill = cedar.fills(buy=9)
    mark = cedar.mark(fill).replace("<TrdCaptRpt", '<TrdCaptRpt RptID="M1"')
    group = cedar.sends(mark)[1]
    cedar.instructs("allocate", group, share(birch, 4), share(birch, 5))
    alert, *reports = cedar.sends(cedar.instruction("cancel group", group, Qty=9))
    assert (alert.pick(*ALERT), [each["Stat"] for each in reports]) == (("2", "13", "-9", "0"), ["12", "12"])
    assert birch.received() == ["allocated", "allocated", "cancelled", "cancelled"]
    # The trade has changed since, so the same mark is no repeat.
    again = cedar.sends(mark)[1]
    assert again["GrpID"] != group["GrpID"]
    birch.instructs("claim", cedar.instructs("allocate", again, share(birch, 4, "B1")))
    assert "reversed first" in cedar.is_refused(cedar.instruction("cancel group", again)).refusal


def test_without_an_id_the_terms_must_fit_one_group(cedar, birch):
    bought = cedar.marks(cedar.fills(buy=5))
    cedar.marks(cedar.fills(sell=5))
    assert "2 of your groups" in cedar.is_refused(instruction("allocate", MINIS, share(birch, 1))).refusal
    assert "None of your" in cedar.is_refused(instruction("allocate", GOLD, share(birch, 1))).refusal
    assert cedar.does(instruction("allocate", MINIS, share(birch), Side=1, Qty=2))["GrpID"] == bought["GrpID"]


def test_marking_into_a_group_of_5000_takes_no_more_queries_than_into_one_of_5(cedar):
    def queries_for_one_more():
        mark = cedar.mark(cedar.fills(buy=1, at="2059"), average="G")
        with CaptureQueriesContext(connection) as queries:
            alert = cedar.sends(mark)[1]
        return len(queries), alert["GrpQty"]

    for _ in range(5):
        cedar.marks(cedar.fills(buy=1), average="G")
    few, size = queries_for_one_more()
    model = Side.objects.filter(group__isnull=False).first()
    more = [copy(model) for _ in range(4994)]
    for number, side in enumerate(more, 10**7):
        side.pk, side.number = None, number
    Side.objects.bulk_create(more)
    Group.objects.update(quantity=5000, fills={"2058": 4999, "2059": 1})
    assert (size, queries_for_one_more()) == ("6", (few, "5001"))


def test_a_trade_to_give_up_once_though_its_group_has_more(cedar, birch):
    cedar.marks(cedar.fills(buy=22))
    fill = cedar.fills(buy=22)
    cedar.marks(fill, share(birch, 20))
    assert "only 2 to give up" in cedar.is_refused(cedar.mark(fill, share(birch, 22))).refusal
    cedar.does(cedar.mark(fill, share(birch, 2)))


def test_a_mark_that_is_left_out_keeps_its_value(cedar):
    fill = cedar.fills(buy=22)
    cedar.marks(fill)
    [answer] = cedar.sends(cedar.mark(fill, AvgPxInd=0))
    assert answer["RptSide/AllocInd"] == "1"
    answer = cedar.does(cedar.mark(fill, AvgPxInd=1, AvgPxGrpID="G"))
    assert answer.pick("RptSide/AllocInd", "RptSide/AvgPxGrpID") == ("1", "G")


def test_a_firm_named_on_an_undirected_mark_is_not_dropped_unseen(cedar, birch):
    assert "does not direct" in cedar.is_refused(cedar.mark(cedar.fills(buy=2), share(birch), AllocInd=1)).refusal


def test_an_average_forgets_the_order_of_a_fill_that_has_left(cedar):
    first, second = cedar.fills(buy=1), cedar.fills(buy=2, TrdTyp=0, SesSub="P")
    cedar.platform.does(amendment("20", reported_side(1, cedar, ClOrdID="O2"), ExecID=second["ExecID"]))
    for fill in (first, second):
        cedar.marks(fill, average="G")
    assert cedar.marks(first, AvgPxInd=0).pick("OrdAlloc/ClOrdID", "SesSub") == ("O2", "P")


def test_the_venue_chooses_between_groups_that_are_otherwise_alike(cedar, birch):
    cedar.marks(cedar.fills(buy=1))
    pit = cedar.marks(cedar.fills(buy=1, SesSub="P"))
    assert cedar.does(instruction("allocate", share(birch, 1), SesSub="P"))["GrpID"] == pit["GrpID"]


def test_the_firm_of_a_cancelled_allocation_learns_no_other_order_of_the_average(cedar, birch, hazel):
    fills = []
    for order in "FIRST", "OTHER-CLIENT":
        hazel.does(xml.execution(xml.MINIS, xml.reported_side(1, cedar, ClOrdID=order), buyer=None, ExecID=order))
        fills.append(cedar.last)
        group = cedar.marks(fills[-1], average="A1")
    cedar.instructs("complete", group)
    offered = cedar.instructs("allocate", group, xml.share(birch, 3))
    cedar.instructs("cancel", offered), cedar.instructs("reopen", group)
    cedar.does(cedar.mark(fills[0], AllocInd=0, AvgPxInd=0))
    assert "OTHER-CLIENT" not in birch.clerk.opens(birch.page_of(birch.last)).html
    assert first_fault() is None
