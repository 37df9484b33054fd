import pytest

from console.reference.models import Member, Product
from tests import xml
from tests.positions.days import end, may
from tests.positions.test_figures import SUGAR, average_given_up
from tests.workbooks import sheets_in


@pytest.fixture
def day(cedar, birch):
    """On the 11th Cedar buys five. On the 12th it does a little of everything."""
    cedar.fills(buy=5)
    end()
    average_given_up(cedar, birch)
    cedar.fills(sell=10)
    birch.claims(cedar.transfers(xml.EURO_CALLS, sell=2, at="0.035", account="=SUM(A1) & co"), "BIRCH-SECRET")
    return cedar.clerk


def accounts(page):
    return page.texts("#rows td:first-child")


def test_each_figure_opens_what_adds_up_to_it(day):
    page = day.opens("/positions/?q=fills")
    assert page.texts("#rows td") == ["FILLS", "ESM6 E-mini S&P 500", "+5", "3", "10", "", "-2", "-4", "-$16.66"]
    behind = {"+5": ["+5"], "3": ["+1", "+2"], "10": ["-10"], "-2": ["-2"], "-4": ["-10", "-2", "+1", "+2"]}
    assert {figure: page.follow(figure).texts(".postings b") for figure in behind} == behind
    residuals = page.follow("-$16.66")
    assert "to Birch 995" in residuals.text(".postings")
    assert "Claimed" in day.opens(residuals.tree.cssselect(".postings a")[0].get("href")).text()


def test_any_account_opens_and_exports_as_text(day):
    opened = day.opens("/positions/").follow("=SUM(A1) & co")
    assert opened.text("#panel h2") == "=SUM(A1) & co: short 2 6EU6 C1125"
    assert (
        "2016-05-12,CME 560,'=SUM(A1) & co,Customer,6EU6 C1125,0,0,0,-2,0,0,-2,0,USD"
        in day.download("/positions/?export=csv").decode()
    )
    [line] = sheets_in(day.download(f"{opened.address}&export=xlsx"))["Net"]
    assert (line["Account"], line["Change"], line["With"]) == ("=SUM(A1) & co", -2, "Birch 995")


def test_filters(day):
    minis = Product.objects.get(code="ES").pk
    for query in "q=e-mini+jun", f"product={minis}", "day=2016-05-11":
        assert accounts(day.opens(f"/positions/?{query}")) == ["FILLS"]
    end()
    assert [len(accounts(day.opens(f"/positions/?show={which}"))) for which in ("moved", "open")] == [0, 2]
    assert "No positions here" in day.opens("/positions/?day=2030-01-01").text()
    assert day.opens("/positions/?day=soon").text(".notice") == "Business day: Enter a valid date."
    assert day.get("/positions/statement?day=soon").url == "/positions/?day=soon"


def test_a_firm_at_both_houses_sees_each_houses_own_today(day, cedar, maple, engine):
    Member.objects.filter(pk=maple.member.pk).update(firm=cedar.member.firm)
    engine.does(xml.execution(SUGAR, at="16.77", buyer=maple, seller="090"))
    rows = sheets_in(day.download("/positions/?export=xlsx"))["Positions"]
    assert {(row["Member"], row["Business day"]) for row in rows} == {("CME 560", may(12)), ("ICE 092", may(11))}
    assert day.opens(f"/positions/?member={maple.member.pk}").text("#totals") == "Bought 10 · Sold 0"


def test_the_statement_is_whole_and_its_sheets_agree(day):
    end()
    content = day.download("/positions/statement?day=2016-05-12&q=nothing")
    book = sheets_in(content)
    assert list(book) == ["Positions", "Trades", "Give-ups", "Amounts"]
    assert [(row["Opening"], row["Net"]) for row in book["Positions"]] == [(0, -2), (5, -4)]
    assert [[row["Change"] for row in book[name]] for name in ("Trades", "Give-ups")] == [[2, 1, -10, -2], [-2]]
    assert [(row["Amount for"], row["Received"]) for row in book["Amounts"]] == [
        ("Residual", -16.66),
        ("Premium", 8750),
    ]
    assert "BIRCH-SECRET" not in str(book)


def test_another_firms_position_does_not_open(day, birch):
    address = birch.clerk.opens("/positions/").follow("BIRCH-SECRET").address
    assert day.opens(address).text("#panel") == ""
    assert b"BIRCH-SECRET" not in day.download(f"{address}&export=csv")


def test_a_position_report_reads_in_words(day):
    end()
    page = day.opens("/messages/?day=2016-05-12")
    assert page.texts("#rows tr")[1].endswith("Position report Short 4 ESM6 in 560 customer")
    words = page.follow(page.texts("#rows td a")[0]).texts(".words dl div")
    assert {"Bought and sold Qty Typ=TQlong 3, short 10", "As of SetSesID=EODEnd of day"} <= set(words)
