from datetime import timedelta

import pytest
from django.utils import timezone

from console.clearing.choices import UNCLAIMED
from console.clearing.models import Allocation
from console.reference.models import House
from tests.positions.days import end
from tests.workbooks import sheets_in
from tests.xml import share


@pytest.fixture
def wait(monkeypatch):
    """Stops the clock, and moves it on by minutes."""
    now = [timezone.now()]
    monkeypatch.setattr(timezone, "now", lambda: now[-1])
    return lambda minutes: now.append(now[-1] + timedelta(minutes=minutes))


def times(desk, query=""):
    """For each stage and counterparty: give-ups, of them late and unclaimed, median minutes, and per cent in time."""
    rows = sheets_in(desk.clerk.download(f"/timeliness/?export=xlsx&{query}"))["Timeliness"]
    return {
        f"{row['Stage']}: {row['Counterparty'].split()[0]}": (
            *(row["Give-ups"], row["Late and unclaimed"], row["Median, seconds"] / 60, row["Within 30 min, %"]),
        )
        for row in rows
        if row["Counterparty"] != "All firms"
    }


def test_each_firm_sees_the_times_that_its_own_messages_give(cedar, birch, alder, elm, wait):
    for carrier, allocating, claiming in (birch, 5, 30), (birch, 40, 31), (alder, 2, 12):
        fill = cedar.fills(buy=3)
        wait(allocating)
        cedar.marks(fill, share(carrier, 3, "A"))
        wait(claiming)
        carrier.instructs("claim", carrier.last)
    assert times(cedar) == {
        "Fill to allocation, by us: Birch": (2, 0, 5, 50),
        "Fill to allocation, by us: Alder": (1, 0, 2, 100),
        "Allocation to claim, by them: Birch": (2, 0, 30, 50),
        "Allocation to claim, by them: Alder": (1, 0, 12, 100),
    }
    assert (times(birch), times(elm)) == ({"Allocation to claim, by us: Cedar": (2, 0, 30, 50)}, {})
    page = cedar.clerk.opens("/timeliness/")
    assert page.texts(".chart h2")[0] == "Fill to allocation, by us: 66% within 30 minutes"
    assert page.texts(".chart rect title")[:3] == ["Up to 10 min: 1", "30 to 60 min: 1", "Up to 10 min: 1"]
    assert "No give-ups to time" in elm.clerk.opens("/timeliness/").text()


def test_what_waits_counts_once_it_is_late_and_no_longer_once_it_is_cancelled(cedar, birch, wait):
    cedar.marks(cedar.fills(buy=3), share(birch, 3))
    wait(30)
    assert times(birch) == {}
    wait(15)
    assert times(birch) == {"Allocation to claim, by us: Cedar": (1, 1, 45, 0)}
    cedar.instructs("cancel", cedar.last)
    assert (times(cedar), times(birch)) == ({}, {})


def lapse():
    while Allocation.objects.filter(state__in=UNCLAIMED).exists():
        end()


@pytest.mark.parametrize(
    ("window", "band", "longest"), [(3, "Over 60 min: 1", "5 days"), (0, "30 to 60 min: 1", "5 min")]
)
def test_what_lapses_is_late_however_soon_its_day_ended(cedar, birch, wait, window, band, longest):
    House.objects.update(claim_window=window)
    cedar.marks(cedar.fills(buy=3), share(birch, 3, "B"))
    birch.instructs("claim", birch.last)
    fill = cedar.fills(buy=2)
    wait(40)
    cedar.marks(fill, share(birch, 2))
    wait(5)
    lapse()
    wait(600)
    assert times(birch, "days=20") == {"Allocation to claim, by us: Cedar": (2, 1, 0, 50)}
    assert times(cedar, "days=20") == {
        "Fill to allocation, by us: Birch": (2, 0, 0, 50),
        "Allocation to claim, by them: Birch": (2, 1, 0, 50),
    }
    page = birch.clerk.opens("/timeliness/?days=20")
    assert page.texts(".chart rect title") == ["Up to 10 min: 1", band]
    assert page.texts(".times td")[-2] == longest


@pytest.mark.parametrize(("minutes", "counted"), [(30, []), (31, [(1, 1, 31, 0)])])
def test_a_refusal_counts_only_if_it_came_late_and_a_lapse_does_not_change_that(cedar, birch, wait, minutes, counted):
    cedar.marks(cedar.fills(buy=3), share(birch, 3))
    wait(minutes)
    birch.instructs("refuse", birch.last)
    wait(100)
    assert list(times(birch).values()) == counted
    lapse()
    assert list(times(birch, "days=20").values()) == counted


def test_an_offer_that_was_changed_after_its_refusal_is_timed_afresh(cedar, birch, wait):
    cedar.marks(cedar.fills(buy=3), share(birch, 3))
    birch.instructs("refuse", birch.last)
    wait(60)
    cedar.instructs("change", cedar.last, account="B")
    wait(35)
    assert list(times(birch).values()) == [(1, 1, 35, 0)]


def test_an_average_counts_from_its_last_fill_and_a_new_firm_from_its_own_offer(cedar, birch, alder, wait):
    for price in "2058", "2058.25":
        wait(50)
        group = cedar.marks(cedar.fills(buy=1, at=price), average="AVG")
    wait(4)
    cedar.instructs("complete", group)
    offered = cedar.instructs("allocate", group, share(birch, 2))
    wait(60)
    cedar.instructs("change", offered, firm=alder, account="A")
    wait(3)
    alder.instructs("claim", alder.last)
    assert times(cedar) == {
        "Fill to allocation, by us: Alder": (1, 0, 4, 100),
        "Allocation to claim, by them: Alder": (1, 0, 3, 100),
    }


def test_a_sub_allocation_has_no_fill_and_an_own_account_no_counterparty(cedar, birch, alder, wait):
    cedar.marks(cedar.fills(buy=3), share(birch, 2, "B"), share(cedar, 1, "OWN"))
    claimed = birch.instructs("claim", birch.last)
    birch.instructs("sub-allocate", claimed, share(alder, 2, "A"))
    alder.instructs("claim", alder.last)
    assert list(times(birch)) == ["Allocation to claim, by them: Alder", "Allocation to claim, by us: Cedar"]
    assert not [line for line in times(cedar) if "Birch" not in line]


def test_the_period(cedar, birch):
    cedar.marks(cedar.fills(buy=3), share(birch, 3, "B"))
    birch.instructs("claim", birch.last)
    end()
    assert (len(times(birch)), len(times(birch, "days=1"))) == (1, 0)
    assert "Period: Select a valid choice" in birch.clerk.opens("/timeliness/?days=9999").text()
