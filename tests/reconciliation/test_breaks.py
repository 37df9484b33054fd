"""Breaks from day to day, and against the console's own books."""

from datetime import date

import pytest

from console.engine.end_of_day import end_day
from console.reconciliation import runs
from console.reconciliation.models import Break, MatchRecord, Reconciliation
from console.reconciliation.sheets import trades_sheet
from console.reference.models import Firm, User
from console.tabular.sheets import csv_lines
from tests import xml
from tests.browsing import Browser
from tests.reconciliation.files import export, fed, feed, position, register, registered
from tests.reconciliation.outcomes import trades

NEXT = {"TrdDt": "2016-05-12", "BizDt": "2016-05-12"}
ON_THE_12TH = {"trade_id": 50, "trade_date": "2016-05-12", "quantity": 50}
THEIR_12TH = registered(50, LastQty=50, **NEXT)


def states():
    return [(each.finding.trade_id, each.kind, each.state) for each in Break.objects.order_by("pk")]


def test_a_break_is_owned_noted_and_explained(morning):
    page = morning.compares(
        export({"trade_id": 1, "quantity": 6}, {"account": "B"}), register(registered(1), registered(2, account="B"))
    )
    assert "1 new, 0 cleared, 1 open" in page.text(".notice")
    assert page.texts(".tiles b") == ["1", "0", "0", "1"]
    assert page.follow("Matched, not by ID1").texts("tbody tr") == ["2 Buy 5 C Jul16 at 3.775 B Matched by terms."]
    page, clerk = morning.opens_break(page), User.objects.get(username="clerk-of-995")
    assert page.texts(".compared .differs") == ["Quantity ≠65"]
    page = page.click(page.tree.cssselect("#panel [value=explain]")[0], owner=clerk.pk)
    assert page.texts("#panel .errorlist") == ["Say in the note what explains it."]
    page = page.press("Mark as explained", note="=Typed wrongly")
    assert (page.text("#panel-status"), Break.objects.get().owner) == ("Explained", clerk)
    assert b"explained,clerk-of-995,'=Typed wrongly" in morning.clerk.download(
        f"{page.address}&tab=explained&export=csv"
    )


def test_an_old_page_explains_nothing_that_has_changed(morning):
    theirs = register(registered(1))
    old = morning.opens_break(morning.compares(export({"trade_id": 1, "quantity": 6}), theirs))
    morning.compares(export({"trade_id": 1, "quantity": 60}), theirs)
    assert "changed after the page was drawn" in old.press("Mark as explained", note="One lot").text("#panel")
    assert "1 not saved" in old.press("Explain", item=Break.objects.get().pk, note="One lot").text(".notice")
    assert states() == [("1", "different", "open")]


def test_a_selection_is_explained_at_once(morning):
    page = morning.compares(export(), register(*(registered(n, LastQty=n) for n in (1, 2, 3))))
    page = page.press("Explain", item=list(Break.objects.order_by("pk").values_list("pk", flat=True)[:2]), note="Late")
    assert page.text(".notice") == "Explained: 2 breaks."
    assert [state for *_, state in states()] == ["explained", "explained", "open"]


def test_the_same_day_again_keeps_notes_and_clears_what_is_mended(morning):
    theirs = register(registered(1), registered(2), registered(3))
    morning.compares(export({"trade_id": 1, "quantity": 6}, {"trade_id": 2, "quantity": 7}), theirs)
    Break.objects.update(state="explained", note="Known")
    page = morning.compares(
        export({"trade_id": 1, "quantity": 6}, {"trade_id": 2, "quantity": 8}, {"trade_id": 3}), theirs
    )
    assert "0 new, 1 cleared, 1 open" in page.text(".notice")
    assert states() == [("1", "different", "explained"), ("2", "different", "open"), ("3", "only theirs", "cleared")]
    assert {each.note for each in Break.objects.all()} == {"Known"}


@pytest.mark.parametrize(
    ("our_news", "their_news", "state"),
    [
        ([], [], "open"),
        ([{"trade_id": 1}], [], "cleared"),
        ([{}], [], "cleared"),
        ([], [registered(1)], "open"),
        ([], [fed(1, TransTyp=1)], "cleared"),
    ],
)
def test_a_break_is_carried_until_a_later_day_clears_it(morning, our_news, their_news, state):
    morning.compares(export(), register(registered(1)))
    end_day("CME", date(2016, 5, 11))
    page = morning.compares(export(ON_THE_12TH, *our_news), register(THEIR_12TH, *their_news))
    assert states() == [("1", "only theirs", state)]
    assert ("1 day" in page.text("#rows")) == (state == "open")
    morning.compares(export(ON_THE_12TH), register(THEIR_12TH))
    assert states() == [("1", "only theirs", "open")]


def test_a_net_that_is_booked_a_day_late_clears(morning):
    morning.compares(export(), register(registered(1), registered(2, account="B")), by="position")
    morning.compares(export(ON_THE_12TH, {"trade_date": "2016-05-12"}), register(THEIR_12TH), by="position")
    assert [(each.finding.first.account, each.state) for each in Break.objects.order_by("pk")] == [
        ("00123", "cleared"),
        ("B", "open"),
    ]


def test_a_run_by_position_leaves_the_trades_breaks_alone(morning):
    ours, theirs = export({"trade_id": 1, "price": 4}), register(registered(1))
    morning.compares(ours, theirs)
    morning.compares(ours, theirs, by="position")
    assert states() == [("1", "different", "open")]


def test_a_run_that_is_refused_keeps_nothing(morning, monkeypatch):
    monkeypatch.setattr(runs, "MAX_BREAKS", 1)
    assert "There would be 2 breaks" in morning.compares(export(), register(registered(1), registered(2))).text(
        ".notice"
    )
    assert "compare by position" in morning.compares(export({}), register(position(long=5))).text(".notice")
    assert not Reconciliation.objects.exists()


def test_a_second_click_runs_the_same_reconciliation_and_keeps_the_last_matches(morning):
    ticked = {
        "ours": morning.key_of(export({})),
        "theirs": morning.key_of(register(registered(1), registered(2, LastQty=9))),
    }
    page = morning.clerk.opens("/reconciliations/new/")
    assert page.press("Compare", **ticked).address == page.press("Compare", **ticked).address
    assert (Break.objects.count(), MatchRecord.objects.count()) == (1, 1)


def test_the_next_days_files_take_the_places_of_the_last(morning):
    morning.compares(export({}), register(registered(1)))
    keys = [morning.key_of(register(THEIR_12TH)), morning.key_of(export(ON_THE_12TH))]
    page = morning.clerk.opens("/reconciliations/new/?" + "&".join(key.replace("-", "=") for key in keys))
    page = page.follow(Reconciliation.objects.get().name)
    assert [(each.name, each.value) for each in page.tree.cssselect("main [checked]")] == [
        ("ours", keys[1]),
        ("theirs", keys[0]),
    ]


def test_a_firm_of_no_house_can_reconcile(morning):
    morning.desk.member.firm = firm = Firm.objects.create(name="Nowhere")
    morning.clerk = Browser(User.objects.create(username="nowhere-clerk", firm=firm, role="clerk"))
    assert "1 trade" in morning.drops(day_xml=feed(fed(1)))
    page = morning.opens_break(morning.compares(export({"trade_id": 1, "quantity": 6}), feed(fed(1))))
    assert "Quantity ≠" in page.text("#panel")


def as_export(lines):
    return "".join(csv_lines(trades_sheet(lines))).encode()


@pytest.fixture
def claimed(alder, birch):
    """A transfer in Birch's books, and its line in Birch's feed."""
    birch.claims(alder.transfers(), account="BIRCH-1")
    [line] = trades(birch.clerk.download("/messages/fixml"))
    return line


def test_an_account_break_opens_the_action_and_clears_once_that_is_taken(morning, claimed):
    theirs = as_export([claimed._replace(account="BIRCH-2")])
    page = morning.opens_break(morning.compares(None, theirs))
    [link] = page.tree.cssselect("#mend .button")
    morning.clerk.opens(link.get("href")).press("Save", account="BIRCH-2")
    assert "0 new, 1 cleared, 0 open" in morning.compares(None, theirs).text(".notice")


@pytest.mark.parametrize(
    ("changes", "ends_day", "offered"),
    [
        ({"account": "B"}, True, ["Correct account"]),
        ({"quantity": 1}, False, ["Reverse"]),
        ({"order_id": "X"}, False, None),
    ],
)
def test_each_break_offers_what_would_mend_it(morning, claimed, changes, ends_day, offered):
    if ends_day:
        end_day("CME", date(2016, 5, 11))
    page = morning.compares(as_export([claimed._replace(**changes)]), None)
    if offered is None:
        assert "0 open" in page.text(".notice")
        return
    page = morning.opens_break(page)
    assert page.texts("#mend .button") == offered
    assert morning.clerk.get(page.tree.cssselect("#mend .button")[0].get("href")).status_code == 200


def test_a_trade_that_the_books_lack_can_be_claimed_or_entered(morning, claimed, alder, birch):
    waiting = birch.id_of(alder.transfers(xml.NOTES, at="129.5"))
    unclaimed = claimed._replace(trade_id=waiting, product="21", period=alder.last["Instrmt/MMY"][:6], quantity=3)
    page = morning.compares(None, as_export([claimed, unclaimed, claimed._replace(trade_id="7", quantity=2)]))
    assert morning.opens_break(page).texts("#mend .button") == ["Claim"]
    [link] = morning.opens_break(page, 1).tree.cssselect("#mend .button")
    ticket = morning.clerk.opens(link.get("href"))
    assert [ticket.value(name) for name in ("contract", "quantity", "price", "account")] == [
        "GCQ6",
        "2",
        "1285.3",
        "BIRCH-1",
    ]


def test_a_break_in_the_books_is_carried_and_clears_when_the_file_has_it(morning, claimed):
    morning.compares(None, export())
    end_day("CME", date(2016, 5, 11))
    morning.compares(None, export(), day="2016-05-12")
    assert states() == [(claimed.trade_id, "only ours", "open")]
    morning.compares(None, as_export([claimed]), day="2016-05-13")
    assert states() == [(claimed.trade_id, "only ours", "cleared")]


def test_an_export_may_name_products_by_ticker(morning, alder, birch):
    birch.claims(alder.transfers(xml.NOTES, at="129.5"))
    [line] = trades(birch.clerk.download("/messages/fixml"))
    assert line.product == "21"
    assert "0 open" in morning.compares(None, as_export([line._replace(product="ZN")])).text(".notice")


def test_a_feed_that_lacks_a_message_breaks_by_trade_and_by_position(morning, claimed, birch):
    end_day("CME", date(2016, 5, 11))
    whole = birch.clerk.download("/messages/fixml?day=all")
    for by in "trade", "position":
        assert "0 open" in morning.compares(None, whole, by=by).text(".notice")
    spoilt = b"\n".join(line for line in whole.split(b"\n") if b'MtchStat="0"' not in line)
    for by in "trade", "position":
        page = morning.compares(None, spoilt.replace(b'Typ="FIN" Long="46"', b'Typ="FIN" Long="40"'), by=by)
    assert [(each.topic, each.kind) for each in Break.objects.order_by("pk")] == [
        ("trade", "only ours"),
        ("net", "only ours"),
        ("closing", "different"),
    ]
    assert (
        "BIRCH-1" in morning.clerk.opens(morning.opens_break(page, 2).tree.cssselect("#mend a")[0].get("href")).text()
    )


@pytest.mark.parametrize(
    ("our_news", "their_news", "found"),
    [
        ([], fed(1, TransTyp=1), [("1", "only ours", "open")]),
        ([{"trade_id": 1, "status": "Cancelled"}], fed(1, TransTyp=1), []),
        ([], fed(1), []),
        ([], fed(1, LastQty=9), [("1", "different", "open")]),
    ],
)
def test_the_house_restates_a_trade_that_had_agreed(morning, our_news, their_news, found):
    morning.compares(export({"trade_id": 1}), feed(fed(1)))
    morning.compares(export(ON_THE_12TH, *our_news), feed(THEIR_12TH, their_news))
    assert states() == found


def test_the_house_cancels_a_trade_that_the_books_have_from_an_earlier_day(morning, claimed):
    end_day("CME", date(2016, 5, 11))
    morning.compares(None, export({"trade_id": claimed.trade_id, "status": "Cancelled"}), day="2016-05-12")
    assert states() == [(claimed.trade_id, "only ours", "open")]


def test_an_earlier_day_again_does_not_overrule_a_later_one(morning):
    for day, lots in ("2016-05-11", 6), ("2016-05-12", 9), ("2016-05-11", 5):
        morning.compares(
            register(position(long=5, day=day), "<Ours/>"), register(position(long=lots, day=day)), by="position"
        )
    assert [(each.state, each.finding.theirs[0].lots) for each in Break.objects.all()] == [("open", 9)]
    Break.objects.all().delete()
    first = export(), register(registered(1))
    for sides in first, (export(ON_THE_12TH, {"trade_id": 1}), register(THEIR_12TH)), first:
        morning.compares(*sides, by="trade")
    assert states() == [("1", "only theirs", "cleared")]


def test_a_new_reconciliation_of_files_with_the_same_names_leaves_the_old_one(morning):
    morning.compares(export(), register(registered(1)))
    ticked = {"ours": morning.key_of(export({})), "theirs": morning.key_of(register(registered(2)))}
    page = morning.clerk.opens("/reconciliations/new/")
    assert "has this name" in page.press("Compare", name="file against file", **ticked).text(".notice")
    assert "file against file (2)" in page.press("Compare", **ticked).text("h1")
    assert states() == [("1", "only theirs", "open")]


def test_a_line_without_id_or_date_is_not_cleared_by_a_new_one_like_it(morning):
    undated = export({"trade_date": ""})
    morning.compares(undated, register(position()) + register(registered(2, LastQty=1, account="B")), day="2016-05-11")
    morning.compares(undated, register(registered(1, **NEXT)))
    assert states() == [("", "only ours", "open"), ("2", "only theirs", "open")]


def test_carried_lines_are_mapped_by_the_profile_of_the_later_run(morning):
    morning.compares(
        export({"trade_id": 1, "price": "377.5"}),
        register(position()) + register(registered(2, LastQty=1, account="B")),
    )
    profile = morning.desk.member.firm.profiles.create(name="Cents", prices="C = cents")
    for _ in range(2):
        morning.compares(export(), register(registered(1)), ours_profile=profile.pk, day="2016-05-12")
        assert states() == [("1", "only ours", "cleared"), ("2", "only theirs", "open")]


def test_a_price_scale_waits_for_a_day_that_has_the_product(morning):
    ours = export(*({"trade_id": n, "price": price} for n, price in ((1, 453), (2, 455), (3, 460))))
    morning.compares(
        ours, register(*(registered(n, LastPx=price) for n, price in ((1, "4.53"), (2, "4.55"), (3, "4.61"))))
    )
    morning.compares(export(ON_THE_12TH | {"product": "ES"}), register(THEIR_12TH.replace('ID="C"', 'ID="ES"')))
    assert states() == [("", "different", "open"), ("3", "different", "open")]


def test_a_net_that_is_made_up_over_two_days_clears(morning):
    morning.compares(export(), register(registered(1)), by="position")
    for day, lots in ("2016-05-12", 3), ("2016-05-13", 2):
        morning.compares(export({"trade_date": day, "quantity": lots}), feed(), by="position")
    assert [each.state for each in Break.objects.all()] == ["cleared", "cleared"]


def test_a_mistyped_day_is_refused(morning):
    assert "mistyped" in morning.compares(export(), register(registered(1)), day="2061-05-11").text(".notice")


def test_a_double_click_explains_once(morning):
    page = morning.opens_break(morning.compares(export(), register(registered(1))))
    for _ in range(2):
        assert page.press("Mark as explained", note="Late").texts(".notice") == ["Explained: 1 break."]
