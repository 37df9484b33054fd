"""While the database is away, every request and every retry fails alike, and would bury the rest of the log."""

import logging
import time

import psycopg

from console.storage import database

QUIET_SECONDS = 60
POOL_LOGGER = "psycopg.pool"


def is_about_outage(record: logging.LogRecord) -> bool:
    return record.name == POOL_LOGGER or _outage_in(record) is not None


def _outage_in(record: logging.LogRecord) -> Exception | None:
    fault = record.exc_info[1] if record.exc_info else None
    return fault if isinstance(fault, (*database.OUTAGES, psycopg.OperationalError)) else None


class Outages(logging.Filter):
    """Each part of the console tells each cause in one line, once a minute."""

    def __init__(self) -> None:
        super().__init__()
        self._told: dict[tuple[str, str], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if fault := _outage_in(record):
            cause = database.cause_of(fault)
            line = f"{record.getMessage()} ({cause})"
        elif record.name == POOL_LOGGER:
            cause = line = " ".join(record.getMessage().split())
        elif getattr(record, "status_code", None) == 503:
            cause = line = record.getMessage()
        else:
            return True
        record.msg, record.args, record.exc_info, record.exc_text = line, None, None, None
        return self._is_news((record.name, cause))

    def _is_news(self, what: tuple[str, str]) -> bool:
        now = time.monotonic()
        recent = {each: at for each, at in self._told.items() if now - at < QUIET_SECONDS}
        self._told = {what: now, **recent}
        return what not in recent
