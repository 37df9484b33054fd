"""What one file may hold."""

from console.tabular.parsing import Unreadable

MAX_ROWS = 20_000
MAX_BYTES = 100 * 2**20
# With room for titles, totals and repeated headers.
MAX_LINES = MAX_ROWS + 1_000
# A spreadsheet may save all its rows, the empty ones too.
ROWS_IN_EXCEL = 2**20


class TooManyRows(Unreadable):
    def __init__(self) -> None:
        super().__init__(f"it has more than {MAX_ROWS:,} rows. Split it into several files.")


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise Unreadable(f"it holds more than {MAX_BYTES // 2**20} MB, unpacked. Split it into several files.")
