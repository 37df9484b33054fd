import re

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import assert_accessible

PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def report_fill(page, number, quantity, price):
    page.get_by_label("Execution ID").fill(f"TEST-{number}")
    page.get_by_label("Kind").select_option("regular")
    page.locator("#id_contract").fill("nq sep")
    page.locator("#id_quantity").fill(quantity)
    page.locator("#id_price").fill(price)
    for side, firm, account in ("Buyer", "cedar", "C-ORDERS"), ("Seller", "fir", "F-ENERGY"):
        page.get_by_role("group", name=side).get_by_label("Firm").fill(firm)
        page.get_by_role("group", name=side).get_by_label("Account").fill(account)
    page.get_by_role("button", name="and enter another").click()
    expect(page.locator(".notice.success")).to_contain_text(f"{quantity} NQU")


def test_best_fit_shows_who_gets_what_before_it_is_sent(log_in):
    hazel, cedar = map(log_in, ["hazel-clerk", "cedar-clerk"])
    hazel.goto("/new/two-sided/")
    report_fill(hazel, 11, "3", "25,800")
    report_fill(hazel, 12, "6", "25,800.75")

    cedar.goto("/trades/")
    for place in range(2):
        cedar.locator("[name=item]").nth(place).check()
    cedar.get_by_role("button", name="Give up", exact=True).click()
    cedar.get_by_label("Best fit").check()
    cedar.get_by_label("Firm", exact=True).first.evaluate(PASTE, "elm\tE-PRIME\t3\r\n10\tA-PENSION\t6\r\n")
    expect(cedar.locator("#fit tbody .price")).to_have_text(["1", "2", "2", "4"])
    expect(cedar.locator("#preview")).to_contain_text("25,800.5000")
    assert_accessible(cedar)
    cedar.get_by_role("button", name="Send give-up").click()
    expect(cedar.locator(".notice.success")).to_contain_text("Gave up 2 trades, in 2 groups.")


def test_from_fills_through_average_allocation_and_claim_to_reversal(log_in):
    hazel, cedar, birch = map(log_in, ["hazel-clerk", "cedar-clerk", "birch-clerk"])
    hazel.goto("/new/two-sided/")
    report_fill(hazel, 1, "30", "25,800")
    report_fill(hazel, 2, "10", "25,800.25")

    cedar.goto("/trades/")
    boxes = cedar.locator("[name=item]")
    sugar = cedar.get_by_role("row").filter(has_text="SB").first.get_by_role("checkbox")
    for box in boxes.nth(0), boxes.nth(1), sugar:
        box.check()
    expect(cedar.locator("#selection")).to_contain_text("it has another member")
    assert_accessible(cedar)
    sugar.uncheck()
    expect(cedar.locator("#selection")).to_contain_text("Average 25,800.0625 Rounded 25,800.25 Residual $150.00")
    cedar.get_by_role("button", name="Average", exact=True).click()

    rows = "Firm\tAccount\tShare\r\n995\tB-FUND\t37.5%\r\n10\tA-PENSION\t25%\r\nelm\t\t5\r\nfir\t\t1\r\n"
    cedar.get_by_label("Firm", exact=True).first.evaluate(PASTE, rows)
    expect(cedar.locator("#left")).to_have_text("9 of 40 left")
    expect(cedar.locator("#lots-shares-3")).to_have_text("1")
    assert_accessible(cedar)
    cedar.get_by_role("button", name="Send give-up").click()
    expect(cedar.locator("#arithmetic")).to_contain_text("$150.00")
    assert_accessible(cedar)
    cedar.get_by_label("Firm", exact=True).first.fill("half-typed")

    birch.get_by_role("row").filter(has_text="NQU").click()
    expect(birch.locator("#panel")).to_contain_text("Residual you receive$56.25")
    birch.keyboard.press("c")
    expect(cedar.locator("#progress")).to_contain_text("15 claimed")
    expect(cedar.get_by_label("Firm", exact=True).first).to_have_value("half-typed")

    birch.get_by_role("button", name="Reverse", exact=True).click()
    birch.get_by_label("Reason").fill("Wrong fund")
    assert_accessible(birch)
    birch.get_by_role("button", name="Ask to reverse").click()
    cedar.goto("/?pile=reversals")
    cedar.get_by_role("row").filter(has_text="NQU").click()
    expect(cedar.locator("#panel")).to_contain_text("Birch asked to reverse it: “Wrong fund”")
    cedar.get_by_role("button", name="Accept reversal").click()
    cedar.get_by_role("button", name="Reverse it").click()
    expect(birch.locator(".history")).to_contain_text("Cedar accepted the reversal")
    cedar.locator("#panel .terms a").click()
    expect(cedar.locator("#progress")).to_contain_text("24 free")


def test_a_claim_into_pasted_accounts_which_a_scheme_then_changes(log_in):
    birch = log_in("birch-clerk")
    birch.get_by_role("row").filter(has_text="4,314.3").filter(has_text="146").click()
    birch.get_by_role("link", name="Claim into accounts").click()
    first = birch.get_by_label("Account", exact=True).first
    first.evaluate(PASTE, "Share\tAccount\n50%\tB-GRAIN\n50%\tB-RATES")
    expect(birch.locator("#lots-shares-1")).to_have_text("73")
    birch.get_by_label("Name for these rows").fill("Halves")
    birch.keyboard.press("Enter")
    expect(birch.locator(".schemes")).to_contain_text("Saved as")
    first.evaluate(PASTE, "B-FUND\t100\nb-house\t46")
    assert_accessible(birch)
    birch.get_by_role("button", name="Claim into accounts").click()
    expect(birch.locator(".by-account tbody")).to_have_text(re.compile(r"B-FUND.*100.*B-HOUSE House.*46", re.DOTALL))
    assert_accessible(birch)

    birch.get_by_role("link", name="Change account").click()
    birch.get_by_label("Fill in from a scheme").select_option(label="Halves (CME)")
    birch.get_by_role("button", name="Change account").click()
    expect(birch.locator(".by-account tbody")).to_have_text(re.compile(r"B-GRAIN.*73.*B-RATES.*73", re.DOTALL))


@pytest.mark.parametrize(
    "pasted",
    [
        "995\tB-FUND\t60%\nelm\tE-PRIME\t4",
        "Firm\tAccount no. 1\tLots or %\n995\tB-FUND\t60%\nelm\tE-PRIME\t4",
        "Qty\tAcct\tTo firm\n60%\tB-FUND\t995\n4\tE-PRIME\telm",
        "Firma\tKonto\tMenge\n995\tB-FUND\t60%\nelm\tE-PRIME\t4",
    ],
)
def test_a_pasted_header_is_no_row(log_in, pasted):
    assert pasted_into_grid(log_in("cedar-clerk"), pasted) == [["995", "B-FUND", "60%"], ["elm", "E-PRIME", "4"]]


def test_a_first_row_is_told_from_a_header(log_in):
    cedar = log_in("cedar-clerk")
    assert pasted_into_grid(cedar, "Firm\tLots\nbirch\t5\nelm\t4") == [["birch", "", "5"], ["elm", "", "4"]]
    assert pasted_into_grid(cedar, "birch\tFUND\tall\nelm\tX\t4") == [["birch", "FUND", "all"], ["elm", "X", "4"]]


def pasted_into_grid(page, text):
    page.goto("/new/give-up/")
    page.get_by_label("Firm", exact=True).first.evaluate(PASTE, text)
    rows = [[each.input_value() for each in row.locator("input").all()] for row in page.locator(".grid tbody tr").all()]
    return [row for row in rows if any(row)]


def test_a_claim_shows_the_origin_that_its_account_brings(log_in):
    birch = log_in("birch-clerk")
    birch.get_by_role("row").filter(has_text="B-RATES").first.click()
    origin = birch.locator("#panel [name=origin] option:checked")
    expect(origin).to_have_text("Customer (now)")
    birch.locator("#panel [name=account]").fill("b-house")
    expect(origin).to_have_text("House (listed)")
    birch.locator("#panel").get_by_role("button", name="Claim").click()
    expect(birch.locator("#panel")).to_contain_text("B-HOUSE · House · CTI 2")


def test_an_open_group_page_says_when_its_last_lots_are_claimed(log_in):
    cedar, birch = log_in("cedar-clerk"), log_in("birch-clerk")
    cedar.goto("/new/give-up/")
    cedar.locator(".fills tr").filter(has_text="4,314.6").get_by_role("checkbox").check()
    for name, text in {"firm": "995", "account": "b-house", "size": "100%"}.items():
        cedar.fill(f"[name=shares-0-{name}]", text)
    expect(cedar.locator("#left")).to_have_text("0 of 21 left")
    cedar.get_by_role("button", name="Send give-up").click()
    expect(cedar.locator("#panel-status")).to_have_text("21 unclaimed")
    birch.get_by_role("row").filter(has_text="4,314.6").click()
    birch.locator("#panel").get_by_role("button", name="Claim").click()
    expect(cedar.locator("#panel-status")).to_have_text("Claimed")
