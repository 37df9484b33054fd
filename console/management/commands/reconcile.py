from collections import Counter
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from console.management.base import date_argument
from console.management.outside_files import UNREADABLE, FilesCommand
from console.reconciliation.comparing import By, NotComparable, compare
from console.reconciliation.sheets import FINDING_TITLES, finding_cells
from console.tabular.sheets import Sheet


class Command(FilesCommand):
    help = "Prints, as CSV, the breaks between two files, and exits with 1 if there is any. It needs no database."

    def add_arguments(self, parser: CommandParser) -> None:
        for side in "ours", "theirs":
            parser.add_argument(side, type=Path, help="FIXML, CSV or XLSX, zipped or not")
        parser.add_argument("--by", choices=By.values, default=By.TRADE)
        parser.add_argument("--day", type=date_argument, help="whose closing positions to compare, if not the last")
        for side in "our", "their":
            parser.add_argument(f"--{side}-profile", type=Path, metavar="TOML", help=f"maps {side} file")

    def handle(self, *args: Any, **options: Any) -> None:
        ours = self.read([options["ours"]], options["our_profile"], "Ours: ")
        theirs = self.read([options["theirs"]], options["their_profile"], "Theirs: ")
        try:
            comparison = compare(ours, theirs, options["by"], options["day"])
        except NotComparable as cause:
            raise CommandError(str(cause), returncode=UNREADABLE) from None
        for note in comparison.notes:
            self.note(note)
        for how, count in Counter(each.how for each in comparison.matches).most_common():
            self.note(f"{how.removesuffix('.')}: {count:,}.")
        self.print_csv(Sheet("Breaks", FINDING_TITLES, map(finding_cells, comparison.findings)))
        if comparison.findings:
            raise SystemExit(1)
