import threading
from datetime import UTC, date, datetime, time, timedelta
from unittest.mock import Mock

import pytest
from django.core.management import CommandError, call_command
from django.db.models import Sum
from django.utils import timezone

from console.clearing.end_of_day import steps
from console.clearing.models import Posting, Side
from console.engine.business_day import set_business_date
from console.engine.end_of_day import end_day, is_due, preview_end_of_day
from console.management import scheduler
from console.management.commands import end_of_day as command
from console.reference.models import Contract, Holiday, House
from tests.desks import books
from tests.xml import EURO_CALLS, MINIS, execution, leg, share, spread

pytestmark = pytest.mark.django_db


def may(day):
    return date(2016, 5, day)


def cme():
    return House.objects.get(code="CME")


def end(days=1):
    """Returns what the last of them changed."""
    for _ in range(days):
        report = end_day("CME", cme().business_date)
    return [thing for things in report.steps.values() for thing in things]


def news(desk):
    return [message for message in desk.feed() if message.kind != "PosRpt"]


def everything():
    return books(), cme().journal.count(), list(House.objects.values())


def broken(books):
    raise OSError("The disk is full.")


@pytest.fixture
def at(monkeypatch):
    """CME closes by itself on the real clock, which this sets to a Chicago time in May."""
    House.objects.filter(code="CME").update(closes_by_itself=True, clock_offset=timedelta())

    def set_to(day, clock):
        moment = datetime.combine(may(day), clock, cme().zone).astimezone(UTC)
        monkeypatch.setattr(timezone, "now", lambda: moment)

    return set_to


def test_business_days_skip_weekends_and_the_houses_own_holidays():
    Holiday.objects.create(house_id="CME", date=may(13), name="Founders' Day")
    Holiday.objects.create(house_id="ICE", date=may(12), name="Another house's")
    end()
    assert (cme().business_date, cme().next_business_date()) == (may(12), may(16))
    end()
    assert [cme().business_days_ago(count) for count in range(3)] == [may(16), may(12), may(11)]


def test_a_house_that_starts_on_a_weekend_goes_on_to_monday_and_gives_the_whole_window(alder, birch):
    set_business_date("CME", may(14))
    alder.transfers()
    assert (end(), cme().business_date) == ([], may(16))
    assert (end(3), len(end())) == ([], 1)


def test_what_is_unclaimed_or_rejected_is_cancelled_at_the_end_of_the_window(alder, birch):
    waiting, rejected, claimed = (alder.transfers(sell=lots) for lots in (1, 2, 3))
    birch.rejects(rejected)
    assert end(3) == []
    birch.claims(claimed)
    assert end() == [
        f"CME 010 transfer {each['TrdID']}: sells {each['LastQty']} GCQ6, against 995" for each in (waiting, rejected)
    ]
    for desk in alder, birch:
        assert [each.pick("TransTyp", "LastQty") for each in news(desk)[-2:]] == [("1", "1"), ("1", "2")]
        assert "ancelled" in desk.clerk.opens(desk.page_of(waiting)).text()
    assert "cancelled" in birch.is_refused(birch.about("22", waiting, account="B")).refusal
    assert (birch.positions(), end()) == ({("BIRCH-1", "GCQ6"): 3}, [])
    assert set(cme().journal.filter(event_type="cancelled").values_list("channel", "business_date")) == {
        ("house", may(16))
    }


def test_the_window_is_the_houses_and_starts_again_with_new_terms(alder, birch):
    House.objects.update(claim_window=1)
    sent = alder.transfers()
    end()
    alder.updates(sent, sell=45)
    assert end_day("ICE", House.objects.get(code="ICE").business_date)
    assert (end(), birch.received()[-1]) == ([], "terms-changed")
    assert (len(end()), birch.received()[-1]) == (1, "cancelled")


@pytest.mark.parametrize("answer", ["claims", "rejects"])
def test_a_held_spread_is_cancelled_whole_and_its_platform_told(hazel, cedar, elm, answer):
    legs = leg("201606", 1, 10, "99.34"), leg("201609", 2, 10, "99.25")
    getattr(cedar, answer)(hazel.does(execution(spread(), *legs, TrdTyp=1, at="0.09")))
    assert end(4) == ["CME TPTY execution X1: 560 buys 10 GEM6 spreads from 800"]
    assert [desk.received().count("cancelled") for desk in (hazel, cedar, elm)] == [1, 2, 2]
    assert [desk.last["TransTyp"] for desk in (hazel, cedar, elm)] == ["1"] * 3
    assert set(Side.objects.values_list("state", flat=True)) == {"cancelled"}


def test_unclaimed_give_ups_are_cancelled_and_their_lots_are_free(cedar, birch, alder):
    group = cedar.marks(cedar.fills(buy=22))
    _, refused, claimed = (cedar.instructs("allocate", group, share(birch, lots, "B")) for lots in (4, 8, 10))
    birch.instructs("refuse", refused)
    birch.instructs("claim", claimed)
    assert (end(3), len(end())) == ([], 2)
    for desk in cedar, birch:
        assert [each.pick("Stat", "Qty") for each in news(desk)[-2:]] == [("12", "4"), ("12", "8")]
    assert "only 12 lots" in cedar.is_refused(cedar.instruction("allocate", group, share(alder, 13))).refusal


def test_an_unanswered_reversal_lapses_counting_from_when_it_was_asked(cedar, birch):
    given = cedar.instructs("allocate", cedar.marks(cedar.fills(buy=22)), share(birch, 22, "B"))
    birch.instructs("claim", given)
    end()
    birch.instructs("reverse", given)
    assert (end(3), len(end())) == ([], 1)
    told = [news(desk)[-1].pick("RptTyp", "Stat", "RvrslStat") for desk in (birch, cedar)]
    assert (told, birch.positions()) == ([("17", "9", "2"), ("18", "9", "2")], {("B", "ESM6"): 22})


def test_positions_close_when_their_contract_expires_before_the_next_day(alder, birch):
    Contract.objects.filter(product__type="OOF").update(expires=may(12))
    Contract.objects.filter(product__code="ES").update(expires=may(15))
    for contract, price in (EURO_CALLS, "0.035"), (MINIS, "2058"):
        birch.claims(alder.transfers(contract, at=price))
    birch.claims(alder.transfers())
    late = alder.transfers(MINIS, sell=5, at="2058")
    assert (end(), len(end())) == ([], 2)
    assert end() == ["CME 010 account ALDER-1: short 46 ESM6", "CME 995 account BIRCH-1: long 46 ESM6"]
    birch.claims(late)
    assert birch.positions()["BIRCH-1", "ESM6"] == 5
    assert (len(end()), end()) == (2, [])
    assert (alder.positions(), birch.positions()) == ({("ALDER-1", "GCQ6"): -46}, {("BIRCH-1", "GCQ6"): 46})
    assert not Posting.objects.values("contract", "put_call", "strike").annotate(net=Sum("quantity")).exclude(net=0)


def test_a_clock_set_by_hand_keeps_its_time_on_the_new_date_and_a_real_one_stays_real():
    set_business_date("CME", date(2016, 11, 4), time(10))
    end()
    assert f"{cme().now():%F %H}" == "2016-11-07 10"
    set_business_date("CME", None, real_clock=True)
    end()
    assert not cme().clock_offset


def test_cut_off_half_way_or_previewed_it_has_done_nothing(alder, birch, monkeypatch):
    alder.transfers()
    end(3)
    before = everything()
    previewed = preview_end_of_day("CME")
    with monkeypatch.context() as patch:
        patch.setattr(steps, "STEPS", [*steps.STEPS, steps.Step("Broken", broken)])
        with pytest.raises(OSError, match="disk"):
            end()
    assert everything() == before
    assert end_day("CME", may(16)).steps == {label: due.first_lines for label, due in previewed.steps.items()}
    assert birch.received() == ["alleged", "cancelled"]


def test_the_command_closes_a_day_each_run_and_prints_what_it_did(alder, birch, capsys):
    sent = alder.transfers()
    for _ in range(4):
        call_command("end_of_day", "cme")
    assert (
        "CME closed 2016-05-16 and opened 2016-05-17.\n"
        f"Unclaimed trades and transfers cancelled: 1\n  CME 010 transfer {sent['TrdID']}: sells 46 GCQ6"
    ) in capsys.readouterr().out


def test_the_command_closes_a_named_day_once(capsys):
    for _ in range(2):
        call_command("end_of_day", "CME", "--date", "2016-05-11")
    assert capsys.readouterr().out.endswith("CME has closed 2016-05-11 already. Nothing was done.\n")
    with pytest.raises(CommandError, match="has not opened 2016-05-13"):
        call_command("end_of_day", "CME", "--date", "2016-05-13")
    assert cme().business_date == may(12)


def test_started_twice_at_once_it_closes_one_day(monkeypatch, capsys):
    read_by_both = cme()
    monkeypatch.setattr(command, "house_named", lambda code: read_by_both)
    for _ in range(2):
        call_command("end_of_day", "CME")
    assert (cme().business_date, capsys.readouterr().out.count("already")) == (may(12), 1)


def test_the_day_is_due_at_the_houses_cut_off(at):
    at(11, time(18, 59))
    assert not is_due(cme())
    at(11, time(19))
    assert is_due(cme())
    House.objects.update(cut_off=time(20))
    assert not is_due(cme())


def test_missed_days_are_caught_up_one_by_one(alder, birch, at):
    alder.transfers()
    at(18, time(9))
    scheduler.end_due_days()
    assert cme().business_date == may(18)
    assert birch.member.journal.get(event_type="cancelled").business_date == may(16)


@pytest.mark.parametrize(
    ("flags", "stays_on"), [(["--set", "2016-05-11"], False), (["--time", "0:00"], False), (["--real-clock"], True)]
)
def test_setting_the_date_or_clock_by_hand_stops_it_closing_by_itself(at, flags, stays_on):
    at(12, time(9))
    call_command("business_date", "CME", *flags)
    scheduler.end_due_days()
    assert (cme().closes_by_itself, cme().business_date) == (stays_on, may(12 if stays_on else 11))


def test_switched_on_again_it_follows_a_clock_set_by_hand():
    set_business_date("CME", None, time(19, 30))
    House.objects.filter(code="CME").update(closes_by_itself=True)
    scheduler.end_due_days()
    assert (cme().business_date, cme().now().date()) == (may(12), may(11))


def test_one_houses_failure_is_logged_and_holds_up_no_other(at, monkeypatch, caplog):
    House.objects.update(business_date=may(11), closes_by_itself=True, clock_offset=timedelta())
    at(12, time(9))
    step = steps.Step("Broken", lambda books: broken(books) if books.house.code == "CME" else [])
    monkeypatch.setattr(steps, "STEPS", [step])
    scheduler.end_due_days()
    assert [house.business_date for house in House.objects.all()] == [may(11), may(12), may(12)]
    assert "The disk is full" in caplog.text


def test_the_scheduler_outlives_a_failure_and_closes_its_connection(monkeypatch, caplog):
    monkeypatch.setattr(scheduler, "end_due_days", Mock(side_effect=[OSError("The disk is gone."), None]))
    monkeypatch.setattr(scheduler, "connection", Mock())
    scheduler.poll_until(Mock(threading.Event, wait=Mock(side_effect=[False, False, True])))
    assert (scheduler.end_due_days.call_count, scheduler.connection.close.call_count) == (2, 2)
    assert "The disk is gone" in caplog.text
