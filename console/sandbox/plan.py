"""The sandbox's file."""

import tomllib
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from pathlib import Path

from console.engine.business_day import YEARS
from console.sandbox import robots
from console.sandbox.inputs import BadInput, Inputs
from console.tabular.encoding import encoding_of

_KEYS = ("date", "time", "seed", "reference", "strict", "scenarios", "keys", "robots")


@dataclass(frozen=True)
class Plan:
    # None for today, or on a day off the last business day.
    day: date | None
    clock: time
    seed: int
    reference: Path | None
    strict: bool
    # A folder of the firm's own certification scenarios.
    scenarios: Path | None
    # These name members, so they are read once the reference data is in.
    keys: Inputs
    robots: list[Inputs]


def read(path: Path | None) -> Plan:
    inputs = Inputs(table_in(path) if path else {}, _KEYS)
    if (day := inputs.day("date")) and day.year not in YEARS:
        raise inputs.fault("date", f"this must lie in {YEARS[0]} to {YEARS[-1]}.")

    def folder(key: str) -> Path | None:
        found = path.parent / inputs.text(key) if path and key in inputs else None
        if found and not found.is_dir():
            raise inputs.fault(key, f"{found} is not a folder.")
        return found

    return Plan(
        day,
        inputs.time_of_day("time") or time(10),
        inputs.whole("seed", 1, most=2**63),
        folder("reference"),
        inputs.flag("strict", False),
        folder("scenarios"),
        inputs.table("keys"),
        robots.listed_in(inputs, "robots"),
    )


def table_in(path: Path) -> dict[str, object]:
    try:
        content = path.read_bytes()
        return tomllib.loads(
            content.decode(encoding_of(content)).removeprefix("\N{BYTE ORDER MARK}"), parse_float=Decimal
        )
    except OSError as error:
        raise BadInput(f"{error.strerror}.") from None
    except tomllib.TOMLDecodeError as error:
        raise BadInput(f"this is not TOML: {error}.") from None
