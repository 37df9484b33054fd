"""What a file says beside the cells that are read. Either it changes nothing, or the file is refused with the cause."""

from datetime import date, datetime
from decimal import Decimal

import pytest

from console.reference.models import Contract, Product
from tests.uploads.files import SUGAR, as_csv, dry_run, grid, repacked, table, workbook

NOTES = {"product": "ZN", "period": "201609", "price": "129'19"}
CORN = {"product": "ZC", "period": "201607", "price": "3.775"}
CRUDE = {"product": "CL", "period": "201607", "price": "47.01"}
EURO_CALL = {"product": "6E", "period": "201609", "put_call": "C", "strike": "1.125", "price": "0.036"}


def extra(title, *cells):
    return [(title, cell) for cell in cells]


def retitled(name, title, cell=None, like=None):
    """A transfer whose column `name` has another title, and perhaps another cell."""
    header, row = grid(**(like or {}) | ({} if cell is None else {name: cell}))
    return as_csv([[title if each == name else each for each in header], row])


HARMLESS = {
    "Comments": "client asked to cancel the other order",
    "Notes": "Replaces cancelled order 12, price was 1290",
    "Remark": "Cancel fee waived",
    "Memo": "Error account clean-up, sell",
    "Trader": "Skip",
    "Entered by": "Buster Cancelo",
    "Commission": "12.50",
    "Commission per lot": "0.27",
    "Commission currency": "EUR",
    "Fee status": "Waived",
    "Exchange fee": "1.45",
    "Status": "Filled",
    "Order status": "Fully executed",
    "Statut": "Exécuté",
    "OrdStatus": "2",
    "Cancelled?": "No",
    "Cancelled qty": "0",
    "Approved": "Yes",
    "Approved by": "No one",
    "Book": "METALS-2",
    "Time in force": "Good till cancelled",
    "Order type": "Fill or kill",
    "Open/Close": "Open",
    "Action": "SELL",
    "Their side": "Buy",
    "Long/Short": "Long",
    "Order qty": "100",
    "Filled qty": "46.0",
    "Signed qty": "-46",
    "Leaves qty": "0",
    "Volume": "4,600",
    "Contract size": "100",
    "Lot size": "100",
    "Position": "-12",
    "Limit price": "1280",
    "Settlement price": "1290.1",
    "Net price": "1285.27",
    "Avg fill price": "1,285.30",
    "Price type": "Limit",
    "Price source": "2",
    "Notional": "5,912,380",
    "Currency": "USD",
    "Unit": "Metals desk",
    "UOM": "Lots",
    "Settlement date": "2016-05-11",
    "Entry date": "2016-05-11",
    "Execution time": "2016-05-09 18:30",
    "Expiry date": "2016-08-29",
    "First notice date": "2016-07-29",
    "Description": "Gold Aug 2016",
    "Product description": "Precious metal",
    "Bloomberg ticker": "GCQ6 Comdty",
    "Account name": "Metals",
    "Account manager": "JB",
    "GL account": "4010",
    "Client": "ACME",
    "Broker": "560",
    "Executing broker": "560",
    "Counterparty name": "Birch Clearing",
    "Channel": "Call",
    "Ticket": "CXL-12",
    "Code": "C",
    "Comm": "1.25",
    "Fill ID": "12345",
    "Executed": "2016-05-10",
    "Last trade date": "2016-08-29",
    "Trade month": "May 2016",
    "Liquidity": "Removed",
    "Days remaining": "110",
}


@pytest.mark.parametrize("title", HARMLESS)
def test_a_harmless_column_changes_nothing(alder, title):
    result = dry_run(alder, table(**{title: HARMLESS[title]}))
    assert result.out == dry_run(alder, table()).out, result.told


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *extra("Status", "Cancelled", "CXL", "Busted", "Working", "Pending", "X", "Partially filled", "Not filled"),
        *extra("Status", "Storniert", "Annulé", "Odwołane", "已取消", "Filled, then busted", "Amended"),
        *extra("Estado", "Anulada"),
        *extra("ORDSTATUS", "4"),
        *extra("ExecType", "H"),
        *extra("Action", "Cancel", "DELETE", "Amend", "D", "Buy"),
        *extra("Comments", "CANCELLED", "cancelled by client", "wrong account - void", "Please do not book this one"),
        *extra("Bemerkung", "storniert", "Trade was busted 10:42", "duplicate of row 2"),
        *extra("Misc", "Cancelled"),
        *extra("Cancelled?", "Y", "x", "TRUE"),
        *extra("IsDeleted", "1"),
        *extra("Cancel time", "10:42"),
        *extra("Do not book", "x"),
        *extra("Booked?", "Yes"),
        *extra("Include", "No", "FALSE"),
        *extra("Leaves qty", "41"),
        *extra("Filled Qty", "5", "0"),
        *(each for title in ("Filled", "CUMQTY", "Qty executed", "Volume", "Menge") for each in extra(title, "5")),
        *(each for title in ("Avg price", "AvgPx", "Corrected price", "Price 2") for each in extra(title, "1285.4")),
        *extra("Direction of trade", "Buy"),
        *extra("Client side", "B"),
        *extra("Expiry date", "2016-08-05", "Dec16"),
        *extra("Delivery", "Dec16"),
        *extra("Description", "Crude oil", "GCZ6"),
        *extra("Product name", "Crude oil"),
        *extra("Filled at", "1285.4"),
        *extra("Buy/Sell indicator", "B"),
        *extra("Futures month", "Dec16"),
        *extra("Give up to", "560"),
        *extra("Right", "C"),
        *extra("Option strike", "1300"),
        *extra("Actual trade date", "2016-05-09"),
        *extra("New account", "OTHER"),
        *extra("Receiving A/C", "FUND"),
        *extra("Acct origin", "House"),
        *extra("Give-up broker", "560"),
        *extra("Unit", "oz"),
        *extra("Qty type", "Units"),
        *extra("Currency", "EUR"),
    ],
)
def test_a_column_that_could_change_the_booking_is_refused_by_name(alder, title, cell):
    assert f"cell J2 ({title}): " in dry_run(alder, table(**{title: cell})).refusal


@pytest.mark.parametrize(
    ("title", "good", "bad"),
    [
        ("Ergebnis", "Ausgeführt", "Offen"),
        ("Status", "New", "Booked"),
        ("Upload?", "x", ""),
        ("Filled qty", "46", ""),
    ],
)
def test_a_cell_is_judged_with_the_rest_of_its_column(alder, title, good, bad):
    told = dry_run(alder, table({title: good}, {title: bad})).refusal
    assert (f"cell J3 ({title})" in told, "Row 2" in told) == (True, False)


def test_a_fill_may_come_with_its_orders_figures(alder):
    order = {"Status": "Partially filled", "OrderQty": "100", "CumQty": "60", "LeavesQty": "40", "AvgPx": "1285.1"}
    fill = table(quantity=None, price=None, LastQty="46", LastPx="1285.3", **order)
    assert dry_run(alder, fill).out == dry_run(alder, table()).out


def test_at_ice_an_average_price_counts_only_on_an_average_price_transfer(juniper):
    assert "(Avg price): " in dry_run(juniper, table(**SUGAR, **{"Avg price": "16.7712"})).refusal
    averaged = SUGAR | {"reason": "Average price", "Avg price": "16.7712", "rounded_price": "16.78", "average_id": "A"}
    assert 'AvgPx="16.7712"' in dry_run(juniper, table(**averaged)).out


@pytest.mark.parametrize(
    ("name", "title", "cell", "like"),
    [
        *(("quantity", title, None, {}) for title in ("Qty (lots)", "Quantity (no. of contracts)", "Qty (required)")),
        *(("price", title, None, {}) for title in ("Price (USD)", "Price $", "Price ($/oz)", "Price (e.g. 1285.3)")),
        ("quantity", "Qty \uff08lots\uff09", None, {}),
        ("price", "Price (32nds)", None, NOTES),
        ("price", "Price (cents)", "377'4", CORN),
        ("price", "Price (USD/bu)", None, CORN),
        ("price", "Price (points)", None, EURO_CALL),
        ("side", "Side (1=Buy, 2=Sell)", "2", {}),
        ("trade_date", "Trade date (DD/MM/YYYY)", "10/05/2016", {}),
        ("period", "Expiry date", "20160621", CRUDE),
        ("period", "Expiry", "2016-09-09", EURO_CALL),
        ("period", "Expiry", "2016-09-01", EURO_CALL),
        ("product", "Contract", "CL 20160621", CRUDE),
        ("quantity", "Qty", "-46", {}),
        ("quantity", "Qty", "(46)", {}),
        ("price", "Price", "1'285.30", {}),
        ("price", "Price", "1\u2019285,3", {}),
        *(
            ("trade_date", "Trade date", text, {})
            for text in (
                *("20160510;093000", "2016-05-10, 09:30:00", "20160510-09:30:00.123", "05/10/2016 09:30:00 EDT"),
                *("20160510T093000Z", "20160510093000", "2016-05-10T09:30:00-05:00", "2016-05-10 09:30:00 +0100"),
                *("May 10, 2016 at 9:30 a.m.", "10-MAY-16 09.30.00", "09:30:00 5/10/2016", "10 May 2016 9h30"),
                *("2016-05-10 09:30 America/Chicago", "5/10/2016 2:30 PM (CT)", "2016-05-10 09:30:00,5 UTC+2"),
            )
        ),
    ],
)
def test_a_title_and_its_cell_read_as_the_plain_ones(alder, name, title, cell, like):
    result = dry_run(alder, retitled(name, title, cell, like))
    assert result.out == dry_run(alder, table(**like)).out, result.told


def test_a_price_in_cents_is_right_where_the_contract_is_priced_in_cents(juniper):
    assert dry_run(juniper, retitled("price", "Price (cents/lb)", like=SUGAR)).message["LastPx"] == "16.77"
    assert "($/lb)” names a unit" in dry_run(juniper, retitled("price", "Price ($/lb)", "0.17", SUGAR)).refusal


@pytest.mark.parametrize(
    ("name", "title", "cell", "like", "cause"),
    [
        *(
            ("quantity", title, None, {}, f"“{title}” says that this is no number of lots")
            for title in ("Qty (bushels)", "Qty [bbl]", "Qty ('000)", "Qty (x100)", "Qty %", "Quantity (Unzen)")
        ),
        ("quantity", "Qty in bushels", None, {}, "not understood: E (“Qty in bushels”)"),
        ("price", "Price (32nds)", "129.19", NOTES, "32nds)” speaks of fractions"),
        ("price", "Price (32nds)", "12919", NOTES, "32nds)” names a unit"),
        ("price", "Price (64ths)", "129'19", NOTES, "64ths"),
        ("price", "Price (cents)", "377.5", CORN, "cents)” names a unit"),
        ("price", "Price (pips)", "360", EURO_CALL, "pips)” names a unit"),
        ("price", "Price (EUR)", None, {}, "another currency"),
        ("price", "Price (limit)", None, {}, "not the trade's own price"),
        ("strike", "Strike (x1000)", "1125", EURO_CALL, "x1000)” names a unit"),
        ("residual", "Residual (per lot)", "1.25", {}, "another unit than USD in all"),
        ("side", "Side (counterparty)", None, {}, "not what “Side” means"),
        ("side", "Side (1=Sell, 2=Buy)", "1", {}, "not what “Side” means"),
        ("trade_date", "Date (settlement)", None, {}, "not what “Trade date” means"),
        ("trade_date", "Trade date", "41038", {}, "counted from 1904, 10 May 2016"),
        *(
            ("period", title, cell, EURO_CALL, "expires on 2016-09-09")
            for title in ("Expiry date", "Period")
            for cell in ("2016-09-02", "20160902", "2016-09-16", "9/23/2016")
        ),
        ("product", "Contract", "6E 20160902", EURO_CALL, "expires on 2016-09-09"),
        ("period", "Expiry date", "2016-07-20", CRUDE, "expires on 2016-06-21"),
        ("period", "Expiry date", "2016-08-16", {}, "expires on 2016-08-29"),
        ("year", "Year", "2017", {}, "two different years"),
        ("type", "Type", "Future", EURO_CALL, "both future and option"),
        ("type", "Type", "EFP", {"trade_type": "Block"}, "two different trade types"),
    ],
)
def test_a_title_and_its_cell_that_mean_something_else_are_refused(alder, name, title, cell, like, cause):
    assert cause in dry_run(alder, retitled(name, title, cell, like)).refusal


def test_lines_beside_the_table_count_too(alder):
    def under(line):
        return dry_run(alder, as_csv([[line], *grid(**CORN)]))

    assert "“Quantities in bushels” says" in under("Quantities in bushels").refusal
    assert "is headed “Cancelled orders, 10 May”" in under("Cancelled orders, 10 May").refusal
    assert "“All prices in EUR” names" in dry_run(alder, table() + "All prices in EUR").refusal
    assert under("Quantities in lots of 5,000 bushels, prices in USD, fees in cents").message["LastQty"] == "46"


def test_a_minus_sign_that_some_sales_lack_may_undo_one(alder):
    assert "may undo a sale" in dry_run(alder, table({}, {"quantity": "-46"})).refusal
    signed = dry_run(alder, table({"side": "buy"}, {"quantity": "-3"})).messages
    assert [(each["RptSide/Side"], each["LastQty"]) for each in signed] == [("1", "46"), ("2", "3")]


def test_a_column_of_todays_dates_cannot_change_the_trade_date(alder):
    assert dry_run(alder, table(trade_date=None, Time="20160511-09:30:00")).message["LastQty"] == "46"
    assert "(“Time”) holds dates" in dry_run(alder, table(trade_date=None, Time="20160510-09:30:00")).refusal


def test_allocations_are_held_to_the_same_rules(alder):
    group = alder.marks(alder.fills(buy=10))["GrpID"]

    def allocating(**more):
        return dry_run(alder, as_csv([["Group", "To firm", "Qty", *more], [group, 995, 4, *more.values()]]))

    for title, cell in ("Status", "Cancelled"), ("Final qty", "5"), ("Client account", "FUND"), ("New broker", "560"):
        assert f"cell D2 ({title})" in allocating(**{title: cell}).refusal
    assert allocating(**{"Group qty": "10", "Avg price": "2058.1", "From account": "OURS"}).out == allocating().out
    assert 'ID="FUND"' in allocating(**{"Account": "FUND", "Their CTI": "4"}).out


def test_a_platforms_trades_are_held_to_the_same_rules(hazel):
    header = ["Exec ID", "Type", "Contract", "Qty", "Price", "Buyer", "Buyer account", "Seller", "Seller account"]
    fill = ["F1", "Regular", "ESM6", 10, "2058.25", 995, "B", 560, "C"]
    for title, cell in ("Trade status", "Busted"), ("Seller qty", 9), ("Buyer clearing account", "B2"):
        assert f"cell J2 ({title})" in dry_run(hazel, as_csv([[*header, title], [*fill, cell]])).refusal
    assert dry_run(hazel, as_csv([[*header, "Aggressor side"], [*fill, "Sell"]])).message["LastQty"] == "10"


def formatted(address, value, like=None, **style):
    lines = grid({"Comment": "old"}, **like or {})
    return workbook(lines, lambda book, sheet: sheet.write(address, value, book.add_format(style)))


def test_what_is_struck_out_is_not_booked(alder):
    def in_part(book, sheet):
        sheet.write_rich_string("E2", book.add_format({"font_strikeout": True}), "4", "6")

    for content in formatted("E2", 46, font_strikeout=True), workbook(grid(), in_part):
        assert "Row 2: This row is struck out" in dry_run(alder, content).refusal
    assert dry_run(alder, formatted("J2", "old", font_strikeout=True)).message["LastQty"] == "46"


def test_a_workbook_may_count_its_days_from_1904(alder):
    content = workbook(grid({"trade_date": 41038}, {"trade_date": datetime(2016, 5, 9, 9, 30)}), date_1904=True)  # noqa: DTZ001
    assert [each["TrdDt"] for each in dry_run(alder, content).messages] == ["2016-05-10", "2016-05-09"]


def test_a_date_is_a_month_where_the_workbook_shows_it_as_one(alder):
    for day, shown in (date(2016, 9, 16), "d-mmm"), (date(2016, 9, 30), "mmm-yy"):
        assert dry_run(alder, formatted("C2", day, EURO_CALL, num_format=shown)).message["Instrmt/MMY"] == "201609"
    assert "expires on" in dry_run(alder, formatted("C2", date(2016, 9, 16), EURO_CALL, num_format=14)).refusal


@pytest.mark.parametrize("serial", ["-1E+20", "1E+308", "1E+999", "NaN", "2958466"])
def test_a_date_that_no_calendar_has_is_refused(alder, serial):
    content = repacked(formatted("A2", 7777, num_format=14), lambda xml: xml.replace(b"7777", serial.encode()))
    assert any(cause in dry_run(alder, content).refusal for cause in ("########", "damaged"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<html><body><table><tr><th>Qty", "a web page"),
        ("\ufeff<TABLE border=1>".encode("utf-16-le"), "a web page"),
        ("MIME-Version: 1.0\nX-Document-Type: Workbook", "a web page"),
        ('<?xml version="1.0"?><Workbook><Worksheet><Table>', "Excel 2003"),
    ],
)
def test_what_only_looks_like_a_workbook_is_named(alder, content, cause):
    assert cause in dry_run(alder, content).refusal


def option(kind, code, future, **terms):
    future = Product.objects.get(code=future, type="FUT")
    terms = {"name": code, "symbol": code, "multiplier": 1, "tick": Decimal("0.01"), "cfi": "OXXXXX"} | terms
    product = Product.objects.create(exchange=future.exchange, type=kind, code=code, underlying=future, **terms)
    Contract.objects.create(product=product, period="201607", expires="2016-06-15")


def test_a_ticker_that_cuts_its_strike_is_completed_or_refused(alder):
    option("OOF", "ED", "ED", symbol="GE", strike_scale=100, strike_step=Decimal("0.125"))

    def read(contract, **more):
        return dry_run(alder, table(product=contract, period=None, price="0.05", **more))

    for typed, strike in ("C9937", "99.375"), ("P9912", "99.125"), ("C9925", "99.25"), ("C9931.25", "99.3125"):
        assert read(f"GEN6 {typed}").message["Instrmt/StrkPx"] == strike
    assert read("GEN6 C9937", strike="99.375").message["Instrmt/StrkPx"] == "99.375"
    assert "(product): 99.31 is between two strikes" in read("GEN6 C9931").refusal
    assert "(strike): 99.38 is between two strikes" in read("GEN6", put_call="C", strike="99.38").refusal


def test_an_option_on_a_combination_may_have_any_strike(juniper):
    option("OOC", "SBC", "SB", strike_scale=100)

    def read(**cells):
        sent = dry_run(juniper, table(**SUGAR | {"price": "0.1"} | cells)).message
        return sent["Instrmt/SecTyp"], sent["Instrmt/StrkPx"]

    assert read(product="SBCN6 P-025") == read(type="OOC", product="SBC", put_call="P", strike="(0.25)")
    assert read(product="SBCN6 P-025") == ("OOC", "-0.25")
    assert read(product="SBCN6 C0000") == read(product="SBC", put_call="C", strike="0") == ("OOC", "0")
    assert read(put_call="C", strike="17") == ("OOF", "17")
