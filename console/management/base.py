"""What the commands share."""

import argparse
import signal
import threading
from datetime import date
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from console.queues.address import without_logins
from console.reference.models import House, Member
from console.refusals import Refused
from console.storage import database
from console.tabular import parsing
from console.tabular.raw import BadFile

NOT_READY = "The database is not ready. Run “setup” for a new one, or “migrate” after an upgrade."


class ConsoleCommand(BaseCommand):
    """Turns refusals into one line on standard error, and stops early on a database that is not ready."""

    needs_migrated = True
    requires_system_checks = []

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        # argparse quotes an argument that it does not know, which may be a broker's address with its password.
        error = parser.error
        parser.error = lambda message: error(without_logins(message))  # type: ignore[method-assign]
        return parser

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            if self.needs_migrated and not database.is_migrated():
                raise CommandError(NOT_READY)
            return super().execute(*args, **options)
        except (Refused, BadFile) as fault:
            raise CommandError(str(fault)) from None
        except database.OUTAGES as outage:
            raise CommandError(f"{database.name()} is not available: {database.cause_of(outage)}") from None


def stop_on_signal(stop: threading.Event) -> None:
    for each in signal.SIGINT, signal.SIGTERM:
        signal.signal(each, lambda *_: stop.set())


def house_named(code: str) -> House:
    houses = House.objects.in_bulk()
    if code.upper() not in houses:
        raise CommandError(f"There is no house {code}. The houses are {', '.join(houses)}.")
    return houses[code.upper()]


def members_named(house: House, codes: list[str], otherwise: str = "") -> list[Member]:
    members = {member.code: member for member in house.members.all()}
    codes = [Member.full_code(code) for code in codes]
    if unknown := [code for code in codes if code not in members]:
        raise CommandError(f"{house} has no member {', '.join(unknown)}. {otherwise}".strip())
    return [members[code] for code in codes]


def date_argument(text: str) -> date:
    try:
        return parsing.day(text)
    except parsing.Unreadable as error:
        raise argparse.ArgumentTypeError(str(error)) from None
