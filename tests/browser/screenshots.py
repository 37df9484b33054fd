"""Follows the manual's tutorials on a fresh demo, and takes their pictures: `make screenshots`."""

import tempfile

from playwright.sync_api import expect, sync_playwright

from tests.browser import chromium
from tests.processes import ROOT, Console


def follow_tutorial(page, picture):
    """From the login page. Calls `picture` with a name wherever the tutorial has one."""
    page.get_by_role("button", name="Cedar Execution").click()
    page.get_by_role("link", name="Fills without instruction").click()
    expect(page.locator("[data-row]")).to_have_count(10)
    picture("fills")

    page.get_by_role("link", name="Upload a client's sheet").first.click()
    with page.expect_download() as download:
        page.get_by_role("link", name="a client's sheet").click()
    sheet = {"name": "client-sheet.csv", "mimeType": "text/csv", "buffer": download.value.path().read_bytes()}
    page.set_input_files("[type=file]", sheet)
    page.get_by_role("button", name="Check the file").click()
    expect(page.get_by_text("can be booked")).to_be_visible()
    picture("sheet")

    page.get_by_role("button", name="Book").click()
    page.locator(".notice.success").get_by_role("link", name="Orders").click()
    page.get_by_role("link", name="MF-201").click()
    panel = page.locator("#panel")
    expect(panel).to_contain_text("at 6,913.3015")
    expect(panel).to_contain_text("102 pending")
    picture("orders")

    page.locator("header summary").click()
    page.get_by_role("button", name="Birch Clearing Clerk").click()
    page.locator("[data-row]").filter(has_text="6,913.50").filter(has_text="51").click()
    expect(panel).to_contain_text("Residual you receive$506.25")
    picture("claim")

    panel.get_by_role("button", name="Claim", exact=True).click()
    expect(page.locator(".notice.success")).to_contain_text("Claimed")
    page.get_by_role("link", name="Positions", exact=True).click()
    expect(page.get_by_role("row").filter(has_text="B-FUND").filter(has_text="E-mini S&P")).to_contain_text("+51")

    page.get_by_label("Search everything").fill("MF-201")
    page.keyboard.press("Enter")
    page.locator("[data-row]").filter(has_text="Claimed").click()
    panel.locator(".history").get_by_role("link", name="request").click()
    expect(page.locator("body")).to_contain_text('Typ="18"')
    picture("request")


def follow_reconciling(page, picture):
    """The first part of docs/reconciling.md, as a clerk of a firm that has no files yet."""
    page.get_by_role("link", name="Outside files").click()
    files = []
    for link in "a register", "an export":
        with page.expect_download() as download:
            page.get_by_role("link", name=link).click()
        name, content = download.value.suggested_filename, download.value.path().read_bytes()
        files.append({"name": name, "mimeType": "text/plain", "buffer": content})
    page.set_input_files("[type=file]", files)
    page.get_by_role("button", name="Read the files").click()
    expect(page.locator(".notice.success").first).to_have_text("Read register.xml: 14 trades and 7 positions.")

    page.get_by_label("Select all on this page").check()
    page.get_by_role("button", name="Reconcile").click()
    page.get_by_label("Name").fill("Morning")
    page.get_by_role("button", name="Compare").click()
    expect(page.locator("[data-row]")).to_have_count(5)
    panel = page.locator("#panel")
    page.locator("[data-row]").filter(has_text="All of C").click()
    expect(panel).to_contain_text("Every price of C on our side is 100 times theirs")

    panel.get_by_role("link", name="Write a profile").click()
    page.get_by_label("Name").fill("Our bookkeeping")
    page.get_by_label("Prices").fill("C = cents")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("navigation").get_by_role("link", name="Reconcile").click()
    page.get_by_role("link", name="Morning").click()
    page.get_by_role("link", name="Run again").click()
    page.get_by_label("Profile for ours").select_option(label="Our bookkeeping")
    page.get_by_role("button", name="Compare").click()
    expect(page.locator(".notice.success")).to_contain_text("0 new, 1 cleared, 4 open")

    page.locator("[data-row]").filter(has_text="204178").click()
    expect(panel.locator(".differs")).to_have_text("Quantity ≠1318")
    panel.get_by_label("Note").fill("The ticket says 18. Corrected in tonight's run.")
    picture("break")
    panel.get_by_role("button", name="Mark as explained").click()
    expect(page.locator("#panel-status")).to_have_text("Explained")
    expect(page.locator("[data-row]")).to_have_count(3)


def main():
    expect.set_options(timeout=15_000)
    with (
        tempfile.TemporaryDirectory() as folder,
        Console(folder).serving("demo") as (_, url),
        sync_playwright() as playwright,
    ):
        page = chromium.launch(playwright).new_page(base_url=url, viewport={"width": 1480, "height": 780})
        page.goto("/")

        def picture(name):
            page.screenshot(path=ROOT / f"docs/pictures/{name}.webp", quality=70)

        follow_tutorial(page, picture)
        page.locator("header summary").click()
        page.get_by_role("button", name="Cedar Execution").click()
        follow_reconciling(page, picture)


if __name__ == "__main__":
    main()
