import pytest
from playwright.sync_api import expect

from tests.browser.conftest import assert_accessible


def test_a_long_file_is_checked_and_booked_by_itself_and_warned_of_the_second_time(log_in):
    page = log_in("alder-clerk")
    page.click("text=Upload a file")
    with page.expect_download() as download:
        page.get_by_label("CSV template for transfers of CME 010").click()
    header, example = download.value.path().read_bytes().splitlines(keepends=True)
    file = {"name": "many.csv", "mimeType": "text/csv", "buffer": header + example * 450}

    def upload():
        page.goto("/uploads/")
        page.set_input_files("[type=file]", file)
        page.click("text=Check the file")
        expect(page.get_by_text("Every row can be booked")).to_be_visible(timeout=60_000)

    upload()
    page.click("text=Book 450 rows")
    expect(page.get_by_text("Booked 450 of 450 rows")).to_be_visible(timeout=60_000)
    upload()
    expect(page.get_by_role("alert")).to_contain_text("booked before")
    assert_accessible(page)


@pytest.fixture
def page_of(browser, demo):
    """As `log_in`, but the browser may log errors, as it does of a dropped request."""
    with browser.new_context(base_url=demo) as context:

        def logged_in(user):
            page = context.new_page()
            page.goto("/")
            page.click(f"button[value={user}]")
            page.wait_for_url(lambda url: "login" not in url)
            return page

        yield logged_in


def drop_next(page, address, *, arrives=False):
    """Loses one request, or if it `arrives`, its answer."""

    def drop(route):
        if arrives:
            route.fetch()
        route.abort()

    page.route(address, drop, times=1)


@pytest.mark.parametrize("arrives", [False, True])
def test_a_booking_goes_on_after_a_dropped_request(page_of, arrives):
    page = page_of("alder-clerk")
    page.goto("/uploads/")
    template = page.get_by_label("CSV template for transfers of CME 010").get_attribute("href")
    header, example = page.request.get(template).body().splitlines(keepends=True)
    content = header + example.replace(b"EXAMPLE", b"DROPPED-%d" % arrives) * 201
    page.set_input_files("[type=file]", {"name": "dropped.csv", "mimeType": "text/csv", "buffer": content})
    page.click("text=Check the file")
    expect(page.get_by_text("Every row can be booked")).to_be_visible(timeout=60_000)
    drop_next(page, "**/step/", arrives=arrives)
    page.click("text=Book 201 rows")
    expect(page.get_by_text("Booked 201 of 201 rows")).to_be_visible(timeout=60_000)
    assert page.request.get(f"/trades/?q=DROPPED-{arrives:d}&export=csv").text().count("DROPPED") == 201


def claim_typed(page):
    page.locator("[data-row]").first.click()
    page.locator("#panel").get_by_label("Account", exact=True).fill("B-HOUSE")
    return page.locator("#panel").get_by_role("button", name="Claim")


@pytest.mark.parametrize("arrives", [False, True])
def test_a_dropped_claim_is_sent_again_as_it_was(page_of, arrives):
    page = page_of("birch-clerk")
    waiting, claim = int(page.locator("#tile-claim b").inner_text()), claim_typed(page)
    drop_next(page, "**/claim/", arrives=arrives)
    with page.expect_response("**/claim/") as again:
        claim.click()
        expect(page.locator("#offline")).to_have_text("No connection. Trying again…")
        page.evaluate("document.querySelector('#panel [name=account]').value = 'TYPED-LATER'")
    assert "account=B-HOUSE" in again.value.request.post_data
    expect(page.locator("#tile-claim b")).to_have_text(str(waiting - 1))
    expect(page.locator("#offline")).to_be_hidden()


def test_a_claim_that_the_clerk_has_left_is_not_sent_later(page_of):
    page = page_of("birch-clerk")
    claim = claim_typed(page)
    page.route("**/claim/", lambda route: route.abort())
    claim.click()
    expect(page.locator("#offline")).to_be_visible()
    page.locator("[data-row]").nth(1).click()
    expect(page.locator("#offline")).to_contain_text("Your last action may be lost")
