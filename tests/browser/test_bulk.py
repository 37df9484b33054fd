import re
import urllib.request

import pytest
from playwright.sync_api import expect

from tests import xml
from tests.browser.conftest import assert_accessible
from tests.starts import filled


@pytest.fixture(scope="module")
def served(browser, tmp_path_factory):
    with filled(tmp_path_factory.mktemp("demo")).serving("demo") as printed_and_url:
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
    unticked = cedar.locator("[data-row]:has([type=checkbox]:not(:checked)) a[hx-get]").inner_text()
    cedar.get_by_role("button", name="Change account").click()
    expect(cedar.locator(".outcomes tbody tr")).to_have_count(count - 1)
    expect(cedar.locator(".outcomes")).not_to_contain_text(unticked)
    cedar.go_back()
    expect(cedar.locator("[data-selected]")).to_have_text(f"{count - 1} selected")
    expect(cedar.locator("[data-row]:has([type=checkbox]:not(:checked)) a[hx-get]")).to_have_text(unticked)


def tick(page, *places):
    """Returns the rows' keys."""
    boxes = [page.locator("[data-row] [type=checkbox]").nth(place) for place in places]
    for box in boxes:
        box.check()
    return [box.get_attribute("value") for box in boxes]


def turn(page, label):
    with page.expect_navigation():
        page.get_by_role("link", name=label, exact=True).click()


@pytest.fixture
def long_queue(log_in, alder_sends):
    """Birch's clerk, with more than a page to claim."""
    birch = log_in("birch-clerk")
    period = re.search(r'MMY="(\d+)"', birch.request.get("/messages/fixml?q=ZN").text())[1]
    notes = xml.future("21", period, "CBT")
    alder_sends(xml.tag("Batch", *(xml.transfer(notes, sell=lots, at="112.5") for lots in range(1, 106))))
    birch.reload()
    return birch


def test_a_selection_spans_the_pages_of_one_list_and_filter(long_queue):
    birch, selected = long_queue, long_queue.locator("[data-selected]")
    keys = tick(birch, 0, 50)
    turn(birch, "Next")
    expect(selected).to_have_text("2 selected, 2 on other pages")
    keys += tick(birch, 1)
    turn(birch, "Previous")
    expect(selected).to_have_text("3 selected, 1 on other pages")
    expect(birch.locator("[data-row] :checked")).to_have_count(2)
    birch.keyboard.press("c")
    expect(birch.locator(".outcomes td a")).to_have_count(3)
    assert {f"CME-{number}" for number in birch.locator(".outcomes td a").all_inner_texts()} == set(keys)
    turn(birch, "Back")
    expect(selected).to_have_text("3 selected, 1 on other pages")
    birch.goto("/?pile=waiting")
    expect(selected).to_be_hidden()
    birch.goto("/")
    expect(selected).to_be_hidden()


def test_a_tick_ends_with_its_row_and_a_selection_with_its_action(long_queue, log_in):
    birch, colleague, selected = long_queue, log_in("birch-clerk"), long_queue.locator("[data-selected]")
    gone, _ = tick(birch, 60, 61)
    colleague.locator(f"[value={gone}]").check()
    colleague.keyboard.press("r")
    colleague.get_by_role("button", name="Reject 1 item").click()
    expect(selected).to_have_text("1 selected")
    turn(birch, "Next")
    birch.keyboard.press("r")
    birch.get_by_role("button", name="Reject 1 item").click()
    turn(birch, "Back to the list")
    expect(selected).to_be_hidden()


def test_fills_of_two_pages_reach_the_give_up_ticket(log_in, alder_sends):
    alder = log_in("alder-clerk")
    period = re.search(r'MMY="(\d+)"', alder.request.get("/messages/fixml?q=ZN").text())[1]
    inside = {"at": "112.5", "to": "011", "TrdHandlInst": 8, "theirs": ["D"]}
    notes = xml.future("21", period, "CBT")
    alder_sends(xml.tag("Batch", *(xml.transfer(notes, buy=lots, **inside) for lots in range(1, 106))))
    alder.goto("/trades/?side=buy&state=matched")
    keys = tick(alder, 0)
    turn(alder, "Next")
    expect(alder.locator("#selected-fills")).to_contain_text("Average")
    keys += tick(alder, 0)
    with alder.expect_navigation():
        alder.get_by_role("button", name="Give up", exact=True).click()
    assert {box.get_attribute("value") for box in alder.locator(".fills :checked").all()} == set(keys)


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
