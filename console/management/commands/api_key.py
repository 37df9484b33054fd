from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db import transaction

from console.management.base import ConsoleCommand, house_named
from console.reference.models import ApiKey, Member
from console.security import audit


class Command(ConsoleCommand):
    help = "Makes an API key for each member, and prints it once."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("house")
        parser.add_argument("codes", nargs="+", metavar="code")
        parser.add_argument("--strict", action="store_true", help="Refuse its requests that have lint findings.")

    def handle(self, *args: Any, **options: Any) -> None:
        house = house_named(options["house"])
        members = {member.code: member for member in house.members.all()}
        codes = [Member.full_code(code) for code in options["codes"]]
        if unknown := [code for code in codes if code not in members]:
            raise CommandError(f"{house} has no member {', '.join(unknown)}. No key was made.")
        with transaction.atomic():
            lines = [f"{code} {_new_key(members[code], is_strict=options['strict'])}" for code in codes]
        self.stdout.write("\n".join(lines))


def _new_key(member: Member, *, is_strict: bool) -> str:
    key = ApiKey(member=member, is_strict=is_strict)
    secret = key.issue()
    audit.note_command("api_key", key.audit_note, key)
    return secret
