from typing import Any

from django.core.management.base import CommandParser

from console.management.base import ConsoleCommand
from console.management.serving import Server, add_bind


class Command(ConsoleCommand):
    help = "Serves the screens, their static files and the API."

    def add_arguments(self, parser: CommandParser) -> None:
        add_bind(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        server = Server(options["bind"])
        self.stdout.write(f"Clearing Console is at {server.url}/")
        self.stdout.flush()
        server.run()
