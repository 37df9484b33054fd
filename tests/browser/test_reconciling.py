from playwright.sync_api import expect

from tests.browser.conftest import assert_accessible
from tests.browser.screenshots import follow_reconciling


def test_from_dropping_two_files_to_an_explained_break(log_in):
    page = log_in("cedar-clerk")
    follow_reconciling(page, lambda name: assert_accessible(page))
    for screen in "/reconciliations/", "/profiles/", "/files/":
        page.goto(screen)
        assert_accessible(page)
    page.get_by_label("Select register.xml").check()
    page.get_by_role("button", name="Delete…").click()
    page.get_by_role("button", name="Delete them").click()
    expect(page.locator("[data-row]")).to_have_count(1)


def test_a_break_against_the_books_opens_the_action_that_mends_it(log_in):
    page = log_in("birch-clerk")
    page.goto("/reconciliations/2/")
    page.locator("[data-row]").filter(has_text="B-HOUSE").click()
    page.locator("#mend").get_by_role("link", name="Change account").click()
    page.get_by_role("dialog").get_by_label("Account").fill("B-HOUSE")
    page.get_by_role("dialog").get_by_role("button", name="Save").click()
    expect(page.locator(".notice.success")).to_contain_text("Saved")
    page.goto("/reconciliations/2/run/")
    page.get_by_role("button", name="Compare").click()
    expect(page.locator(".notice.success")).to_contain_text("0 new, 1 cleared, 1 open")
