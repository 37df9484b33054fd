"""Unknown and misplaced names, and what may have been meant."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from console.fixml import vocabulary
from console.fixml.elements import Parsed
from console.fixml.lint.findings import Fault, quoted
from console.fixml.vocabulary import ELEMENTS

# Other names that people try, where neither the short name nor our words for it are near.
_OTHER_NAMES = {
    "Qty": "LastQty",
    "Px": "LastPx",
    "TransactTime": "TxnTm",
    "SendingTime": "Snt",
    "SenderCompID": "SID",
    "TargetCompID": "TID",
    "MaturityMonthYear": "MMY",
    "SecurityExchange": "Exch",
    "TradeReportID": "RptID",
    "TradeReportType": "RptTyp",
    "TradeCaptureReport": "TrdCaptRpt",
    "AllocationInstruction": "AllocInstrctn",
}


def wrong_names(part: Parsed, mended: set[tuple[Parsed, str]]) -> Iterator[Fault]:
    """Mends each name that it can guess, so that one mistake is not also reported as a missing field."""
    tag, layout = str(part.tag), ELEMENTS[str(part.tag)]
    for name, value in part.items():
        # An attribute of another namespace, such as xsi:schemaLocation, is not FIXML's business.
        if name not in layout.attributes and name not in layout.others and "{" not in name:
            home = _home_of(name, part)
            meant = None if home else _nearest(name, {each: _words(tag, each) for each in layout.attributes})
            meant = next((each for each in layout.others if each.lower() == name.lower()), meant)
            yield Fault(part, name, f"{tag} has no attribute {quoted(name)}.{_advice(meant, home)}")
            if meant and meant not in part.attrib:
                part.set(meant, value)
                mended.add((part, meant))
    if text := "".join([part.text or "", *(child.tail or "" for child in part)]).strip():
        yield Fault(part, None, f"{tag} holds the text {quoted(text)}. FIXML has its values in attributes.")
    seen = Counter[str]()
    for child in part:
        name = str(child.tag)
        if name not in layout.children and name not in layout.others:
            yield _unknown_element(child, tag)
        seen[name] += 1
        if seen[name] == 2 and layout.children.get(name) is False:
            yield Fault(child, None, f"{tag} may have only one {name}.")
        if name in layout.children or child.tag != name:
            yield from wrong_names(child, mended)


def _unknown_element(child: Parsed, parent: str) -> Fault:
    name, layout = str(child.tag), ELEMENTS[parent]
    if name in layout.attributes:
        return Fault(child, None, f"{name} is an attribute of {parent}, not an element.")
    if name in ELEMENTS and not ELEMENTS[name].attributes and "TrdCaptRpt" in layout.children:
        return Fault(child, None, f"{name} is not a request. Send a TrdCaptRpt or an AllocInstrctn.")
    homes = " or ".join(tag for tag, each in ELEMENTS.items() if name in each.children)
    meant = None if homes else _nearest(name, {each: vocabulary.title_of(each) for each in layout.children})
    child.tag = meant or name
    return Fault(child, None, f"{parent} has no element {quoted(name)}.{_advice(meant, homes)}")


def _home_of(name: str, part: Parsed) -> str | None:
    """The element just above or below, if the attribute is one of its own."""
    near: Iterable[str] = [*(str(above.tag) for above in part.iterancestors()), *ELEMENTS[str(part.tag)].children]
    homes = [tag for tag in near if tag in ELEMENTS and name in ELEMENTS[tag].attributes]
    # Many elements have a Qty or an ID, so there a misspelling is likelier.
    return " or ".join(homes) if len(name) > 3 or name in ("MMY", "SID", "TID") else None


def _advice(meant: str | None, home: str | None) -> str:
    return f" Did you mean {meant}?" if meant else f" It belongs in {home}." if home else ""


def _words(tag: str, name: str) -> str:
    return vocabulary.attribute(tag, name).words


def _nearest(name: str, words: dict[str, str]) -> str | None:
    """Compares with each name and with its words, so that TradeDate finds TrdDt."""
    spellings = {_letters(other): short for other, short in _OTHER_NAMES.items() if short in words}
    spellings |= {_letters(text): known for known, text in reversed(words.items())}
    spellings |= {_letters(known): known for known in reversed(words)}
    closest = get_close_matches(_letters(name[:40]), spellings, n=1, cutoff=0.66)
    return spellings[closest[0]] if closest else None


def _letters(text: str) -> str:
    return re.sub(r"\W|_", "", text.lower())
