import sqlite3
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from console.management.base import ConsoleCommand
from console.storage import backup, database


class Command(ConsoleCommand):
    help = "Copies the embedded database to a new file, also while it is in use."
    # A backup must work before an upgrade's “migrate”.
    needs_migrated = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        path = options["file"]
        if not database.IS_EMBEDDED:
            raise CommandError(f'Back PostgreSQL up with its own tool: pg_dump -Fc -f {path} "$DATABASE_URL"')
        if not database.filled_tables():
            raise CommandError(f"{database.name()} holds no data to back up. Is CONSOLE_DATA_DIR right?")
        try:
            backup.write_to(path)
        except FileExistsError:
            raise CommandError(f"{path} exists already, and was left alone. Name a new file.") from None
        except (OSError, sqlite3.Error) as fault:
            raise CommandError(f"{path} could not be written: {getattr(fault, 'strerror', fault)}.") from None
        self.stdout.write(f"Wrote {path}, {path.stat().st_size:,} bytes.")
