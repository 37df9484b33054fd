"""Positions, keys and the inspector, as their users click through them."""

import pytest
from playwright.sync_api import expect

from tests import xml
from tests.browser.conftest import assert_accessible


def test_a_figure_leads_to_its_give_up(log_in):
    page = log_in("birch-clerk")
    page.goto("/positions/?q=B-FUND+gold")
    page.click("#rows td.opening a")
    expect(page.locator(".postings b")).to_have_text(["+35"])
    page.click(".postings a")
    expect(page.locator("#panel")).to_contain_text("Buy 35 GC")


def test_a_double_click_makes_one_key_and_a_reload_does_not_show_it(log_in):
    page = log_in("birch-admin")
    page.goto("/firm/keys/?open=new")
    page.fill("[name=name]", "Back office")
    page.dblclick("text=Make key")
    expect(page.locator("#secret")).to_contain_text("cc_")
    assert_accessible(page)
    page.reload()
    expect(page.locator("#secret")).to_have_count(0)
    page.locator("[data-row]", has_text="Back office").click()
    page.click("text=Revoke…")
    page.click("[name=revoke]")
    expect(page.locator("[data-row]", has_text="Back office")).to_contain_text("Revoked")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_trials_answer_is_accessible(log_in, scheme):
    page = log_in("alder-clerk", color_scheme=scheme)
    page.goto("/inspector/")
    page.fill("textarea", xml.transfer(to="999"))
    page.click("[name=try]")
    page.click(".inspected summary")
    expect(page.locator(".inspected details .xml")).to_contain_text("TrdCaptRptAck")
    assert_accessible(page)
