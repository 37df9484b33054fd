"""What a cell may say, and what is refused as ambiguous."""

import pytest

from console.reference.models import Firm, Member
from tests.uploads.files import SUGAR, as_csv, dry_run, grid, table

EURO_CALL = {"product": "EC", "period": "201609", "put_call": "call", "strike": "1.125", "price": "0.036"}
NOTES = {"product": "21", "period": "201609", "price": "129.609375"}
NO_CONTRACT = {"product": None, "period": None, "put_call": None, "strike": None}


def each(column, *texts, like=None):
    return [(like or {}, {column: text}) for text in texts]


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        *each("side", "S", "SOLD", "2", "2.0", "Sell.", "\uff33"),
        *each("period", "Aug16", "AUG 16", "16-Aug", "Q6", "q16", "2016-08", "8/16", "August 2016", "201,608"),
        *each("period", "201608.0", "20160829", "2016-08-01", "8/1/2016", "2016-08-29", "2026-08-16", "42583"),
        *each("product", "gc ", "Gold", "GCQ6", "GC Aug 2016"),
        *each("trade_date", "5/10/2016", "10-May-16", "Tuesday, May 10th, 2016", "20160510", "42500", "5/10/16 14:30"),
        *each("price", "1,285.30", "1285,3", "1.285,3", "1 285,3", "$1,285.30", "1.2853E+03", "1285.3000000000002"),
        *each("quantity", "46.0", "46,00", "46 lots", "+46"),
        *each("to_firm", "995.0", "Birch", "birch clearing", "Birch Clearing (995)"),
        *each("reason", "e", "Clerical error", "E - Clerical error"),
        *each("exchange", "comex", "XCEC"),
        *each("put_call", "-", "n/a", "F"),
        *each("type", "FUT", "Transfer"),
        *each("strike", "0"),
        *each("from_firm", "10"),
        *each("price", "(37.63)", "37.63-", "\u221237.63", "$-37.63", like={"price": "-37.63"}),
        *each("price", "129'19.5", "129\u201919,5", "129-195", "129'19+", like=NOTES),
        *each("product", "ZN", "21.0", like=NOTES),
        *each("exchange", "CBOT", like=NOTES),
        *each("put_call", "C", "1", like=EURO_CALL),
        *each("quantity", "1,500", "1.500,00", "1 500", like={"quantity": "1500"}),
        *each("to_firm", "11", "'011", '="011"', like=NOTES | {"to_firm": "011"}),
        *each("account", "alder-own", " ALDER-OWN\xa0", like={"account": "ALDER-OWN"}),
        (EURO_CALL, NO_CONTRACT | {"contract": "6EU6 C1125"}),
        (EURO_CALL, {"put_call": None, "type": "Call"}),
        ({}, {"product": None, "period": None, "symbol": "GC", "contract": "Aug-16"}),
        ({}, {"product": "Gold futures", "ticker": "GCQ6"}),
        ({"product": "CL", "period": "201607"}, {"period": None, "expiry": "2016-06-21"}),
        ({}, {"period": None, "month": "Aug", "year": "2016"}),
    ],
)
def test_a_cell_as_typed_reads_as_the_clean_one(alder, clean, typed):
    expected = dry_run(alder, table(**clean))
    assert dry_run(alder, table(**clean | typed)).out == expected.out, typed
    assert expected.message["TrdTyp"] == "3"


def test_a_row_becomes_its_request(alder):
    sent = dry_run(alder, table(**EURO_CALL, origin="H", cti="2", their_account="00123", residual="(25.50)")).message
    assert [sent[name] for name in ("TrdDt", "LastQty", "LastPx", "Amt/Amt")] == ["2016-05-10", "46", "0.036", "-25.50"]
    assert [sent[f"Instrmt/{name}"] for name in ("ID", "MMY", "PutCall", "StrkPx")] == ["EC", "201609", "1", "1.125"]
    assert [sent[f"RptSide/{name}"] for name in ("Side", "CustCpcty", "OrdTyp")] == ["2", "2", "E"]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"price": "1,285"}, "cell F2 (price): “1,285” could be 1.285 or 1285"),
        (NOTES | {"price": "129 19"}, "“129 19” is not a number"),
        (NOTES | {"price": "129'32"}, "32nds run from 00 to 31"),
        ({"price": "#N/A"}, "shows the error #N/A"),
        ({"price": ""}, "cell F2 (price): This is needed"),
        ({"quantity": "1.5"}, "not a whole number"),
        ({"quantity": "-46", "side": "buy"}, "Only a sale may have a minus sign"),
        ({"side": "long"}, "must be buy or sell"),
        ({"side": "-1"}, "must be buy or sell"),
        ({"period": "Aug"}, "not a month and year"),
        ({"period": "Sep16"}, "cell C2 (period): GC Gold is not listed for Sep 2016. It has Aug 2016."),
        ({"product": "GE", "period": "2016-12-17"}, "could mean Dec 2016, or be what Excel made of Dec17"),
        ({"product": "GE", "period": "H6"}, "GEH6 expired"),
        ({"product": "GCZ6"}, "two different months"),
        ({"contract": "CLN6"}, "two different products"),
        ({"product": "gol"}, "is no product or contract"),
        ({"exchange": "CME"}, "is listed at COMEX"),
        (EURO_CALL | {"strike": ""}, "needs its strike"),
        (EURO_CALL | {"put_call": ""}, "say put or call"),
        ({"trade_date": "16/05/10"}, "could be 16 May 2010 or 10 May 2016"),
        ({"trade_date": "2016-05-12"}, "cell A2 (trade_date): The trade date cannot be after the business date"),
        ({"account": "1.23457E+11"}, "Excel has shortened"),
        ({"account": "A\x1bB"}, "printable"),
        ({"to_firm": "959"}, "CME has no firm “959”"),
        ({"to_firm": "148"}, "cell I2 (to_firm): 148 is not a member of NYMEX"),
        ({"from_firm": "560"}, "This row is from 560"),
        ({"reason": None}, "Row 2: A transfer needs its reason"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_the_cause(alder, typed, cause):
    assert cause in dry_run(alder, table(**typed)).refusal


def test_every_wrong_cell_of_every_row_is_told(alder):
    told = dry_run(alder, table({"side": "x", "to_firm": "1"}, {}, {"reason": "POS"})).refusal
    cells = [line.partition(":")[0] for line in told.splitlines() if line.startswith("Row")]
    assert cells == ["Row 2, cell D2 (side)", "Row 2, cell I2 (to_firm)", "Row 4, cell H4 (reason)"]


def dates(desk, *texts):
    result = dry_run(desk, table(*({"trade_date": text} for text in texts)))
    return [each["TrdDt"] for each in result.messages], result.told


def test_the_order_of_day_and_month_comes_from_the_column_and_else_from_the_firm(alder):
    days, told = dates(alder, "4/5/2016", "28/4/2016")
    assert (days, "day first, as 28/4/2016" in told) == (["2016-05-04", "2016-04-28"], True)
    days, told = dates(alder, "4/5/2016")
    assert (days, "month first, by your firm's setting" in told) == (["2016-04-05"], True)
    Firm.objects.update(day_first=True)
    assert dates(alder, "4/5/2016")[0] == ["2016-05-04"]
    assert dates(alder, "4/5/2016", "4/28/2016")[0] == ["2016-04-05", "2016-04-28"]


def test_a_column_with_both_orders_settles_nothing(alder):
    rows = ({"trade_date": text} for text in ("4/28/2016", "28/4/2016", "4/5/2016"))
    assert "A4 (trade_date): “4/5/2016” could have its day or its month first" in dry_run(alder, table(*rows)).refusal


def test_the_decimal_mark_comes_from_the_other_numbers(alder):
    commas = as_csv(grid(**EURO_CALL | {"strike": "1,125", "price": "0,036", "quantity": "1.000"}), ";")
    assert dry_run(alder, commas).out == dry_run(alder, table(**EURO_CALL, quantity="1000")).out != ""
    assert dry_run(alder, table({"price": "1,285"}, {})).messages[0]["LastPx"] == "1285"
    for mixed in {"strike": "1,125"}, {"price": "0,036"}:
        assert "could be 1.125 or 1125" in dry_run(alder, as_csv(grid(**EURO_CALL | mixed), ";")).refusal


def test_a_known_account_gets_its_leading_zeros_back(alder):
    alder.member.accounts.create(code="00123")
    assert 'ID="00123" R="24"' in dry_run(alder, table(account="123")).out


def test_a_known_account_in_any_capitals_is_not_warned_of_and_gets_no_origin_that_nobody_typed(alder):
    alder.member.accounts.create(code="Straße", origin="house", cti=2)
    typed = dry_run(alder, table(account="STRASSE"))
    assert typed.out.replace("Straße", "METALS") == dry_run(alder, table()).out != typed.out
    as_fixml = dry_run(alder, typed.out.replace("Straße", "STRASSE"))
    assert ("Not in your list" in typed.told, "Not in your list" in as_fixml.told) == (False, False)
    assert "Not in your list of accounts: METALS" in dry_run(alder, table()).told


def test_a_preview_tells_nothing_of_another_firms_accounts(alder, birch):
    content = table({"their_account": "b-secret"}, {"their_account": "77"})
    Member.objects.filter(pk=birch.member.pk).update(known_accounts_only=True)
    before = dry_run(alder, content)
    birch.member.accounts.create(code="B-SECRET", origin="house", cti=2)
    birch.member.accounts.create(code="0077")
    assert dry_run(alder, content) == before


def test_at_ice_a_residual_is_by_the_contract_and_the_reason_may_be_left_out(juniper):
    sent = dry_run(juniper, table(**SUGAR, exchange="ICE", residual="1.25", trader="AB1")).message
    assert [sent[name] for name in ("Instrmt/Exch", "Amt/Amt", "RptSide/Alloc/Qty")] == ["IFUS", "1.25", "46"]
