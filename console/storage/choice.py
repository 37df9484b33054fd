"""Which database the console uses, as Django's settings."""

import os
from pathlib import Path
from typing import Any

import dj_database_url

# How long a writer waits for another process to let go, before its sender is told to try again.
LOCK_SECONDS = 30
MAX_CONNECTIONS = 16

# Set for each connection, whatever the server's defaults are.
_SESSION = {
    # Whoever gets a house's lock must see what its last holder wrote.
    "default_transaction_isolation": r"read\ committed",
    # Compiling a query takes longer than any of ours runs.
    "jit": "off",
    # An export reads its cursor to the end, so a plan that only starts sooner is no use.
    "cursor_tuple_fraction": 1,
    # The day's rows are in memory. Priced as on a spinning disk, their index would lose to reading every day's.
    "random_page_cost": 1.1,
    "lock_timeout": f"{LOCK_SECONDS}s",
    # A machine that vanishes gives up its locks in about 25 seconds, and not in two hours.
    "tcp_keepalives_idle": 10,
    "tcp_keepalives_interval": 5,
    "tcp_keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}
# The same patience the other way round. The URL may set these otherwise.
_CLIENT = {
    "application_name": "clearing-console",
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}


def chosen(folder: Path) -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL", "").strip()
    return postgresql(url) if url else embedded(folder)


def embedded(folder: Path) -> dict[str, Any]:
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": folder / "console.sqlite3",
        "CONN_MAX_AGE": None,
        "OPTIONS": {
            # SQLite has no row locks: a writer takes the whole database when its transaction begins.
            "transaction_mode": "IMMEDIATE",
            "timeout": LOCK_SECONDS,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA temp_store=MEMORY",
        },
    }


def postgresql(url: str) -> dict[str, Any]:
    try:
        named = dj_database_url.parse(url, conn_health_checks=True)
    except ValueError:
        named = {}
    if named.get("ENGINE") != "django.db.backends.postgresql" or not named["NAME"]:
        # Without the URL itself, which may hold a password.
        raise SystemExit(
            "DATABASE_URL must read postgresql://USER:PASSWORD@HOST:PORT/NAME, with any sign in the password "
            "percent-encoded. For the embedded database, leave it unset."
        )
    own = named.get("OPTIONS", {})
    session = " ".join([own.get("options", ""), *(f"-c {name}={value}" for name, value in _SESSION.items())])
    # The pool would wait ever longer between its tries. It gives up early instead, and the next request starts anew.
    pool = {"min_size": 1, "max_size": MAX_CONNECTIONS, "timeout": 5, "reconnect_timeout": 2}
    return {**named, "OPTIONS": {**_CLIENT, **own, "options": session, "pool": pool}}
