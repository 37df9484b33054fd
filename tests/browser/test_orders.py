from collections import Counter
from random import Random

from playwright.sync_api import expect

from tests import xml
from tests.browser.conftest import assert_accessible

FUNDS = {"B-FUND": "995", "A-PENSION": "010", "E-PRIME": "800"}


def test_300_fills_and_a_clients_sheet_become_give_ups_in_four_actions(browser, clearing_sandbox):
    box, dice, sheet, wanted = clearing_sandbox, Random(1), ["Order,Give-up firm,Account,Qty,Method"], Counter()
    for number in range(1, 31):
        fills = [{"lots": dice.randint(1, 20), "price": f"{2058 + dice.randint(0, 8) / 4}"} for _ in range(10)]
        box.fills("CME 560", contract="ESM6", side="buy", order=f"ORD-{number}", account="CLIENT", fills=fills)
        lots = sum(fill["lots"] for fill in fills)
        for (account, firm), part in zip(
            FUNDS.items(), (lots // 2, lots // 3, lots - lots // 2 - lots // 3), strict=True
        ):
            sheet.append(f"ORD-{number},{firm},{account},{part},{'best fit' if number % 2 else 'average'}")
            wanted[f"ORD-{number}", firm, account] = part

    with browser.new_context(base_url=box.url) as context:
        page = context.new_page()
        page.goto("/")
        page.click("button[value=cedar-clerk]")
        file = {"name": "day.csv", "mimeType": "text/csv", "buffer": "\r\n".join(sheet).encode()}

        page.get_by_role("link", name="Upload a file").click()
        page.set_input_files("[type=file]", file)
        page.get_by_role("button", name="Check the file").click()
        page.get_by_role("button", name="Book 30").click(timeout=60_000)

        expect(page.get_by_text("Booked 30 of 30")).to_be_visible(timeout=60_000)
        pending = Counter()
        for firm in FUNDS.values():
            feed = context.request.get("/api/v1/fixml", headers={"Authorization": f"Bearer {box.keys[f'CME {firm}']}"})
            for report in xml.messages_in(feed.body()):
                assert (report.kind, report["Stat"]) == ("AllocRpt", "6")
                pending[report["OrdAlloc/ClOrdID"], firm, report.party(24, under="Alloc")] += int(report["Alloc/Qty"])
        assert pending == wanted


def test_an_order_is_instructed_and_others_are_released_while_the_list_follows(log_in):
    page, colleague = log_in("cedar-clerk"), log_in("cedar-clerk")
    colleague.goto("/orders/")
    page.goto("/?pile=fills")
    page.get_by_role("link", name="MF-202").first.click()
    page.get_by_role("link", name="Give an instruction").click()
    for row, (account, firm) in enumerate(FUNDS.items()):
        for name, text in ("firm", firm), ("account", account), ("size", ("24", "10", "6")[row]):
            page.fill(f"[name=shares-{row}-{name}]", text)
    page.get_by_label("Best fit").check()
    expect(page.locator("#fit tbody tr")).to_have_count(3)
    assert_accessible(page)
    page.get_by_role("button", name="Give instruction").click()
    expect(page.locator(".notice.success")).to_contain_text("40 lots allocated")
    assert_accessible(page)
    expect(colleague.get_by_role("row").filter(has_text="MF-202")).to_contain_text("40 unclaimed")

    for order in "MF-104", "FA-31":
        colleague.get_by_label(f"Select {order}").check()
    assert_accessible(colleague)
    colleague.get_by_role("button", name="Release").click()
    expect(colleague.locator(".tally")).to_contain_text("2 to release, 155 lots")
    assert_accessible(colleague)
    colleague.get_by_role("button", name="Release").click()
    expect(colleague.locator(".tally")).to_contain_text("2 of 2 released")
