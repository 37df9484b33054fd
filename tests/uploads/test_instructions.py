"""A client's sheet of allocation instructions: how it is read, and what it books on screen and by command."""

import csv
import io

import pytest

from console.office.models import Approval
from console.reference.models import Firm
from tests.desks import books
from tests.orders.desks import OrderDesk
from tests.uploads.files import dry_run, run, table, workbook
from tests.uploads.test_screen import uploads

CLEAN = """Order,To firm,Their account,Quantity,Method,Order lots
007,995,A,60%,best fit,10
007,010,B,40%,best fit,10
O2,995,A,5,average,
O2,560,OWN,3,average,
"""
HEADER = "Order,To firm,Account,Qty"


@pytest.fixture
def cme(db):
    return OrderDesk("CME")


def understood(desk, content, *titles):
    printed = dry_run(desk, content)
    assert not printed.failed, printed.told
    rows = csv.DictReader(io.StringIO(printed.out.lstrip("\ufeff")))
    return [" ".join(filter(None, (row[title] for title in titles))) for row in rows]


def percent_cells(number_format, *values):
    def touch(book, sheet):
        for row, value in enumerate(values, 1):
            sheet.write_number(row, 3, value, book.add_format({"num_format": number_format}))
            sheet.write_number(row, 0, 7, book.add_format({"num_format": "000"}))

    return workbook([line.split(",") for line in CLEAN.splitlines()], touch)


ALIKE = {
    "other titles": "Order No.,Give-up firm,Account,Allocation,Pricing,Order qty\n" + CLEAN.partition("\n")[2],
    "lots or percent": CLEAN.replace("Quantity", "Lots / %").replace("To firm", "Clearing broker"),
    "rows apart": "\n".join(CLEAN.splitlines()[line] for line in (0, 1, 3, 2, 4)),
    "first rows only": f"{HEADER},Method,Total lots\n007,995,A,60%,BF,10\n,010,B,40%\nO2,995,A,5\n,560,OWN,3",
    "ditto marks": f"{HEADER},Method,Total lots\n007,995,A,60%,BF,10\n'',010,B,40%\nO2,995,A,5\nditto,560,OWN,3",
    "double spacing": f"{HEADER},Method,Total lots\n\n007,995,A,60%,BF,10\n\n,010,B,40%\n\nO2,995,A,5\n\n,560,OWN,3",
    "totals": CLEAN.replace("O2,995", "007 Total,,,100%\nO2,995") + "O2,Total,,8\n,,Grand total,8\n",
    "a column of percentages": (
        "Order ID;FCM;Acct;%;Lots;Method;Order size\n007;995;A;60,0;;best fit;10\n007;10;B;40 %;;;\n"
        "O2;Birch;A;62,5;5;;\nO2;560;OWN;37,5;3;;"
    ),
    "fractions": f"{HEADER},Alloc %,Method,Order lots\n007,995,A,,0.6,bf,10\n007,10,B,,.4\nO2,995,A,5\nO2,560,OWN,3",
    "IDs as numbers": CLEAN.replace("007,", "007.0,"),
    "working orders": CLEAN.replace("\n", ",Working\n").replace("lots,Working", "lots,Status"),
    "percent cells": percent_cells("0.0%", 0.6, 0.4),
    "a percent sign as text": percent_cells('0"%"', 60, 40),
}


@pytest.mark.parametrize("name", ALIKE)
def test_a_clients_sheet_reads_as_the_clean_one(cedar, name):
    titles = "Order", "To firm", "Their account", "Quantity", "Method", "Order lots"
    assert understood(cedar, ALIKE[name], *titles) == [
        "007 995 A 60% Best fit 10",
        "007 010 B 40% Best fit 10",
        "O2 995 A 5 Average price",
        "O2 560 OWN 3 Average price",
    ]


def test_one_id_is_several_orders_where_its_rows_give_several_contracts_or_sides(cedar):
    sheet = f"{HEADER},Contract,Side\nO1,995,A,5,ESM6,B\n,010,B,2\nO1,995,A,7,6EU6 C1125,S\n,010,B,1"
    assert understood(cedar, sheet, "Quantity", "Period", "Strike", "Side") == [
        *("5 201606 buy", "2 201606 buy", "7 201609 1.125 sell", "1 201609 1.125 sell")
    ]
    printed = dry_run(cedar, sheet).out
    assert dry_run(cedar, printed).out == printed
    assert "2 booked" in run(cedar, sheet).out


def test_an_id_keeps_its_decimals_where_others_have_some(cedar):
    assert understood(cedar, f"{HEADER}\n7.0,995,A,1\n7.1,995,A,1", "Order") == ["7.0", "7.1"]


def test_an_account_called_total_is_no_total(cedar):
    sheet = "Account,Order,Firm,Lots\nTotal Return,1,995,5\nTotal,1,995,2"
    assert understood(cedar, sheet, "Their account", "Quantity") == ["Total Return 5", "Total 2"]


WRONG = {
    "E3 (Method): Row 2 has “avg” for the same order": f"{HEADER},Method\nO1,995,A,5,avg\nO1,995,B,5,best fit",
    "E4 (Order lots): Row 2 has “10”": f"{HEADER},Order lots\nO1,995,A,5,10\nO2,995,A,1\nO1,995,B,5,12",
    "A2 (Order): This is needed": f"{HEADER}\n,995,A,5\nO1,995,B,5",
    "A4 (Order): This is needed. It is not clear": f"{HEADER}\nO1,995,A,5\nO1,995,B,5\n,995,C,5",
    "A5 (Order): This is needed. It is not clear": f"{HEADER}\nO1,995,A,5\n,995,B,5\nTotal,,,10\n,995,C,5",
    "A3 (Order): This is needed, since the row above has another side": f"{HEADER},Side\nO1,995,A,5,B\n,995,B,5,S",
    "E4 (Side): This is needed, since": f"{HEADER},Side\nO1,995,A,5,B\nO1,995,B,5,S\nO1,995,C,5",
    "D2 (Qty): 10 lots are not 60% of 20": f"{HEADER},%\nO1,995,A,10,60\nO1,995,B,10,40",
    "D2 (Qty): The row gives two different percentages": f"{HEADER},%\nO1,995,A,100%,60",
    "D2 (Qty): “0.6” is not a whole number": f"{HEADER}\nO1,995,A,0.6\nO1,995,B,0.4",
    "D3 (%): This is needed": "Order,Firm,Account,%\nO1,995,A,100\nO1,995,B,",
    "D2 (Qty): The rows add up to 90%": f"{HEADER}\nO1,995,A,60%\nO1,995,B,30%",
    "E2 (Order lots): The rows take 5 lots, and the order has 9": f"{HEADER},Order lots\nO1,995,A,5,9",
    "B4 (To firm): TPTY is a platform": f"{HEADER}\nO1,995,A,5\nO2,995,A,5\nO1,TPTY,B,5",
    "E2 (Month): With this, name the product": f"{HEADER},Month\nO1,995,A,5,Jun16",
    "E2 (Status): “Cancelled” here may mean": f"{HEADER},Status\nO1,995,A,5,Cancelled",
    "E2 (Unit): “%” says that this is no number of lots": f"{HEADER},Unit\nO1,995,A,100,%",
    "could both be “Quantity”": f"{HEADER},Allocation\nO1,995,A,10,60%\nO1,995,B,10,40%",
    "for allocation instructions, the header in row 1 lacks “To firm”": "Order,Account,Qty\nO1,A,5",
    "If it holds allocation instructions, delete E (“Price”)": f"{HEADER},Price\nO1,995,A,5,2058",
    "for transfers, the header in row 1 lacks “Price”": table(order="O1", price=None),
    "is the column I (“Kurs”) meant as “Price”?": table(order="O1", price=None, reason=None, Kurs="1285"),
}


@pytest.mark.parametrize("cause", WRONG)
def test_what_is_wrong_or_unclear_is_refused_at_its_cell(cedar, cause):
    assert cause in run(cedar, WRONG[cause]).refusal
    assert not cedar.member.instructions.exists()


@pytest.mark.parametrize("written", ["123", "123.0"])
def test_an_order_id_that_a_spreadsheet_has_changed_does_not_wait_for_ever(cme, written):
    cme.fills(5, order="00123")
    assert "You have fills of order 00123" in run(cme.giver, f"{HEADER}\n{written},995,A,5").refusal


@pytest.mark.parametrize("house", ["CME", "ICE"])
def test_the_preview_says_what_will_happen_and_that_happens(db, house):
    desk = OrderDesk(house)
    for order, lots in {"FULL": 10, "PART": 4, "OVER": 11, "SHARES": 3}.items():
        desk.fills(lots, order=order)
    earlier, firm, before = desk.instructs(1, order="NONE").number, desk.first.code, books()
    rows = [f"{order},{firm},{to}" for to in ("A,6", "<b>,4") for order in ("FULL", "PART", "OVER", "NONE")]
    page = uploads(desk.giver, "\n".join([HEADER, *rows, f"SHARES,{firm},A,100%"]))
    assert page.texts("tbody .tag") == [
        *("Will be released", "Part-filled", "Will be stopped", "Will wait for fills", "Will wait for a clerk")
    ]
    full, part, over, none, _ = page.texts("tbody")
    assert (full.startswith("2 FULL Buy 10 "), " A 6 Will be released 6 " in full, "<b> 4" in full) == (True,) * 3
    assert ("4 of 10 lots" in part, "overfilled" in over, f"replaces instruction {earlier}" in none) == (True,) * 3
    assert b"Will be stopped" in desk.giver.clerk.download(f"{page.address}?export=csv")
    assert books() == before

    button = f"Book 5 orders for {desk.member}"
    page.press(button)
    done = page.press(button)
    assert "5 orders: 1 released, 1 part-filled, 1 waiting for fills, 1 waiting for a clerk, 1 stopped" in done.text()
    assert (desk.given, desk.member.instructions.count()) == ({"A": 6, "<b>": 4}, 6)
    assert done.tree.cssselect(".notice a")[0].get("href") == "/orders/"
    assert "overfilled" in done.follow("OVER").text()


def test_a_wrong_order_is_shown_with_all_its_rows(cedar):
    page = uploads(cedar, f"{HEADER}\nO1,995,A,5\nO2,995,A,5\nO1,959,B,5")
    assert "1 of 2 orders is wrong" in page.text()
    assert page.text("tbody") == "2 O1 · 995 · A · 5 Wrong 4 O1 · 959 · B · 5 B4 (To firm): CME has no firm “959”."
    assert b"B4 (To firm)" in cedar.clerk.download(f"{page.address}?export=csv")


def test_an_old_preview_replaces_no_instruction_that_it_did_not_show(cme):
    page = uploads(cme.giver, f"{HEADER}\nORD-1,995,A,5")
    meanwhile = cme.instructs(9)
    assert "not the one that was shown" in page.press("Book 1 order for CME 560").text(".fault")
    assert cme.instruction == meanwhile


def test_a_large_instruction_goes_to_a_second_clerk(cme):
    Firm.objects.update(approval_above=9)
    cme.fills(10)
    page = uploads(cme.giver, f"{HEADER}\nORD-1,995,A,10\nORD-2,995,A,9")
    assert page.texts("tbody .tag") == ["Needs approval", "Will wait for fills"]
    assert page.press("Book 2 orders for CME 560").texts("tbody .tag") == ["Sent for approval", "Waiting for fills"]
    assert (cme.given, Approval.objects.get().lots) == ({}, 10)


def test_the_command_books_a_sheet_and_counts_its_orders(cme):
    cme.fills(8, order="O2")
    assert run(cme.giver, CLEAN).out.endswith("CME 560: 2 booked.\n1 waiting for fills, 1 released.\n")
    assert "has been released already" in run(cme.giver, CLEAN, "--again").refusal
    assert cme.given == {"A": 5, "OWN": 3}
