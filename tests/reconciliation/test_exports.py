"""A firm's bookkeeping export, as people really save it."""

from datetime import date
from decimal import Decimal

import pytest

from console.reconciliation.profiles import Profile, from_toml
from console.tabular import limits
from console.tabular.parsing import Unreadable
from console.tabular.raw import BadFile
from tests.reconciliation.files import export, zipped
from tests.reconciliation.outcomes import reading, trades
from tests.uploads.files import workbook

HEADER = "Trade Date,Ticket,Acct,Symbol,B/S,Qty,Price"


def table(*lines):
    return "\n".join(lines).encode()


def headlines(*lines, **options):
    return [each.headline for each in trades(table(*lines), **options)]


@pytest.mark.parametrize(
    "content",
    [
        table(HEADER, "2016-05-13,77,00123,ESM6,S,1200,2058.25"),
        table(
            "Daily trades",
            "",
            HEADER.replace(",", ";"),
            "13.05.2016;77;00123;ESM16;Sold;1.200;2.058,25",
            "Total;;;;;1.200;",
        ),
        table("Date,Trade ID,Account,Product,Month,Qty,Price", '5/13/2016,77.0,="00123",ES,Jun16,"(1,200)","2,058.25"'),
        table(
            "Date,Trade No.,Account,Product,Month,Year,Bought,Sold,Px", "13 May 2016,77,00123,ES,Jun,2016,,1200,2058.25"
        ),
        table("Date,ID,Account,Contract,Side,Lots,Price", "20160513,77,00123,ES Jun16,Short,-1200,2058.250")
        .decode()
        .encode("utf-16"),
        zipped(day_xlsx=workbook([HEADER.split(","), [date(2016, 5, 13), 77, "00123", "ESM6", "Sell", 1200, 2058.25]])),
    ],
    ids=range(6),
)
def test_one_trade_in_many_spellings(content):
    [read] = trades(content)
    assert (read.trade_date, read.trade_id, read.account) == (date(2016, 5, 13), "77", "00123")
    assert read.headline == "Sell 1,200 ES Jun16 at 2058.25"


def test_an_option_in_a_ticker_and_a_code_that_looks_like_one():
    assert headlines(HEADER, "2016-05-11,1,A,6EU6 C1.125,B,1,0.036") == ["Buy 1 6E Sep16 C1.125 at 0.036"]
    assert headlines("Product,Month,Qty,Price", "LN1,Jun16,1,2", "LN1,Jul11,1,2") == [
        "Buy 1 LN1 Jun16 at 2",
        "Buy 1 LN1 Jul11 at 2",
    ]


def test_rows_with_one_id_all_stand_and_a_later_file_replaces_them():
    first = export({"trade_id": 1}, {"trade_id": 1}, {"trade_id": 2}, {}, {})
    assert [each.trade_id for each in trades(first)] == ["1", "1", "2", "", ""]
    later = export({"trade_id": 1, "quantity": 9, "status": ""}, {"trade_id": 2, "status": "Cancelled"})
    assert [(each.trade_id, each.quantity) for each in trades(first, later)] == [("1", 9), ("", 5), ("", 5)]


def test_a_list_of_positions_is_no_list_of_trades():
    source = reading(table("Account,Symbol,Long,Short,Avg price", "A,ESM6,5,,2058", "A,ESM6,1,2,2059")).source()
    assert (source.trades, [each.headline for each in source.positions]) == ([], ["Long 4 ES Jun16"])


def test_a_profile_maps_columns_symbols_accounts_and_prices():
    profile = from_toml("""
        day_first = true
        columns = { Kurs = "Price", Price = "ignore", Konto = "Account" }
        symbols = { zc = "C", ZN = "21" }
        accounts = { 7 = "00123" }
        prices = { C = "cents", ZN = "32nds" }
    """)
    lines = "Date,Symbol,Konto,Qty,Kurs,Price", "1/2/2016,ZCN6 C400,7,1,12.5,0", "1/2/2016,ZNM6,8,1,129'19,0"
    assert headlines(*lines, profile=profile) == ["Buy 1 C Jul16 C4 at 0.125", "Buy 1 of 21 Jun16 at 129.59375"]
    assert [(each.account, each.trade_date.month) for each in trades(table(*lines), profile=profile)] == [
        ("00123", 2),
        ("8", 2),
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1/2/2016,1,A,ESM6,B,1,2", "column A (“Trade Date”): “1/2/2016” could have its day or its month first"),
        ("2016-05-11,1,A,ZNM6,B,1,129'19", "could be in 32nds or in eighths"),
        ("2016-05-11,1,A,ZNM6,B,1,129'195", "could be in 32nds or in eighths"),
        ("2016-05-11,1,A,ES,B,1,2", "“ES” needs its month"),
        ("2016-05-11,1,A,ESM6,,1,2", "column E (“B/S”): The side is needed"),
        ("2016-05-11,1,A,ESM6,B,-1,2", "It may undo a trade"),
        ("2016-05-11,1,A,ESM6,B,1.5,2", "not a whole number of lots"),
        ("2016-05-11,1,A,ESM6,B,,2", "A trade needs its quantity"),
        ("2016-05-11,1.2E+15,A,ESM6,B,1,2", "Excel has shortened this"),
        ("2016-05-11,1,A,ESM6,B,1,2,058.25", "more cells than the header"),
    ],
)
def test_what_is_ambiguous_or_wrong_names_its_row(row, cause):
    with pytest.raises(BadFile, match="row 3") as refused:
        reading(table(HEADER, "2016-05-11,1,A,ESM6,B,1,2", row))
    assert cause in str(refused.value)


def test_a_header_that_lacks_a_column_points_to_profiles():
    with pytest.raises(BadFile, match=r"lacks “Quantity”.*D \(“Stk”\).*A profile can map"):
        reading(table("Date,Symbol,Price,Stk", "2016-05-11,ESM6,1,2"))


def test_a_side_under_an_unknown_title_is_not_taken_for_purchases():
    with pytest.raises(BadFile, match=r"is the column B .* meant as “Side”"):
        reading(table("Symbol,Way,Qty,Price", "ESM6,Buy,1,2", "ESM6,Sell,1,2"))


def test_an_export_may_be_longer_than_an_upload(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    assert len(trades(export({}, {}, {}))) == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("tolerance = -1", "below zero"),
        ("colour = 1", "not a setting"),
        ("symbols = 1", "wrong kind of value"),
        ("prices = { C = 0 }", "must be cents"),
        ("columns = { A = 'Hue' }", "“Hue” is not a column"),
        ("ignore = ['price']", "cannot be ignored"),
        ("[", "not TOML"),
    ],
)
def test_a_wrong_profile(text, cause):
    with pytest.raises(Unreadable, match=cause):
        from_toml(text)


def test_a_tolerance_is_exact():
    assert from_toml("tolerance = 0.1") == Profile(tolerance=Decimal("0.1"))


def test_a_type_may_say_put_or_call_and_a_strike_needs_one():
    header = "Product,Month,Type,Strike,Side,Qty,Price"
    assert headlines(header, "LO,Jul16,Call,65,Sell to Open,1,2", "CL,Jul16,Future,0,Buy to close,1,2") == [
        "Sell 1 LO Jul16 C65 at 2",
        "Buy 1 CL Jul16 at 2",
    ]
    with pytest.raises(BadFile, match="a put or a call"):
        reading(table(header, "LO,Jul16,Option,65,B,1,2"))


def test_open_lots_of_several_trade_dates_are_one_position():
    lots = "2016-05-09,A,ESM6,5,", "2016-05-11,A,ESM6,3,"
    for title, closing in ("Trade date", [8]), ("As of", [3]):
        assert [
            each.lots for each in reading(table(f"{title},Account,Symbol,Long,Short", *lots)).source().closing(None)
        ] == closing


def test_what_a_report_left_out_may_be_empty_in_its_export():
    [read] = trades(export({"trade_id": 1, "period": "", "put_call": "put", "price": ""}))
    assert (read.period, read.strike, read.price) == ("", None, None)
