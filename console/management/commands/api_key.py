from typing import Any

from django.core.management.base import CommandParser
from django.db import transaction

from console.management.base import ConsoleCommand, house_named, members_named
from console.reference.models import ApiKey, Member
from console.security import audit


class Command(ConsoleCommand):
    help = "Makes an API key for each member, and prints it once."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("house")
        parser.add_argument("codes", nargs="+", metavar="code")
        parser.add_argument("--strict", action="store_true", help="Refuse its requests that have lint findings.")

    def handle(self, *args: Any, **options: Any) -> None:
        members = members_named(house_named(options["house"]), options["codes"], "No key was made.")
        with transaction.atomic():
            lines = [f"{member.code} {_new_key(member, is_strict=options['strict'])}" for member in members]
        self.stdout.write("\n".join(lines))


def _new_key(member: Member, *, is_strict: bool) -> str:
    key = ApiKey(member=member, is_strict=is_strict)
    secret = key.issue()
    audit.note_command("api_key", key.audit_note, key)
    return secret
