from playwright.sync_api import expect

from tests.browser.conftest import assert_accessible

NARROW = {"width": 1024, "height": 700}


def test_a_note_reaches_a_colleague_and_disturbs_nothing_that_they_have_open(log_in):
    clerk, colleague = log_in("birch-clerk", viewport=NARROW), log_in("birch-admin")
    colleague.locator("[data-row] a").first.click()
    colleague.locator("#panel [name=account]").fill("HALF-TYP")
    colleague.get_by_role("button", name="Add a note or an owner").click()
    colleague.locator("#note-text").fill("Mine")

    for key in "jxjxo":
        clerk.keyboard.press(key)
    expect(clerk.get_by_role("heading", name="Note and owner of 2 items")).to_be_visible()
    assert_accessible(clerk)
    clerk.locator("#note-owner").select_option(label="Me (birch-clerk)")
    clerk.locator("#note-text").fill("Client calls back")
    clerk.keyboard.press("Enter")
    for page in clerk, colleague:
        expect(page.locator(".noted")).to_have_text(["birch-clerk Client calls back"] * 2)
    expect(clerk.locator("[data-selected]")).to_have_text("2 selected")

    colleague.locator("#note-text").press("Enter")
    expect(colleague.get_by_role("alert")).to_contain_text("“Client calls back”")
    colleague.locator("#note-text").press("Enter")
    expect(colleague.locator("#work-note")).to_contain_text("birch-clerk has this: Mine")
    expect(colleague.locator("#panel [name=account]")).to_have_value("HALF-TYP")


def test_unfolded_fixml_stays_open_when_its_panel_is_redrawn(log_in):
    alder, birch = log_in("alder-clerk"), log_in("birch-clerk")
    alder.goto("/?pile=waiting")
    alder.locator("[data-row] a").first.click()
    expect(alder.locator("#panel summary")).to_be_visible()
    expect(alder.locator("#panel .xml")).to_be_hidden()
    alder.locator("#panel summary").click()

    birch.locator("[data-row]", has_text="6EM7 C1175").locator("a").click()
    birch.locator("#panel").get_by_role("button", name="Reject", exact=True).click()
    birch.get_by_role("button", name="Reject it").click()
    expect(alder.locator("#panel-status")).to_have_text("Rejected")
    expect(alder.locator("#panel .xml")).to_be_visible()


def test_search_tiles_and_trades_fit_1024_pixels(log_in):
    page = log_in("cedar-clerk", viewport=NARROW)
    page.keyboard.press("/")
    page.keyboard.type("C7020\n")
    expect(page.get_by_role("region", name="Give-ups")).to_contain_text("C7020")
    assert_accessible(page)
    for screen in "/trades/?day=range", "/search/?q=C7020", "/?pile=waiting":
        page.goto(screen)
        for _ in "without a panel", "with one":
            assert page.evaluate(
                "[...document.querySelectorAll('.scrolls')].every(s => s.scrollWidth <= s.clientWidth)"
            )
            page.locator("[data-row] a[hx-get]").first.click()
            expect(page.locator("#panel")).to_be_visible()
    assert page.locator("#main-button").bounding_box()["y"] < page.locator("h1").bounding_box()["y"] + 10
    assert len({round(tile.bounding_box()["width"]) for tile in page.locator("#tiles a").all()}) == 1
