import re

from playwright.sync_api import expect

from tests.browser.conftest import assert_accessible
from tests.xml import messages_in


def enter_gold(page, quantity):
    page.keyboard.press("n")
    page.get_by_label("Contract", exact=True).press_sequentially("gold apr")
    page.get_by_role("option", name="Gold Apr").first.click()
    page.get_by_label("Sell").check()
    page.get_by_label("Quantity").fill(quantity)
    page.get_by_label("Price", exact=True).fill("4,314.3")
    page.get_by_label("To firm").fill("birch")
    page.get_by_label("Our account").fill("A-METALS")
    expect(page.locator("#preview")).to_contain_text('ID="A-METALS"')
    expect(page.locator("#preview")).to_contain_text(f"Birch Clearing (995) buys {quantity}")


def downloaded(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Download all FIXML").click()
    return [each.pick("TransTyp", "RptTyp", "MtchStat") for each in messages_in(download.value.path().read_bytes())]


def test_two_firms_from_entry_to_download(log_in):
    alder, birch = log_in("alder-clerk"), log_in("birch-clerk")
    birch.evaluate("window.neverReloaded = true")
    enter_gold(alder, "77")
    assert_accessible(alder)
    alder.get_by_role("button", name="Send transfer", exact=True).dblclick()
    expect(alder.locator("#panel")).to_contain_text("Waiting for them")

    birch.get_by_role("row").filter(has_text=re.compile(r"Buy\s+77\s")).click()
    assert birch.evaluate("window.neverReloaded")
    birch.get_by_role("button", name="Claim").click()
    expect(birch.locator("#panel")).to_contain_text("An account is needed.")
    expect(birch.locator("#panel").get_by_label("Account")).to_be_focused()
    assert_accessible(birch)
    birch.keyboard.type("B-HOUSE")
    birch.keyboard.press("Enter")
    expect(birch.locator("#panel")).to_contain_text("B-HOUSE · House · CTI 2")

    expect(alder.locator(".history")).to_contain_text("Birch claimed it")
    assert_accessible(alder)
    assert downloaded(alder) == [("0", "0", "1"), ("2", "0", "0")]
    assert downloaded(birch) == [("0", "1", "1"), ("2", "2", "0")]


def test_terms_do_not_change_under_the_claim_button(log_in):
    alder, birch = log_in("alder-clerk"), log_in("birch-clerk")
    enter_gold(alder, "88")
    alder.keyboard.press("Enter")
    birch.get_by_role("row").filter(has_text=re.compile(r"Buy\s+88\s")).click()
    birch.locator("#panel").get_by_label("Account").fill("HALF-TYP")

    alder.get_by_role("link", name="Change", exact=True).click()
    alder.get_by_label("Quantity").fill("880")
    alder.keyboard.press("Enter")
    expect(birch.locator("#panel-news")).to_contain_text("Alder changed the quantity from 88 to 880")
    expect(birch.locator("#panel h2").first).to_contain_text("Buy 88 ")
    expect(birch.locator("#panel").get_by_label("Account")).to_be_focused()
    expect(birch.locator("#panel").get_by_label("Account")).to_have_value("HALF-TYP")
    birch.keyboard.press("Enter")
    expect(birch.locator("#panel")).to_contain_text("nothing was done")


def test_the_keyboard_rejects_and_back_works(log_in):
    birch = log_in("birch-clerk")
    birch.get_by_label("Opposite firm").select_option(label="Alder Futures (010)")
    birch.wait_for_url(re.compile("firm=[0-9]"))
    for key in "j", "j", "k", "Enter":
        birch.keyboard.press(key)
    expect(birch.locator("#panel")).to_contain_text("Sell 25 6E")
    birch.go_back()
    expect(birch.locator("#panel")).to_be_hidden()
    birch.go_forward()
    expect(birch.locator("#panel")).to_contain_text("Sell 25 6E")
    birch.wait_for_load_state()
    birch.keyboard.press("r")
    birch.keyboard.type("Not ours")
    birch.keyboard.press("Enter")
    expect(birch.locator(".history")).to_contain_text("You rejected it: “Not ours”")
    expect(birch.locator("[data-row] a").first).to_be_focused()


def test_a_refresh_keeps_selection_and_focus(log_in):
    alder, birch = log_in("alder-clerk"), log_in("birch-clerk")
    birch.goto("/messages/")
    for key in "j", "x":
        birch.keyboard.press(key)
    focused = birch.evaluate("document.activeElement.id")
    enter_gold(alder, "99")
    alder.keyboard.press("Enter")
    expect(birch.locator("#rows")).to_contain_text("Buy 99 ")
    expect(birch.locator("#selection")).to_contain_text("1 selected")
    expect(birch.locator(f"#{focused}")).to_be_focused()
