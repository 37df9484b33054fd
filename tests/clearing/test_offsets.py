import pytest
from django.db.models import Sum

from console.clearing.models import Posting
from tests.xml import CRUDE, transfer


@pytest.fixture
def gold(alder, birch):
    sold = alder.transfers(sell=46, TrdDt="2016-05-02")
    birch.claims(sold)
    return sold


def test_an_offset_names_the_original_and_keeps_todays_date(alder, cedar, gold):
    alder.transfers(buy=46, to=cedar, OrigTrdID=gold["TrdID"])
    assert cedar.last.pick("OrigTrdID", "OrigTrdDt", "TrdDt") == (gold["TrdID2"], "2016-05-02", "2016-05-11")


def test_no_more_can_be_reversed_than_is_left_by_either_firm(alder, birch, gold):
    first = alder.transfers(buy=40, OrigTrdID=gold["TrdID2"])
    theirs = {"to": alder, "account": "BIRCH-1", "OrigTrdID": birch.id_of(gold)}
    assert "6 of" in birch.is_refused(transfer(sell=7, **theirs)).refusal
    birch.transfers(sell=6, **theirs)
    assert "40 of" in alder.is_refused(alder.about("20", first, buy=41)).refusal
    alder.cancels(first)
    birch.transfers(sell=40, **theirs)


def test_an_offset_cannot_grow_past_what_is_left(alder, birch, cedar, gold):
    onward = alder.transfers(buy=30, to=cedar, OrigTrdID=gold["TrdID"])
    alder.transfers(buy=10, OrigTrdID=gold["TrdID"])
    for firm in birch, cedar:
        assert "Only 36 of" in alder.is_refused(alder.about("20", onward, buy=37, to=firm)).refusal
    alder.updates(onward, buy=36)


def test_an_offset_must_offset(alder, gold):
    assert "must buy" in alder.is_refused(transfer(sell=1, OrigTrdID=gold["TrdID"])).refusal
    assert "keep its contract" in alder.is_refused(transfer(CRUDE, buy=1, OrigTrdID=gold["TrdID"])).refusal
    assert "unmatched" in alder.is_refused(transfer(buy=1, OrigTrdID=alder.transfers()["TrdID"])).refusal


def convert(desk, contract, quantity):
    ticket = desk.clerk.opens("/new/fungible/")
    return ticket.press("Convert", contract=contract, direction="buy", quantity=quantity, price="2097.9", account="A")


def test_fungible_entry_offsets_and_opens_against_the_house(alder):
    convert(alder, "SPM6", 2)
    shown = "Instrmt/Sym", "RptSide/Side", "LastQty", "LastPx", "TrnsfrRsn", "TrdHandlInst", "MtchStat", "TransTyp"
    assert [message.pick(*shown) for message in alder.feed()] == [
        ("SPM6", "1", "2", "2097.9", "P", "0", "0", "0"),
        ("ESM6", "2", "10", "2097.9", "P", "0", "0", "0"),
    ]
    assert alder.positions() == {("A", "SPM6"): 2, ("A", "ESM6"): -10}
    assert [each["net"] for each in Posting.objects.values("contract").annotate(net=Sum("quantity"))] == [0, 0]


def test_fungible_entry_must_convert_exactly(alder):
    assert "5 ES make 1 SP" in convert(alder, "ESM6", 7).text("#field-quantity")
    assert "not fungible" in convert(alder, "6EU6", 1).text("#field-contract")
    assert alder.feed() == []
