"""Reads a downloaded workbook."""

from io import BytesIO

from python_calamine import CalamineWorkbook


def sheets_in(content):
    """Each sheet's rows, as dictionaries by the titles."""
    book = CalamineWorkbook.from_filelike(BytesIO(content))
    pages = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for name, rows in pages.items()}
