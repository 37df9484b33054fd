"""Lots move once: by give-up, transfer, reversal or correction, until that is cancelled."""

from datetime import date

import pytest

from console.engine.business_day import set_business_date
from console.reference.models import Member
from tests.desks import books
from tests.ice import xml as ice
from tests.office.test_claim_rules import rule
from tests.xml import CUSTOMER, HOUSE, MINIS, execution, party, reported_side, share, trade_report, transfer


@pytest.fixture
def gold(alder, birch):
    """Alder has sold Birch 10 by transfer."""
    sold = alder.transfers(sell=10, amounts={"CRES": "-100.01"})
    birch.claims(sold)
    return sold


def onward(fill, lots, **terms):
    usual = {"sell": lots, "at": "2058", "account": "FILLS", "OrigTrdID": fill["TrdID"]}
    return transfer(MINIS, **usual | terms)


def reversal(gold, lots=10, **terms):
    return transfer(buy=lots, OrigTrdID=gold["TrdID"], **terms)


def birch_moves(birch, gold, lots, **terms):
    return transfer(sell=lots, account="BIRCH-1", OrigTrdID=birch.id_of(gold), **terms)


def birch_corrects(birch, gold, lots):
    return birch.does(birch_moves(birch, gold, lots, to=birch, theirs=("RIGHT",), TrdHandlInst=8))


def test_what_is_left_can_be_given_up_and_no_more(cedar, birch):
    fill = cedar.fills(buy=22)
    first = cedar.does(onward(fill, 15))
    assert "only 7" in cedar.is_refused(cedar.mark(fill, share(birch, 22))).refusal
    group = cedar.marks(fill, share(birch, account="B"))
    assert (group["GrpQty"], birch.last["Qty"]) == ("7", "7")
    assert "7 are in group" in cedar.is_refused(onward(fill, 1)).refusal
    cedar.cancels(first)
    assert "Only 15 of" in cedar.is_refused(onward(fill, 16)).refusal
    cedar.instructs("cancel group", group)
    cedar.does(onward(fill, 22))


def test_an_average_takes_only_what_is_left(cedar):
    cheap, dear = cedar.fills(buy=30), cedar.fills(buy=10, at="2059")
    cedar.does(onward(cheap, 20))
    cedar.marks(cheap, average="G")
    assert cedar.marks(dear, average="G").pick("GrpQty", "AvgPx") == ("20", "2058.5")
    assert cedar.marks(cheap, AllocInd=0).pick("Qty", "GrpQty", "AvgPx") == ("-10", "10", "2059")


def test_a_rejected_transfer_keeps_its_lots_until_it_is_cancelled(cedar, birch):
    fill = cedar.fills(buy=5)
    sent = cedar.does(onward(fill, 5))
    birch.rejects(sent)
    assert "None of" in cedar.is_refused(cedar.mark(fill)).refusal
    cedar.cancels(sent)
    assert cedar.marks(fill)["GrpQty"] == "5"


def test_an_offset_leaves_the_account_that_holds_the_lots(cedar):
    fill = cedar.fills(buy=9)
    assert "account is FILLS" in cedar.is_refused(onward(fill, 4, account="OTHER")).refusal
    assert "origin is customer" in cedar.is_refused(onward(fill, 4, origin=HOUSE)).refusal
    sent = cedar.does(onward(fill, 4, account="fills"))
    assert sent.party(24) == cedar.does(onward(fill, 1, account=None)).party(24) == "FILLS"
    for pinned in fill, sent:
        assert "stays" in cedar.is_refused(cedar.about("20", pinned, account="OTHER")).refusal
        cedar.updates(pinned, cti=2)


def test_a_transfer_that_closed_a_position_can_only_be_reversed(cedar, birch, alder):
    sent = cedar.does(onward(fill := cedar.fills(buy=9), 9))
    birch.claims(sent)
    back = {"sell": None, "buy": 9}
    assert "closed a position" in cedar.is_refused(onward(sent, 9, to=alder, **back)).refusal
    assert "closed a position" in cedar.is_refused(cedar.mark(sent)).refusal
    returned = cedar.does(onward(sent, 9, **back))
    birch.claims(returned, account=None)
    assert (cedar.positions(), birch.positions()) == ({("FILLS", "ESM6"): 9}, {})
    assert f"back to trade {fill['TrdID']}" in cedar.is_refused(cedar.mark(returned)).refusal
    assert cedar.marks(fill)["GrpQty"] == "9"


def test_lots_that_came_back_are_reversed_with_the_rest(alder, birch, cedar, gold):
    cedar.claims(passed := birch.does(birch_moves(birch, gold, 4, to=cedar)), account="C")
    back = cedar.does(transfer(sell=4, to=birch, account="C", OrigTrdID=cedar.id_of(passed)))
    assert "Lots left6 of 10" in birch.clerk.opens(birch.page_of(gold)).text("#panel .terms")
    birch.claims(back, account=None)
    assert "4 came back" in birch.clerk.opens(birch.page_of(gold)).text("#panel .terms")
    birch.claims(alder.does(reversal(gold)), account=None)
    assert alder.positions() == birch.positions() == cedar.positions() == {}


def test_a_reversal_can_itself_be_reversed(cedar, birch):
    fill = cedar.fills(buy=9)
    birch.claims(sent := cedar.does(onward(fill, 9)))
    birch.claims(returned := cedar.does(onward(sent, 9, sell=None, buy=9)), account=None)
    again = transfer(MINIS, buy=9, at="2058", to=cedar, account=None, OrigTrdID=birch.id_of(returned))
    cedar.claims(birch.does(again), account=None)
    assert (cedar.positions(), birch.positions()) == ({}, {("BIRCH-1", "ESM6"): 9})
    assert "None of" in cedar.is_refused(cedar.mark(fill)).refusal
    assert birch.marks({"TrdID": birch.id_of(sent)})["GrpQty"] == "9"


def test_an_earlier_transfer_can_change_while_a_reversal_waits(alder, birch, cedar, gold):
    passed = birch.does(birch_moves(birch, gold, 10, to=cedar))
    alder.does(reversal(gold))
    assert birch.updates(passed, at="1285.4")["LastPx"] == "1285.4"


def test_the_transfer_button_passes_lots_back_into_the_account_that_it_names(alder, birch, gold):
    ticket = birch.clerk.opens(birch.page_of(gold)).follow("Transfer")
    page = ticket.press("Send transfer", opposite_firm="010", claiming_account="CLIENT")
    alder.claims(birch.last, account=None)
    assert alder.positions() == {("ALDER-1", "GCQ6"): -10, ("CLIENT", "GCQ6"): 10}
    assert "10 transferred to Alder" in page.follow(birch.id_of(gold)).text("#panel .terms")


def test_one_side_of_a_cross_is_corrected_into_the_others_account(hazel, cedar):
    hazel.does(execution(MINIS, reported_side(1, cedar, "A"), reported_side(2, cedar, "B"), buyer=None, seller=None))
    bought, sold = cedar.feed()
    cedar.marks(sold)
    next_day()
    cedar.clerk.opens(f"/trades/CME/{bought['TrdID']}/correct-account/").press("Correct account", claiming_account="B")
    assert cedar.positions() == {}


def test_a_correction_into_an_unknown_account_keeps_the_origin_and_warns(birch, gold):
    birch.updates(gold, account="BIRCH-OWN")
    next_day()
    ticket = birch.clerk.opens(birch.page_of(gold)).follow("Correct account")
    page = ticket.press("Correct account", claiming_account="OWN-2")
    assert (birch.last.party(24), birch.last.party(24, 26)) == ("OWN-2", str(HOUSE))
    assert "OWN-2 is not in your list" in page.text(".notice.warning")


def test_the_other_firms_reversal_counts(alder, birch, cedar, gold):
    alder.does(reversal(gold, 4))
    assert "Only 6 of" in birch.is_refused(birch_moves(birch, gold, 7, to=cedar)).refusal
    assert birch.marks({"TrdID": birch.id_of(gold)})["GrpQty"] == "6"


def test_a_reversal_tells_nothing_of_onward_moves_and_waits_for_the_lots(alder, birch, cedar, gold):
    rule(birch)
    moved = birch.does(birch_moves(birch, gold, 10, to=cedar))
    page = alder.clerk.opens(alder.page_of(gold))
    assert ("Reverse" in page.texts("#panel .button"), "Lots left" in page.text("#panel")) == (True, False)
    [back] = alder.sends(reversal(gold))
    assert (back.refusal, alder.last) == (None, back)
    for account in None, "ELSEWHERE":
        assert "Bring them back" in birch.is_refused(birch.about("22", back, account=account)).refusal
    birch.cancels(moved)
    birch.claims(back, account=None)
    assert alder.positions() == birch.positions() == {}


def test_of_two_reversals_the_one_that_the_lots_cover_can_be_claimed(alder, birch, cedar, gold):
    birch.does(birch_moves(birch, gold, 5, to=cedar))
    first, second = alder.does(reversal(gold, 5)), alder.does(reversal(gold, 5))
    birch.claims(second)
    assert "Bring them back" in birch.is_refused(birch.about("22", first)).refusal


def test_a_reversal_follows_a_correction_and_no_rule_moves_it(alder, birch, gold):
    birch_corrects(birch, gold, 4)
    rule(birch)
    for lots in 4, 6:
        alder.does(reversal(gold, lots, theirs=("WRONG", HOUSE)))
    assert alder.positions() == birch.positions() == {}
    assert "RIGHT" not in repr(alder.feed())


def test_a_reversal_is_claimed_only_where_the_lots_are(alder, birch, gold):
    back = alder.does(reversal(gold))
    assert (birch.last.party(24), birch.last.party(24, 26)) == ("BIRCH-1", str(CUSTOMER))
    for booking in {"account": "BIRCH-OWN"}, {"account": "BIRCH-1", "origin": HOUSE}:
        assert "in BIRCH-1 (Customer)" in birch.is_refused(birch.about("22", back, **booking)).refusal
    birch.claims(back, account="birch-1")
    assert birch.positions() == {}
    assert "stays" in birch.is_refused(birch.about("20", back, account="BIRCH-OWN")).refusal


def test_a_fill_can_be_transferred_to_the_firm_that_it_was_traded_with(cedar, elm):
    fill = cedar.fills(buy=9)
    elm.marks({"TrdID": elm.id_of(fill)})
    elm.claims(cedar.does(onward(fill, 4, to=elm, theirs=("CLIENT",))), account=None)
    elm.claims(cedar.does(onward(fill, 5, to=elm)), account="CLIENT")
    assert elm.positions() == {("FILLS", "ESM6"): -9, ("CLIENT", "ESM6"): 9}


def test_the_transfer_button_does_not_reverse_a_fill(cedar, elm):
    fill = cedar.fills(buy=9)
    cedar.clerk.opens(cedar.page_of(fill)).follow("Transfer").press("Send transfer", opposite_firm="800")
    cedar.updates(cedar.last, at="2059")
    rule(elm)
    cedar.updates(cedar.last, at="2060")
    assert elm.positions() == {("FILLS", "ESM6"): -9, ("AUTO", "ESM6"): 9}


def test_a_transfer_into_the_account_of_the_other_side_is_a_reversal(cedar, elm):
    fill = cedar.fills(buy=9)
    elm.marks({"TrdID": elm.id_of(fill)})
    sent = cedar.does(onward(fill, 9, to=elm, theirs=("fills",)))
    assert "Bring them back" in elm.is_refused(elm.about("22", sent)).refusal


def test_inside_one_member_an_offset_is_claimed_neither_where_it_left_nor_astray(birch, gold):
    corrected = birch_corrects(birch, gold, 3)
    birch.does(transfer(buy=3, to=birch, account="BIRCH-1", OrigTrdID=corrected["TrdID"]))
    alleged = birch.last
    for account in "BIRCH-1", "THIRD":
        claim = trade_report("22", TrdID=alleged["TrdID"], account=account)
        assert "in RIGHT" in birch.is_refused(claim).refusal
    birch.does(birch_moves(birch, gold, 7, to=birch))
    assert "already" in birch.is_refused(trade_report("22", TrdID=birch.last["TrdID"], account="BIRCH-1")).refusal


def test_a_changed_firm_makes_or_unmakes_a_reversal(alder, birch, cedar, gold):
    sent = alder.does(reversal(gold, to=cedar))
    alder.updates(sent, to=birch)
    assert birch.last.party(24) == "BIRCH-1"
    birch.is_refused(birch_moves(birch, gold, 1, to=cedar))
    alder.updates(sent, to=cedar)
    birch.does(birch_moves(birch, gold, 10, to=cedar))


def test_a_reversal_of_lots_that_have_gone_is_alleged_and_not_auto_accepted(alder, aspen):
    minis = {"at": "2058", "to": aspen, "TrdHandlInst": 8}
    sold = alder.transfers(MINIS, sell=3, theirs=("DESK",), **minis)
    aspen.marks({"TrdID": aspen.id_of(sold)})
    back = alder.does(transfer(MINIS, buy=3, OrigTrdID=sold["TrdID"], **minis))
    assert back.pick("MtchStat", "TrdHandlInst") == ("1", "3")
    assert aspen.positions() == {("DESK", "ESM6"): 3}


def next_day(house="CME"):
    set_business_date(house, date(2016, 5, 12))


def cash(desk):
    return {
        account: total
        for account in set(desk.member.postings.values_list("account", flat=True))
        if (total := str(sum(each.residual for each in desk.member.postings.filter(account=account)))) != "0.00"
    }


def test_correct_account_moves_the_lots_once_with_their_residual(birch, gold):
    next_day()
    panel = birch.clerk.opens(birch.page_of(gold))
    first, second, back = (panel.follow(label) for label in ("Correct account", "Correct account", "Reverse"))
    before = books()
    assert "in BIRCH-1 already" in first.press("Correct account", claiming_account="birch-1").text(".errorlist")
    assert books() == before
    first.press("Correct account", claiming_account="birch-own")
    assert (birch.positions(), cash(birch)) == ({("BIRCH-OWN", "GCQ6"): 10}, {"BIRCH-OWN": "100.01"})
    assert birch.last.party(24, 26) == str(HOUSE)

    before = books()
    assert "None of" in second.press("Correct account", claiming_account="OTHER").text(".notice.error")
    assert "None of" in back.press("Reverse").text(".notice.error")
    assert books() == before
    panel = birch.clerk.opens(birch.page_of(gold))
    assert "Lots left0 of 10" in panel.text("#panel .terms")
    assert "10 moved to BIRCH-OWN" in panel.text("#panel .terms")
    assert not {"Give up", "Transfer", "Reverse", "Correct account"} & set(panel.texts("#panel .button"))


def test_a_correction_can_be_corrected_and_taken_back(birch, gold):
    page = birch.page_of(gold)
    for day, account in enumerate(["SECOND", "THIRD", "SECOND", "BIRCH-1"], 16):
        set_business_date("CME", date(2016, 5, day))
        birch.clerk.opens(page).follow("Correct account").press("Correct account", claiming_account=account)
        page = f"/trades/CME/{birch.member.sides.get(number=birch.last['TrdID']).holder.number}/"
        assert (birch.positions(), cash(birch)) == ({(account, "GCQ6"): 10}, {account: "100.01"})


def test_a_part_reversal_pays_back_its_share_and_the_parts_add_up(alder, birch, gold):
    for lots, paid in (4, "40.00"), (3, "30.00"), (3, "30.01"):
        ticket = alder.clerk.opens(alder.page_of(gold)).follow("Reverse").types(quantity=lots)
        assert f"Residual you receive${paid}" in ticket.text("#preview")
        ticket.press("Reverse")
        assert str(birch.claims(alder.last).amounts["CRES"]) == f"-{paid}"
    assert cash(alder) == cash(birch) == {}


def test_a_reversals_share_follows_a_change_of_its_size(alder, gold):
    alder.clerk.opens(alder.page_of(gold)).follow("Reverse").press("Reverse")
    change = alder.page_of(alder.last) + "change/"
    alder.clerk.opens(change).press("Save changes", price="1285.4")
    assert str(alder.last.amounts["CRES"]) == "100.01"
    alder.clerk.opens(change).press("Save changes", quantity=4)
    assert str(alder.last.amounts["CRES"]) == "40.00"


def test_an_old_ticket_does_not_offset_a_trade_that_has_changed(cedar):
    fill = cedar.fills(buy=9)
    ticket = cedar.clerk.opens(cedar.page_of(fill)).follow("Transfer")
    cedar.updates(fill, account="MOVED")
    before = books()
    assert "from FILLS to MOVED" in ticket.press("Send transfer", opposite_firm="995").text(".notice.warning")
    assert books() == before


def test_lots_leave_an_account_that_is_no_longer_taken(alder, birch, gold):
    Member.objects.update(known_accounts_only=True)
    birch.claims(alder.does(reversal(gold)), account=None)
    assert alder.positions() == birch.positions() == {}


@pytest.fixture
def sugar(engine, juniper):
    engine.does(ice.execution())
    return juniper.last


def test_an_ice_adjustment_is_exempt_but_the_screens_buttons_are_not(sugar, juniper):
    next_day("ICE")
    panel = juniper.clerk.opens(juniper.page_of(sugar))
    tickets = panel.follow("Correct account"), panel.follow("Correct account")
    for ticket in tickets:
        ticket.press("Correct account", claiming_account="J2")
    assert juniper.positions() == {("J2", "SBN6"): 10}
    assert "None of" in juniper.is_refused(ice.transfer(OrigTrdID=sugar["TrdID"])).refusal
    juniper.does(ice.transfer(lots=12, TrnsfrRsn="ADJ", OrigTrdID=sugar["TrdID"]))


def test_the_lots_that_an_adjustment_takes_are_gone(sugar, juniper):
    juniper.does(ice.transfer(lots=6, TrnsfrRsn="ADJ", OrigTrdID=sugar["TrdID"]))
    assert juniper.sends(ice.change(sugar, give_up=1))[-1]["GrpQty"] == "4"


def test_a_reversed_side_cannot_be_split_or_challenged(sugar, juniper, maple):
    theirs = maple.last
    juniper.does(ice.transfer(ice.alloc("092", 4), lots=4, TrnsfrRsn="REV", OrigTrdID=sugar["TrdID"]))
    assert ice.booking(maple.last) == ("M1", "2", "2")
    assert "offsets" in maple.is_refused(ice.challenge(theirs)).refusal
    parts = (ice.alloc("092", 3, account, HOUSE, 2) for account in "AB")
    assert "offsets" in maple.is_refused(ice.split(theirs, *parts)).refusal


def test_a_declined_transfer_is_not_reversed_and_a_moved_one_not_declined(juniper, larch, maple):
    sent, received = juniper.does(ice.transfer()), larch.last
    larch.does(ice.accept(received))
    larch.does(ice.challenge(received))
    assert "declined" in juniper.is_refused(ice.transfer(direction=1, TrnsfrRsn="REV", OrigTrdID=sent["TrdID"])).refusal
    assert "declined" in juniper.clerk.opens(juniper.page_of(sent) + "reverse/").text(".notice.warning")
    larch.does(ice.accept(received))
    larch.clerk.opens(larch.page_of(sent)).follow("Transfer").press("Send transfer", opposite_firm="092")
    assert "offsets" in larch.is_refused(ice.challenge(received)).refusal


def test_at_ice_lots_that_came_back_can_be_given_up_and_then_stay_back(sugar, juniper, larch):
    juniper.does(ice.transfer(OrigTrdID=sugar["TrdID"]))
    larch.does(ice.accept(larch.last))
    larch.clerk.opens(larch.page_of(larch.last)).follow("Reverse").press("Reverse")
    returned = juniper.does(ice.accept(juniper.last))
    assert juniper.sends(ice.change(sugar, give_up=1))[-1]["GrpQty"] == "10"
    assert "moved since" in juniper.is_refused(ice.challenge(returned)).refusal
    juniper.sends(ice.change(sugar, give_up=0))
    juniper.does(ice.challenge(returned))
    assert "None of" in juniper.is_refused(ice.change(sugar, give_up=1)).refusal
    larch.cancels(returned)
    assert (juniper.positions(), larch.positions()) == ({}, {("L1", "SBN6"): 10})


def test_a_challenged_side_does_not_escape_its_reversal(sugar, juniper, maple):
    theirs = maple.last
    maple.does(ice.challenge(theirs))
    juniper.clerk.opens(juniper.page_of(sugar)).follow("Reverse").press("Reverse")
    alleged = maple.last
    assert "Bring them back" in maple.is_refused(ice.accept(alleged)).refusal
    assert "stays" in maple.is_refused(ice.accept(theirs, account="M2")).refusal
    maple.does(ice.accept(theirs))
    maple.does(ice.accept(alleged))
    assert maple.positions() == {}


def test_an_offset_carries_the_badge_that_cti_3_needs(sugar, juniper):
    juniper.does(ice.change(sugar, cti=3, inside=[party(36, "9999")]))
    juniper.does(ice.transfer(OrigTrdID=sugar["TrdID"]).replace('Side="2" CustCpcty="4"', 'Side="2"'))
    assert (juniper.last["RptSide/CustCpcty"], juniper.last.party(36)) == ("3", "9999")


def test_at_ice_an_allocation_books_the_residual_that_its_message_gives(engine, juniper, poplar):
    for number, (lots, at) in enumerate([(60, "16.77"), (41, "16.8")]):
        engine.does(ice.execution(ExecID=number, lots=lots, at=at))
        group = juniper.sends(ice.change(juniper.last, AvgPxInd=1, AvgPxGrpID="G"))[-1]
    juniper.instructs("complete", group)
    claimed = poplar.instructs("claim", juniper.instructs("allocate", group, ice.alloc("456", 101, "P1")))
    assert (str(claimed.amounts["CRES"]), cash(poplar)) == ("8.76", {"P1": "884.76"})
    assert "$0.04 stays with you" in juniper.clerk.opens(juniper.page_of(group)).text(".explains")
