"""Follows docs/tutorial.md on a fresh demo, and takes its pictures: `make screenshots`."""

import tempfile

from playwright.sync_api import expect, sync_playwright

from tests.browser import chromium
from tests.processes import ROOT, Console


def follow_tutorial(page, picture):
    """From the login page. Calls `picture` with a name wherever the tutorial has one."""
    page.get_by_role("button", name="Cedar Execution").click()
    page.get_by_role("link", name="Trades", exact=True).click()
    fills = page.get_by_role("row").filter(has_text="Gold").filter(has_text="Matched")
    expect(fills).to_have_count(3)
    for fill in fills.all():
        fill.get_by_role("checkbox").check()
    expect(page.locator("#selection")).to_contain_text("Average 4,314.3975 Rounded 4,314.4 Residual $10.00")
    picture("fills")

    page.get_by_role("button", name="Average", exact=True).click()
    page.get_by_label("Firm", exact=True).first.fill("birch")
    page.get_by_label("Account").first.fill("B-FUND")
    page.get_by_label("Lots or %").first.fill("100%")
    expect(page.locator("#lots-shares-0")).to_have_text("40")
    picture("ticket")

    page.get_by_role("button", name="Send give-up").click()
    expect(page.locator("#progress")).to_contain_text("40 pending")

    page.locator("header summary").click()
    page.get_by_role("button", name="Birch Clearing Clerk").click()
    page.locator("[data-row]").last.click()
    panel = page.locator("#panel")
    expect(panel).to_contain_text("Residual you receive$10.00")
    picture("claim")

    panel.get_by_role("button", name="Claim").click()
    expect(page.locator(".notice.success")).to_contain_text("Claimed")
    page.get_by_role("link", name="Positions", exact=True).click()
    expect(page.get_by_role("row").filter(has_text="B-FUND").filter(has_text="Gold")).to_contain_text("+40")

    page.get_by_role("link", name="Give-ups", exact=True).click()
    page.get_by_role("row").filter(has_text="4,314.4").filter(has_text="Claimed").click()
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
