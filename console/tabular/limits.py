"""What one file may hold."""

from console.tabular.parsing import Unreadable

MAX_ROWS = 20_000
MAX_BYTES = 100 * 2**20
# Of CSV, FIXML, or a workbook's text. With one emoji in it, Python takes four times as much memory for a text.
MAX_TEXT_BYTES = 50 * 2**20
MAX_FILLED_CELLS = 2_000_000
MAX_CELLS = 5_000_000
# Room for titles, totals and repeated headers.
OTHER_LINES = 1_000
MAX_LINES = MAX_ROWS + OTHER_LINES
# A spreadsheet may save all its rows, the empty ones too.
ROWS_IN_EXCEL = 2**20


class TooLarge(Unreadable):
    pass


class TooManyRows(TooLarge):
    def __init__(self, max_rows: int | None = None) -> None:
        super().__init__(f"it has more than {max_rows or MAX_ROWS:,} rows. Split it into several files.")


class TooManyCells(TooLarge):
    def __init__(self, times: int = 1) -> None:
        super().__init__(
            f"it has more than {MAX_FILLED_CELLS * times:,} filled cells, or {MAX_CELLS * times:,} with the empty "
            "ones. Delete the columns and sheets that are not needed."
        )


def check_text_size(size: int) -> None:
    if size > MAX_TEXT_BYTES:
        raise TooLarge(f"it has more than {MAX_TEXT_BYTES // 2**20} MB of text. Split it into several files.")


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise TooLarge(f"it holds more than {MAX_BYTES // 2**20} MB, unpacked. Split it into several files.")
