"""What the commands share."""

import argparse
from datetime import date
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from console import spelling
from console.reference.models import House
from console.reference.pages import BadFile
from console.refusals import Refused


class ConsoleCommand(BaseCommand):
    """Turns refusals into one line on standard error, and stops early on a database that is not ready."""

    migrates = False
    requires_system_checks = []

    def execute(self, *args: Any, **options: Any) -> str | None:
        if not self.migrates and not is_migrated():
            raise CommandError("The database is not ready. Run “setup” for a new one, or “migrate” after an upgrade.")
        try:
            return super().execute(*args, **options)
        except (Refused, BadFile) as fault:
            raise CommandError(str(fault)) from None


def is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def house_named(code: str) -> House:
    houses = House.objects.in_bulk()
    if code.upper() not in houses:
        raise CommandError(f"There is no house {code}. The houses are {', '.join(houses)}.")
    return houses[code.upper()]


def date_argument(text: str) -> date:
    try:
        return spelling.day(text)
    except spelling.Unreadable as error:
        raise argparse.ArgumentTypeError(str(error)) from None
