from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from console.management.base import ConsoleCommand
from console.reference.loading import load_folder
from console.security import audit
from console.trace.loading import FILES


class Command(ConsoleCommand):
    help = f"Loads or updates reference data from those of {', '.join(FILES)} that a folder holds."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("folder", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        with audit.noting_changes("load_reference"):
            report = load_folder(options["folder"], FILES)
        audit.note_command("load_reference", f"Loaded {options['folder'].resolve()}. {' '.join(report)}")
        self.stdout.write("\n".join(report))
