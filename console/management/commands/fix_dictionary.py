from typing import Any

from django.core.management.base import BaseCommand

from console.fix.dictionary import dictionary


class Command(BaseCommand):
    help = "Prints the data dictionary that a QuickFIX client needs for the gateway's messages."

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(dictionary())
