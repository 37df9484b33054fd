"""One firm can take its share of what all firms use, and no more."""

import errno
import io
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.core.management import call_command
from django.utils import timezone
from waitress import buffers
from waitress.adjustments import Adjustments
from xlsxwriter.exceptions import FileCreateError

from console.api import views
from console.clearing import giving_up
from console.clearing.giveups import groups
from console.engine import pipeline
from console.journal import feeds
from console.management.request_bodies import Channel
from console.reference.models import ApiKey
from console.refusals import Refused
from console.screens import layout
from console.storage import admission, choice, database, fairness, spools
from console.storage.fairness import Activity, FairLock, Share, TimeShare, current_firm
from console.tabular.sheets import Sheet, write_xlsx
from tests import xml
from tests.storage.sites import PATIENCE, eventually


@contextmanager
def another_writes():
    holding, done = threading.Event(), threading.Event()

    def hold():
        with database.turn_to_write("CME"):
            holding.set()
            done.wait(PATIENCE)

    with ThreadPoolExecutor() as pool:
        pool.submit(hold)
        holding.wait(PATIENCE)
        try:
            yield
        finally:
            done.set()


@contextmanager
def used_up(share, desk):
    with ExitStack() as stack:
        while stack.enter_context(share.place_for(desk.member.firm_id)):
            pass
        yield


def test_each_firm_gets_half_of_what_the_others_have_left():
    share = Share(96)
    assert [sum(share.take(firm) for _ in range(96)) for firm in (1, 2, 3)] == [48, 24, 12]
    share.give_back(3)
    assert share.take(3)


def test_the_lock_goes_to_each_firm_in_turn():
    lock, served = FairLock(), []

    def write(firm):
        current_firm.set(firm)
        assert lock.acquire(PATIENCE)
        served.append(firm)
        lock.release()

    assert lock.acquire(0)
    with ThreadPoolExecutor(6) as pool:
        for count, firm in enumerate([1, 1, 1, 2, 3, 2], 1):
            pool.submit(write, firm)
            eventually(lambda count=count: sum(map(len, lock._waiting.values())) == count)
        lock.release()
    assert served == [1, 2, 3, 1, 2, 1]


def test_a_writer_that_gives_up_leaves_the_queue():
    lock = FairLock()
    with ThreadPoolExecutor(1) as pool:
        assert (lock.acquire(0), lock.acquire(0), pool.submit(lock.acquire, 0.01).result()) == (True, True, False)
        lock.release()
        assert not pool.submit(lock.acquire, 0).result()
        lock.release()
        assert pool.submit(lock.acquire, 0).result()


def test_work_in_no_hurry_waits_for_a_lull_or_else_is_spaced_out():
    activity = Activity(spacing=10 * PATIENCE)

    def polls(seconds):
        with activity.in_a_lull(seconds) as has_turn:
            return has_turn

    with ThreadPoolExecutor(1) as pool, activity.counted():
        assert (polls(0), polls(0.01)) == (True, False)
        waiting = pool.submit(polls, PATIENCE)
    assert waiting.result()


def test_a_poll_that_gets_no_turn_changes_nothing_on_its_page(alder, monkeypatch):
    monkeypatch.setattr(layout, "ACTIVITY", activity := Activity(spacing=10 * PATIENCE))
    monkeypatch.setattr(layout, "MAX_POLL_DELAY_SECONDS", 0)
    with activity.counted():
        polls = [alder.clerk.get("/", headers={"HX-Trigger": "poll"}).status_code for _ in range(2)]
        assert (polls, alder.clerk.get("/").status_code) == ([200, 204], 200)


def test_work_that_can_be_put_off_takes_only_its_part_of_a_firms_time(monkeypatch):
    share, clock = TimeShare(0.25), [0]
    monkeypatch.setattr(fairness, "time", SimpleNamespace(monotonic=lambda: clock[0]))

    def gets_turn(firm, at):
        clock[0] = at
        with share.turn_for(firm) as has_turn:
            return has_turn

    with share.turn_for(1):
        assert (gets_turn(1, at=1), gets_turn(2, at=2)) == (False, True)
    assert (gets_turn(1, at=7), gets_turn(1, at=8)) == (False, True)


def test_a_redraw_for_the_waiting_times_can_be_put_off_but_not_one_for_news(alder, birch, monkeypatch):
    def polls(stamp):
        page = birch.clerk.opens(f"/?stamp={stamp}", HX_Trigger="poll")
        return bool(page.texts("#rows")), page.value("stamp")

    monkeypatch.setattr(layout, "IDLE_REDRAWS", share := TimeShare(1))
    stamp, later = birch.clerk.opens("/").value("stamp"), timezone.now() + timedelta(minutes=1)
    monkeypatch.setattr(timezone, "now", lambda: later)
    with share.turn_for(birch.member.firm_id):
        is_redrawn, stamp = polls(stamp)
    assert (is_redrawn, polls(stamp)[0]) == (False, True)
    alder.transfers()
    with share.turn_for(birch.member.firm_id):
        assert polls(stamp)[0]


def test_a_firm_with_its_share_of_threads_is_turned_away_alone(alder, birch):
    with used_up(admission.REQUEST_THREADS, alder):
        answer = alder.post(xml.tag("FIXML", xml.transfer()))
        assert (answer.status_code, answer["Retry-After"], b"at most 128 requests" in answer.content) == (
            429,
            "5",
            True,
        )
        assert b"at most 128 requests" in alder.clerk.get("/").content
        assert birch.transfers(to=alder)["TrdID"]
        assert birch.clerk.get("/").status_code == 200
    assert alder.received() == ["alleged"]


def test_a_firms_requests_wait_for_its_own_and_not_for_another_firms(alder, birch, monkeypatch):
    monkeypatch.setattr(choice, "LOCK_SECONDS", 0.01)
    with ExitStack() as stack:
        for _ in range(admission.MAX_RUNNING_PER_FIRM):
            stack.enter_context(admission.running(alder.member.firm_id))
        assert [desk.api.get("/api/v1/fixml").status_code for desk in (alder, birch)] == [429, 200]
    assert alder.feed() == []


def test_a_firm_with_its_share_of_waiting_feeds_is_answered_at_once(alder, birch, monkeypatch):
    waited = []
    monkeypatch.setattr(feeds, "wait_for_message", lambda member, *_: waited.append(member))
    with used_up(admission.FEED_THREADS, alder):
        assert [desk.api.get("/api/v1/fixml?wait=30").status_code for desk in (alder, birch)] == [200, 200]
    assert waited == [birch.member]


def test_a_feed_stops_waiting_when_its_reader_hangs_up(alder, monkeypatch):
    looks = iter([False, True])
    monkeypatch.setattr(feeds, "_LOOK_EVERY_SECONDS", 0)
    alder.api.get("/api/v1/fixml?wait=30", **{"waitress.client_disconnected": lambda: next(looks)})
    assert list(looks) == []


def test_a_feed_is_read_in_several_queries(alder, monkeypatch):
    monkeypatch.setattr(feeds, "_MESSAGES_PER_QUERY", 2)
    answers = alder.sends(*[xml.transfer()] * 6)
    assert alder.feed() == answers
    assert xml.messages_in(alder.api.get("/api/v1/fixml?after=1&limit=3").content) == answers[1:4]


@pytest.mark.only("sqlite")
def test_a_feed_and_a_page_do_not_wait_to_note_that_they_were_used(alder):
    (session := alder.clerk.session).update({"active_at": (active_at := session["active_at"] - 60)})
    session.save()
    with another_writes():
        assert (alder.feed(), alder.clerk.get("/").status_code) == ([], 200)
    assert (ApiKey.objects.get().used_at, alder.clerk.session["active_at"]) == (None, active_at)
    assert (alder.feed(), alder.clerk.get("/").status_code) == ([], 200)
    assert (ApiKey.objects.get().used_at is not None, alder.clerk.session["active_at"] > active_at) == (True, True)


def test_the_preview_of_the_days_end_takes_no_lock(alder, admin_client, monkeypatch):
    alder.transfers()
    for _ in range(3):
        call_command("end_of_day", "CME", stdout=io.StringIO())
    monkeypatch.setattr(choice, "LOCK_SECONDS", 0.01)
    with another_writes():
        assert b"sells 46" in admin_client.get("/admin/reference/house/CME/end-of-day/").content


def test_a_group_with_too_many_allocations_is_cancelled_in_parts(cedar, monkeypatch):
    monkeypatch.setattr(groups, "MAX_SHARES", 2)
    group = cedar.marks(cedar.fills(buy=10))
    first, *_ = cedar.sends(xml.instruction("allocate", *[xml.share("010", 2)] * 3, GrpID=group["GrpID"]))
    cancel = xml.instruction("cancel group", GrpID=group["GrpID"])
    assert "up to 2 allocations, and this one has 3" in cedar.sends(cancel)[0].refusal
    cedar.does(xml.instruction("cancel", xml.share(IndAllocID2=first["Alloc/IndAllocID2"])))
    assert not cedar.sends(cancel)[0].refusal


def test_one_click_gives_up_only_so_many_fills(cedar, monkeypatch):
    monkeypatch.setattr(giving_up, "MAX_FILLS", 2)
    for _ in range(3):
        cedar.fills(buy=10)
    fills = [giving_up.Fill(side) for side in cedar.member.sides.in_full()]
    assert giving_up.steps_for(fills[:2], ())
    with pytest.raises(Refused, match="At most 2 fills"):
        giving_up.steps_for(fills, ())


def test_a_long_answer_comes_from_a_file(alder, monkeypatch):
    monkeypatch.setattr(spools, "MAX_BYTES_IN_MEMORY", 2_000)
    answer = alder.post(xml.tag("FIXML", xml.tag("Batch", *[xml.transfer()] * 3)))
    assert len(xml.messages_in(b"".join(answer.streaming_content))) == 3


def test_a_batch_stops_where_its_answer_passes_the_limit(alder, monkeypatch):
    monkeypatch.setattr(pipeline, "REQUESTS_PER_COMMIT", 2)
    monkeypatch.setattr(views, "MAX_ANSWER_CHARACTERS", 1_000)
    *booked, rejection = alder.sends(*[xml.transfer()] * 5)
    assert (len(booked), "after number 2 were not looked at" in rejection["Txt"]) == (2, True)
    assert alder.feed() == booked


def test_downloads_that_nobody_reads_count_against_their_own_firm(alder, birch, monkeypatch):
    alder.transfers()
    monkeypatch.setattr(spools, "MAX_BYTES_IN_MEMORY", 10)
    unread = [alder.clerk.get("/messages/fixml") for _ in range(17)]
    assert [each.status_code for each in unread] == [200] * 16 + [429]
    assert b"TrdCaptRpt" in birch.clerk.download("/messages/fixml")
    for each in unread[:16]:
        assert b"TrdCaptRpt" in b"".join(each.streaming_content)
    assert b"TrdCaptRpt" in alder.clerk.download("/messages/fixml")


def test_answers_that_nobody_reads_count_against_their_own_firm(alder, birch, monkeypatch):
    monkeypatch.setattr(spools, "MAX_BYTES_IN_MEMORY", 10)
    *unread, refused = (alder.post(xml.tag("FIXML", xml.transfer())) for _ in range(17))
    assert (refused.status_code, b"at most 16 long answers" in refused.content) == (429, True)
    assert len(xml.messages_in(birch.api.get("/api/v1/fixml").getvalue())) == 16
    assert all(b"TrdCaptRptAck" in each.getvalue() for each in unread)
    assert len(xml.messages_in(alder.api.get("/api/v1/fixml").getvalue())) == 16


def no_room(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("address", ["/trades/?export=xlsx", "/trades/?export=csv", "/messages/fixml"])
def test_a_download_on_a_full_disk_gets_503(alder, monkeypatch, address):
    alder.transfers()
    monkeypatch.setattr(spools, "MAX_BYTES_IN_MEMORY", 10)
    monkeypatch.setattr(spools.SpooledTemporaryFile, "rollover", no_room)
    alder.clerk.raise_request_exception = False
    answer = alder.clerk.get(address)
    assert (answer.status_code, b"disk is full" in answer.content) == (503, True)


def test_a_workbook_that_fails_leaves_no_file_behind(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("xlsxwriter.workbook.ZipFile", no_room)
    with pytest.raises(FileCreateError):
        write_xlsx(io.BytesIO(), Sheet("Trades", ["Lots"], [[1]]))
    assert list(tmp_path.iterdir()) == []


def test_a_long_answer_on_a_full_disk_gets_503_and_comes_when_asked_again(alder, monkeypatch):
    batch = xml.tag("FIXML", xml.tag("Batch", xml.transfer(RptID="A"), xml.transfer(RptID="B")))
    with monkeypatch.context() as patch:
        patch.setattr(spools, "MAX_BYTES_IN_MEMORY", 1_000)
        patch.setattr(spools.SpooledTemporaryFile, "rollover", no_room)
        assert alder.post(batch).status_code == 503
    assert xml.messages_in(alder.post(batch).content) == alder.feed()


def test_a_long_request_on_a_full_disk_is_read_to_its_end_and_gets_503(monkeypatch):
    monkeypatch.setattr(buffers.TempfileBasedBuffer, "newfile", no_room)
    request = Channel.parser_class(Adjustments())
    request.received(b"POST / HTTP/1.1\r\nContent-Length: 1000000\r\n\r\n")
    completed = [request.received(b"x" * 250_000) and request.completed for _ in range(4)]
    assert (completed, request.error.code) == ([False, False, False, True], 503)
