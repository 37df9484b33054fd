"""What one file may hold."""

from console.spelling import Unreadable

MOST_ROWS = 20_000
MOST_BYTES = 100 * 2**20
# With room for titles, totals and repeated headers.
MOST_LINES = MOST_ROWS + 1_000
# A spreadsheet may save all its rows, the empty ones too.
ROWS_IN_EXCEL = 2**20


class TooLong(Unreadable):
    def __init__(self) -> None:
        super().__init__(f"it has more than {MOST_ROWS:,} rows. Split it into several files.")


def require_size(size: int) -> None:
    if size > MOST_BYTES:
        raise Unreadable(f"it holds more than {MOST_BYTES // 2**20} MB, unpacked. Split it into several files.")
