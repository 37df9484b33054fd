from console.reference.models import User
from tests.browsing import Page


def found(firm, text):
    return firm.clerk.opens(f"/search/?q={text}").texts("[aria-label=Orders] td.order")


def test_the_search_finds_orders_and_instructions_without_fills(desk):
    desk.fills(4, order="ORD-10"), desk.fills(3, order="ORD-11")
    early, part_filled = desk.instructs(5, order="ORD-1"), desk.instructs(9, order="ORD-11")
    assert found(desk.giver, "ord-") == ["ORD-1", "ORD-11", "ORD-10"]
    assert desk.giver.clerk.opens("/search/?q=ord-1").texts("td.order") == ["ORD-1"]
    assert [found(desk.giver, each.number) for each in (early, part_filled)] == [["ORD-1"], ["ORD-11"]]
    assert [found(desk.first, text) for text in ("ORD-1", early.number, part_filled.number)] == [[], [], []]


def test_a_fills_order_id_leads_to_its_order_and_stays_text(cme):
    cme.fills(4, order="<b>1")
    cme.giver.transfers(order="QUOTED", to=cme.first)
    trades = cme.giver.clerk.opens("/trades/")
    assert (trades.texts("td.order"), trades.texts("td.order a")) == (["QUOTED", "<b>1"], ["<b>1"])
    panel = cme.giver.clerk.opens(cme.giver.page_of(cme.giver.feed()[0]))
    assert {page.follow("<b>1").text("h1") for page in (trades, panel)} == {"CME order <b>1"}


def edit(page, **typed):
    [button] = page.tree.cssselect("#edit-note")
    return page.browser.opens(button.get("hx-get")).press("Save", **typed)


def test_an_order_keeps_its_note_when_its_instruction_comes_or_is_replaced(desk):
    desk.fills(4), desk.fills(3)
    clerk = desk.giver.clerk
    edit(clerk.opens("/trades/").follow("ORD-1"), text="Sheet promised")
    for size in 10, 12:
        desk.instructs(size)
        assert clerk.opens("/?pile=orders&noted=promised").texts(".noted") == ["Sheet promised"]
    assert clerk.opens("/?pile=orders&noted=other").texts("[data-row]") == []
    assert clerk.opens("/trades/").follow("ORD-1").text("#work-note p") == "Sheet promised"


def test_ticked_instructions_get_an_owner(cme):
    first, _ = cme.instructs(5, order="A"), cme.instructs(5, order="B")
    clerk, queue = cme.giver.clerk, "/?pile=instructions"
    assert len(clerk.opens(queue).texts("[name=item]")) == 2
    dialog = Page(clerk, clerk.post(queue, {"verb": "note", "item": f"CME-{first.number}"}))
    cme.instructs(6, order="A")
    dialog.press("Save", owner=User.objects.get(username="clerk-of-560").pk)
    assert [clerk.opens(f"{queue}&owner={owner}").texts("td.order") for owner in ("me", "nobody")] == [["A"], ["B"]]
    assert "Nothing is selected" in cme.first.clerk.opens(f"/notes/?item=CME-{first.number}").text("dialog")


def test_a_firm_that_works_by_orders_is_offered_the_upload_of_a_sheet(cme):
    def button():
        return cme.giver.clerk.opens("/").text("#main-button")

    account = cme.member.accounts.create(code="CLIENT", to_give_up=True)
    assert button() == "Upload a client's sheet"
    cme.giver.transfers(to=cme.first)
    assert button() == "New transfer"
    account.delete()
    cme.fills(4), cme.instructs(4)
    assert button() == "Upload a client's sheet"
