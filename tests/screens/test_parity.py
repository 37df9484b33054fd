"""Each action, done once through its form and once through the API, gives the same messages."""

from contextlib import contextmanager

import pytest
from django.db import transaction

from console.journal.models import Entry
from tests.xml import EURO_CALLS, HOUSE, NOTES, SWAP, messages_in, party, transfer

TIMES = {"TxnTm", "LastUpdateTm", "Snt", "TS"}
# What the manual lists as the differences of a screen.
BY_CHANNEL = {"InptDev", "InptSrc", "RptRefID", "RefAllocID"}


def comparable(part):
    attributes = {name: value for name, value in part.items() if name not in TIMES | BY_CHANNEL}
    if attributes.get("R") == "200":
        del attributes["ID"]
    return part.tag.replace("TrdCaptRptAck", "TrdCaptRpt"), attributes, [comparable(child) for child in part]


@contextmanager
def undone():
    """Collects the messages that a block causes, and rolls it back, so that the next gets the same IDs."""
    caused, start = [], Entry.objects.count()
    with transaction.atomic():
        yield caused
        for entry in Entry.objects.filter(position__gt=start, direction="out").order_by("position"):
            caused += messages_in(f"<FIXML>{entry.body}</FIXML>")
        transaction.set_rollback(True)


def assert_parity(desk, on_screen, *by_api):
    """Also sends the screen's own stored requests to the API: they must do the same once more."""
    start, _logged_in = Entry.objects.count(), desk.clerk
    with undone() as clicked:
        on_screen()
        stored = [each.body for each in Entry.objects.filter(position__gt=start, direction="in").order_by("position")]
    assert clicked
    assert "TrdCaptRptAck" not in [message.kind for message in clicked]
    for requests in by_api, stored:
        with undone() as sent:
            desk.sends(*requests)
        assert [comparable(each.element) for each in clicked] == [comparable(each.element) for each in sent]


TICKET = {"contract": "gold aug", "direction": "sell", "quantity": "46", "price": "1,285.30"}
TICKET |= {"opposite_firm": "birch", "account": "ALDER-1"}


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({}, transfer()),
        (
            {"contract": "6EU6 C1125", "direction": "buy", "price": ".036", "residual": "25.50", "order_id": "O1"},
            transfer(EURO_CALLS, buy=46, at="0.036", amounts={"CRES": "25.5"}, order="O1"),
        ),
        (
            {"contract": "6EU6 C1125", "price": "", "price_type": "fixed-cabinet"},
            transfer(EURO_CALLS, at="9999999", PxTyp=10),
        ),
        (
            {"contract": "6EU6 C1125", "price": "3", "price_type": "variable-cabinet"},
            transfer(EURO_CALLS, at="3", PxTyp=11),
        ),
        (
            {"contract": "high-yield", "quantity": "3,750,000", "price": "96.5", "upfront": "105150"},
            transfer(SWAP, sell=3750000, at="96.5", amounts={"IPMT": "105150"}),
        ),
        (
            {"trade_date": "2016-05-02", "reason": "C", "origin": "house", "cti": "2", "execution_id": "X1"},
            transfer(TrdDt="2016-05-02", reason="C", origin=HOUSE, cti=2, ExecID="X1"),
        ),
        (
            {"contract": "ZNU6", "price": "129'19", "opposite_firm": "11", "auto_accept": "on"}
            | {"claiming_account": "DESK", "claiming_origin": "house", "claiming_cti": "2"},
            transfer(NOTES, at="129.59375", to="011", TrdHandlInst=8, theirs=["DESK", HOUSE, 2]),
        ),
    ],
    ids=["future", "option", "fixed cabinet", "variable cabinet", "swap", "as of", "auto-accept"],
)
def test_entry(alder, typed, message):
    assert_parity(alder, lambda: alder.clerk.opens("/new/transfer/").press("Send transfer", **TICKET | typed), message)


@pytest.mark.parametrize(
    ("firm", "before", "link", "button", "typed", "action", "terms"),
    [
        ("birch", "", "", "Claim", {"account": "B", "origin": "house"}, "22", {"account": "B", "origin": HOUSE}),
        ("birch", "rejects", "", "Claim", {"account": "B"}, "22", {"account": "B"}),
        ("birch", "", "", "Reject it", {"note": "Not ours"}, "23", {"Txt": "Not ours"}),
        ("birch", "", "", "Save only", {"account": "B", "order_id": "O"}, "20", {"account": "B", "order": "O"}),
        ("alder", "", "", "Cancel it", {}, "10", {}),
        ("alder", "", "Change", "Save changes", {"price": "1290"}, "20", {"at": "1290"}),
        ("alder", "", "Change", "Save changes", {"account": "A"}, "20", {"account": "A"}),
        ("alder", "", "Change", "Save changes", {"opposite_firm": "560"}, "20", {"to": "560"}),
        ("alder", "", "Change", "Save changes", {"residual": ""}, "20", {"amounts": {"CRES": 0}}),
        ("alder", "", "Change", "Save changes", {"trade_date": "2016-05-03"}, "20", {"OrigTrdDt": "2016-05-03"}),
        ("alder", "claims", "", "Save", {"account": "A", "reason": "C"}, "20", {"account": "A", "reason": "C"}),
        ("birch", "claims", "", "Save", {"cti": "1"}, "20", {"cti": 1}),
    ],
)
def test_actions(request, alder, birch, firm, before, link, button, typed, action, terms):
    gold = alder.transfers(amounts={"CRES": "9.99"}, OrigTrdDt="2016-05-02", inside=party(48, "PROPOSED"))
    if before:
        getattr(birch, before)(gold)
    desk = request.getfixturevalue(firm)
    page = desk.clerk.opens(desk.page_of(gold))
    page = page.follow(link) if link else page
    assert_parity(desk, lambda: page.press(button, **typed), desk.about(action, gold, **terms))


@pytest.mark.parametrize(
    ("link", "button", "typed", "terms"),
    [
        ("Transfer", "Send transfer", {"opposite_firm": "560"}, {"to": "560"}),
        ("Reverse", "Reverse", {}, {"amounts": {"CRES": "-9.99"}}),
    ],
)
def test_the_transfer_button(alder, birch, link, button, typed, terms):
    gold = alder.transfers(amounts={"CRES": "9.99"})
    birch.claims(gold)
    ticket = alder.clerk.opens(alder.page_of(gold)).follow(link)
    assert_parity(alder, lambda: ticket.press(button, **typed), transfer(buy=46, OrigTrdID=gold["TrdID2"], **terms))


def test_the_differences_of_a_screen(alder, birch):
    alder.clerk.opens("/new/transfer/").press("Send transfer", **TICKET)
    own = alder.last
    assert (own.kind, own.party(200)) == ("TrdCaptRpt", "clerk-of-010")
    assert own.pick("RptSide/InptDev", "RptSide/InptSrc") == ("UI", "TES")
    claim = birch.claims(own)
    assert (claim.party(200), *claim.pick("RptSide/InptDev", "RptSide/InptSrc")) == ("API", "API", "TES")
