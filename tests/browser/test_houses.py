"""A ticket whose member is changed to one at another house."""

from playwright.sync_api import expect


def choose(page, member):
    with page.expect_navigation():
        page.get_by_label("Our member").select_option(label=member)


def test_what_was_typed_goes_along_and_a_firm_stays_that_firm(log_in):
    alder = log_in("alder-clerk")
    alder.goto("/new/transfer/")
    typed = {"contract": "cocoa sep", "quantity": "30", "price": "5,950", "account": "A-SOFTS", "order_id": "<O-1>"}
    for name, text in {**typed, "opposite_firm": "995"}.items():
        alder.fill(f"#id_{name}", text)
    alder.get_by_label("Sell").check()
    choose(alder, "ICE 090")
    for name, text in {**typed, "opposite_firm": "132"}.items():
        expect(alder.locator(f"#id_{name}")).to_have_value(text)
    expect(alder.locator("#preview")).to_contain_text("Birch Clearing (132) buys 30.")
    expect(alder.locator("#not-carried")).to_be_hidden()
    alder.get_by_role("button", name="Send transfer", exact=True).click()
    expect(alder.locator(".notice.success")).to_contain_text("Sell 30")


def test_what_the_other_house_has_no_place_for_is_named(log_in):
    alder = log_in("alder-clerk")
    alder.goto("/new/transfer/")
    alder.fill("#id_opposite_firm", "20")
    alder.get_by_label("Reason").select_option("M")
    choose(alder, "ICE 090")
    expect(alder.locator("#not-carried")).to_contain_text("To firm “Fir Commodities”, Reason “Portfolio margining (M)”")
    expect(alder.locator("#id_opposite_firm")).to_be_empty()


def test_a_spread_keeps_its_kind_and_all_its_legs(log_in):
    hazel = log_in("hazel-clerk")
    hazel.goto("/new/two-sided/")
    hazel.get_by_label("Kind").select_option("regular")
    hazel.get_by_label("What was traded").select_option("legs")
    hazel.get_by_role("button", name="Add a leg").click()
    hazel.fill("[name=legs-3-quantity]", "7")
    choose(hazel, "ICE HAZEL")
    expect(hazel.get_by_label("Kind")).to_have_value("regular")
    expect(hazel.locator("[name=legs-3-quantity]")).to_have_value("7")
    expect(hazel.locator("[name=legs-3-quantity]")).to_be_visible()
