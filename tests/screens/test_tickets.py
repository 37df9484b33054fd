import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from console.reference.models import Member
from tests.browsing import Page
from tests.screens.test_parity import TICKET


def send(desk, button="Send transfer", **typed):
    return desk.clerk.opens("/new/transfer/").press(button, **TICKET | typed)


@pytest.mark.parametrize(
    ("field", "typed", "cause"),
    [
        ("contract", "silver", "No live contract"),
        ("quantity", "4.5", "whole number"),
        ("quantity", "0", "positive"),
        ("price", "", "needed"),
        ("price", "12'5", "decimals"),
        ("opposite_firm", "a", "could be"),
        ("opposite_firm", "148", "not a member of NYMEX"),
        ("trade_date", "2016-05-12", "after the business date"),
        ("account", "bell\a", "cannot be printed"),
        ("residual", "1.005", "whole cents"),
    ],
)
def test_an_error_sits_at_its_field_and_keeps_what_was_typed(alder, field, typed, cause):
    page = send(alder, **{field: typed}, order_id="KEPT")
    assert cause in page.text(f"#field-{field} .errorlist")
    assert page.value("order_id") == "KEPT"
    assert alder.feed() == []


@pytest.mark.parametrize(
    ("typed", "caution"), [({"price": "128.53"}, "last settlement"), ({"quantity": "46000"}, "usually")]
)
def test_what_looks_miskeyed_is_asked_about_once(alder, typed, caution):
    asked = send(alder, **typed)
    assert caution in asked.text(".notice")
    assert alder.feed() == []
    assert "Check this" in asked.press("Send transfer anyway", price="12.853").text(".notice")
    asked.press("Send transfer anyway")
    assert alder.received() == ["submitted"]


def test_a_double_click_books_once_but_a_second_ticket_books_again(alder):
    ticket = alder.clerk.opens("/new/transfer/")
    assert ticket.press("Send transfer", **TICKET).address == ticket.press("Send transfer", **TICKET).address
    assert alder.received() == ["submitted"]
    send(alder)
    assert alder.received() == ["submitted", "submitted"]


def test_enter_another_keeps_what_rarely_changes(alder):
    page = send(alder, "Send transfer and enter another", reason="C")
    assert [page.value(name) for name in ("opposite_firm", "account", "reason", "quantity")] == [
        "birch",
        "ALDER-1",
        "C",
        None,
    ]
    assert "ALDER-1 is not in your list" in page.text(".notice.warning")


def test_the_preview_books_nothing_and_says_what_would_happen(alder, birch):
    birch.claims(alder.transfers(buy=50))
    page = Page(alder.clerk, alder.clerk.post("/new/transfer/", TICKET, headers={"HX-Request": "true"}))
    preview = page.text("#preview")
    assert "$5,912,380.00" in preview
    assert "ALDER-1 goes from long 50 to long 4 GCQ6" in preview
    assert "Birch Clearing (995) buys 46" in preview
    assert 'LastPx="1285.3"' in preview
    assert len(alder.feed()) == 2


def test_a_firm_with_two_members_picks_one_and_cannot_pick_anothers(alder, aspen, birch):
    Member.objects.filter(code="011").update(firm=alder.member.firm)
    notes = {"contract": "ZNU6", "price": "129'19"}
    send(alder, member=aspen.member.pk, **notes)
    send(alder, member=birch.member.pk, **notes)
    assert (aspen.received(), alder.received(), birch.received()) == (["submitted"], [], ["alleged"])


def test_a_change_made_on_an_outdated_ticket_shows_what_happened(alder, birch):
    gold = alder.transfers()
    ticket = alder.clerk.opens(alder.page_of(gold)).follow("Change")
    birch.rejects(gold, Txt="Wrong price")
    stopped = ticket.press("Save changes", price="1290")
    assert "Birch rejected it: “Wrong price”" in stopped.text(".notice")
    assert alder.received() == ["submitted", "rejected"]
    stopped.press("Save changes")
    assert birch.last["LastPx"] == "1290"


ANYTHING = st.one_of(
    st.sampled_from(["", "-0", "9" * 39, "0." + "1" * 30, "6EU6 C999999999999", "\0", "0001-01-01"]),
    st.text(max_size=8),
)


@settings(max_examples=40)
@given(
    typed=st.dictionaries(
        st.sampled_from([*TICKET, "residual", "trade_date", "member", "cti", "token"]), ANYTHING, max_size=2
    )
)
def test_nothing_typed_breaks_a_ticket(alder, typed):
    for address in "/new/transfer/", "/new/fungible/":
        for headers in {}, {"HX-Request": "true"}:
            assert alder.clerk.post(address, TICKET | typed, headers=headers).status_code in (200, 302)


def test_an_option_far_from_its_future_is_asked_about(alder):
    assert "strike, 0.112" in send(alder, contract="6EU6 C112", price="0.036").text(".notice")
    assert "more than the future's own" in send(alder, contract="6EU6 C1125", price="36").text(".notice")


def test_transferring_more_than_is_left_of_a_trade_is_refused(alder, birch, cedar):
    gold = alder.transfers()
    birch.claims(gold)
    alder.transfers(buy=40, to=cedar, OrigTrdID=gold["TrdID"])
    ticket = alder.clerk.opens(alder.page_of(gold)).follow("Transfer")
    assert ticket.value("quantity") == "6"
    assert "Only 6" in ticket.press("Send transfer", opposite_firm="560", quantity="7").text("#field-quantity")


def test_a_known_account_is_found_in_any_capitals(alder):
    send(alder, account="alder-own")
    assert (alder.last.party(24), alder.last.party(24, 26)) == ("ALDER-OWN", "2")


def test_emptying_what_cannot_be_removed_says_so(alder):
    ticket = alder.clerk.opens(alder.page_of(alder.transfers(order="O1"))).follow("Change")
    assert "not removed" in ticket.press("Save changes", order_id="").text("#field-order_id")
