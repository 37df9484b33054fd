from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import assert_accessible

CUT_OFF = Path(__file__).with_name("cut_off.js").read_text()
SCREENS = {
    "birch-clerk": [
        "/",
        "/?pile=reversals",
        "/messages/",
        "/new/transfer/",
        "/new/fungible/",
        "/password/",
        "/rules/",
        "/rules/3/",
        "/files/trades/?file=2",
        "/reconciliations/1/",
        "/reconciliations/2/",
        "/reconciliations/1/?tab=matches",
        "/reconciliations/1/run/",
        "/profiles/1/",
    ],
    "cedar-clerk": ["/trades/", "/give-ups/", "/groups/", "/new/trade/", "/new/give-up/", "/schemes/"],
    "alder-clerk": [
        "/positions/",
        "/timeliness/",
        "/inspector/",
        "/uploads/",
        "/uploads/1/",
        "/uploads/2/",
        "/approvals/",
    ],
    "birch-admin": ["/firm/users/", "/firm/accounts/", "/firm/keys/", "/firm/settings/", "/firm/audit/", "/codes/"],
    "hazel-clerk": ["/reported/", "/new/two-sided/"],
    "oak-clerk": ["/bonds/", "/new/bond/", "/messages/"],
}


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_every_screen_is_accessible_and_fits_1024_pixels(log_in, scheme):
    assert_accessible(log_in(None, color_scheme=scheme))
    for user, screens in SCREENS.items():
        page = log_in(user, color_scheme=scheme, viewport={"width": 1024, "height": 700})
        for screen in screens:
            page.goto(screen)
            if page.locator("[data-row]").count():
                page.locator("[data-row] a").first.click()
                expect(page.locator("#panel")).to_be_visible()
            assert_accessible(page)
            assert page.evaluate("document.documentElement.scrollWidth") <= 1024
            assert page.evaluate(CUT_OFF) == [], screen


def test_the_header_is_whole_at_1024_pixels_even_with_its_warning(log_in):
    page = log_in("alder-clerk", viewport={"width": 1024, "height": 700})
    page.goto("/new/give-up/")
    page.evaluate("document.getElementById('offline').hidden = false")
    assert page.evaluate(CUT_OFF) == []
    expect(page.locator("header summary")).to_be_in_viewport(ratio=1)


def test_a_swaps_long_name_leaves_status_and_net_in_view_at_1024_pixels(log_in):
    page = log_in("birch-clerk", viewport={"width": 1024, "height": 700})
    for screen, column in ("/trades/", "Status"), ("/positions/", "Net"):
        page.goto(screen)
        expect(page.locator("#rows")).to_contain_text("CDXHY")
        expect(page.get_by_role("columnheader", name=column)).to_be_in_viewport(ratio=0.99)


def test_a_swaps_long_name_leaves_the_account_in_view_in_the_give_up_ticket(log_in):
    page = log_in("alder-clerk", viewport={"width": 1400, "height": 700})
    page.goto("/new/give-up/")
    fills = page.locator(".fills")
    expect(fills).to_contain_text("CDXHY")
    expect(fills.get_by_role("columnheader", name="Account")).to_be_in_viewport(ratio=0.99)
