"""Checks for SQLite only. Any program can edit its file with foreign keys switched off, which PostgreSQL prevents."""

from collections.abc import Iterator

from django.db import connection

from console.storage.database import IS_EMBEDDED


def the_file_is_sound() -> Iterator[str]:
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA integrity_check(1)")
        [finding] = cursor.fetchone()
    if finding != "ok":
        yield f"The database's file is damaged: {' '.join(finding.split())}"


def no_row_refers_to_a_missing_one() -> Iterator[str]:
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA foreign_key_check")
        found = cursor.fetchone()
    if found:
        yield "Row {1} of {0} refers to a row of {2} that is missing.".format(*found)


CHECKS = [the_file_is_sound, no_row_refers_to_a_missing_one] if IS_EMBEDDED else []
