"""ICE on screen: the same messages as by API, and what only a screen can do."""

from datetime import date
from functools import partial

import pytest

from console.engine.end_of_day import end_day, preview_end_of_day
from console.reference.models import Exchange, Member, Product, Trader
from tests.screens.test_giveup_parity import grid
from tests.screens.test_parity import assert_parity
from tests.xml import execution, future, instruction, party, reported_side, share, trade_report

SUGAR = future("SB", "201607", "IFUS")
TICKET = {"contract": "SBN6", "direction": "sell", "quantity": "30", "price": "16.77", "account": "J-HOUSE"}


def transfer(*shares, **terms):
    usual = {"sell": 30, "at": "16.77", "account": "J-HOUSE", "TrdTyp": 3, "inside": "".join(shares)}
    return trade_report("00", SUGAR, **usual | terms)


def close_day():
    end_day("ICE", date(2016, 5, 11))


@pytest.fixture
def fill(engine, juniper, maple):
    bought = reported_side(1, juniper, "FILLS", party(12, "8542"), ClOrdID="O1")
    engine.does(execution(SUGAR, bought, buyer=None, seller=maple, at="16.77"))
    return juniper.last


@pytest.fixture
def sent(juniper, larch):
    return juniper.does(transfer(share(larch, 30, "L1")))


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"opposite_firm": "larch"}, transfer(share("132", 30))),
        ({"opposite_firm": "090", "claiming_account": "NEW"}, transfer(share("090", 30, "NEW"))),
        (
            {"reason": "APT", "residual": "1.31", "average_id": "G1", "rounded_price": "16.78"}
            | grid(("132", "L1", "10"), ("092", "", "20")),
            transfer(
                share("132", 10, "L1"),
                share("092", 20),
                TrdTyp2=6,
                AvgPx="16.77",
                RndPx="16.78",
                LinkID="G1",
                amounts={"CRES": "1.31"},
            ),
        ),
        (
            {"opposite_firm": "132", "trade_date": "2016-05-10", "cti": "3", "entering_trader": "9999"},
            transfer(share("132", 30), party(36, "9999"), cti=3, TrdDt="2016-05-10"),
        ),
    ],
    ids=["position", "inside the firm", "average price to two firms", "as of, for another broker"],
)
def test_a_new_transfer(juniper, typed, message):
    assert_parity(
        juniper, lambda: juniper.clerk.opens("/new/transfer/").press("Send transfer", **TICKET | typed), message
    )


def test_a_one_sided_trade(juniper):
    typed = {**TICKET, "opposite_firm": "132", "trade_type": "tas", "second_type": "block", "billed": "yes"}
    assert_parity(
        juniper,
        lambda: juniper.clerk.opens("/new/trade/").press("Send trade", **typed),
        transfer(share("132"), TrdTyp=70),
    )


def test_a_two_sided_trade(engine):
    typed = {"execution_id": "X1", "trade_type": "efs", "contract": "SBN6", "quantity": "10", "price": "16.77"}
    for way, firm in ("buy", "090"), ("sell", "092"):
        typed |= {f"{way}-firm": firm, f"{way}-account": "FILLS", f"{way}-order_id": "O1"}
    message = execution(SUGAR, at="16.77", buyer="090", seller="092", TrdTyp=12)
    assert_parity(engine, lambda: engine.clerk.opens("/new/two-sided/").press("Report trade", **typed), message)


@pytest.mark.parametrize(
    ("button", "typed", "action", "terms"),
    [
        ("Accept", {}, "22", {}),
        ("Challenge it", {"note": "Not ours."}, "23", {"Txt": "Not ours."}),
        (
            "Save",
            {"account": "NEW", "cti": "3", "entering_trader": "5"},
            "20",
            {"account": "NEW", "cti": 3, "inside": party(36, "5")},
        ),
        ("Mark it", {}, "20", {"AvgPxInd": 1}),
        ("Mark it", {"average_id": "G1"}, "20", {"AvgPxInd": 1, "LinkID": "G1"}),
    ],
)
def test_a_cleared_trades_buttons(juniper, fill, button, typed, action, terms):
    page = juniper.clerk.opens(juniper.page_of(fill))
    assert_parity(juniper, lambda: page.press(button, **typed), juniper.about(action, fill, **terms))


def test_accepting_again_and_unmarking(juniper, fill):
    juniper.rejects(fill)
    page = juniper.clerk.opens(juniper.page_of(fill))
    assert_parity(juniper, lambda: page.press("Accept again"), juniper.about("22", fill))
    page.press("Accept again").press("Mark it", average_id="G1")
    page = juniper.clerk.opens(juniper.page_of(fill))
    assert_parity(juniper, lambda: page.press("Unmark it"), juniper.about("20", fill, AvgPxInd=0))


def test_only_what_can_still_be_done_is_offered(juniper, maple, fill):
    juniper.claims(fill, account=None)
    juniper.does(transfer(share(maple), sell=10, TrnsfrRsn="ADJ", OrigTrdID=fill["TrdID"]))
    page = juniper.clerk.opens(f"/trades/ICE/{fill['TrdID']}/")
    assert "Accepted" in page.texts(".tag")
    assert not {"Accept", "Split", "Assign", "Challenge"} & set(page.texts("#panel .buttons > *"))


def test_the_days_end_lists_each_challenged_side_and_each_priced_trade(juniper, maple, engine, fill):
    engine.does(execution(SUGAR, at="16.8", buyer="132", seller="456", TrdTyp=15, ExecID="X2"))
    for desk in juniper, maple:
        desk.rejects(fill)
    assert [due.count for due in preview_end_of_day("ICE").steps.values() if due.count] == [1, 2]
    report = end_day("ICE", juniper.member.house.business_date)
    assert [len(lines) for lines in report.steps.values() if lines] == [1, 2]


def test_a_split(juniper, larch, fill):
    page = juniper.clerk.opens(juniper.page_of(fill)).follow("Split")
    assert "cannot be undone" in page.text(".notice.warning")
    assert "add up to 9" in page.press("Split trade", **grid(("", "J-HOUSE", "4"), ("132", "", "5"))).text(".error")
    typed = grid(("", "J-HOUSE", "40%"), ("132", "L1", "6"))
    message = juniper.mark(fill, share(juniper, 4, "J-HOUSE"), share(larch, 6, "L1")).replace(
        'TransTyp="0"', 'TransTyp="2"'
    )
    assert_parity(juniper, lambda: page.press("Split trade", **typed), message)


def test_an_average_to_give_up(juniper, larch, fill):
    typed = {"trade": f"ICE-{fill['TrdID']}", "pricing": "average", "average_id": "G1", **grid(("132", "L1", "100%"))}
    page = juniper.clerk.opens("/new/give-up/")
    by_api = (
        juniper.about("20", fill, AvgPxGrpID="G1"),
        instruction("complete"),
        instruction("allocate", share(larch, 10, "L1")),
    )
    assert_parity(juniper, lambda: page.press("Send give-up", **typed), *by_api)


def test_a_transfer_is_accepted_declined_and_cancelled(juniper, larch, sent):
    for desk, button, action in (larch, "Accept", "22"), (larch, "Decline it", "23"), (juniper, "Cancel it", "10"):
        page = desk.clerk.opens(desk.page_of(sent))
        assert_parity(desk, partial(page.press, button), desk.about(action, sent))
        page.press(button)
        if action == "23":
            assert "SBN6" in juniper.clerk.opens("/?pile=rejected").text("#rows")
    assert (juniper.positions(), larch.last["TransTyp"]) == ({}, "4")


def test_a_reversal_on_a_later_day_names_its_transfer(juniper, larch, sent):
    larch.claims(sent, account=None)
    close_day()
    page = juniper.clerk.opens(juniper.page_of(sent)).follow("Reverse")
    terms = {"sell": None, "buy": 30, "TrnsfrRsn": "REV", "OrigTrdID": sent["TrdID"]}
    assert_parity(juniper, lambda: page.press("Reverse"), transfer(share(larch), **terms))


def test_an_assignment(juniper, larch, fill):
    page = juniper.clerk.opens(juniper.page_of(fill))
    assert "account is needed" in page.press("Assign it", firm="132").text("#field-their_account")
    page.press("Assign it", firm="132", their_account="L1")
    assert (juniper.last["TransTyp"], juniper.positions(), larch.positions()) == ("4", {}, {("L1", "SBN6"): 10})
    assert (
        "Assigned to you by Juniper Futures (090)."
        == larch.last["Txt"]
        == larch.clerk.opens(larch.page_of(fill)).text("#panel .notice")
    )
    assert "FILLS" not in str(larch.feed()) + larch.clerk.opens(larch.page_of(fill)).html


@pytest.mark.parametrize("house", ["CME", "ICE"])
def test_yesterdays_account_is_corrected_inside_the_firm(house, juniper, cedar, fill):
    desk, trade = (juniper, fill) if house == "ICE" else (cedar, cedar.fills(buy=10))
    assert "Correct account" not in desk.clerk.opens(desk.page_of(trade)).text()
    end_day(house, date(2016, 5, 11))
    page = desk.clerk.opens(desk.page_of(trade))
    assert "Change account" not in page.text()
    page.follow("Correct account").press("Correct account", claiming_account="RIGHT")
    assert desk.positions() == {("RIGHT", trade["Instrmt/Sym"]): 10}


@pytest.mark.parametrize("guaranteed", [True, False])
def test_the_days_end_places_a_challenged_trade(juniper, larch, fill, guaranteed):
    Trader.objects.create(badge="8542" if guaranteed else "OTHER", guarantor=larch.member, account="ERRORS")
    juniper.rejects(fill)
    close_day()
    holder, account = (larch, "ERRORS") if guaranteed else (juniper, "FILLS")
    assert juniper.positions() | larch.positions() == holder.positions() == {(account, "SBN6"): 10}
    assert (holder.last_trade["TransTyp"], holder.last_trade["RptSide/InptDev"]) == ("0", "ICESys")
    assert ("guarantor" in juniper.clerk.opens(juniper.page_of(fill)).text()) == guaranteed
    assert account in holder.clerk.opens(holder.page_of(fill)).text(".history")


def test_the_days_end_settles_prices_declines_and_windows(juniper, larch, engine, sent):
    engine.does(execution(SUGAR, at="16.8", buyer="090", seller="092", TrdTyp=15))
    larch.claims(sent, account=None)
    larch.rejects(sent)
    waiting = juniper.does(transfer(share(larch)))
    close_day()
    assert juniper.last_trade.pick("LastPx", "PxSubTyp") == ("16.77", "1")
    assert "Edits closed" in juniper.is_refused(juniper.about("10", sent)).refusal
    assert "Declined" not in juniper.clerk.opens(juniper.page_of(sent)).text(".tag")
    for day in 12, 13, 16:
        end_day("ICE", date(2016, 5, day))
    assert "the house cancelled it" in larch.clerk.opens(larch.page_of(waiting)).text(".history")


def test_a_range_of_reports_is_found_and_downloaded(juniper, larch):
    for _ in range(4):
        juniper.does(transfer(share(larch)))
    assert juniper.clerk.opens("/messages/?reports=2-3").texts("#rows td:nth-child(2) .soft") == ["RptID 3", "RptID 2"]
    assert juniper.clerk.download("/messages/fixml?reports=2-").count(b"<TrdCaptRpt ") == 3
    assert "range like" in juniper.clerk.opens("/messages/?reports=6-3").text(".error")


def test_one_firm_works_both_houses_from_one_queue(alder, birch, larch, sent):
    Member.objects.filter(pk=larch.member.pk).update(firm=birch.member.firm)
    alder.transfers()
    assert [text[:8] for text in sorted(birch.clerk.opens("/").texts("td.contract"))] == ["CME GCQ6", "ICE SBN6"]
    assert birch.clerk.opens(f"/new/transfer/?member={larch.member.pk}").value("reason") == "POS"
    assert [
        b"SBN6" in birch.clerk.get(f"/contracts/?house={each}&contract=sugar").content for each in ("CME", "ICE")
    ] == [False, True]


def test_a_swaps_upfront_payment_is_for_the_whole_trade(juniper):
    Product.objects.filter(code="CY25V2").update(exchange=Exchange.objects.get(code="IFUS"))
    typed = {
        "contract": "CDXHY25V2",
        "quantity": "3750000",
        "price": "96.5",
        "upfront": "105150",
        "opposite_firm": "132",
    }
    juniper.clerk.opens("/new/transfer/").press("Send transfer", **TICKET | typed)
    assert juniper.member.sides.get().upfront == 105150
