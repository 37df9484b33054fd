from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db import transaction

from console.management.base import ConsoleCommand
from console.reference.models import User
from console.security import audit, codes, lockout


class Command(ConsoleCommand):
    help = "Lets a user who is locked out after failed logins try again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--reset-codes", action="store_true", help="also turn off the user's one-time codes")

    @transaction.atomic
    def handle(self, *args: Any, **options: Any) -> None:
        if (user := User.objects.filter(username=options["name"]).first()) is None:
            raise CommandError(f"There is no user {options['name']}.")
        lockout.unlock(user)
        if options["reset_codes"]:
            codes.turn_off(user)
        done = "Unlocked, and one-time codes reset." if options["reset_codes"] else "Unlocked."
        audit.note_command("unlock", done, user)
        self.stdout.write(f"{user}: {done}")
