import csv
import io
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import openpyxl

from console.tabular import sheets
from console.tabular.sheets import Sheet

AFTERNOON = datetime(2016, 5, 11, 16, 5, tzinfo=ZoneInfo("America/Chicago"))


def as_csv(*cells):
    text = "".join(sheets.csv_lines(Sheet("Trades", ["Title"], [cells])))
    return list(csv.reader(io.StringIO(text)))[1]


def as_xlsx(*rows):
    file = io.BytesIO()
    sheets.write_xlsx(file, Sheet("Trades", ["Title"], rows))
    return openpyxl.load_workbook(file)


def test_text_that_looks_like_a_formula_is_disarmed_in_csv_and_a_number_is_not():
    assert as_csv("=1+1", " =A1", "-ACC", "@X", Decimal("-37.630"), -3) == [
        *("'=1+1", "' =A1", "'-ACC", "'@X"),
        *("-37.63", "-3"),
    ]


def test_csv_keeps_zeros_and_writes_no_exponent():
    cells = as_csv("010", Decimal("1E-9"), None, date(2016, 5, 11), AFTERNOON)
    assert cells == ["010", "0.000000001", "", "2016-05-11", "2016-05-11 16:05:00"]


def test_text_stays_text_in_a_workbook():
    texts = ["=1+1", "010", "{=A1}", "https://example.com", "<r>&</r>"]
    row = as_xlsx(texts).active[2]
    assert [(cell.value.strip(), cell.data_type, cell.hyperlink) for cell in row] == [
        (text, "s", None) for text in texts
    ]


def test_a_number_with_more_digits_than_excel_keeps_is_written_as_text():
    row = as_xlsx([Decimal("129.59375"), Decimal("123456789.123456789"), 10**12, AFTERNOON]).active[2]
    assert [str(cell.value) for cell in row] == [
        *("129.59375", "123456789.123456789"),
        *("1000000000000", "2016-05-11 16:05:00"),
    ]
    assert [cell.data_type for cell in row] == ["n", "s", "n", "d"]


def test_rows_past_the_end_of_a_page_go_on_to_another(monkeypatch):
    monkeypatch.setattr(sheets, "_ROWS_PER_WORKSHEET", 2)
    book = as_xlsx([1], [2], [3])
    assert {page.title: [row[0] for row in page.values] for page in book} == {
        "Trades": ["Title", 1, 2],
        "Trades 2": ["Title", 3],
    }
