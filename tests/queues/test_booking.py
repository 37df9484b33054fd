"""Deliveries and pages, without a broker."""

from itertools import count

import pytest
from django.core.management import call_command
from django.db import OperationalError

from console.clearing import dispatch
from console.clearing.models import Trade
from console.fixml import documents, limits
from console.queues import booking, outgoing
from console.queues.gateway import enrol
from console.queues.models import LeaseLost, QueuePair, Resend
from console.refusals import Refused
from console.verify import first_fault
from tests import xml
from tests.desks import books
from tests.ice import xml as ice_xml


def batch(*messages):
    return xml.tag("FIXML", xml.tag("Batch", *messages))


class Queues:
    """Plays the broker for one member."""

    def __init__(self, desk):
        self.pair, self._ids = enrol(desk.member), count()

    def delivery(self, document, **headers):
        length = {"content-length": str(len(document))} if isinstance(document, bytes) else {}
        return {"message-id": f"ID:{next(self._ids)}", **length, **headers}, document if length else document.encode()

    def turns(self, *deliveries):
        return booking.book(self.pair, booking.parts_to_do(self.pair, deliveries))

    def delivers(self, *deliveries):
        """Returns what then goes out."""
        list(self.turns(*deliveries))
        return self.outgoing()

    def sends(self, *messages, **headers):
        return self.delivers(*(self.delivery(xml.tag("FIXML", each), **headers) for each in messages))

    def pages(self):
        while (page := outgoing.next_page(pair := self.pair.if_still_held())).messages:
            yield page
            outgoing.confirm(pair, page)

    def outgoing(self):
        return [xml.messages_in(f"<FIXML>{each.body}</FIXML>")[0] for page in self.pages() for each in page.messages]


@pytest.fixture
def queues(alder):
    return Queues(alder)


def numbers(messages):
    return [int(each["Hdr/SeqNum"]) for each in messages]


def test_answers_and_refusals_are_the_feed_and_the_journal_names_the_queue(alder, birch, queues):
    accepted, refused = queues.sends(xml.transfer(RptID="A"), xml.transfer(RptID="B", to="959"))
    assert [accepted, refused] == alder.feed()
    assert (accepted["RptRefID"], accepted.refusal, refused["RptRefID"], "959" in refused.refusal) == (
        "A",
        None,
        "B",
        True,
    )
    assert set(alder.member.journal.values_list("channel", "actor")) == {("queue", "CME.010.IN")}
    assert "by queue" in alder.clerk.opens(alder.page_of(accepted)).text("body")
    assert "queue ·" not in (theirs := birch.clerk.opens(birch.page_of(accepted)).text("body"))
    assert "by API" in theirs


def test_the_queue_decides_the_sender(alder, birch, queues):
    theirs = birch.transfers(to="560", account="BIRCH-1")
    before = books()
    answers = queues.sends(xml.transfer(firm="995", to="560"), xml.trade_report("10", TrdID=theirs["TrdID"]))
    assert [bool(each.refusal) for each in answers] == [True, True]
    assert (books(), len(birch.feed())) == (before, 1)


@pytest.mark.parametrize(
    "document",
    [
        xml.tag("FIXML", xml.transfer()),
        xml.tag("FIXML", xml.transfer(RptID="A")),
        xml.tag("FIXML", xml.transfer(to="959")),
        batch(xml.transfer(), xml.transfer(to="959"), xml.transfer(), xml.tag("Quote")),
        "no FIXML",
    ],
    ids=["no ID", "ID", "refused", "batch", "unreadable"],
)
def test_a_second_delivery_adds_nothing_on_any_day(alder, queues, document):
    delivery = queues.delivery(document)
    assert queues.delivers(delivery, delivery) == alder.feed() != []
    assert alder.member.journal.filter(direction="in").count() == document.count("<TrdCaptRpt") + document.count(
        "<Quote"
    )
    for _ in range(7):
        before = books(), alder.member.house.journal.count()
        assert queues.delivers(delivery) == []
        assert (books(), alder.member.house.journal.count()) == before
        call_command("end_of_day", "CME")
        queues.outgoing()
    assert first_fault() is None


def test_a_second_delivery_does_not_undo_a_later_change(alder, queues):
    [trade] = queues.sends(xml.transfer())
    change = queues.delivery(xml.tag("FIXML", alder.about("20", trade, at="1285.4", RptID="U")))
    queues.delivers(change)
    alder.updates(trade, at="1285.5")
    assert [each["LastPx"] for each in queues.delivers(change)] == ["1285.5"]


def test_a_brokers_id_names_a_delivery_only_with_its_member_and_its_body(alder, cedar, queues):
    first, second = (({"message-id": "1"}, batch(xml.transfer(sell=lots)).encode()) for lots in (1, 2))
    assert [len(queues.delivers(first)), len(queues.delivers(second)), len(Queues(cedar).delivers(first))] == [1, 1, 1]


def test_a_batch_that_was_cut_off_goes_on_where_it_was(queues):
    small = queues.delivery(batch(xml.transfer(order="first")))
    long = queues.delivery(batch(*(xml.transfer(order=n, to="995" if n % 7 else "959") for n in range(450))))
    assert len(next(queues.turns(small, long))) == 200
    assert len(next(queues.turns(small, long))) == 200
    answers = queues.delivers(small, long)
    assert [each["RptSide/ClOrdID"] for each in answers] == ["first", *map(str, range(450))]
    assert queues.delivers(small, long) == []


def test_a_repeat_gets_its_first_answer_again_in_its_turn(alder, queues):
    a, b, c = (xml.transfer(RptID=name) for name in "ABC")
    assert numbers(queues.sends(a, a, b, a, b, c, b)) == [1, 1, 2, 1, 2, 3, 2]
    assert queues.sends(a) == alder.sends(a) == alder.feed()[:1]
    assert (len(alder.feed()), Trade.objects.count(), Resend.objects.count()) == (3, 3, 0)


def test_a_repeats_answer_waits_until_the_broker_has_confirmed_it(alder, queues):
    queues.sends(request := xml.transfer(RptID="A"))
    list(queues.turns(repeat := queues.delivery(batch(request))))
    next(queues.pages())
    assert numbers(queues.delivers(repeat)) == [1]


def test_under_one_idempotency_key_a_request_without_an_id_is_a_repeat(alder, queues):
    [first] = alder.sends(xml.transfer(), **{"Idempotency-Key": "K"})
    assert queues.sends(xml.transfer(), IdempotencyKey="K") == [first, first]
    assert queues.sends(xml.transfer(), **{"Idempotency-Key": "K"}) == [first]
    assert numbers(queues.sends(xml.transfer(), xml.transfer(), IdempotencyKey="L")) == [2, 2]


@pytest.mark.parametrize("limit", [("MESSAGES_PER_PAGE", 2), ("CHARACTERS_PER_PAGE", 1)])
def test_a_long_answer_goes_out_in_pages_also_for_a_repeat(cedar, monkeypatch, limit):
    fill, queues = cedar.fills(buy=10), Queues(cedar)
    monkeypatch.setattr(outgoing, *limit)
    mark = batch(
        xml.trade_report("00", RptID="M", TrdID=fill["TrdID"], side={"AllocInd": 2}, inside=xml.share("995", 10))
    )
    list(queues.turns(queues.delivery(mark), queues.delivery(mark), queues.delivery(mark)))
    pages, answer = [[each.number for each in page.messages] for page in queues.pages()], numbers(cedar.feed()[1:])
    assert (len(answer) > 2, max(map(len, pages))) == (True, limit[1])
    assert [number for page in pages for number in page] == answer * 3


@pytest.mark.parametrize(
    "document",
    [
        b"",
        b"hello",
        b"\xff\xfe\x00\x00\x01",
        b"<Order/>",
        b'<!DOCTYPE FIXML [<!ENTITY a "b">]><FIXML>&a;</FIXML>',
        batch(xml.transfer()).encode()[:-3],
        b"<FIXML>" + b"<a>" * 40 + b"</a>" * 40 + b"</FIXML>",
        batch(*["<a/>"] * (limits.MAX_MESSAGES + 1)).encode(),
        b" " * (limits.MAX_BYTES + 1),
    ],
    ids=["empty", "text", "bytes", "root", "doctype", "cut off", "deep", "many", "long"],
)
def test_what_is_no_document_gets_the_apis_reject_and_the_next_goes_ahead(alder, queues, document):
    [by_http] = xml.messages_in(alder.post(document).content)
    reject, answer = queues.delivers(queues.delivery(document), queues.delivery(batch(xml.transfer())))
    names = "BizRejRsn", "Txt", "RefMsgTyp"
    assert (reject.kind, reject.pick(*names)) == ("BizMsgRej", by_http.pick(*names))
    assert (reject.pick("BizRejRefID", "Hdr/SeqNum"), answer.refusal, Trade.objects.count()) == (("ID:0", "1"), None, 1)


def test_a_reject_at_ice_quotes_the_correlation_id_as_text_and_shows_on_screen(juniper):
    queues = Queues(juniper)
    [reject] = queues.delivers(queues.delivery("hello", **{"correlation-id": '"<b>\n\0' + "x" * 500}))
    assert reject.pick("Hdr/SID", "BizRejRefID") == ("ICE", '"<b>  ' + "x" * 94)
    assert "this is not XML" in juniper.clerk.opens(f"/messages/{juniper.member.journal.get().pk}/").text("body")
    assert "Refused" in juniper.clerk.opens("/messages/").text("table")
    assert (queues.sends(ice_xml.transfer())[0].refusal, first_fault()) == (None, None)


def test_bytes_are_read_as_they_declare_and_a_text_as_it_came(queues):
    def declaring(encoding):
        return f'<?xml version="1.0" encoding="{encoding}"?>{batch(xml.transfer(order="Zürich"))}'

    documents = [form for name in ("ISO-8859-1", "UTF-16") for form in (declaring(name), declaring(name).encode(name))]
    assert [each["RptSide/ClOrdID"] for each in queues.delivers(*map(queues.delivery, documents))] == ["Zürich"] * 4


def test_a_strict_pair_refuses_what_a_strict_key_does(alder, queues):
    request = xml.transfer(Colour="red")
    assert queues.sends(request)[0].refusal is None
    QueuePair.objects.update(is_strict=True)
    alder.member.keys.update(is_strict=True)
    assert queues.sends(request)[0].refusal == alder.is_refused(request).refusal
    assert "Lint is strict" in alder.last.refusal


def failing_on_13_lots(monkeypatch, fault):
    apply = dispatch.apply

    def failing(command, *arguments):
        events = apply(command, *arguments)
        if command.terms.quantity == 13:
            raise fault
        return events

    monkeypatch.setattr(dispatch, "apply", failing)


def test_a_request_that_crashes_the_console_is_refused_alone(queues, monkeypatch, caplog):
    failing_on_13_lots(monkeypatch, KeyError("a bug"))
    deliveries = [queues.delivery(batch(*(xml.transfer(sell=n) for n in lots))) for lots in ([1], [2, 13, 3], [4])]
    answers = queues.delivers(*deliveries)
    assert [each["LastQty"] for each in answers] == ["1", "2", None, "3", "4"]
    assert "message 2 of this document" in answers[2].refusal
    assert (Trade.objects.count(), len(caplog.records), queues.delivers(*deliveries)) == (4, 1, [])


def test_a_document_that_crashes_the_reader_is_refused(queues, monkeypatch):
    monkeypatch.setattr(documents, "split", lambda content: {}["a bug"])
    assert "failed to read" in queues.sends(xml.transfer())[0].refusal


def test_an_outage_refuses_nothing_and_the_next_delivery_books_it(queues, monkeypatch):
    delivery = queues.delivery(batch(xml.transfer(sell=1), xml.transfer(sell=13)))
    with monkeypatch.context() as outage:
        failing_on_13_lots(outage, OperationalError("away"))
        with pytest.raises(OperationalError):
            queues.delivers(delivery)
    assert [each["LastQty"] for each in queues.delivers(delivery)] == ["1", "13"]


@pytest.mark.parametrize("change", [{"holder": "another"}, {"is_stopped": True}])
def test_a_turn_is_undone_once_the_lease_is_lost(alder, queues, change):
    turns = queues.turns(queues.delivery(batch(*[xml.transfer()] * 201)))
    next(turns)
    QueuePair.objects.update(**change)
    with pytest.raises(LeaseLost):
        next(turns)
    assert (Trade.objects.count(), len(alder.feed())) == (200, 200)


@pytest.mark.parametrize("change", [{"holder": "another"}, {"place": 0}])
def test_a_late_confirmation_does_not_move_a_place_that_is_no_longer_ours(alder, queues, change):
    queues.sends(xml.transfer())
    alder.transfers()
    page = outgoing.next_page(pair := queues.pair.if_still_held())
    QueuePair.objects.update(**change)
    outgoing.confirm(pair, page)
    assert QueuePair.objects.get().place == change.get("place", 1)


def test_a_member_starts_at_the_end_or_after_a_number_and_only_once(alder, birch):
    for _ in range(3):
        alder.transfers()
    for wrong in -1, 4:
        with pytest.raises(Refused, match=f"CME 995 ends at 3, so it cannot start after {wrong}"):
            enrol(birch.member, wrong)
    assert [enrol(alder.member).place, enrol(birch.member, 1).place, enrol(birch.member, 0).place] == [3, 1, 1]


def test_verify_finds_a_place_or_a_resend_outside_the_feed(queues):
    queues.sends(xml.transfer())
    QueuePair.objects.update(place=2)
    assert first_fault() == "CME.010.OUT has 2 as its place, but the feed ends at 1."
    QueuePair.objects.update(place=1)
    Resend.objects.create(pair=queues.pair, first=1, last=2, after=2)
    assert first_fault() == "CME.010.OUT is to get 1 to 2 again after 2, but the feed ends at 1."
