import re
import urllib.request

import pytest
from playwright.sync_api import expect

from tests import xml
from tests.browser.conftest import assert_accessible
from tests.processes import Console


@pytest.fixture(scope="module")
def served(browser, tmp_path_factory):
    with Console(tmp_path_factory.mktemp("demo")).serving("demo") as printed_and_url:
        yield printed_and_url


@pytest.fixture(scope="module")
def demo(served):
    return served[1]


@pytest.fixture
def alder_sends(served):
    printed, url = served
    headers = {"Authorization": f"Bearer {re.search('ALDER=(.*)', printed)[1]}"}

    def sends(message):
        request = urllib.request.Request(f"{url}/api/v1/fixml", xml.tag("FIXML", message).encode(), headers)
        with urllib.request.urlopen(request) as answer:
            return xml.messages_in(answer.read())

    return sends


def test_three_hundred_give_ups_are_claimed_by_keyboard_in_four_actions(log_in, alder_sends):
    alder, birch = log_in("alder-clerk"), log_in("birch-clerk")
    alder.goto("/trades/?q=ZN&state=matched")
    period = re.search(r'MMY="(\d+)"', alder.request.get("/messages/fixml?q=ZN").text())[1]
    inside = xml.transfer(xml.future("21", period, "CBT"), buy=300, at="112.5", to="011", TrdHandlInst=8, theirs=["D"])
    fill = alder_sends(inside)[0]
    alder_sends(xml.trade_report("00", TrdID=fill["TrdID"], side={"AllocInd": 2}, inside=xml.share("995", 1) * 300))
    birch.reload()
    waiting = int(birch.locator("#tile-claim b").inner_text())
    assert waiting > 300

    birch.keyboard.press("a")
    birch.keyboard.press("c")
    expect(birch.get_by_label("Account", exact=True)).to_be_focused()
    birch.keyboard.type("B-RATES")
    birch.keyboard.press("Enter")

    expect(birch.locator(".tally")).to_contain_text(f"{waiting} went through", timeout=60_000)
    birch.keyboard.press("Escape")
    expect(birch.locator("#tile-claim b")).to_have_text("0")
    assert birch.request.get("/give-ups/?way=in&state=claimed&export=csv").text().count(",1,ZN") == 300


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_scheme_is_saved_and_fills_the_grid_for_many_groups(log_in, scheme):
    cedar = log_in("cedar-clerk", color_scheme=scheme)
    cedar.goto("/?pile=groups")
    cedar.locator("[data-row] [type=checkbox]").first.click()
    cedar.locator("[data-row] [type=checkbox]").last.click(modifiers=["Shift"])
    expect(cedar.locator("[data-row] [type=checkbox]:not(:checked)")).to_have_count(0)
    assert_accessible(cedar)
    cedar.get_by_role("button", name="Allocate").click()
    cedar.get_by_label("Fill in from a scheme").select_option(label="Funds, 60 and 40 (CME)")
    expect(cedar.locator("#left")).to_have_text(re.compile(r"^\s*0 of \d+ left"))
    cedar.get_by_label("Name for these rows").fill(f"Copy in {scheme}")
    cedar.keyboard.press("Enter")
    expect(cedar.locator(".schemes")).to_contain_text("Saved as")
    expect(cedar.locator(".tally")).to_contain_text("to do")
    assert_accessible(cedar)


def test_a_rule_is_tried_as_it_is_typed(log_in):
    birch = log_in("birch-clerk")
    birch.goto("/rules/new/")
    birch.get_by_label("Alleged account").fill("NOBODY")
    expect(birch.locator("#trial")).to_contain_text("It fits 0 of")
    birch.get_by_label("Alleged account").fill("B-GRAIN")
    expect(birch.locator("#trial")).to_contain_text("Claim into B-GRAIN")


def test_colours_and_filters_are_kept(log_in):
    birch = log_in("birch-clerk")
    birch.click("header summary")
    birch.get_by_label("Dark").check()
    birch.goto("/trades/?side=buy")
    expect(birch.locator("html")).to_have_css("color-scheme", "dark")
    birch.get_by_text("Saved", exact=True).click()
    birch.get_by_label("Name for this filter").fill("Buys")
    birch.keyboard.press("Enter")
    expect(birch.locator(".notice")).to_contain_text("Saved this filter")
    birch.goto("/trades/")
    birch.get_by_text("Saved", exact=True).click()
    birch.get_by_role("link", name="Buys").click()
    expect(birch.get_by_label("Side")).to_have_value("buy")


def test_all_but_one_stays_selected_on_the_way_back_from_the_confirmation(log_in):
    cedar = log_in("cedar-clerk")
    cedar.goto("/trades/?state=matched")
    count = cedar.locator("[data-row]").count()
    for key in "ajx":
        cedar.keyboard.press(key)
    expect(cedar.locator("[data-selected]")).to_have_text(f"{count - 1} selected")
    unticked = cedar.locator("[data-row]:has([type=checkbox]:not(:checked)) a").inner_text()
    cedar.get_by_role("button", name="Change account").click()
    expect(cedar.locator(".outcomes tbody tr")).to_have_count(count - 1)
    expect(cedar.locator(".outcomes")).not_to_contain_text(unticked)
    cedar.go_back()
    expect(cedar.locator("[data-selected]")).to_have_text(f"{count - 1} selected")
    expect(cedar.locator("[data-row]:has([type=checkbox]:not(:checked)) a")).to_have_text(unticked)


def test_approving_a_selection_asks_once(log_in):
    alder = log_in("alder-clerk")
    alder.goto("/approvals/")
    alder.locator("[data-row] [type=checkbox]").check()
    alder.keyboard.press("Enter")
    expect(alder.locator("#panel")).to_contain_text("Waiting for you")
    alder.keyboard.press("c")
    expect(alder.get_by_role("dialog")).to_contain_text("They move 2,500 lots")
    assert_accessible(alder)
    alder.keyboard.press("Enter")
    expect(alder.locator(".notice")).to_have_text("Approved and done: 1.")
