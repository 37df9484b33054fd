"""What `read_trades` and `reconcile` share. Neither needs a database."""

import io
import sys
from collections.abc import Iterable
from datetime import date
from itertools import islice
from pathlib import Path

from django.core.management.base import BaseCommand, CommandError

from console.reconciliation import profiles
from console.reconciliation.profiles import Profile
from console.reconciliation.reading.files import Reading, measure
from console.reconciliation.source import Source
from console.tabular.encoding import encoding_of
from console.tabular.parsing import Unreadable
from console.tabular.raw import BadFile
from console.tabular.sheets import Sheet, csv_lines

# 1 is for breaks.
UNREADABLE = 2


class FilesCommand(BaseCommand):
    requires_system_checks = []

    def read(self, paths: Iterable[Path], profile: Path | None, side: str = "") -> Source:
        reading = Reading(date.today(), _profile(profile))  # noqa: DTZ011
        for path in paths:
            try:
                with path.open("rb") as file:
                    reading.read(measure(file, str(path)))
            except OSError as error:
                raise CommandError(
                    f"{path} cannot be read: {error.strerror or error}.", returncode=UNREADABLE
                ) from None
            except BadFile as fault:
                raise CommandError(str(fault), returncode=UNREADABLE) from None
        for note in (*reading.summary.errors, *reading.summary.sentences()):
            self.note(f"{side}{note}")
        return reading.source()

    def note(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    def print_csv(self, sheet: Sheet) -> None:
        # Whatever the locale, since it may be read again as a file.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        # Without the byte-order mark, which is for Excel, and with the platform's line ends.
        for line in islice(csv_lines(sheet), 1, None):
            self.stdout.write(line.removesuffix("\r\n"))


def _profile(path: Path | None) -> Profile:
    if path is None:
        return Profile()
    try:
        content = path.read_bytes()
        return profiles.from_toml(content.decode(encoding_of(content)).removeprefix("\ufeff"))
    except OSError as error:
        raise CommandError(f"{path} cannot be read: {error.strerror}.", returncode=UNREADABLE) from None
    except Unreadable as cause:
        raise CommandError(f"{path} cannot be read: {cause}", returncode=UNREADABLE) from None
