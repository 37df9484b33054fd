import re
from datetime import date, time, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from console.engine.business_day import set_business_date
from console.screens.paging import page_of
from tests.xml import CRUDE, EURO_CALLS, NOTES, execution, share


def test_the_queue_is_oldest_first_and_marks_what_is_late(alder, birch):
    set_business_date("CME", None, time(10))
    alder.transfers(sell=1)
    set_business_date("CME", None, time(10, 47, 30))
    alder.transfers(NOTES, sell=1500, at="129.609375", theirs=["B1"])
    alder.rejects(birch.transfers(to=alder))
    page = birch.clerk.opens("/")
    assert page.texts("[data-row] td:nth-child(2)") == ["47 min, late", "now"]
    assert "Alder 010 Buy 1,500 ZNU6 10-year note 129'19.5 B1" in page.text("#rows")
    assert page.texts("#tile-claim, #tile-rejected") == ["To claim 2 1 late", "Rejected by others 1 46 lots"]
    assert (page.text("#waiting"), page.text("#totals")) == ("3", "Bought 1,501 · Sold 0")


@pytest.mark.parametrize(
    ("query", "quantities"),
    [
        ("", ["3", "2"]),
        ("day=all&sort=quantity", ["1", "2", "3"]),
        ("day=2016-05-11", ["1"]),
        ("q=gold", []),
        ("q=gold&day=all", ["1"]),
        ("q=old-1", ["1"]),
        ("q=old-1&day=2016-05-12", []),
        ("q=old", []),
        ("q=order", ["2"]),
        ("q=6EU6+C1125", ["3"]),
        ("q=6EU6+P1125", []),
        ("q=order-7", ["2"]),
        ("q=100002", ["1"]),
        ("q=%25", []),
        ("side=buy", ["3"]),
        ("state=cancelled", ["2"]),
        ("day=yesterday", []),
    ],
)
def test_the_blotter_searches_filters_and_sorts(alder, query, quantities):
    alder.transfers(sell=1, order="OLD-1")
    set_business_date("CME", date(2016, 5, 12))
    alder.cancels(alder.transfers(CRUDE, sell=2, order="ORDER-7"))
    alder.transfers(EURO_CALLS, buy=3, at="0.036")
    assert alder.clerk.opens(f"/trades/?{query}").texts("[data-row] td.buy + td, [data-row] td.sell + td") == quantities


def test_a_search_says_what_it_read_and_offers_every_day(alder):
    alder.transfers()
    set_business_date("CME", date(2016, 5, 12))
    page = alder.clerk.opens("/trades/?q=gold")
    assert page.text("#searched").startswith("Searched today for “gold”, and every day for that whole trade, group")
    wider = page.follow("Search all days")
    assert (len(wider.texts("[data-row]")), wider.texts("#searched")) == (1, [])


def test_an_id_is_found_on_any_day_by_its_own_firm_alone(alder, birch):
    fill = alder.fills(buy=3)
    group = alder.marks(fill)
    set_business_date("CME", date(2016, 5, 12))
    trades = (f"/trades/?q={text}" for text in (fill["TrdID"], group["GrpID"], "o1"))
    for address in *trades, f"/messages/?q={fill['TrdID']}":
        assert alder.clerk.opens(address).texts("[data-row]")
        assert not birch.clerk.opens(address).texts("[data-row]")
    assert alder.platform.clerk.opens("/reported/?q=f0").texts("[data-row] a") == ["F0"]


def quantities(desk, address):
    return sorted(desk.clerk.opens(address).texts("[data-row] td.buy + td, [data-row] td.sell + td"))


def test_next_morning_give_ups_and_groups_still_show_what_waits(alder, birch, cedar):
    for lots in 1, 2, 3:
        alder.marks(alder.fills(buy=lots, at=2000 + lots), share(birch, lots, "B"))
        if verb := {1: "claim", 2: "refuse"}.get(lots):
            birch.instructs(verb, birch.last)
    alder.marks(alder.fills(buy=4, at=2004))
    set_business_date("CME", date(2016, 5, 12))
    alder.marks(alder.fills(buy=5, at=2005), share(birch, 5, "B"))
    assert quantities(alder, "/give-ups/") == quantities(birch, "/give-ups/") == ["2", "3", "5"]
    assert quantities(alder, "/groups/") == ["2", "3", "4", "5"]
    assert quantities(birch, "/give-ups/?state=pending") == ["3", "5"]
    assert quantities(cedar, "/give-ups/") == quantities(birch, "/groups/") == []
    assert alder.clerk.download("/groups/?export=csv").count(b"ESM6") == 4
    for screen, left_out in ("/give-ups/", 2), ("/groups/", 3):
        assert quantities(alder, f"{screen}?day=today") == ["5"]
        assert alder.clerk.opens(f"{screen}?day=today").text("#left-out").startswith(f"{left_out} from earlier days")
        assert not alder.clerk.opens(screen).texts("#left-out")


def test_a_days_blotter_says_what_still_waits_from_earlier_days(alder, birch, cedar, hazel):
    birch.claims(alder.transfers(sell=1))
    alder.transfers(sell=2)
    hazel.does(execution(buyer=birch, seller="800", TrdTyp=1, ExecID="HELD"))
    set_business_date("CME", date(2016, 5, 12))
    alder.transfers(sell=3)
    assert alder.clerk.opens("/trades/").text("#left-out") == "1 from earlier days still waits. Show what waits"
    shown = [quantities(alder, f"/trades/?day={day}") for day in ("", "waiting", "current")]
    assert shown == [["3"], ["2"], ["2", "3"]]
    assert hazel.clerk.opens("/reported/").follow("Show what waits").texts("[data-row] a") == ["HELD"]
    assert not cedar.clerk.opens("/trades/").texts("#left-out")
    assert "Enter a valid date" in alder.clerk.opens("/messages/?day=waiting").text(".notice.error")


def test_pages_of_two_kinds_of_rows_keep_one_order(alder, birch, monkeypatch):
    monkeypatch.setattr(page_of, "__defaults__", (2,))
    for lots in 1, 3, 5:
        alder.transfers(sell=lots)
        alder.marks(alder.fills(buy=lots + 1, at=2000 + lots), share(birch))
    pages = [birch.clerk.opens(f"/?page={page}").texts("[data-row] td.buy + td") for page in (1, 2, 3)]
    assert pages == [["1", "2"], ["3", "4"], ["5", "6"]]


@pytest.mark.parametrize(
    "screen",
    ["/", "/trades/", "/messages/", "/messages/fixml", "/messages/selection", "/contracts/", "/search/", "/notes/"],
)
@pytest.mark.parametrize(
    "value", ["9" * 30, "%00", "-1", "CME-" + "9" * 15, "²", "x+c1" + "0" * 11, "a" * 60_000], ids=range(7)
)
def test_no_address_breaks_a_list(alder, screen, value):
    alder.transfers()
    names = "q", "open", "page", "sort", "day", "firm", "product", "pile", "id", "contract"
    for name in *names, "since", "account", "owner", "noted", "item":
        assert alder.clerk.get(f"{screen}?{name}={value}").status_code in (200, 302)


@pytest.mark.parametrize("screen", ["/", "/trades/", "/messages/", "/give-ups/", "/groups/", "/new/give-up/"])
def test_a_longer_list_takes_no_more_queries(alder, birch, screen):
    counts = []
    for more in 1, 4:
        for lots in range(1, more + 1):
            alder.transfers()
            birch.marks(birch.fills(buy=lots, at=2000 + lots), share(alder))
            alder.marks(alder.fills(buy=lots), share(birch))
            birch.fills(buy=lots)
        birch.clerk.opens(screen)
        with CaptureQueriesContext(connection) as queries:
            birch.clerk.opens(screen)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_poll_is_answered_with_news_and_leaves_notices_for_the_next_page(alder, birch):
    stamp = birch.clerk.opens("/").value("stamp")
    birch.clerk.get("/messages/selection")
    alder.transfers()
    assert birch.clerk.opens(f"/?stamp={stamp}", **{"HX-Trigger": "poll"}).texts("#rows[hx-swap-oob] [data-row]")
    assert "Tick the messages" in birch.clerk.opens("/").text(".notice")


def test_without_news_a_poll_gets_the_clock_each_minute_and_the_page_at_its_own_second(birch, monkeypatch):
    start, redraws, clocks = timezone.now().replace(second=0), [], []
    browsers = [birch.user("clerk") for _ in range(6)]
    monkeypatch.setattr("console.screens.layout.IDLE_REDRAWS.part", 1)
    monkeypatch.setattr(timezone, "now", lambda: start)
    stamps = [browser.opens("/").value("stamp") for browser in browsers]
    for second in range(1, 61):
        monkeypatch.setattr(timezone, "now", lambda second=second: start + timedelta(seconds=second))
        for place, browser in enumerate(browsers):
            answer = browser.get(f"/?stamp={stamps[place]}", headers={"HX-Trigger": "poll"}).content.decode()
            if answer:
                [stamps[place]] = re.findall(r'id="stamp" name="stamp" value="([^"]*)"', answer)
                (redraws if 'id="rows"' in answer else clocks).append(second)
    assert (len(redraws), len(set(redraws)) > 1, set(clocks)) == (6, True, {60})


@pytest.mark.parametrize(
    ("address", "marked"),
    [
        ("/trades/", "Trades"),
        ("/reconciliations/new/", "Reconcile"),
        ("/rules/new/", "Rules"),
        ("/files/", "Outside files"),
    ],
)
def test_the_menu_marks_the_screen_that_a_page_belongs_to(alder, address, marked):
    assert alder.user("administrator").opens(address).texts(".layout > nav [aria-current]") == [marked]
