from playwright.sync_api import expect

from tests.browser.conftest import assert_accessible


def test_a_bond_trade_is_reported_seen_by_the_contra_corrected_and_cancelled(log_in):
    oak, birch = log_in("oak-clerk"), log_in("birch-clerk")
    birch.goto("/bonds/")
    oak.keyboard.press("n")
    oak.get_by_label("Bond", exact=True).fill("granite")
    oak.get_by_label("Sell").check()
    for label, typed in ("Face amount", "333k"), ("Price", "110"), ("Contra", "birch"):
        oak.get_by_label(label, exact=True).fill(typed)
    expect(oak.locator("#preview")).to_contain_text("$366,300.00")
    reason = oak.get_by_label("Reason for the price")
    oak.get_by_label("Special price").check()
    reason.fill("Odd lot")
    oak.get_by_label("Special price").uncheck()
    expect(reason).to_be_visible()
    reason.clear()
    expect(reason).to_be_hidden()
    oak.get_by_role("button", name="Send report", exact=True).click()
    oak.get_by_label("Override").check()
    assert_accessible(oak)
    oak.get_by_role("button", name="Send report", exact=True).dblclick()

    birch.locator("[data-row]", has_text="333,000").click()
    expect(birch.locator("#panel")).to_contain_text("OAKB alleged the trade to you")
    oak.get_by_role("link", name="Correct", exact=True).click()
    oak.get_by_label("Face amount").fill("334k")
    oak.get_by_label("Price", exact=True).fill("95")
    expect(oak.get_by_label("Override")).to_be_hidden()
    oak.get_by_label("Price", exact=True).fill("110")
    expect(oak.get_by_label("Override")).to_be_visible()
    oak.get_by_role("button", name="Send correction").click()
    expect(birch.locator("#panel")).to_contain_text("changed the face amount from 333,000 to 334,000")

    oak.locator("#panel summary").click()
    oak.get_by_label("FIX", exact=True).check()
    expect(oak.locator(".fix")).to_be_visible()
    oak.get_by_role("button", name="Cancel", exact=True).click()
    assert_accessible(oak)
    oak.get_by_role("button", name="Cancel the report").click()
    expect(birch.locator("[data-row]", has_text="334,000")).to_contain_text("Cancelled")
