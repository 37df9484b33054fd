"""Reads settings from the environment. A wrong one stops the command, and is named."""

import os
import re
from ipaddress import ip_address


def count(name: str, usual: int) -> int:
    text = os.environ.get(name, "").strip() or str(usual)
    if not re.fullmatch("[1-9][0-9]{0,8}", text):
        raise SystemExit(f"{name} is “{text}”, and must be a whole number above 0, like {usual}.")
    return int(text)


def address(name: str) -> str:
    text = os.environ.get(name, "").strip()
    try:
        return text and str(ip_address(text))
    except ValueError:
        raise SystemExit(f"{name} is “{text}”, and must be one IP address, like 127.0.0.1.") from None
