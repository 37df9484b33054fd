import logging
import os
import threading
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db import transaction

from console.fixml.dialects import DIALECTS
from console.management import scheduler
from console.management.base import ConsoleCommand, house_named, members_named, stop_on_signal
from console.management.broker import add_broker, broker_at
from console.queues.address import without_logins
from console.queues.gateway import Gateway, enrol
from console.reference.models import Member
from console.security import audit
from console.storage import logs, notices


class Command(ConsoleCommand):
    help = "Takes members' FIXML requests from a message broker, and sends their feeds to it."

    def add_arguments(self, parser: CommandParser) -> None:
        # An address that stands in their place by mistake is quoted in the complaint.
        parser.add_argument("house", type=without_logins)
        parser.add_argument("codes", nargs="+", metavar="code", type=without_logins)
        add_broker(parser, "Left out, it is CONSOLE_BROKER_URL.")
        parser.add_argument(
            "--after", type=int, metavar="N", help="A member that was never served starts after this SeqNum."
        )
        parser.add_argument("--strict", action="store_true", help="From now on, refuse requests with lint findings.")

    def handle(self, *args: Any, **options: Any) -> None:
        house = house_named(options["house"])
        if house.code not in DIALECTS:
            raise CommandError(f"{house} takes no FIXML. The queues serve {' and '.join(DIALECTS)}.")
        members = list(dict.fromkeys(members_named(house, options["codes"])))
        if not (url := options["broker"] or os.environ.get("CONSOLE_BROKER_URL", "").strip()):
            raise CommandError("Name the broker, by --broker or in CONSOLE_BROKER_URL.")
        address = broker_at(url, must_answer=False)
        _enrol(members, options["after"], is_strict=options["strict"])

        def announce() -> None:
            self.stdout.write(f"The queue gateway is subscribed at {address}, for {', '.join(map(str, members))}")
            self.stdout.flush()

        # The gateway tells of an outage itself, once.
        for log in logging.getLogger(logs.POOL_LOGGER), notices.log, scheduler.log:
            log.addFilter(lambda record: not logs.is_about_outage(record))
        stop_on_signal(stop := threading.Event())
        with scheduler.running(), notices.listening():
            Gateway(members, address).run(stop, announce)


@transaction.atomic
def _enrol(members: list[Member], after: int | None, *, is_strict: bool) -> None:
    for member in members:
        pair = enrol(member, after)
        if is_strict and not pair.is_strict:
            pair.is_strict = True
            pair.save(update_fields=["is_strict"])
            audit.note_command("queue_gateway", "Made strict.", pair)
