from typing import Any

from django.core.management.base import CommandError

from console.management.base import ConsoleCommand
from console.verify import first_fault


class Command(ConsoleCommand):
    help = "Checks the journal and the books, also while they are in use. Stops at the first fault."

    def handle(self, *args: Any, **options: Any) -> None:
        if fault := first_fault():
            raise CommandError(fault)
        self.stdout.write("The journal and the books hold.")
