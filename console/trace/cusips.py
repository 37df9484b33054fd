"""A CUSIP has eight characters and a check digit."""

import re
import string

_VALUES = f"{string.digits}{string.ascii_uppercase}*@#"


def has_shape(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9A-Z*@#]{8}[0-9]", text))


def is_valid(text: str) -> bool:
    if not has_shape(text):
        return False
    weighted = (_VALUES.index(character) * (1 + index % 2) for index, character in enumerate(text[:8]))
    return -sum(value // 10 + value % 10 for value in weighted) % 10 == int(text[8])
