"""What one document may hold, and a skim of its bytes that finds the excess long before a parser would reach it."""

import re

MAX_BYTES = 32 * 2**20
MAX_MESSAGES = 20_000
MAX_LEVELS = 32
MAX_ELEMENTS = 2_000_000
MAX_MESSAGE_ELEMENTS = 10_000
MAX_MESSAGE_CHARACTERS = 1_000_000
_LONGEST_IN_BYTES = 4 * MAX_MESSAGE_CHARACTERS

TOO_MANY = f"a document may hold at most {MAX_MESSAGES:,} messages."
TOO_DEEP = f"elements may nest at most {MAX_LEVELS} levels deep."
TOO_RICH = f"a message may hold {MAX_MESSAGE_ELEMENTS:,} elements, and a document {MAX_ELEMENTS:,}."
TOO_LONG = f"a message may have {MAX_MESSAGE_CHARACTERS:,} characters."

COMMENT = rb"<!--.*?(?:-->|\Z)"
_ASIDE = rb"%s|<\?.*?(?:\?>|\Z)|<!\[CDATA\[.*?(?:]]>|\Z)" % COMMENT
# A value may hold a > but no <, so the first way, which is the quick one, cannot end inside one.
_START = rb"""<(?![/!?])(?>[^>]*+>(?=\s*+<)|(?:[^>"']++|"[^"]*+"|'[^']*+')*+>)"""
_END = rb"</[^>]*+>"


def _element(levels: int) -> bytes:
    inner = _element(levels - 1) + b"|" if levels > 1 else b""
    return rb"%s(?:(?<=/>)|(?:%s[^<]++|%s)*+%s)" % (_START, inner, _ASIDE, _END)


def _named(names: bytes) -> bytes:
    return rb"(?=<(?:[\w.-]++:)?(?:%s)[\s/>])" % names


_MESSAGE = re.compile(_element(MAX_LEVELS - 2), re.DOTALL)
_WRAPPING = rb"[^<]++|%s|%s|%s|%s" % (_ASIDE, _END, _named(b"FIXML|Batch") + _START, _named(b"Hdr") + _element(3))
_BETWEEN_MESSAGES = re.compile(rb"(?:%s)*+" % _WRAPPING, re.DOTALL)
_ASIDES = re.compile(_ASIDE, re.DOTALL)


class BadDocument(Exception):
    pass


class TooDeep(BadDocument):
    pass


class TooLarge(BadDocument):
    pass


def skim(content: bytes) -> tuple[bytes, int] | None:
    """Refuses too many messages or elements. Of the first message that may be too deep, too large or no XML, it
    returns enough for a parser to judge, inside its wrapping, and the number of lines that were left out before it.
    """
    # Where elements are dense, the start of a large file has too many already.
    parts = (content[:MAX_BYTES], content) if len(content) > MAX_BYTES else (content,)
    if any(_has_more_elements(part, MAX_ELEMENTS) for part in parts):
        raise TooLarge(TOO_RICH.capitalize())
    wrapping, end = [], 0
    for _ in range(MAX_MESSAGES + 1):
        between = _BETWEEN_MESSAGES.match(content, end)
        wrapping.append(slice(end, start := between.end() if between else end))
        if start == len(content):
            return None
        message = _MESSAGE.match(content, start, start + MAX_MESSAGE_CHARACTERS)
        if message is None or _has_more_elements(message[0], MAX_MESSAGE_ELEMENTS):
            head = b"".join(content[part] for part in wrapping)
            lines = content.count(b"\n", 0, start) - head.count(b"\n")
            return head + content[start : start + _LONGEST_IN_BYTES], lines
        end = message.end()
    raise TooLarge(TOO_MANY.capitalize())


def _has_more_elements(part: bytes, most: int) -> bool:
    if (tags := part.count(b"<")) <= most or (starts := tags - part.count(b"</")) <= most:
        return False
    asides = (each[0] for each in _ASIDES.finditer(part))
    return starts - sum(each.count(b"<") - each.count(b"</") for each in asides) > most
