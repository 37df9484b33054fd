"""Each allege is answered by one report of the contra's own, and no report answers two."""

import csv
import io
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from console.trace import pairing
from tests.trace.conftest import bond_books, move_to
from tests.trace.wire import cancel, correction, report, side

BOTH, ALLEGED = "Both reported", "Alleged"
PINES_SIDES = side(1, "EFGH:1", more="528=P"), side(2, "ABCD:17")


def allege(place):
    return f"/bonds/{2000000000 + place}/"


def statuses(clerk, query=""):
    """Of the standing alleges, oldest first. The list, its export and each one's page must agree."""
    address = f"/bonds/?whose=alleged&state=standing&sort=id&day=all&{query}"
    listed = clerk.opens(address).texts("td .tag:first-child")
    rows = list(csv.DictReader(io.StringIO(clerk.download(f"{address}&export=csv").decode("utf-8-sig"))))
    assert listed == [row["Status"] for row in rows]
    assert listed == [clerk.opens(f"/bonds/{row['Control number']}/").texts("#panel .tag")[0] for row in rows]
    return listed


def answer(clerk, place, **typed):
    return clerk.opens(allege(place)).follow("Report our side").press("Send report", **typed)


@pytest.mark.parametrize(("second", "after_one"), [("13:55:00", [ALLEGED, BOTH]), ("13:50:00", [BOTH, ALLEGED])])
def test_two_equal_trades_need_two_reports(oak, pine_clerk, second, after_one):
    for at in "13:50:00", second:
        oak.does(report(f"22007={at}"))
    answer(pine_clerk, 2)
    assert statuses(pine_clerk) == after_one
    answer(pine_clerk, after_one.index(ALLEGED) + 1)
    assert statuses(pine_clerk) == [BOTH, BOTH]


@pytest.mark.parametrize(
    ("executed", "shown"),
    [("9:52:29", [BOTH, ALLEGED]), ("9:52:31", [ALLEGED, BOTH]), ("9:35", [BOTH, ALLEGED]), ("9:34:59", [ALLEGED] * 2)],
)
def test_a_report_answers_the_allege_that_is_closest_in_time_if_any_is_close(oak, pine_clerk, executed, shown):
    for at in "13:50:00", "13:55:00":
        oak.does(report(f"22007={at}"))
    answer(pine_clerk, 1, executed=executed)
    assert statuses(pine_clerk) == shown
    assert statuses(pine_clerk, "q=2000000002") == shown[1:]
    assert ("1000000003 is close to this" in pine_clerk.opens(allege(1)).text()) == (BOTH not in shown)


def test_pairs_follow_cancels_corrections_and_reversals(oak, oak_clerk, pine_clerk):
    first, second = (oak.does(report()) for _ in range(2))
    answer(pine_clerk, 1)
    oak.unread()
    oak.does(cancel(first))
    assert statuses(pine_clerk) == statuses(oak_clerk) == [BOTH]
    assert "Our side" not in pine_clerk.opens(allege(1)).text(".terms")

    oak.does(correction(second, "31=101.25"))
    assert statuses(pine_clerk) == statuses(oak_clerk) == [ALLEGED]
    ours = pine_clerk.opens(allege(4)).follow("1000000003")
    ours = ours.follow("Correct").press("Send correction", price="101.25")
    assert statuses(pine_clerk) == statuses(oak_clerk) == [BOTH]

    move_to("2016-06-09")
    pine_clerk.opens(ours.address).press("Reverse the report")
    assert (statuses(pine_clerk), statuses(oak_clerk)) == ([ALLEGED], [])


def test_another_firms_report_answers_nothing(oak, quince, pine_clerk):
    oak.does(report())
    quince.does(report("", (side(1, "MNOP:1", more="528=P"), side(2, "ABCD:17"))))
    assert statuses(pine_clerk) == [ALLEGED]
    assert "close to this" not in pine_clerk.opens(allege(1)).text()


def test_a_ticket_whose_allege_was_answered_meanwhile_asks_first(oak, pine_clerk):
    oak.does(report())
    one, other = (pine_clerk.opens(allege(1)).follow("Report our side") for _ in range(2))
    assert {one.press("Send report").address for _ in range(2)} == {"/bonds/1000000002/"}
    before, asked = bond_books(), other.press("Send report")
    assert "has your report 1000000002 already" in asked.text(".notice.warning")
    assert bond_books() == before
    assert asked.press("Send report anyway").address == "/bonds/1000000003/"


def test_a_ticket_whose_allege_was_withdrawn_meanwhile_asks_first(oak, pine_clerk):
    first = oak.does(report())
    ticket = pine_clerk.opens(allege(1)).follow("Report our side")
    oak.does(cancel(first))
    before = bond_books()
    assert "2000000001 has been cancelled" in ticket.press("Send report").text(".notice.warning")
    assert bond_books() == before


def test_next_morning_the_list_says_which_alleges_wait(oak, pine, oak_clerk, pine_clerk):
    for face in 1000, 2000:
        oak.does(report(f"32={face}"))
    pine.unread()
    pine.does(report("32=1000", PINES_SIDES))
    assert not pine_clerk.opens("/bonds/").texts("#left-out")
    move_to("2016-05-12")
    assert pine_clerk.opens("/bonds/").follow("Show what waits").texts("[data-row] a") == ["2000000002"]
    assert not oak_clerk.opens("/bonds/").texts("#left-out")
    answer(pine_clerk, 2)
    assert pine_clerk.opens("/bonds/?day=current").texts("[data-row] a") == ["1000000004"]


@given(*[st.lists(st.integers(0, 40), max_size=8)] * 2)
def test_no_allege_and_report_are_closer_to_each_other_than_to_their_own_partners(theirs, ours):
    alleges, reports = (
        [(datetime(2016, 5, 11) + timedelta(minutes=minute), n, n) for n, minute in enumerate(minutes)]  # noqa: DTZ001
        for minutes in (theirs, ours)
    )
    pairs = list(pairing._closest_first(alleges, reports))
    gaps = [{pair[end]: abs(theirs[pair[0]] - ours[pair[1]]) for pair in pairs} for end in (0, 1)]
    assert len(pairs) == len(gaps[0]) == len(gaps[1])
    assert all(gap <= 15 for gap in gaps[0].values())
    for one, at in enumerate(theirs):
        for other, own_at in enumerate(ours):
            assert abs(at - own_at) >= min(gaps[0].get(one, 16), gaps[1].get(other, 16))
