from datetime import date
from decimal import Decimal

import pytest

from console.engine.business_day import set_business_date
from tests.xml import EURODOLLARS, GOLD, instruction, party, share, tag


@pytest.fixture
def group(cedar):
    return cedar.marks(cedar.fills(buy=22))


@pytest.fixture
def given(cedar, birch, group):
    return cedar.instructs("allocate", group, share(birch, 22, "CARRY"))


@pytest.fixture
def claimed(birch, given):
    return birch.instructs("claim", given)


def test_a_claim_books_an_offset_and_an_onset(cedar, birch, given):
    answer = birch.instructs("claim", given, account="BIRCH-OWN", ID="C1")
    shown = "RptTyp", "Stat", "RptRefID", "GrpID", "ExecOrClaimInd", "Side"
    assert answer.pick(*shown) == ("16", "9", "C1", None, "1", "1")
    assert cedar.last.pick(*shown) == ("15", "9", None, given["GrpID"], "0", "1")
    assert answer["Alloc/CustCpcty"] == "2"
    assert (cedar.positions(), birch.positions()) == ({}, {("BIRCH-OWN", "ESM6"): 22})


def test_a_refused_allocation_holds_its_lots_and_can_still_be_claimed(cedar, birch, group, given):
    birch.instructs("refuse", given, Txt="Not ours")
    assert cedar.last.pick("Stat", "Txt") == ("10", "Not ours")
    assert "no lots left" in cedar.is_refused(cedar.instruction("allocate", group, share(birch, 1))).refusal
    assert birch.instructs("claim", given).pick("Stat", "Txt") == ("9", None)


@pytest.mark.parametrize(
    ("inside", "attributes", "cause"),
    [
        ([share("995", 15), share("010", 8)], {}, "Alloc/@Qty: Allocation 2: The group has only 7"),
        ([share("995", 1), share("777", 1)], {}, "Allocation 2: CME has no firm 777"),
        ([share("995", 0)], {}, "positive"),
        ([share("995", "1.5")], {}, "whole number"),
        ([share(None, 1)], {}, "firm is needed"),
        ([share("TPTY", 1)], {}, "holds no positions"),
        ([share("148", 1)], {}, "cannot be given up"),
        ([share("560", 1)], {}, "account is needed"),
        ([], {}, "at least one"),
        ([share("995", 1)], {"Qty": 2}, "about 1 lots"),
        ([share("995", 1)], {"Side": 2}, "side is buy"),
        ([share("995", 1), GOLD], {}, "contract is ESM6"),
        ([share("995", 1), party(24, "OTHER")], {}, "account is FILLS"),
        ([share("995", 1), party(1, "010")], {}, "cannot act for 010"),
        ([share("995", 1), tag("OrdAlloc", ClOrdID="O2")], {}, "order is O1"),
    ],
    ids=range(15),
)
def test_a_wrong_instruction_is_refused_whole(cedar, group, inside, attributes, cause):
    ack = cedar.is_refused(cedar.instruction("allocate", group, *inside, ID="A1", **attributes))
    assert (ack.kind, *ack.pick("Stat", "RefAllocID", "GrpID")) == ("AllocInstrctnAck", "5", "A1", group["GrpID"])
    assert cause in ack.refusal


def test_another_members_ids_are_refused_like_unknown_ones(cedar, birch, alder, group, given):
    ids = birch.id_of(given), cedar.id_of(given), "999999"
    assert len({alder.is_refused(instruction("claim", share(IndAllocID2=each))).refusal for each in ids}) == 1
    assert len({birch.is_refused(instruction("complete", GrpID=each)).refusal for each in (group["GrpID"], "9")}) == 1


def test_each_firm_has_its_own_verbs(cedar, birch, given):
    assert "Only the claiming firm" in cedar.is_refused(cedar.instruction("claim", given)).refusal
    assert "Only the executing firm" in birch.is_refused(birch.instruction("cancel", given)).refusal
    assert "quantity is 22" in birch.is_refused(birch.instruction("claim", given, lots=21)).refusal
    assert "pending" in birch.is_refused(birch.instruction("reverse", given)).refusal
    assert "pending" in birch.is_refused(birch.instruction("sub-allocate", given)).refusal


def test_an_allocation_to_the_firms_own_account_is_claimed_at_once(cedar, group):
    answer = cedar.sends(cedar.instruction("allocate", group, share(cedar, 5, "OTHER")))
    assert [each.pick("RptTyp", "Stat") for each in answer] == [("15", "9"), ("16", "9")]
    assert cedar.positions() == {("FILLS", "ESM6"): 17, ("OTHER", "ESM6"): 5}


def test_a_change_alleges_again_and_frees_lots(cedar, birch, alder, group, given):
    birch.instructs("refuse", given)
    cedar.instructs("change", given, lots=20)
    assert birch.last.pick("TransTyp", "Stat", "Qty") == ("1", "6", "20")
    cedar.instructs("allocate", group, share(alder, 2))
    assert "no lots left" in cedar.is_refused(cedar.instruction("change", given, lots=21)).refusal


def test_a_change_of_firm_cancels_at_one_and_alleges_at_the_other(cedar, birch, alder, given):
    changed = cedar.instructs("change", given, firm=alder, lots=7)
    assert changed["Alloc/IndAllocID2"] == given["Alloc/IndAllocID2"]
    assert birch.last.pick("TransTyp", "Stat", "Qty") == ("2", "12", "22")
    assert (alder.last.pick("TransTyp", "Stat", "Qty"), alder.last.party(24, under="Alloc")) == (("0", "6", "7"), "")
    assert "cancelled" in birch.is_refused(birch.instruction("claim", given)).refusal
    assert "account is needed" in alder.is_refused(alder.instruction("claim", given)).refusal


def test_several_allocations_are_claimed_together_or_not_at_all(cedar, birch, group):
    reports = cedar.sends(cedar.instruction("allocate", group, share(birch, 1, "A"), share(birch, 2)))
    first, second = (birch.id_of(each) for each in reports)
    birch.is_refused(instruction("claim", share(IndAllocID2=first), share(IndAllocID2=second)))
    birch.is_refused(instruction("claim", share(IndAllocID2=first), share(IndAllocID2=first)))
    birch.does(instruction("claim", share(IndAllocID2=first), share(account="A", IndAllocID2=second), Qty=3))
    assert birch.positions() == {("A", "ESM6"): 3}


def test_a_repeated_allocation_is_made_once(cedar, birch, group):
    allocate = cedar.instruction("allocate", group, share(birch, 5, "A"), ID="A1")
    first = cedar.does(allocate)
    cedar.instructs("cancel", first)
    assert cedar.does(allocate) == first


@pytest.mark.parametrize("asker", ["cedar", "birch"])
def test_a_reversal_takes_both_firms(cedar, birch, alder, group, claimed, asker):
    asks, answers = (cedar, birch) if asker == "cedar" else (birch, cedar)

    def both():
        return [desk.last.pick("RptTyp", "Stat", "RvrslStat") for desk in (asks, answers)]

    asks.instructs("reverse", claimed)
    assert both() == [("17", "14", None), ("18", "14", None)]
    assert "other firm answers" in asks.is_refused(asks.instruction("accept reversal", claimed)).refusal
    assert "firm that asked" in answers.is_refused(answers.instruction("withdraw", claimed)).refusal
    for desk, verb, status in (asks, "withdraw", "2"), (answers, "refuse reversal", "1"):
        desk.instructs(verb, claimed)
        assert both() == [("17", "9", status), ("18", "9", status)]
        asks.instructs("reverse", claimed)
    assert birch.positions() == {("CARRY", "ESM6"): 22}
    answers.instructs("accept reversal", claimed)
    assert both() == [("17", "7", "0"), ("18", "7", "0")]
    assert (cedar.positions(), birch.positions()) == ({("FILLS", "ESM6"): 22}, {})
    cedar.instructs("allocate", group, share(alder, 22))


def test_a_reversal_has_five_business_days(birch, claimed):
    set_business_date("CME", date(2016, 5, 19))
    assert "5 business days" in birch.is_refused(birch.instruction("reverse", claimed)).refusal


def test_a_sub_allocation_carries_the_price_and_residual_on(cedar, birch, alder):
    cedar.marks(cedar.fills(buy=30), average="G")
    group = cedar.marks(cedar.fills(buy=10, at="2058.25"), average="G")
    cedar.instructs("complete", group)
    claimed = birch.instructs("claim", cedar.instructs("allocate", group, share(birch, 15, "CARRY")))
    told = len(cedar.feed())
    alert, onward = birch.sends(birch.instruction("sub-allocate", claimed, share(alder, 10, "END"), Qty=10))
    assert alert.pick("TransTyp", "Typ", "GrpQty", "AvgPx", "RndPx") == ("0", "13", "15", "2058.0625", "2058.25")
    assert alder.instructs("claim", onward).amounts == {"CRES": Decimal("93.74")}
    assert (alder.last.party(1), birch.positions(), len(cedar.feed())) == ("995", {("CARRY", "ESM6"): 5}, told)


def test_a_sub_allocated_give_up_is_reversed_only_once_its_group_is_gone(cedar, birch, claimed):
    onward = birch.instructs("sub-allocate", claimed)
    assert "already" in birch.is_refused(birch.instruction("sub-allocate", claimed)).refusal
    assert onward["GrpID"] not in cedar.is_refused(cedar.instruction("reverse", claimed)).refusal
    birch.instructs("cancel group", onward)
    cedar.instructs("reverse", claimed)


def test_a_give_up_crosses_exchanges_and_comes_back(cedar, ginkgo, birch):
    cedar.marks(cedar.fills(EURODOLLARS, buy=5, at="99.25"), share(ginkgo, account="SG"))
    abroad = ginkgo.instructs("claim", cedar.last)
    assert (*abroad.pick("PostTrdTyp", "Hdr/TSub"), abroad.party(21), abroad.party(21, under="Alloc")) == (
        "2",
        "SX",
        "CME",
        "SX",
    )
    ginkgo.instructs("sub-allocate", abroad, share(birch, 5))
    assert (birch.last["PostTrdTyp"], birch.last.party(22), birch.last.party(22, under="Alloc")) == ("2", "SX", "CME")


@pytest.mark.parametrize(
    ("inside", "attributes", "cause"),
    [
        ([tag("Amt", Typ="CRES", Amt="9")], {}, "residual"),
        ([], {"RndPx": "1000"}, "RndPx"),
        ([], {"TrdTyp": "2"}, "trade type"),
    ],
)
def test_a_claim_on_other_terms_is_refused(birch, given, inside, attributes, cause):
    assert cause in birch.is_refused(birch.instruction("claim", given, *inside, **attributes)).refusal


def test_a_reversal_that_quotes_another_account_is_refused(birch, claimed):
    assert "is CARRY" in birch.is_refused(birch.instruction("reverse", claimed, account="ELSE")).refusal


def test_lots_move_between_allocations_in_one_change(cedar, birch, group):
    made = cedar.sends(cedar.instruction("allocate", group, share(birch, 10), share(birch, 12)))
    shares = (share(lots=lots, IndAllocID2=each["Alloc/IndAllocID2"]) for each, lots in zip(made, (15, 7), strict=True))
    assert [each["Qty"] for each in cedar.sends(instruction("change", *shares, Qty=22))] == ["15", "7"]


def test_a_reversal_closes_a_group_whose_sub_allocations_are_undone(cedar, birch, alder, claimed):
    onward, passed = birch.sends(birch.instruction("sub-allocate", claimed, share(alder, 22)))
    cedar.is_refused(cedar.instruction("reverse", claimed))
    birch.instructs("cancel", passed)
    cedar.instructs("reverse", claimed)
    assert "being reversed" in birch.is_refused(birch.instruction("allocate", onward, share(alder, 1))).refusal
    _, alert = birch.sends(birch.instruction("accept reversal", claimed))
    assert (alert.pick("GrpID", "GrpQty"), birch.positions()) == ((onward["GrpID"], "0"), {})


def test_a_bare_sub_allocation_sent_again_is_judged_afresh(birch, claimed):
    request = birch.instruction("sub-allocate", claimed, ID="S1")
    first = birch.does(request)
    assert birch.does(request) == first
    birch.instructs("cancel group", first)
    assert birch.does(request)["GrpID"] != first["GrpID"]


def test_a_give_up_goes_to_the_exchange_that_it_names(cedar, birch, ginkgo):
    def giving(firm, exchange):
        named = f'<Alloc><Pty ID="{exchange}" R="22"/><Pty ID="{firm.code}" R="1"/></Alloc>'
        return cedar.mark(cedar.fills(EURODOLLARS, buy=1, at="99.25"), named)

    for firm, exchange, cause in (birch, "SX", "at SX"), (birch, "CBT", "at CBT"), (ginkgo, "CME", "not a member"):
        assert cause in cedar.is_refused(giving(firm, exchange)).refusal
    birch.member.exchanges.add(*ginkgo.member.exchanges.all())
    for exchange, kind in ("SX", "2"), ("CME", "0"):
        cedar.does(giving(birch, exchange))
        assert (birch.last.party(22, under="Alloc"), birch.last["PostTrdTyp"]) == (exchange, kind)
