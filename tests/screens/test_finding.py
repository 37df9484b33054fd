from datetime import date, time

import pytest

from console.engine.business_day import set_business_date
from console.reference.models import Member
from tests.screens.test_lists import quantities
from tests.xml import GOLD, execution, reported_side, share, tag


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


def fill(desk, order, lots, *inside):
    ours = reported_side(1, desk, "FILLS", *inside, ClOrdID=order)
    desk.platform.does(execution(GOLD, ours, buyer=None, lots=lots, ExecID=f"E{lots}"))
    return desk.last


def search(desk, text, more=""):
    """The quantities of each kind but orders."""
    page = desk.clerk.opens(f"/search/?q={text}{more}")
    titles = [each.get("aria-label") for each in page.tree.cssselect("section.found")]
    return {title: sorted(page.texts(f"[aria-label='{title}'] td.buy + td")) for title in titles if title != "Orders"}


@pytest.fixture
def two_orders(alder, birch):
    for order, lots in ("ORD-1", 1), ("ORD-10", 2):
        alder.marks(fill(alder, order, lots), share(birch, lots, "B-FUND"))
        birch.instructs("claim", birch.last)


def test_one_search_finds_an_order_at_both_firms_and_a_whole_id_only_itself(alder, birch, cedar, two_orders):
    for text in "ORD-1", "ord-1", "+Ord-1+":
        assert search(alder, text) == {"Give-ups": ["1"], "Groups": ["1"], "Trades": ["1"]}
        assert search(birch, text) == {"Give-ups": ["1"]}
    assert quantities(alder, "/trades/?q=ORD-1") == ["1"]
    for text in "ORD-", "gold", "b-fu":
        assert search(birch, text) == {"Give-ups": ["1", "2"]}
    assert search(cedar, "ORD-1") == {}
    assert birch.clerk.opens("/search/?q=ORD-1").follow("Show in Give-ups").texts("td.buy + td") == ["1"]


def test_a_whole_id_in_mixed_capitals_matches_only_itself(alder):
    fill(alder, "Ord-1", 1), fill(alder, "Ord-10", 2)
    assert search(alder, "ord-1") == {"Trades": ["1"]}


def test_another_firms_order_id_does_not_narrow_a_search(alder, cedar):
    fill(alder, "ORD-10", 2), fill(cedar, "ORD-1", 1)
    assert search(alder, "ORD-1") == {"Trades": ["2"]}


def test_on_a_later_day_whole_ids_are_found_and_parts_on_request(birch, two_orders):
    claimed = birch.last
    set_business_date("CME", date(2016, 5, 12))
    for text in "ORD-10", claimed["Alloc/IndAllocID2"], claimed["Alloc/TrdID2"]:
        assert search(birch, text) == {"Give-ups": ["2"]}
    assert search(birch, "ORD-") == {}
    assert search(birch, "ORD-", "&day=all") == search(birch, "ORD-", "&since=2016-05-11") == {"Give-ups": ["1", "2"]}


def test_the_claiming_firm_finds_nothing_by_what_it_was_not_told(alder, birch):
    fills = fill(alder, "TOLD", 1), fill(alder, "UNTOLD-2", 2)
    for each in fills:
        group = alder.marks(each, average="AVERAGE-ID")
    alder.instructs("complete", group)
    alder.instructs("allocate", group, share(birch, 3, "B-FUND"))
    ours, theirs = alder.last["Alloc/IndAllocID2"], birch.last["Alloc/IndAllocID2"]
    for private in "UNTOLD-2", group["GrpID"], fills[1]["TrdID"], ours:
        assert private not in str(birch.feed())
        assert (search(alder, private)["Give-ups"], search(birch, private)) == (["3"], {})
    assert (search(alder, "average-id"), search(birch, "average-id")) == ({"Groups": ["3"]}, {})
    for told in "TOLD", birch.last["MtchID"], theirs:
        assert search(birch, told) == {"Give-ups": ["3"]}
    assert search(alder, theirs) == {}


def test_the_header_searches_for_a_platform_too(alder):
    fill(alder, "ORD-1", 7)
    page = alder.platform.clerk.opens("/")
    assert page.tree.cssselect("[role=search]")[0].action == "/search/"
    assert alder.platform.clerk.opens("/search/?q=e7").texts("[aria-label='Reported trades'] td.order") == ["E7"]


def test_trades_shows_and_sorts_by_order_and_execution_time(alder):
    fill(alder, "B", 1, tag("TrdRegTS", Typ=1, TS="2016-05-11T09:31:05-05:00"))
    fill(alder, "A", 2, tag("TrdRegTS", Typ=1, TS="2016-05-11T09:45:00-05:00"))
    assert "09:31:05 CT B" in alder.clerk.opens("/trades/").text("#rows")
    by = [alder.clerk.opens(f"/trades/?sort={column}").texts("td.order") for column in ("order", "executed")]
    assert by == [["A", "B"], ["B", "A"]]


def test_the_main_button_is_the_firms_commonest_action(alder, birch, hazel):
    def buttons(desk):
        return {desk.clerk.opens(screen).text("#main-button") for screen in ("/", "/trades/")}

    assert (buttons(alder), buttons(hazel)) == ({"New give-up"}, {"Report a trade"})
    sent = [alder.transfers(sell=lots) for lots in (1, 2, 3)]
    assert buttons(alder) == {"New transfer"}
    for lots in range(1, 5):
        alder.marks(alder.fills(buy=lots, at=2000 + lots))
    assert buttons(alder) == {"New give-up"}

    # What a clerk does counts before what the firm's program does.
    birch.clerk.opens(birch.page_of(sent[0])).press("Claim", account="B")
    birch.transfers(to=alder), birch.transfers(to=alder, sell=5)
    assert buttons(birch) == {"Claim next"}
    opened = birch.clerk.opens("/trades/").follow("Claim next")
    assert opened.address == f"/?pile=claim&open=CME-{birch.id_of(sent[1])}"
    assert birch.user("viewer").opens("/").texts("#main-button") == []


def test_a_panels_fixml_is_folded_until_asked_for(alder):
    page = alder.clerk.opens(alder.page_of(alder.transfers()))
    assert page.texts("#shown-message:not([open]) summary") == ["FIXML of message 1"]
    assert page.follow("request 1").texts("#shown-message[open] summary") == ["FIXML of request 1"]


def test_a_counterpartys_late_items_are_listed_as_it_knows_them(alder, birch, cedar):
    set_business_date("CME", None, time(10))
    alder.transfers(sell=4, account="OUR-OWN", theirs=["B-1"])
    transfer = birch.last
    alder.marks(fill(alder, "ORD-1", 5), share(birch, 5, "B-2"))
    given = birch.last
    birch.claims(alder.transfers(sell=6))
    alder.transfers(sell=7, to=cedar)
    set_business_date("CME", None, time(10, 31))
    alder.transfers(sell=8)
    alder.clerk.opens(f"/notes/?item=CME-{alder.id_of(transfer)}").press("Save", text="They are always slow")

    queue = alder.clerk.opens("/?pile=waiting")
    assert queue.texts(".chase a") == ["Birch 995 2", "Cedar 560 1"]
    [copy] = queue.follow("Birch 995 2").tree.cssselect("#copy-list")
    assert copy.get("data-copy").splitlines()[1:] == [
        "Waiting for your answer for over 30 minutes: 2",
        "",
        f"1. Transfer from 010: buy 4 GCQ6 at 1,285.3; trade date 2016-05-11; match ID {transfer['MtchID']}; "
        "account B-1; since 10:00 CT",
        f"2. Give-up from 010: buy 5 GCQ6 at 2,058.0; trade date 2016-05-11; match ID {given['MtchID']}; "
        "order ORD-1; account B-2; since 10:00 CT",
    ]
    assert [search(birch, each["MtchID"]) for each in (transfer, given)] == [{"Trades": ["4"]}, {"Give-ups": ["5"]}]
    assert "Nothing that waits for them is late" in cedar.clerk.opens(f"/?open=late-{birch.member.pk}").text("#panel")
