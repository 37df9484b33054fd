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
        page.click("[data-row] a")
        page.get_by_label("Account").fill("B-FUND")
        page.screenshot(path=ROOT / "docs/queue.png")


if __name__ == "__main__":
    main()
