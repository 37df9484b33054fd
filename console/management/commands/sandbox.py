import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandError, CommandParser
from waitress.task import WSGITask

from console.demo import firms
from console.fix.gateway import Gateway
from console.management.base import ConsoleCommand
from console.management.broker import add_broker, broker_at
from console.management.gateway import DEFAULT_ADDRESS
from console.management.request_bodies import Channel
from console.management.serving import Address, Server, add_bind, listen
from console.queues.address import without_logins
from console.sandbox import opening, plan
from console.sandbox.inputs import BadInput
from console.sandbox.middleware import SOCKET
from console.sandbox.queues import Queues
from console.sandbox.state import Sandbox
from console.storage.threads import in_background
from console.trace import handler


class Command(ConsoleCommand):
    help = "Serves a test house on a throwaway database, and prints its addresses and keys as one line of JSON."
    needs_migrated = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", nargs="?", type=Path, help="a TOML file with the date, keys, robots and so on")
        add_bind(parser)
        parser.add_argument("--fix-bind", type=Address.parse, metavar="HOST:PORT")
        add_broker(parser, "The sandbox serves every member's queues there, and empties them.")

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.IS_SANDBOX:
            raise CommandError(
                "Start this as “manage.py sandbox” or “clearing-console sandbox”, which keep it off your data."
            )
        broker = broker_at(options["broker"], must_answer=True) if options["broker"] else None
        try:
            wanted = plan.read(options["file"])
            server, gateway = Server(options["bind"]), _Gateway(options["fix_bind"])
            call_command("migrate", verbosity=0)
            opened = opening.fill(wanted)
            # The queues come first: if they cannot be emptied, a reset has then changed nothing.
            gateways: list[Queues | _Gateway] = [Queues(broker), gateway] if broker else [gateway]
            Sandbox.running = sandbox = Sandbox(wanted, opened, *(each.stopped for each in gateways))
        except BadInput as fault:
            raise CommandError(without_logins(f"{options['file']}: ") + str(fault)) from None
        settings.STRICT_LINT = wanted.strict
        ready = {"url": server.url, "fix": gateway.address, "control_key": sandbox.control_key, "keys": sandbox.keys}
        if broker:
            ready["broker"] = str(broker)
        with ExitStack() as running, in_background("clock", sandbox.tick_until):
            try:
                for each in gateways:
                    running.enter_context(each.running())
            except BadInput as fault:
                raise CommandError(str(fault)) from None
            self.stdout.write(json.dumps(ready | {"password": firms.password()}))
            self.stdout.flush()
            server.run(_Channel, ends_days=False)


class _Gateway:
    """It keeps its port through a reset, which starts it again without its sessions."""

    def __init__(self, address: Address | None) -> None:
        wanted = address or Address.parse(DEFAULT_ADDRESS)
        try:
            self._listener = listen(wanted)
        except CommandError:
            if address:
                raise
            self._listener = listen(wanted._replace(port=0))
        self.address, self._thread = f"{wanted.url_host}:{self._listener.getsockname()[1]}", ExitStack()

    @contextmanager
    def running(self) -> Iterator[None]:
        with self._thread:
            self._start()
            yield

    @contextmanager
    def stopped(self) -> Iterator[None]:
        self._thread.close()
        try:
            yield
        finally:
            self._start()

    def _start(self) -> None:
        self._thread.enter_context(in_background("gateway", Gateway(self._listener.dup(), handler.receive).run))


class _Task(WSGITask):
    def get_environment(self) -> dict[str, Any]:
        environment = super().get_environment()
        environment[SOCKET] = self.channel.socket
        return environment


class _Channel(Channel):
    """Lets a fault hang up."""

    task_class = _Task
