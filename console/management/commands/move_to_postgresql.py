from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandError
from django.db import DEFAULT_DB_ALIAS, DatabaseError, OperationalError, connection, transaction

from console.management.base import ConsoleCommand
from console.storage import choice, database, moving
from console.verify import first_fault


class Command(ConsoleCommand):
    help = "Copies the embedded database in CONSOLE_DATA_DIR to the empty one in DATABASE_URL, and verifies the copy."
    needs_migrated = False

    def handle(self, *args: Any, **options: Any) -> None:
        if database.IS_EMBEDDED:
            raise CommandError("Name the PostgreSQL database in DATABASE_URL.")
        if database.filled_tables():
            raise CommandError(f"{database.name()} holds data already, and was left alone. Name an empty database.")
        with moving.embedded_alone():
            _require_source()
            call_command("migrate", verbosity=0)
            try:
                counts = _move()
            except DatabaseError as fault:
                raise CommandError(f"Nothing was moved: {database.cause_of(fault)}") from None
        self.stdout.write(
            f"Moved {sum(counts.values()):,} rows of {len(counts)} tables to {database.name()}.\n"
            "Each table has as many rows as before, and the journal and the books hold.\n"
            "From now on, set DATABASE_URL for every command. The embedded database is unchanged, and no longer used."
        )


def _require_source() -> None:
    if not choice.embedded(settings.DATA_DIR)["NAME"].exists():
        raise CommandError(f"{settings.DATA_DIR} holds no embedded database. Is CONSOLE_DATA_DIR right?")
    try:
        is_ready = database.is_migrated(moving.EMBEDDED)
    except OperationalError as fault:
        raise CommandError(f"The embedded database cannot be had alone ({fault}). Stop what uses it.") from None
    if not is_ready:
        raise CommandError("The embedded database is of an earlier release. Run “migrate” without DATABASE_URL first.")


@transaction.atomic
def _move() -> dict[str, int]:
    moving.copy_all()
    connection.check_constraints()
    before, after = moving.row_counts(moving.EMBEDDED), moving.row_counts(DEFAULT_DB_ALIAS)
    uneven = (
        f"{table} has {rows:,} rows, its copy {after[table]:,}."
        for table, rows in before.items()
        if rows != after[table]
    )
    if fault := next(uneven, None) or first_fault():
        raise CommandError(f"Nothing was moved. {fault}")
    return after
