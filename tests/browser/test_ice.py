from playwright.sync_api import expect

from tests.browser.conftest import assert_accessible


def test_a_transfer_to_two_firms_is_accepted_and_found_by_its_report_number(log_in):
    alder, birch = map(log_in, ["alder-clerk", "birch-clerk"])
    alder.goto("/new/transfer/")
    alder.get_by_label("Our member").select_option(label="ICE 090")
    alder.get_by_text("Several receivers").click()
    alder.locator("#id_contract").fill("cocoa sep")
    alder.get_by_label("Sell").check()
    for label, text in ("Quantity", "300"), ("Price", "5,950"), ("Our account", "A-SOFTS"):
        alder.get_by_label(label, exact=True).fill(text)
    for row, (firm, size) in enumerate([("birch", "100"), ("cedar", "200")]):
        alder.locator(f"[name=shares-{row}-firm]").fill(firm)
        alder.locator(f"[name=shares-{row}-size]").fill(size)
    expect(alder.locator("#preview")).to_contain_text("Cedar Execution (092) buys 200.")
    assert_accessible(alder)
    alder.get_by_role("button", name="Send transfer", exact=True).click()
    expect(alder.locator(".notice.success")).to_have_count(2)

    birch.get_by_role("row").filter(has_text="CCU").click()
    birch.get_by_label("Account", exact=True).fill("B-SOFTS")
    birch.get_by_role("button", name="Accept").click()
    expect(alder.locator(".history")).to_contain_text("Birch accepted it")

    birch.goto("/messages/")
    birch.get_by_label("RptID range").fill("4-5")
    birch.keyboard.press("Enter")
    expect(birch.locator("tr[data-row]")).to_have_count(2)


def test_a_trade_is_challenged_accepted_again_and_split(log_in):
    cedar = log_in("cedar-clerk")
    cedar.goto("/trades/")
    cedar.get_by_role("row").filter(has_text="15.075").click()
    cedar.get_by_role("button", name="Challenge", exact=True).click()
    cedar.get_by_role("button", name="Challenge it").click()
    cedar.get_by_role("button", name="Accept again").click()
    cedar.get_by_role("link", name="Split").click()
    cedar.locator("[name=shares-0-account]").fill("C-ROASTER")
    cedar.locator("[name=shares-0-size]").fill("60%")
    cedar.locator("[name=shares-1-firm]").fill("birch")
    cedar.locator("[name=shares-1-size]").fill("100")
    expect(cedar.locator("#left")).to_have_text("0 of 250 left")
    assert_accessible(cedar)
    cedar.get_by_role("button", name="Split trade").click()
    expect(cedar.locator("#panel .terms")).to_contain_text("Buy 150 SB")
