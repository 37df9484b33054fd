"""The one place that decides how bytes become text."""

import math

from charset_normalizer import from_bytes

WIDE_ENCODINGS = ("utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be")
# Latin-1 takes the five bytes that Windows-1252 lacks, which do no harm in a column that is not read.
_ENCODINGS = ["ascii", "utf_8", *WIDE_ENCODINGS, "cp1252", "latin_1"]


def encoding_of(content: bytes) -> str:
    """One in which all of the content is valid.

    The library prefers the reading that looks most like prose. Rows of codes and symbols do not, so it is shown only
    the start, where the titles are, and is told to reject no reading for its looks.
    """
    match = from_bytes(
        content, cp_isolation=_ENCODINGS, steps=1, chunk_size=64, threshold=math.inf, preemptive_behaviour=False
    ).best()
    assert match is not None, "Any bytes are valid Latin-1."
    return match.encoding
