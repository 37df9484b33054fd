from typing import Any

from django.core.management.base import CommandParser

from console.engine.end_of_day import end_day
from console.management.base import ConsoleCommand, date_argument, house_named
from console.security import audit


class Command(ConsoleCommand):
    help = "Closes a house's business day and opens the next."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("house")
        parser.add_argument("--date", type=date_argument, help="close only this day, and nothing if it is closed")

    def handle(self, *args: Any, **options: Any) -> None:
        house = house_named(options["house"])
        day = options["date"] or house.business_date
        report = end_day(house.code, day)
        if report is None:
            self.stdout.write(f"{house} has closed {day} already. Nothing was done.")
            return
        audit.note_command("end_of_day", str(report), house)
        self.stdout.write(str(report))
        for label, items in report.steps.items():
            if items:
                self.stdout.write("\n  ".join([f"{label}: {len(items):,}", *items]))
