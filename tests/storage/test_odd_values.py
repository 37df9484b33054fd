"""Values that SQLite would store or ignore, and PostgreSQL refuses."""

import pytest
from django.urls import reverse

from tests import xml

LISTS = "/", "/trades/", "/give-ups/", "/groups/", "/messages/", "/positions/", "/approvals/", "/new/transfer/"
ASKED = "q", "account", "contract", "open", "page", "day", "member", "firm", "product", "reports", "item", "like"


@pytest.mark.parametrize("odd", ["a\0b", "9" * 30])
def test_no_list_or_export_stumbles_over_its_query(alder, odd):
    alder.transfers()
    for address in LISTS:
        for query in dict.fromkeys(ASKED, odd), {"q": odd}, {"q": odd, "export": "csv"}:
            answer = alder.clerk.get(address, query)
            assert (answer.status_code, bool(answer.getvalue())) == (200, True), (address, query)
    assert alder.clerk.get(f"/trades/CME/{odd}/").status_code == alder.clerk.get(f"/messages/{odd}/").status_code == 404


@pytest.mark.parametrize("long", ["account", "order", "ExecID"])
def test_a_text_too_long_for_its_column_is_refused_by_itself(alder, long):
    answers = alder.sends(xml.transfer(**{long: "X" * 600}), xml.transfer())
    assert [bool(each.refusal) for each in answers] == [True, False]


@pytest.mark.only("postgresql")
def test_what_no_form_has_caught_gets_a_page_that_says_so(alder):
    alder.clerk.raise_request_exception = False
    answer = alder.clerk.post(reverse("saved-filters"), {"address": "/trades/?q=\0", "filter_name": "Odd"})
    assert (answer.status_code, b"holds a NUL character" in answer.content) == (400, True)
