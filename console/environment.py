"""Reads settings from the environment. An invalid value stops the command, with a message that names the variable."""

import os
import re
from ipaddress import ip_address


def positive_int(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not re.fullmatch("[1-9][0-9]{0,8}", text):
        raise SystemExit(f"{name} is “{text}”, and must be a whole number above 0, like {default}.")
    return int(text)


def address(name: str) -> str:
    text = os.environ.get(name, "").strip()
    try:
        return str(ip_address(text)) if text else ""
    except ValueError:
        raise SystemExit(f"{name} is “{text}”, and must be one IP address, like 127.0.0.1.") from None
