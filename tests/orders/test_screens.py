import csv
from io import StringIO

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from console.office.models import Scheme, StandingInstruction
from console.orders.commands import Method
from console.reference.models import Firm
from tests import xml
from tests.desks import books
from tests.office.test_approvals import latest
from tests.screens.test_giveup_parity import grid


def cells(page):
    """Each order's row, by its ID: filled, instructed, allocated, claimed and status."""
    rows = ([" ".join(cell.text_content().split()) for cell in row] for row in page.tree.cssselect(".orders tbody tr"))
    return {row[1]: (*row[5:9], row[11]) for row in rows}


def page_of(desk, order="ORD-1"):
    [link] = desk.giver.clerk.opens(f"/orders/?q={order}").tree.cssselect("[data-row]")
    return desk.giver.clerk.opens(f"/orders/{link.get('data-row').replace('-', '/')}/")


def tiles(desk):
    page = desk.giver.clerk.opens("/")
    return tuple(page.text(f"#tile-{name} b") for name in ("fills", "instructions", "orders"))


def claims(desk, firm):
    for allocation in desk.allocations.filter(member=firm.member):
        firm.does(xml.instruction("claim", xml.share(IndAllocID2=allocation.claiming_number)))


def rows(desk, *sizes):
    return grid(*((to.firm, to.booking.account, to.size) for to in desk.to(*sizes)))


def test_the_list_has_each_orders_lots_and_state(desk):
    desk.instructs(6, 4), desk.instructs(9, order="ORD-10"), desk.instructs("100%", order="EARLY")
    desk.fills(7), desk.fills(3, 1), desk.fills(2, order="ORD-10"), desk.fills(5, order="PLAIN")
    claims(desk, desk.first)
    page = desk.giver.clerk.opens("/orders/")
    assert cells(page) == {
        "EARLY": ("0", "100%", "", "", "Waiting for fills"),
        "PLAIN": ("5", "", "", "", "No instruction"),
        "ORD-10": ("2", "9", "", "", "Part-filled"),
        "ORD-1": ("10", "10", "10", "6", "4 unclaimed"),
    }
    assert {"CME": "2,058.075", "ICE": "16.003"}[desk.house] in page.text(".orders")
    for query, found in {
        "q=ord-1": ["ORD-1"],
        "q=early": ["EARLY"],
        "state=none": ["PLAIN"],
        "state=part-filled": ["ORD-10"],
        "state=waiting": ["EARLY"],
        "account=other": [],
        "day=2016-05-10": [],
        "since=2016-05-11": ["EARLY", "PLAIN", "ORD-10", "ORD-1"],
    }.items():
        assert list(cells(desk.giver.clerk.opens(f"/orders/?{query}"))) == found, query
    exported = list(csv.reader(StringIO(desk.giver.clerk.download("/orders/?export=csv").decode())))
    assert [(row[2], *row[7:11]) for row in exported[-1:]] == [("ORD-1", "10", "10", "10", "6")]


def test_yesterdays_orders_stay_listed_while_they_wait(desk):
    desk.member.accounts.create(code="CLIENT", to_give_up=True)
    desk.instructs(9), desk.fills(2), desk.fills(3, order="BARE"), desk.fills(3, order="OWN", account="OWN")
    desk.ends_day()
    assert set(cells(desk.giver.clerk.opens("/orders/"))) == {"ORD-1", "BARE"}


def test_a_page_of_orders_takes_as_many_queries_as_one_order(cme):
    def queries():
        with CaptureQueriesContext(connection) as run:
            cme.giver.clerk.opens("/orders/")
        return len(run)

    cme.instructs(1), cme.fills(1), queries()
    few = queries()
    for order in "ABCDE":
        cme.instructs(1, order=order), cme.fills(1, order=order)
    assert queries() == few


def test_the_queue_has_what_waits_on_either_side(desk):
    assert tiles(desk) == ("", "", "")
    desk.member.accounts.create(code="CLIENT", to_give_up=True)
    desk.fills(4), desk.fills(3), desk.fills(1, order=None), desk.fills(9, order="OWN", account="OWN")
    desk.instructs(5, order="EARLY")
    assert tiles(desk) == ("3", "1", "0")
    assert desk.giver.clerk.opens("/?pile=fills").texts("#rows td.order") == ["ORD-1", "ORD-1", ""]
    assert list(cells(desk.giver.clerk.opens("/?pile=instructions"))) == ["EARLY"]
    desk.instructs(5)
    assert tiles(desk) == ("1", "1", "1")
    assert "7 lots are filled" in desk.giver.clerk.opens("/?pile=orders").text("#rows")
    assert desk.giver.clerk.opens("/groups/").text("#waiting") == "2"


def test_an_open_page_learns_of_an_instruction(cme):
    stamp = cme.giver.clerk.opens("/orders/").value("stamp")
    cme.instructs(5)
    assert b"ORD-1" in cme.giver.clerk.get("/orders/", {"stamp": stamp}, headers={"HX-Trigger": "poll"}).content


@pytest.mark.parametrize("method", Method)
def test_an_instruction_typed_on_the_order_books_what_its_preview_showed(desk, method):
    desk.fills(35), desk.fills(35, 1), desk.fills(32, 3)
    ticket = page_of(desk).follow("Give an instruction").types(method=method.value, **rows(desk, 51, 34, 17))
    assert "It is released at once" in ticket.text("#preview")
    assert ticket.texts("#preview .plan b") == ["51", "34", "17"]
    assert bool(ticket.text("#fit")) == (method == Method.BEST_FIT)
    for _ in range(2):
        page = ticket.press("Give instruction")
    assert "Released order ORD-1: 102 lots allocated" in page.text(".notice")
    assert desk.given == {"A": 51, "B": 34, "C": 17}
    if method == Method.BEST_FIT:
        shown = [[cell.text_content().strip() for cell in row][4:] for row in ticket.tree.cssselect("#fit tbody tr")]
        booked = {(each.proposed_account, each.price): str(each.quantity) for each in desk.allocations}
        assert shown == [
            [booked.get((name, desk.price(ticks)), "\N{EN DASH}") for ticks in (0, 1, 3)] for name in "ABC"
        ]
        assert page.texts("#fit tbody tr") == ticket.texts("#fit tbody tr")


def test_an_instruction_is_typed_before_the_fills_and_replaced_from_its_page(desk):
    ticket = desk.giver.clerk.opens("/new/instruction/")
    assert "add up to 90%" in ticket.press("Give instruction", order_id="ORD-1", **rows(desk, "60%", "30%")).text()
    page = ticket.press("Give instruction", order_id="ORD-1", order_lots="10", **rows(desk, "60%", "40%"))
    assert page.text("#panel-status") == "Waiting for fills"
    again = page.follow("Replace instruction")
    assert (again.value("order_lots"), again.value("shares-1-size")) == ("10", "40%")
    again.press("Give instruction", order_lots="20"), desk.fills(20)
    assert desk.given == {"A": 12, "B": 8}


def test_an_old_ticket_does_not_replace_an_instruction_that_it_never_showed(desk):
    desk.fills(4)
    ticket = page_of(desk).follow("Give an instruction").types(**rows(desk, 4))
    number = desk.instructs(9).number
    page = ticket.press("Give instruction")
    assert ("not the one that was shown" in page.text(), desk.instruction.number, desk.given) == (True, number, {})
    assert f"This replaces instruction {number}" in page.text("#preview")
    page.press("Give instruction")
    assert desk.given == {"A": 4}


def test_many_are_released_at_once_each_as_it_was_shown(desk):
    for order in "A", "B", "C", "D":
        desk.instructs(60, 40, order=order), desk.fills(10, order=order)
    confirmation = desk.giver.clerk.opens("/orders/").press("Release", everything="on")
    assert confirmation.texts(".plan b") == ["6", "4"] * 4
    desk.fills(5, order="B"), desk.instructs(1, 99, order="C")
    outcome = confirmation.press("Release")
    assert [text.split(",")[0] for text in outcome.texts(".cause")] == [
        "Released",
        f"Not done Instruction {desk.instruction.replaces.number} was replaced",
        "Not done Its fills have changed since the page was drawn",
        "Released",
    ]
    before = books()
    confirmation.press("Release")
    assert (desk.given, books()) == ({"A": 12, "B": 8}, before)


def test_a_large_release_goes_to_a_second_clerk_and_the_order_says_so(cme):
    Firm.objects.update(approval_above=40)
    cme.instructs("100%"), cme.fills(50)
    assert "Sent to a second clerk" in page_of(cme).follow("Release").press("Release").text()
    assert "waits for a second clerk" in page_of(cme).text(".notice")
    latest(cme.giver).press("Approve")
    assert cme.given == {"A": 50}
    assert "clerk-of-560, approved by second-of-560" in page_of(cme).text(".history")
    assert latest(cme.giver).follow(str(cme.instruction.number)).text("h1") == "CME order ORD-1"


def test_a_large_typed_instruction_is_read_and_approved_by_a_second_clerk(cme):
    Firm.objects.update(approval_above=40)
    cme.fills(50)
    page_of(cme).follow("Give an instruction").press("Give instruction", **rows(cme, 30, 20))
    assert "waits for a second clerk" in page_of(cme).text(".notice")
    approval = latest(cme.giver)
    assert "30 to Birch Clearing" in approval.text("#panel")
    approval.press("Approve")
    assert cme.given == {"A": 30, "B": 20}


def test_the_page_tells_the_whole_story_in_order(desk):
    first = desk.instructs(10).number
    desk.platform.does(desk.cancel(desk.fills(1)))
    second = desk.instructs(6, 4).number
    desk.fills(10), claims(desk, desk.first)
    story = page_of(desk).texts(".history li")[::-1]
    wanted = [f"Instruction {first} given", "Fill", "Fill", f"{second} given in place of instruction {first}", "Fill"]
    wanted += ["Released, since all 10 lots", f"by instruction {second}", f"by instruction {second}", "claimed it"]
    assert len(story) == len(wanted)
    assert [each for each, line in zip(wanted, story, strict=True) if each not in line] == []


def test_the_recap_has_fills_and_allocations_and_keeps_text_as_text(cme):
    name = "=1+1"
    cme.instructs(6, 4, order=name), cme.fills(7, order=name), cme.fills(3, 1, order=name), claims(cme, cme.first)
    address = f"/orders/CME/{cme.instruction.number}/"
    recap = list(csv.DictReader(StringIO(cme.giver.clerk.download(f"{address}?export=csv").decode("utf-8-sig"))))
    assert [
        tuple(row[title] for title in ("Line", "Lots", "Price", "Residual", "Account", "Status")) for row in recap
    ] == [
        ("Order", "10", "", "", "", "4 unclaimed"),
        ("Fill", "7", "2058", "", "", "Cleared"),
        ("Fill", "3", "2058.25", "", "", "Cleared"),
        ("Allocation", "6", "2058.25", "52.5", "A", "Claimed"),
        ("Allocation", "4", "2058.25", "35", "B", "Not yet claimed"),
    ]
    assert (recap[0]["Order ID"], recap[0]["Average price"], "Elm" in str(recap)) == ("'=1+1", "2058.075", False)
    assert cme.giver.clerk.download(f"{address}?export=xlsx").startswith(b"PK")


def test_a_recap_leaves_out_allocations_that_may_be_another_clients(cme):
    for order in "ORD-1", "ORD-2":
        cme.fills(5, order=order)
        group = cme.giver.marks(cme.giver.last, average="BOTH")
    cme.giver.instructs("complete", group), cme.giver.instructs("allocate", group, xml.share(cme.first, 4, "OTHERS"))
    page = page_of(cme)
    assert "2 pending" in page.text(".progress")
    assert b"OTHERS" not in cme.giver.clerk.download(f"{page.address}?export=csv")


def test_a_break_leads_to_its_late_fills_and_is_closed_only_as_shown(desk):
    desk.instructs(10), desk.fills(10), desk.fills(2)
    page = page_of(desk)
    assert page.follow("Give up the late fills").text("#preview h2") == "1 trade, 2 lots"
    desk.fills(1)
    assert "fills have changed" in page.press("Close the break").text(".notice")
    assert page_of(desk).press("Close the break").text("#panel-status") == "3 to allocate"


def test_an_old_page_withdraws_only_the_instruction_that_it_showed(desk):
    desk.instructs(10), desk.fills(4)
    page = page_of(desk)
    desk.instructs(9)
    assert "was replaced" in page.press("Withdraw").text(".notice")
    assert page_of(desk).press("Withdraw").text("#panel-status") == "No instruction"


@pytest.fixture
def scheme(cme):
    cme.member.accounts.create(code="CLIENT")
    rows = [["995", "A", "60%", "", ""], ["010", "B", "40%", "", ""]]
    return Scheme.objects.create(firm=cme.member.firm, house_id="CME", name="Funds", rows=rows)


def test_a_standing_instruction_is_set_applied_and_ended_on_screen(cme, scheme):
    cme.fills(10), cme.instructs(9, order="OWN"), cme.fills(1, order="OWN")
    page = cme.giver.clerk.opens("/orders/standing/")
    assert "not in your list" in page.press("Save", account="NONE").text(".errorlist")
    page = page.press("Save", account="client", at_once="on")
    assert (cme.instruction.order_id, cme.instruction.state) == ("ORD-1", "to-release")
    assert "End that first" in cme.giver.clerk.opens("/schemes/").press("Delete it").text(".notice")
    saved = cme.giver.clerk.post(
        "/schemes/save/",
        {
            "scheme_name": "Funds",
            "firms_of": "CME",
            "shares-TOTAL_FORMS": 1,
            "shares-INITIAL_FORMS": 0,
            **rows(cme, "60%"),
        },
    )
    assert b"must add up to 100%" in saved.content
    page.press("Delete it"), cme.fills(3, order="LATER")
    assert not StandingInstruction.objects.exists()
    assert not cme.member.instructions.filter(order_id="LATER").exists()


def test_a_scheme_that_leaves_lots_over_cannot_stand(cme, scheme):
    Scheme.objects.update(rows=scheme.rows[:1])
    assert "add up to 60%" in cme.giver.clerk.opens("/orders/standing/").press("Save", account="CLIENT").text()
