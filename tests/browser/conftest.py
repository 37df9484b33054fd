import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import Error, expect, sync_playwright

from tests.browser import chromium
from tests.starts import filled

expect.set_options(timeout=15_000)


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        try:
            launched = chromium.launch(playwright)
        except Error as error:
            pytest.skip(f"No Chromium could be started; install one, or name it in CHROMIUM. {error.message[:120]}")
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def demo(browser, tmp_path_factory):
    with filled(tmp_path_factory.mktemp("demo")).serving("demo") as (_, url):
        yield url


@pytest.fixture
def log_in(browser, demo):
    """Opens a browser of its own for a demo user. An error in any browser's console fails the test."""
    errors, contexts = [], []

    def logged_in(user, **options):
        contexts.append(browser.new_context(base_url=demo, **{"viewport": {"width": 1480, "height": 860}, **options}))
        page = contexts[-1].new_page()
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error.message))
        page.goto("/")
        if user:
            page.click(f"button[value={user}]")
            page.wait_for_url(lambda url: "login" not in url)
        return page

    yield logged_in
    for context in contexts:
        context.close()
    # htmx logs these two when a newer request replaces an older one. A real failure logs htmx:sendError too.
    assert [text for text in errors if not text.startswith(("htmx:afterRequest", "htmx:sendAbort"))] == []


def assert_accessible(page):
    page.evaluate(AXE_SCRIPT)
    # Only the violations leave the browser: the whole report is slow to copy.
    violations = page.evaluate("axe.run({resultTypes: ['violations']}).then(report => report.violations)")
    serious = [each for each in violations if each["impact"] in ("serious", "critical")]
    assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == [], page.url
