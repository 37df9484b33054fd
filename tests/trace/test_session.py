"""The session's logon, numbers, resends and timers, on a clock that the test moves."""

from datetime import timedelta

import pytest

from console.trace.models import Report
from tests.trace.conftest import LOGON, Peer, move_to
from tests.trace.wire import frame, report, stamp

HEARTBEAT, LOGOUT, PING = "35=0", "35=5", "35=1|112=HELLO"
pytestmark = pytest.mark.django_db


def again(peer, text, number, seconds_ago=0):
    return peer.sends(text, number, t43="Y", t122=stamp(peer.now - timedelta(seconds=seconds_ago)))


def told(messages, *tags):
    return [" ".join(filter(None, (each[tag] for tag in (35, 34, *tags)))) for each in messages]


def test_logon_heartbeats_and_logout():
    oak = Peer("OAK")
    oak.asks(LOGON).says("35=A|34=1|49=FNRA|50=CA|56=OAK|57=OAKU|52=20300102-15:00:00|98=0|108=30|141=")
    assert oak.sends(HEARTBEAT) + oak.sends("35=3|45=1|373=99") + oak.sends("35=j|372=AE|380=0") == []
    oak.asks(PING).says("35=0|34=2|112=HELLO")
    oak.asks(LOGOUT).says("35=5|34=3")
    assert oak.is_closed
    oak.connects().asks(LOGON).says("35=A|34=4")


@pytest.mark.parametrize(
    "header",
    [
        {"t49": "PINE"},
        {"t50": "X"},
        {"t50": None},
        {"t56": "X"},
        {"t57": "SP"},
        {"t52": "20010101-00:00:00"},
        {"t52": "X"},
    ],
)
def test_a_stranger_hears_nothing(header):
    oak = Peer("OAK")
    assert (oak.sends(LOGON, **header), oak.is_closed) == ([], True)
    oak.connects().asks(LOGON, 1).says("34=1")


@pytest.mark.parametrize(
    ("text", "options"), [(HEARTBEAT, {}), (LOGON, {"version": "FIX.4.2"}), (LOGON, {"length": 40})]
)
def test_the_first_message_must_be_a_sound_logon(text, options):
    oak = Peer("OAK")
    assert (oak.writes(frame(oak.text(text), **options)), oak.is_closed) == ([], True)


@pytest.mark.parametrize(
    ("logon", "number", "why"),
    [("98=0|108=60", 1, "must be 30"), ("98=1|108=30", 1, "EncryptMethod"), ("98=0|108=30|141=Y", 2, "must be 1")],
)
def test_a_known_client_is_told_why_it_cannot_log_on(logon, number, why):
    oak = Peer("OAK")
    assert why in oak.asks(f"35=A|{logon}", number).says("35=5")[58]
    assert oak.is_closed


def test_a_logon_that_is_ahead_is_answered_and_the_gap_asked_for():
    oak = Peer("OAK")
    assert told(oak.sends(LOGON, 5), 7, 16) == ["A 1", "2 2 1 0"]
    assert again(oak, "35=4|123=Y|36=5", 1) == []
    oak.asks(PING, 6).says("35=0")


def test_a_number_too_low_ends_the_session(oak):
    oak.sends(HEARTBEAT)
    oak.asks(HEARTBEAT, 2).says("35=5|58=MsgSeqNum too low, expecting 3 but received 2")
    assert (oak.sends(report()), oak.is_closed) == ([], False)
    assert (oak.waits(1), oak.is_closed, Report.objects.count()) == ([], True, 0)
    oak.connects().asks(LOGON, 1).says("35=5|58=MsgSeqNum too low, expecting 3 but received 1")


def test_what_comes_early_waits_for_the_gap_which_is_asked_for_once(oak):
    oak.asks(report("571=THIRD"), 4).says("35=2|7=2|16=0")
    assert oak.sends(PING, 5) == []
    assert [each[572] for each in again(oak, report("571=FIRST"), 2)] == ["FIRST"]
    assert [each[572] or each[112] for each in again(oak, report("571=SECOND"), 3)] == ["SECOND", "THIRD", "HELLO"]
    assert again(oak, report("571=THIRD"), 4) == []
    oak.asks(HEARTBEAT, 9).says("35=2|7=6")


def test_a_gap_that_stays_open_is_asked_for_again(oak):
    oak.asks(HEARTBEAT, 4)
    oak.waits(29)
    oak.sends(HEARTBEAT)
    assert told(oak.waits(1), 7) == ["2 3 2"]


def test_a_rejected_resend_still_closes_the_gap(oak):
    oak.asks(PING, 3)
    assert told(again(oak, report("75=X"), 2), 373, 112) == ["3 3 6", "0 4 HELLO"]


def test_a_duplicate_must_say_that_it_was_first_sent_earlier(oak):
    oak.sends(HEARTBEAT)
    oak.asks(HEARTBEAT, 2, t43="Y").says("35=3|45=2|371=122|373=1")
    oak.asks(PING, 3)
    assert told(again(oak, HEARTBEAT, 2, seconds_ago=-10), 373) == ["3 4 10", "5 5"]
    assert (oak.sends(LOGOUT), oak.is_closed) == ([], True)


def test_a_possible_resend_is_ignored_only_if_it_has_been_seen(oak):
    oak.asks(report("571=ONCE"), t97="Y").says("1011=CAEN")
    assert oak.sends(report("571=ONCE"), t97="Y") == []


def test_a_gap_fill_counts_only_in_its_turn(oak):
    assert oak.sends("35=4|123=Y|36=20", 2) + again(oak, "35=4|123=Y|36=50", 1) == []
    oak.asks(PING, 20).says("35=0")
    oak.asks("35=4|123=Y|36=21", 21).says("35=3|373=5")
    oak.asks("35=4|123=Y|36=40", 30).says("35=2|7=22")
    oak.asks("35=4|123=Y|36=40", 3).says("35=5")


def test_a_reset_moves_the_number_up_whatever_its_own_and_never_down(oak):
    assert oak.sends("35=4|36=2", 0) + oak.sends("35=4|36=25|123=N", 0) == []
    oak.asks("35=4|36=1", 0).says("35=3|45=0|372=4|373=5")
    oak.asks(PING, 25).says("35=0")


def test_a_resend_repeats_reports_as_they_were_and_fills_the_rest(oak):
    oak.asks(PING)
    first, refused, _ = oak.does(report()), oak.asks(report("31=0")), oak.asks(PING)
    oak.waits(5)
    resent = oak.sends("35=2|7=1|16=0")
    assert told(resent, 43, 123, 36) == ["4 1 Y Y 3", "AE 3 Y", "AR 4 Y", "4 5 Y Y 6"]
    assert [each.body for each in resent[1:3]] == [first.body, refused.body]
    resent[1].says("52=20300102-15:00:05|122=20300102-15:00:00")
    assert told(oak.sends("35=2|7=4|16=4")) == ["AR 4"]
    assert told(oak.sends("35=2|7=5|16=999999"), 36) == ["4 5 6"]
    oak.asks(PING).says("34=6")


def test_a_resend_of_more_than_a_page_is_whole(oak, monkeypatch):
    monkeypatch.setattr("console.fix.store.PAGE", 2)
    sent = [oak.does(report()).body for _ in range(5)]
    assert [each.body for each in oak.sends("35=2|7=2|16=0")] == sent


@pytest.mark.parametrize(("asked", "tag"), [("7=0|16=0", 7), ("7=9|16=0", 7), ("7=2|16=1", 16)])
def test_a_resend_of_what_never_was_is_rejected(oak, asked, tag):
    oak.asks(PING)
    oak.asks(f"35=2|{asked}").says(f"35=3|371={tag}|373=5")
    oak.asks(PING).says("35=0")


def test_both_sides_can_ask_for_a_resend_at_once(oak):
    oak.does(report())
    assert told(oak.sends("35=2|7=2|16=2", 5), 7) == ["AE 2", "2 3 3"]
    assert again(oak, "35=4|123=Y|36=5", 3) == []
    oak.asks(PING, 6).says("35=0")


@pytest.mark.parametrize("number", [1, 11])
def test_a_logout_is_answered_whatever_its_number(oak, number):
    oak.asks(LOGOUT, number).says("35=5|58=")


def test_the_reset_flag_starts_both_numbers_again_and_nothing_else_logs_on_twice(oak):
    oak.does(report())
    oak.asks(f"{LOGON}|141=Y", 1).says("35=A|34=1|141=Y")
    oak.asks(PING, 2).says("34=2")
    assert told(oak.sends("35=2|7=1|16=0", 3), 36) == ["4 1 3"]
    oak.asks(LOGON, 4).says("35=5|58=This session is logged on already")


def test_what_was_missed_comes_after_the_logon_but_only_that_day(oak):
    oak.does(report())
    assert told(Peer("PINE").sends(LOGON), 1011) == ["A 1", "AE 2 CAAL"]
    oak.does(report())
    move_to("2016-05-12")
    assert told(Peer("PINE").sends(LOGON)) == ["A 1"]


@pytest.mark.parametrize(("number", "answer"), [(1, "34=1"), (3, "34=3")])
def test_a_session_that_stayed_overnight_may_start_again_or_carry_on(oak, number, answer):
    move_to("2016-05-12")
    oak.asks(PING).says("34=2")
    oak.connects().asks(LOGON, number).says(f"35=A|{answer}")


def test_silence_brings_heartbeats_then_a_test_request_and_then_the_end():
    oak = Peer("OAK", heartbeat=10).logs_on()
    assert [told(oak.waits(seconds)) for seconds in (9, 1, 1, 1)] == [[], ["0 2"], [], ["1 3"]]
    oak.sends("35=0|112=TEST")
    assert [told(oak.waits(seconds), 112) for seconds in (10, 2, 11)] == [["0 4"], ["1 5 TEST"], []]
    assert not oak.is_closed
    assert (oak.waits(1), oak.is_closed) == ([], True)
