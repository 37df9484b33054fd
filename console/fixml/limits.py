"""What one FIXML document may hold."""

MAX_BYTES = 32 * 2**20
MAX_MESSAGES = 20_000
MAX_LEVELS = 32
MAX_ELEMENTS = 2_000_000
MAX_MESSAGE_ELEMENTS = 10_000
MAX_MESSAGE_CHARACTERS = 1_000_000

TOO_MANY_BYTES = f"A document may have at most {MAX_BYTES // 2**20} MB."
TOO_MANY_MESSAGES = f"a document may hold at most {MAX_MESSAGES:,} messages."
TOO_MANY_LEVELS = f"elements may nest at most {MAX_LEVELS} levels deep."
TOO_MANY_ELEMENTS = f"a message may hold {MAX_MESSAGE_ELEMENTS:,} elements, and a document {MAX_ELEMENTS:,}."
TOO_MANY_CHARACTERS = f"a message may have {MAX_MESSAGE_CHARACTERS:,} characters."


class BadDocument(Exception):
    """Nothing in such a document is booked."""


class TooLarge(BadDocument):
    """The API answers this with status 413, and any other bad document with 400."""
