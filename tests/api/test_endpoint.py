import pytest
from django.db import OperationalError
from django.test import Client
from django.utils import timezone

from console.engine import pipeline
from console.fixml import limits
from console.journal.writing import Journal
from console.reference.models import ApiKey
from console.verify import first_fault
from tests.desks import Desk, books
from tests.xml import messages_in, tag, transfer


def rejection(response):
    [message] = messages_in(response.content)
    assert message.kind == "BizMsgRej"
    return response.status_code, message["Txt"]


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer wrong", "Basic KEY", "Bearer ÿ"])
@pytest.mark.parametrize("method", ["get", "post"])
def test_a_request_needs_a_key(alder, header, method):
    client = Client(headers={"Authorization": header.replace("KEY", alder.key)})
    assert rejection(getattr(client, method)("/api/v1/fixml"))[0] == 401


def test_a_revoked_key_stops_working(alder):
    ApiKey.objects.update(revoked_at=timezone.now())
    assert alder.api.get("/api/v1/fixml").status_code == 401


def test_a_key_of_a_house_without_fixml_is_told_so(db):
    assert rejection(Desk("ABCD").post(f"<FIXML>{transfer()}</FIXML>"))[0] == 403


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ("", 400, "Line 1"),
        ("hello", 400, "not XML"),
        (b"\xff\x00\x01", 400, "not XML"),
        (f"<FIXML><Batch>{transfer()}\n\n<Oops></Batch></FIXML>", 400, "Line 3"),
        ('<?xml version="1.0" encoding="nonsense"?><FIXML/>', 400, "encoding"),
        ('<FIXML><A a:b="1"/><Hdr xmlns="relative"/></FIXML>', 400, "prefix a"),
        ('<FIXML>\n\n<A b="&nbsp;"/></FIXML>', 400, "Line 3: this is not XML. Entity 'nbsp'"),
        (tag("FIXML", tag("A", b="x" * 10**6)), 413, "characters"),
        ("<html/>", 400, "must be FIXML"),
        ("<FIXML/>", 400, "neither a message nor a Batch"),
        ('<!DOCTYPE FIXML [<!ENTITY a "b">]><FIXML><A b="&a;"/></FIXML>', 400, "DOCTYPE"),
        ("<FIXML>" + "<A>" * 32 + "</A>" * 32 + "</FIXML>", 400, "32 levels"),
        (tag("FIXML", tag("Batch", transfer(), "<A/>" * 20_000)), 413, "20,000 messages"),
        (tag("FIXML", tag("A", "<B/>" * 10_000)), 413, "10,000 elements"),
        (tag("FIXML", transfer(), " " * limits.MAX_BYTES), 413, "32 MB"),
        (tag("FIXML", "<TrdCaptRpt />" * 20_001), 413, "20,000 messages"),
        (tag("FIXML", tag("Batch", '<f:Order xmlns:f="urn:f"/>' * 20_001)), 413, "20,000 messages"),
        (tag("FIXML", "<Oops></A>", "<B/>" * 20_001), 400, "not XML"),
        ("<FIXML><A" + ' b=""' * 400_000, 413, "characters"),
    ],
    ids=range(19),
)
def test_a_bad_document_is_refused_whole(alder, body, status, cause):
    got, text = rejection(alder.api.generic("POST", "/api/v1/fixml", body))
    assert (got, cause in text) == (status, True), text
    assert alder.feed() == []


def test_the_messages_of_a_batch_succeed_or_fail_one_by_one(alder, birch, monkeypatch):
    monkeypatch.setattr(pipeline, "REQUESTS_PER_COMMIT", 3)
    answer = alder.sends(transfer(sell=1), transfer(sell=2, reason=None), tag("Quote", ID="Q"), transfer(sell=4))
    assert [(each.kind, bool(each.refusal)) for each in answer] == [
        *(("TrdCaptRptAck", False), ("TrdCaptRptAck", True), ("BizMsgRej", True), ("TrdCaptRptAck", False))
    ]
    assert [each["Hdr/SeqNum"] for each in answer] == ["1", "2", "3", "4"]
    assert answer == alder.feed()
    assert [each["LastQty"] for each in birch.feed()] == ["1", "4"]


def test_a_refusal_late_in_a_batch_leaves_no_trace_and_costs_the_others_nothing(alder):
    first = transfer(RptID="A")
    answer = alder.sends(first, first, transfer(account=None), transfer())
    assert [each["TrdID"] for each in answer if not each.refusal] == ["100002", "100002", "100005"]
    assert [each["Hdr/SeqNum"] for each in alder.feed()] == ["1", "2", "3"]
    assert (len(books()["Trade"]), first_fault()) == (2, None)


def test_the_feed_pages(alder):
    alder.sends(*[transfer()] * 5)
    page = alder.api.get("/api/v1/fixml?after=1&limit=2&wait=30").content
    assert b'<FIXML v="5.0 SP2" xv="109" cv="CME.0001">' in page
    assert [each["Hdr/SeqNum"] for each in messages_in(page)] == ["2", "3"]
    assert messages_in(alder.api.get("/api/v1/fixml?after=5&limit=&wait=0.01").content) == []


@pytest.mark.parametrize("query", ["after=-1", "after=x", "after=" + "9" * 19, "limit=0", "wait=nan", "wait=-1"])
def test_a_bad_query_names_its_parameter(alder, query):
    status, text = rejection(alder.api.get(f"/api/v1/fixml?{query}"))
    assert (status, query.partition("=")[0] in text) == (400, True)


def test_a_failed_write_leaves_nothing_half_done(alder, monkeypatch):
    def fail(journal):
        raise OperationalError("disk full")

    before = books()
    monkeypatch.setattr(Journal, "close", fail)
    assert rejection(alder.post(tag("FIXML", transfer())))[0] == 503
    assert books() == before


def test_health_needs_no_key(client, db):
    assert client.get("/healthz").status_code == 200
