from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandError, CommandParser
from django.db import connection

from console.demo import firms
from console.demo.day import fill
from console.demo.models import Demo, is_demo
from console.management.base import ConsoleCommand
from console.management.gateway import DEFAULT_ADDRESS, FixServer
from console.management.serving import Address, Server, add_bind
from console.reference.models import House
from console.storage import database
from console.storage.models import Secret
from console.storage.threads import in_background


class Command(ConsoleCommand):
    help = "Fills an empty database with a sample day, prints the address and logins, and serves."
    needs_migrated = False

    def add_arguments(self, parser: CommandParser) -> None:
        add_bind(parser)
        parser.add_argument("--fix-bind", type=Address.parse, default=DEFAULT_ADDRESS, metavar="HOST:PORT")
        parser.add_argument("--fresh", action="store_true", help="throw away an earlier demo and start again")

    def handle(self, *args: Any, **options: Any) -> None:
        filled = database.filled_tables()
        if filled and Demo._meta.db_table not in filled:
            raise CommandError(
                f"{database.name()} holds data that is not a demo's, and was left alone. "
                f"Unset {database.VARIABLE}, or name an empty one."
            )
        server = Server(options["bind"])
        if options["fresh"] and filled:
            _remove_database()
        call_command("migrate", verbosity=0)
        Secret.share()
        if not is_demo():
            fill()
            House.objects.update(closes_by_itself=False)
        fix = _fix_server(options["fix_bind"])
        self.stdout.write(_welcome(server.url, fix.address))
        self.stdout.flush()
        with in_background("gateway", fix.gateway.run):
            server.run()


def _fix_server(preferred: Address) -> FixServer:
    """Falls back to any free port if the preferred one is taken, for example by another demo."""
    try:
        return FixServer(preferred)
    except CommandError:
        return FixServer(preferred._replace(port=0))


def _remove_database() -> None:
    if database.IS_EMBEDDED:
        connection.close()
        for path in settings.DATA_DIR.glob("console.sqlite3*"):
            path.unlink()
    else:
        with connection.cursor() as cursor:
            cursor.execute(f"DROP TABLE {', '.join(map(connection.ops.quote_name, database.own_tables()))}")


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
