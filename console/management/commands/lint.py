from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from console.fixml import lint
from console.fixml.limits import MAX_BYTES
from console.management.base import date_argument

# 1 is for findings.
UNREADABLE = 2


class Command(BaseCommand):
    help = "Prints what a house's specification does not allow in the requests of FIXML files. It needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE")
        parser.add_argument("--house", required=True, type=str.upper, choices=list(lint.SPECIFICATIONS))
        parser.add_argument("--business-date", type=date_argument, help="What BizDt must be.")

    def handle(self, *args: Any, **options: Any) -> None:
        is_clean = True
        for name in options["files"]:
            for finding in lint.findings_in(_content(name), options["house"], business_date=options["business_date"]):
                self.stdout.write(f"{name}:{finding.line}: {finding}")
                is_clean = False
        if not is_clean:
            raise SystemExit(1)


def _content(name: str) -> bytes:
    try:
        with Path(name).open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise CommandError(f"{name} cannot be read: {error.strerror}.", returncode=UNREADABLE) from None
    if len(content) > MAX_BYTES:
        raise CommandError(f"{name} is over {MAX_BYTES // 2**20} MB, which no document may be.", returncode=UNREADABLE)
    return content
