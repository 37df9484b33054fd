import argparse
from datetime import time
from typing import Any

from django.core.management.base import CommandError, CommandParser

from console.engine.business_day import require_possible, set_business_date, why_closed
from console.management.base import ConsoleCommand, date_argument, house_named
from console.reference.models import House
from console.security import audit


class Command(ConsoleCommand):
    help = "Shows or sets a house's business date and clock."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("house")
        parser.add_argument("--set", type=date_argument, metavar="DATE", dest="day")
        parser.add_argument("--even-if-closed", action="store_true", help="allow a weekend or a holiday")
        clock = parser.add_mutually_exclusive_group()
        clock.add_argument("--time", type=_time, metavar="HH:MM", help="the house's local time on that date")
        clock.add_argument("--real-clock", action="store_true", help="return the house to the real time")

    def handle(self, *args: Any, **options: Any) -> None:
        house, day = house_named(options["house"]), options["day"]
        if day:
            require_possible(house, day)
            if (cause := why_closed(house, day)) and not options["even_if_closed"]:
                raise CommandError(f"{cause} If you do mean {day}, add --even-if-closed.")
        if day or options["time"] or options["real_clock"]:
            before = _shown(house)
            house = set_business_date(house.code, day, options["time"], real_clock=options["real_clock"])
            audit.note_command("business_date", f"Set from {before} to {_shown(house)}.", house)
        self.stdout.write(f"{house} {_shown(house)}")


def _shown(house: House) -> str:
    return f"{house.business_date} {house.now():%H:%M} {house.zone_name}"


def _time(text: str) -> time:
    try:
        return time.fromisoformat(text.zfill(5)).replace(tzinfo=None)
    except ValueError:
        raise argparse.ArgumentTypeError(f"“{text}” is not a time. Write it like 15:30.") from None
