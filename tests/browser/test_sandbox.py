from playwright.sync_api import expect

from tests.browser.conftest import assert_accessible
from tests.sandbox.examples import Client


def test_a_run_goes_on_live_and_its_report_downloads(browser, clearing_sandbox):
    box, errors = clearing_sandbox, []
    with browser.new_context(base_url=box.url, viewport={"width": 1024, "height": 800}) as context:
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.goto("/")
        page.click("button[value=birch-clerk]")
        page.click("nav >> text=Sandbox")
        page.select_option("#id_scenario", "CME 995/cme-claim-transfer")
        page.click("text=Start a run")
        expect(page.locator(".why")).to_contain_text("trade 100003")
        page.fill("#id_times", "7")

        client = Client(box.url, box.keys["CME 995"])
        client.claim(client.receive()[0], "FUND")
        expect(page.locator("#runs")).to_contain_text("1 of 1 passed")
        expect(page.locator("#id_times")).to_have_value("7")
        assert_accessible(page)
        with page.expect_download() as download:
            page.click("text=JUnit >> nth=0")
        assert download.value.suggested_filename == "certification-run-1.xml"

        page.click("button[data-opens=reset]")
        page.click("text=Reset it")
        expect(page.locator("#runs")).to_contain_text("No runs yet")
    assert [text for text in errors if not text.startswith("htmx:")] == []
