"""The one place that decides how bytes become text."""

import math

from charset_normalizer import from_bytes

# Latin-1 takes the five bytes that Windows-1252 lacks, which do no harm in a column that is not read.
_SINGLE_BYTE = ["cp1252", "latin_1"]
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be", *_SINGLE_BYTE]


def encoding_of(content: bytes) -> str:
    """One in which all of the content is valid.

    The library prefers the reading that looks most like prose. Rows of codes and symbols do not, so it is shown only
    the start, where the titles are, and is told to reject no reading for its looks.
    """
    matches = from_bytes(
        content, cp_isolation=_ENCODINGS, steps=1, chunk_size=64, threshold=math.inf, preemptive_behaviour=False
    )
    best, *others = (match.encoding for match in matches)
    # A garbled euro sign can look more like prose than the sign does, but text that is valid UTF-8 was meant so.
    return "utf_8" if best in _SINGLE_BYTE and "utf_8" in others else best
