from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from console.management.outside_files import FilesCommand
from console.reconciliation.sheets import trades_sheet


class Command(FilesCommand):
    help = "Prints, as CSV, the trades and claimed give-ups that stand at the end of some files. It needs no database."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="FIXML, CSV or XLSX, zipped or not")
        parser.add_argument("--profile", type=Path, metavar="TOML", help="maps their columns, symbols and prices")

    def handle(self, *args: Any, **options: Any) -> None:
        source = self.read(options["files"], options["profile"])
        if source.positions:
            self.note(f"Positions, which are not printed: {len(source.positions):,}.")
        self.print_csv(trades_sheet(source.trades))
