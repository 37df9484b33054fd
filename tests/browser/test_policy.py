"""A breach of the content security policy is an error in the browser's console, and that fails any browser test."""

from playwright.sync_api import expect


def test_every_page_of_the_admin_keeps_the_policy(log_in):
    page = log_in("operator")
    policy = page.goto("/admin/").headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
    for address in [link.get_attribute("href") for link in page.locator("#content-main th a, .addlink").all()]:
        page.goto(address)
        if (rows := page.locator("#result_list tbody th a")).count():
            rows.first.click()
            page.wait_for_load_state()
        for widget in page.locator(".select2-selection, .date-icon, .clock-icon").all()[:1]:
            widget.click()


def test_a_ticket_left_open_goes_to_the_login_and_comes_back(log_in):
    page = log_in("alder-clerk")
    page.clock.install()
    page.goto("/new/transfer/?member=1")
    page.wait_for_load_state("networkidle")
    page.context.clear_cookies()
    page.clock.fast_forward(30_000)
    page.click("button[value=alder-clerk]")
    expect(page).to_have_url("/new/transfer/?member=1")
