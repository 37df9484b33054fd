from datetime import date, time

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from console.business_day import set_business_date
from tests.xml import CRUDE, EURO_CALLS, NOTES, share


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
        ("q=gold", ["1"]),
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
    alder.transfers(sell=1)
    set_business_date("CME", date(2016, 5, 12))
    alder.cancels(alder.transfers(CRUDE, sell=2, order="ORDER-7"))
    alder.transfers(EURO_CALLS, buy=3, at="0.036")
    assert alder.clerk.opens(f"/trades/?{query}").texts("[data-row] td.buy + td, [data-row] td.sell + td") == quantities


@pytest.mark.parametrize(
    "screen", ["/", "/trades/", "/messages/", "/messages/fixml", "/messages/selection", "/contracts/"]
)
@pytest.mark.parametrize(
    "value", ["9" * 30, "%00", "-1", "CME-" + "9" * 15, "²", "x+c1" + "0" * 11, "a" * 60_000], ids=range(7)
)
def test_no_address_breaks_a_list(alder, screen, value):
    alder.transfers()
    for name in "q", "open", "page", "sort", "day", "firm", "product", "pile", "id", "contract":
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
