import threading
from typing import Any

from django.core.management.base import CommandParser

from console.management import scheduler
from console.management.base import ConsoleCommand, stop_on_signal
from console.management.gateway import DEFAULT_ADDRESS, FixServer
from console.management.serving import add_bind


class Command(ConsoleCommand):
    help = "Accepts TRACE's FIX 4.4 sessions."

    def add_arguments(self, parser: CommandParser) -> None:
        add_bind(parser, DEFAULT_ADDRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        server, stop = FixServer(options["bind"]), threading.Event()
        stop_on_signal(stop)
        self.stdout.write(f"The FIX gateway is at {server.address}")
        self.stdout.flush()
        with scheduler.running():
            server.gateway.run(stop)
