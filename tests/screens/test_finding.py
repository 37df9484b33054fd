from datetime import date

import pytest

from console.engine.business_day import set_business_date
from console.reference.models import Member
from tests.screens.test_lists import quantities
from tests.xml import execution, share


@pytest.fixture
def three_days(alder, birch):
    """On 11, 12 and 13 May, Alder gives up 1, 2 and 3 lots, and Birch claims them."""
    for lots in 1, 2, 3:
        set_business_date("CME", date(2016, 5, 10 + lots))
        alder.marks(alder.fills(buy=lots), share(birch, lots, "B"))
        birch.instructs("claim", birch.last)


@pytest.mark.parametrize("screen", ["/trades/", "/give-ups/", "/groups/"])
def test_a_list_takes_a_range_of_days(alder, three_days, screen):
    for query, lots in {
        "since=2016-05-11&until=2016-05-12": ["1", "2"],
        "day=range&since=2016-05-12&until=": ["2", "3"],
        "until=2016-05-11": ["1"],
        "day=range": ["1", "2", "3"],
        # As the form sends it when the clerk leaves the range.
        "day=today&since=2016-05-11&until=2016-05-12": ["3"],
    }.items():
        assert quantities(alder, f"{screen}?{query}") == lots, query
    assert alder.clerk.download(f"{screen}?since=2016-05-12&export=csv").count(b"ESM6") == 2


def test_a_range_opens_on_the_last_days_and_a_wrong_one_shows_its_cause_and_no_rows(alder, three_days):
    page = alder.clerk.opens("/trades/?day=range")
    assert (page.value("since"), page.value("until")) == ("2016-05-09", "2016-05-13")
    backwards = page.press("Show", since="2016-05-13", until="2016-05-12")
    assert backwards.texts(".notice.error, [data-row]") == ["Last day: This is before the first day."]
    assert page.press("Show", since="5/12").texts(".notice.error, [data-row]") == ["First day: Enter a valid date."]


def test_a_list_takes_a_whole_account_in_any_capitals(alder, birch):
    for lots, account in enumerate(["FUND-1", "FUND-10", "MÜLLER"], 1):
        alder.transfers(sell=lots, account=account)
    for screen in "/trades/?", "/?pile=waiting&":
        found = [quantities(alder, f"{screen}account={typed}") for typed in ("Fund-1", "müller", "FUND")]
        assert found == [["1"], ["3"], []]
    assert quantities(birch, "/trades/?account=FUND-1") == []


def test_a_give_up_is_found_by_the_accounts_that_the_firm_knows(alder, birch):
    alder.marks(alder.fills(buy=3), share(birch, 3, "PROPOSED"))
    own = alder.last.party(24)

    def finds(desk):
        return [each for each in (own, "PROPOSED", "CHOSEN") if quantities(desk, f"/give-ups/?account={each}")]

    assert (finds(alder), finds(birch)) == ([own, "PROPOSED"], ["PROPOSED"])
    birch.instructs("claim", birch.last, account="CHOSEN")
    assert (finds(alder), finds(birch)) == ([own, "CHOSEN"], ["CHOSEN"])
    assert quantities(alder, f"/groups/?account={own}") == ["3"]


def test_a_platform_finds_a_trade_by_the_accounts_that_it_reported(birch, hazel):
    hazel.does(execution(buyer=birch, seller="800", ExecID="X1"))
    reported = birch.last.party(24)
    birch.updates(birch.last, account="MOVED")
    found = [hazel.clerk.opens(f"/reported/?account={each}").texts("[data-row] a") for each in (reported, "MOVED")]
    assert found == [["X1"], []]


def test_trace_stays_out_of_the_futures_filters(birch, larch):
    Member.objects.filter(code__in=["ABCD", "132"]).update(firm=birch.member.firm)
    for screen in "/", "/trades/", "/give-ups/", "/groups/":
        page = birch.clerk.opens(screen)
        assert page.texts("[name=member] option") == ["All our members", "CME 995", "ICE 132"]
        assert "EFGH" not in page.text(".filters")
    assert "TRACE ABCD" in birch.clerk.opens("/messages/").texts("[name=member] option")
