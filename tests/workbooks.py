"""Reads a downloaded workbook."""

from io import BytesIO

from openpyxl import load_workbook


def sheets_in(content):
    """Each sheet's rows, as dictionaries by the titles."""
    pages = {sheet.title: [list(map(_shown, row)) for row in sheet.rows] for sheet in load_workbook(BytesIO(content))}
    return {name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for name, rows in pages.items()}


def _shown(cell):
    if cell.is_date and "h" not in cell.number_format:
        return cell.value.date()
    return "" if cell.value is None else cell.value
