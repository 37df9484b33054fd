"""Takes the manual's screenshots from a fresh demo: `make screenshots`."""

import tempfile

from playwright.sync_api import sync_playwright

from tests.browser import chromium
from tests.processes import ROOT, Console


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        Console(folder).serving("demo") as (_, url),
        sync_playwright() as playwright,
    ):
        page = chromium.launch(playwright).new_page(base_url=url, viewport={"width": 1480, "height": 860})
        page.goto("/")
        page.click("button[value=birch-clerk]")
        for row in 1, 2, 3:
            page.locator("[data-row] [type=checkbox]").nth(row).check()
        page.click("[data-row] a")
        page.get_by_label("Account").fill("B-FUND")
        page.screenshot(path=ROOT / "docs/queue.png")

        page.goto("/login/")
        page.click("button[value=cedar-clerk]")
        page.goto("/groups/")
        page.get_by_role("row").filter(has_text="ES-AM").click()
        page.get_by_role("link", name="Allocate", exact=True).click()
        page.get_by_label("Firm", exact=True).first.fill("800")
        page.get_by_label("Lots or %").first.fill("50%")
        page.get_by_text("10 of 20 left").wait_for()
        page.screenshot(path=ROOT / "docs/group.png")


if __name__ == "__main__":
    main()
