"""Follows docs/tutorial.md on a fresh demo, and takes its pictures: `make screenshots`."""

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


def main():
    expect.set_options(timeout=15_000)
    with (
        tempfile.TemporaryDirectory() as folder,
        Console(folder).serving("demo") as (_, url),
        sync_playwright() as playwright,
    ):
        page = chromium.launch(playwright).new_page(base_url=url, viewport={"width": 1480, "height": 780})
        page.goto("/")
        follow_tutorial(page, lambda name: page.screenshot(path=ROOT / f"docs/pictures/{name}.webp", quality=70))


if __name__ == "__main__":
    main()
