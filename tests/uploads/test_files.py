"""Files as people and programs save them."""

import codecs
import io
import re
from datetime import date

import pytest

from console.tabular import limits, workbooks
from console.tabular.encoding import encoding_of
from console.uploads.reading import read
from tests import xml
from tests.uploads.files import as_csv, dry_run, grid, repacked, table, workbook

HEADER, FIRST, SECOND = LINES = grid({"account": "MÉTAUX"}, {"quantity": "4", "trade_date": "2016-04-28"})
CLEAN = as_csv(LINES)
TITLES = ["Trade Dt.", "Ticker", "Contract Month", "Buy/Sell", "Qty (lots)", "PX", "Account No", "Rsn", "Contra Firm"]
TYPED = grid(
    {"account": "MÉTAUX", "trade_date": date(2016, 5, 10), "quantity": 46},
    {"trade_date": date(2016, 4, 28), "quantity": 4.0},
    period=date(2026, 8, 16),
    price=1285.1 + 0.2,
    to_firm=995,
)

SAME = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    **{f"separator {each!r}": as_csv(LINES, each) for each in ";\t| "},
    "sep line": "sep=!\r\n" + as_csv(LINES, "!"),
    "begun in UTF-8 and continued in cp1252": codecs.BOM_UTF8 + CLEAN.encode("cp1252"),
    "old Mac lines": CLEAN.replace("\r\n", "\r"),
    "titles": as_csv([["Transfers"], ["Date:", "today", "Firm:", "010", "Account:", "all"], [], *LINES]),
    "other wordings": as_csv([TITLES, FIRST, SECOND]),
    "reversed": as_csv(line[::-1] for line in LINES),
    "unknown columns": as_csv([[*HEADER, "Date", "Account name"], [*FIRST, "1/1/2020", "a,\nb"], [*SECOND, "", ""]]),
    "totals": as_csv([HEADER, FIRST, ["Subtotal", "", "", "", "46"], SECOND, ["", "", "", "", "50"], ["(2 rows)"]]),
    "numbered rows": as_csv([["No", *HEADER], ["# checked"], ["# 1", *FIRST], ["# 2", *SECOND]]),
    "two files joined": as_csv([HEADER, FIRST]) + "\ufeff" + as_csv([HEADER, SECOND]),
    "workbook of text": workbook(LINES),
    "workbook of numbers and dates": workbook(TYPED),
    "other sheets": workbook(TYPED, Notes=[["Read me"]], Sums=[["Product", "Account", "Qty"], ["GC", "A", 50]]),
    "empty twin sheet": workbook(TYPED, Tomorrow=[HEADER]),
    "hidden twin sheet": workbook(
        TYPED, lambda book, sheet: (sheet.activate(), book.worksheets()[0].hide()), Old=LINES
    ),
    "formula": workbook(TYPED, lambda _, sheet: sheet.write_formula("E2", "=40+6", None, 46)),
    "merged cells": workbook(TYPED, lambda _, sheet: sheet.merge_range("B2:B3", "GC")),
    "hidden column": workbook(TYPED, lambda _, sheet: sheet.set_column("A:A", options={"hidden": True})),
    "strict workbook": repacked(
        workbook(TYPED),
        lambda part: re.sub(
            rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", rb"purl.oclc.org/ooxml/\1", part
        ),
        parts="xl/",
    ),
    "odd styles": repacked(workbook(TYPED), lambda part: part.replace(b"</fills>", b"<fill/></fills>"), parts="styles"),
    "cells without addresses": repacked(workbook(TYPED), lambda part: re.sub(rb' r="\w+"', b"", part)),
}


@pytest.mark.parametrize("name", SAME)
def test_a_file_as_it_was_saved_reads_as_the_clean_one(alder, name):
    result = dry_run(alder, SAME[name])
    assert [each["LastQty"] for each in result.messages] == ["46", "4"]
    assert result.out == dry_run(alder, CLEAN).out


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "utf-16-le", "utf-16-be"])
def test_one_odd_character_in_a_small_file_does_not_mislead_the_choice_of_encoding(alder, encoding):
    for account in "É", "€5", "“A”", "O\u2019NEIL", "ÅÄÖ", "A\xa0B":
        # Only an even number of bytes can be taken for UTF-16.
        for padding in "", " ":
            content = (",,,,,,,,\r\n" + table(account=account) + padding).encode(encoding)
            [row] = read(io.BytesIO(content), "file", alder.member, "clerk")[1]
            assert row.request().command.booking.account == account.replace("\xa0", " ")


def test_bytes_of_an_unknown_encoding_matter_only_in_a_column_that_is_read(alder):
    assert dry_run(alder, table(note="Müller").encode("cp850")).message["LastQty"] == "46"
    assert "all of them printable" in dry_run(alder, table(account="Müller").encode("cp850")).refusal


def test_a_bug_of_ours_is_not_reported_as_a_damaged_workbook(alder, monkeypatch):
    monkeypatch.setattr(workbooks, "_as_text", None)
    with pytest.raises(TypeError):
        dry_run(alder, workbook(TYPED))


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("worksheets/", b"</row>", b"</wor>"),
        ("worksheets/", b'<row r="2"', b'<row r="two"'),
        ("worksheets/", b"<v>46", b"<v>lots"),
        ("worksheets/", b"<v>46", b"<v>" + b"9" * 400),
        ("worksheets/", b"</sheetData>", b'</sheetData><mergeCell ref="A2:?"/>'),
        ("sharedStrings", b"<si>", b"<si><r><rPr><sz val='big'/></rPr><t>x</t></r>"),
        ("styles", b'fontId="0"', b'fontId=""'),
        ("workbook.xml.rels", b"sheet1.xml", b"gone.xml"),
    ],
    ids=range(8),
)
def test_a_damaged_part_is_reported_as_that(alder, part, old, new):
    assert "damaged" in dry_run(alder, repacked(workbook(TYPED), lambda xml: xml.replace(old, new), part)).refusal


def test_what_is_not_read_is_said(alder):
    assert "Columns that are not read: J (“Date”), K (“Account name”)." in dry_run(alder, SAME["unknown columns"]).told
    assert "Rows left out as totals or remarks: 3, 5, 6." in dry_run(alder, SAME["totals"]).told


def test_a_number_keeps_the_zeros_that_its_format_shows(alder):
    padded = workbook(TYPED, lambda book, sheet: sheet.write("G2", 123, book.add_format({"num_format": "00000"})))
    assert 'ID="00123" R="24"' in dry_run(alder, padded).out


def with_cell(address, value):
    return workbook(TYPED, lambda _, sheet: sheet.write(address, value))


REFUSED = {
    "it is empty": b"",
    "it holds no transfers": as_csv([HEADER]),
    "no row names the columns": as_csv([FIRST, SECOND]),
    "lacks “Side”, “Price”": table(side=None, price=None),
    "E (“quantity”) and J (“Qty”) could both be “Quantity”": table(Qty="5"),
    "is the column “trade dtae” meant as “Trade date”?": CLEAN.replace("trade_date", "trade dtae"),
    "Row 2: There are more cells than the header": CLEAN.replace("1285.3", "1,285.3", 1),
    "Row 2: One cell holds a whole row": table({"note": "QUOTE"}, {"note": "x"}).replace("QUOTE", '"5 inch'),
    "Row 3, cell I3 (to_firm): This is needed": CLEAN[:-9],
    "Row 3, cell A3 (trade_date)": as_csv([HEADER, FIRST]) + "\t".join(SECOND),
    "an old Excel file": b"\xd0\xcf\x11\xe0" + bytes(500),
    "it is a PDF": b"%PDF-1.7",
    "it is not CSV, XLSX or FIXML": bytes(range(8)) * 5 + b"\xff" * 300,
    "or it is damaged or cut off": CLEAN.encode("utf-16")[:-5],
    "damaged or cut off": workbook(TYPED)[:-300],
    "sheets “Monday” and “Data” both hold a table": workbook(TYPED, Monday=LINES),
    "Row 3: This row is hidden": workbook(TYPED, lambda _, sheet: sheet.set_row(2, options={"hidden": True})),
    "shows the error #REF!": workbook(TYPED, lambda _, sheet: sheet.write_formula("A2", "=X", None, "#REF!")),
    "formula has no result": with_cell("F2", "=1285+0.3"),
    "A2 (trade_date): This formula": repacked(with_cell("A2", "=X"), lambda xml: xml.replace(b"</f><v>0", b"</f><v>")),
    "column A (“Datum”) holds dates": CLEAN.replace("trade_date", "Datum"),
    "Excel has turned this into the date": with_cell("G2", date(2016, 1, 2)),
    "Excel has shortened this": with_cell("G2", 12345678901234567890),
    "may have swapped day and month": workbook(grid({"trade_date": date(2016, 4, 5)}, {"trade_date": "28/04/2016"})),
    "shows the error ########": workbook(
        TYPED, lambda book, sheet: sheet.write("A2", 1e9, book.add_format({"num_format": 46}))
    ),
    "as far out as XFD1048576": with_cell("XFD1048576", "x"),
    "as far out as ZZ99999": repacked(with_cell("Z2", "x"), lambda xml: xml.replace(b'"Z2"', b'"ZZ99999"')),
    "too large to read": repacked(
        workbook(TYPED), lambda xml: xml.replace(b"</row>", b"<c/>" * 900_000 + b"</row>", 1)
    ),
    "a line has more than 1,000,000 characters": CLEAN + "1," * 500_001,
    "more than 20,000 rows": as_csv([HEADER, *[FIRST] * (limits.MAX_ROWS + 1)]),
    "Line 2: this is not XML": "<FIXML>\n<Batch></FIXML>",
    "DOCTYPE is not allowed": "<!DOCTYPE FIXML><FIXML/>",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_file_that_cannot_be_trusted_is_refused_with_the_cause(alder, cause):
    assert cause in dry_run(alder, REFUSED[cause]).refusal


def test_a_small_file_that_unpacks_to_too_much_is_refused(alder):
    bomb = repacked(workbook(TYPED), lambda part: part + b" " * limits.MAX_BYTES)
    assert len(bomb) < 200_000
    assert "more than 100 MB, unpacked" in dry_run(alder, bomb).refusal


@pytest.mark.parametrize(
    ("limit", "content", "cause"),
    [
        ("MAX_TEXT_BYTES", CLEAN, "MB of text"),
        ("MAX_TEXT_BYTES", xml.tag("FIXML", xml.transfer()), "MB of text"),
        ("MAX_TEXT_BYTES", workbook(TYPED), "MB of text"),
        ("MAX_FILLED_CELLS", CLEAN, "more than 12 filled cells"),
        ("MAX_FILLED_CELLS", workbook(TYPED), "more than 12 filled cells"),
        ("MAX_CELLS", CLEAN, "12 with the empty ones"),
    ],
    ids=range(6),
)
def test_a_file_that_would_take_too_much_memory_is_refused(alder, monkeypatch, limit, content, cause):
    monkeypatch.setattr(limits, limit, 12)
    assert cause in dry_run(alder, content).refusal


def test_a_workbooks_text_is_counted_over_all_its_sheets(alder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TEXT_BYTES", 50_000)
    notes = [["x" * 10_000]] * 3
    assert dry_run(alder, workbook(TYPED, One=notes)).messages
    assert "MB of text" in dry_run(alder, workbook(TYPED, One=notes, Two=notes)).refusal


def test_empty_cells_after_each_row_do_not_count(alder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 1_000)
    assert (
        dry_run(alder, "".join(f"{line}{',' * 16_000}\n" for line in CLEAN.splitlines())).out
        == dry_run(alder, CLEAN).out
    )


def test_a_total_does_not_count_towards_the_longest_workbook(alder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    assert len(dry_run(alder, workbook([*TYPED, ["Total", "", "", "", 50]])).messages) == 2
    assert "more than 2 rows" in dry_run(alder, workbook([*TYPED, TYPED[1]])).refusal


def test_a_workbook_declares_no_entities(alder):
    declared = repacked(
        workbook(TYPED), lambda part: part.replace(b"<sst", b'<!DOCTYPE sst [<!ENTITY a "b">]><sst'), "xl/"
    )
    assert "damaged" in dry_run(alder, declared).refusal


def test_fixml_reads_alike_as_a_batch_and_as_a_document_a_line(alder):
    printed = dry_run(alder, CLEAN).out
    one_a_line = "".join(f'<?xml version="1.0"?><FIXML>{line}</FIXML>\n' for line in printed.splitlines()[2:-1])
    for content in (
        printed,
        one_a_line,
        one_a_line.encode("utf-16-le"),
        printed.replace("UTF-8", "UTF-16").encode("utf-16"),
        printed.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        b"".join(codecs.BOM_UTF8 + line for line in one_a_line.encode().splitlines(keepends=True)),
        printed.replace("<FIXML", '<!-- </FIXML> --><FIXML xmlns="urn:fixml"') + "<!-- end -->",
        printed.replace('"1285.3"', "' 1285.30 ' Unknown='1'").replace("201608", "20160800"),
    ):
        assert dry_run(alder, content).out == printed


def test_a_wrong_message_is_named_with_its_line(alder):
    good, bad = (xml.tag("FIXML", xml.transfer(to=firm)) for firm in ("995", "959"))
    assert "Message 2, line 3: CME has no firm 959" in dry_run(alder, f"{good}\n\n{bad}").refusal
    assert "Line 3: this is not XML" in dry_run(alder, f"{good}\n\n{good[:-9]}").refusal


@pytest.mark.parametrize("text", ["house|code\r\nCME|10|\N{EURO SIGN}5", "house\tcode\r\nCME\t10\t™\r\nCME\t10\t™1"])
@pytest.mark.parametrize("encoding", ["utf_8", "cp1252"])
def test_a_symbol_near_the_start_does_not_change_the_encoding(text, encoding):
    assert encoding_of(text.encode(encoding)) == encoding
