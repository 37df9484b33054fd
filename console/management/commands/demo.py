from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandError, CommandParser
from django.db import connection

from console.demo import firms
from console.demo.day import fill
from console.demo.models import Demo, is_demo
from console.management.base import ConsoleCommand
from console.management.gateway import USUAL_ADDRESS, FixServer
from console.management.serving import Address, Server, add_bind
from console.reference.models import House

# What `migrate` fills by itself. A row in any other table is somebody's data.
_FILLED_BY_MIGRATE = {"auth_permission", "django_content_type", "django_migrations", "reference_house"}


class Command(ConsoleCommand):
    help = "Fills an empty database with a sample day, prints the address and logins, and serves."
    migrates = True

    def add_arguments(self, parser: CommandParser) -> None:
        add_bind(parser)
        parser.add_argument("--fix-bind", type=Address.parse, default=USUAL_ADDRESS, metavar="HOST:PORT")
        parser.add_argument("--fresh", action="store_true", help="throw away an earlier demo and start again")

    def handle(self, *args: Any, **options: Any) -> None:
        filled = set(filter(_has_rows, connection.introspection.table_names())) - _FILLED_BY_MIGRATE
        if filled and Demo._meta.db_table not in filled:
            raise CommandError(
                f"{settings.DATA_DIR} holds data that is not a demo's, and was left alone. "
                "Unset CONSOLE_DATA_DIR, or give it an empty folder."
            )
        server = Server(options["bind"])
        if options["fresh"]:
            _remove_database()
        call_command("migrate", verbosity=0)
        if not is_demo():
            fill()
            House.objects.update(closes_by_itself=False)
        fix = _fix_server(options["fix_bind"])
        self.stdout.write(_welcome(server.url, fix.address))
        self.stdout.flush()
        with fix.in_background():
            server.run()


def _fix_server(usual: Address) -> FixServer:
    """On any free port if that one is taken, as it is by another demo."""
    try:
        return FixServer(usual)
    except CommandError:
        return FixServer(usual._replace(port=0))


def _has_rows(table: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
        return cursor.fetchone() is not None


def _remove_database() -> None:
    connection.close()
    for path in settings.DATA_DIR.glob("console.sqlite3*"):
        path.unlink()


def _welcome(url: str, gateway: str) -> str:
    keys = "".join(f"\n  export {name}={firms.api_key(code)}" for name, code in firms.KEYS.items())
    return (
        f"\nThe demo is at {url}/\n\n"
        f"Its login page offers each user in one click: {', '.join(firms.usernames())}.\n"
        f"Their password is {firms.password()}\n\n"
        f"For the API, paste these into another terminal:\n  export CONSOLE={url}{keys}\n\n"
        f"TRACE's FIX gateway is at {gateway}. Log on as ALDR with the user ID ALDRU1, or as BRCH with BRCHU1.\n\n"
        "Ctrl-C stops it."
    )
