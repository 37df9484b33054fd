"""Checks one request, inside its root and batch: names first, then values, then what is missing."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from console.fixml import formats, vocabulary
from console.fixml.elements import Parsed
from console.fixml.formats import Format
from console.fixml.lint.findings import OURS, Fault, quoted
from console.fixml.lint.specification import Allowed, Kind, Specification
from console.fixml.nodes import Node
from console.fixml.vocabulary import ELEMENTS, SUB_VALUES
from console.reference.models import OPTION_TYPES

# The attribute that says which party, or which detail of one, an element is.
_TOLD_APART_BY = {"Pty": "R", "Sub": "Typ"}
# What these elements need in any request. A party without an ID is how an origin alone is changed.
_ALWAYS = {"Pty": ["R", "ID|Sub"], "Sub": ["ID", "Typ"], "Amt": ["Typ", "Amt"], "TrdRegTS": ["TS", "Typ"]}


def wrong_values(root: Parsed, house: Specification, mended: set[tuple[Parsed, str]]) -> Iterator[Fault]:
    for part in _known(root):
        for name, value in part.items():
            if name in ELEMENTS[str(part.tag)].attributes and (part, name) not in mended:
                yield from wrong_value(part, name, _allowed(part, name, house), value)


def wrong_value(part: Parsed, name: str, allowed: Allowed, value: str | None = None) -> Iterator[Fault]:
    if (value := part.get(name) if value is None else value) is None:
        return
    value, values = value.strip(), allowed.values
    if values.fits(value) if isinstance(values, Format) else value in values:
        return
    if isinstance(values, Format):
        expected = values.words
    else:
        words = (SUB_VALUES.get(part.get("Typ", "")) if (part.tag, name) == ("Sub", "ID") else None) or (
            vocabulary.attribute(str(part.tag), name).codes
        )
        *others, last = (f"{code} ({said})" if (said := words.words(code)) else code for code in values)
        expected = f"{', '.join(others)} or {last}" if others else last
    stated = quoted(value) if value else "empty"
    yield Fault(part, name, f"{name} of {_label(part, name)} is {stated}, and must be {expected}.", allowed.source)


def missing(message: Parsed, kind: Kind) -> Iterator[Fault]:
    for part in _known(message):
        tag = str(part.tag)
        for need in (*_ALWAYS.get(tag, ()), *kind.needs.get(tag, ())):
            if not any(_has(part, each) for each in need.split("|")):
                wanted = " or ".join(_described(tag, each) for each in need.split("|"))
                yield Fault(part, None, f"{_label(part)} lacks {wanted}, which {kind.title} needs.")


def wrong_business_date(message: Node, business_date: date | None) -> Iterator[Fault]:
    for name in "BizDt", "ClrDt":
        day, traded = (_day(message.text(each)) for each in (name, "TrdDt"))
        if day and business_date and day != business_date:
            yield Fault(message.element, name, f"{name} is {day}, but the business date is {business_date}.")
        elif day and traded and day < traded:
            yield Fault(message.element, name, f"{name} is {day}, which is before the trade date, {traded}.", OURS)


def wrong_sender(root: Parsed, house: str) -> Iterator[Fault]:
    for header in root.iter("Hdr"):
        if header.get("SID", "").strip() == house:
            yield Fault(header, "SID", f"SID of Hdr is {house}, and must be the firm or platform that sends.")


def incomplete_option(message: Node) -> Iterator[Fault]:
    for contract in message.element.iter("Instrmt", "Leg"):
        stated, cfi = Node(contract), contract.get("CFI", "")
        if stated.text("SecTyp") in OPTION_TYPES or (cfi.startswith("O") and not stated.text("SecTyp")):
            strike = "Strk" if contract.tag == "Leg" else "StrkPx"
            for name in [strike] if cfi.startswith(("OC", "OP")) else ["PutCall", strike]:
                if name not in contract.attrib:
                    tag = str(contract.tag)
                    yield Fault(contract, None, f"{tag} lacks {_described(tag, name)}, which an option needs.")


def mark_without_its_shares(message: Node) -> Iterator[Fault]:
    for side in message.all("RptSide"):
        mark, shares = side.text("AllocInd"), side.all("Alloc") + message.all("Alloc")
        if mark == "2" and not shares:
            yield Fault(side.element, "AllocInd", "AllocInd is 2, so an Alloc must name the firm. Without one, send 1.")
        if mark == "1" and shares:
            yield Fault(side.element, "AllocInd", "AllocInd is 1, which names no firm, but there is an Alloc. Send 2.")


def wrong_total(message: Node, name: str, shares: list[Node]) -> Iterator[Fault]:
    total, *lots = (text or "" for text in (message.text(name), *(share.text("Qty") for share in shares)))
    if lots and all(map(formats.LOTS.fits, (total, *lots))):
        stated, added = int(Decimal(total)), sum(int(Decimal(each)) for each in lots)
        if stated != added:
            yield Fault(message.element, name, f"{name} is {stated}, but the Allocs that it covers add up to {added}.")


def _known(part: Parsed) -> Iterator[Parsed]:
    """The element, and those inside it that the vocabulary describes in their place."""
    yield part
    for child in part:
        if child.tag in ELEMENTS[str(part.tag)].children:
            yield from _known(child)


def _allowed(part: Parsed, name: str, house: Specification) -> Allowed:
    tag, key, parent = str(part.tag), _key(part), part.getparent()
    for each in f"{'' if parent is None else parent.tag!s}/{key}.{name}", f"{key}.{name}", f"{tag}.{name}", name:
        if each in house.allowed:
            return house.allowed[each]
    defined = vocabulary.attribute(tag, name)
    return Allowed(defined.format or defined.codes.meanings)


def _key(part: Parsed) -> str:
    tag = str(part.tag)
    return f"{tag}={part.get(_TOLD_APART_BY[tag], '').strip()}" if tag in _TOLD_APART_BY else tag


def _label(part: Parsed, about: str = "") -> str:
    """`RptSide`, or for a party `Pty R=24`."""
    tag, _, code = _key(part).partition("=")
    is_plain = code.isascii() and code.isdigit() and about != _TOLD_APART_BY[tag]
    return f"{tag} {_TOLD_APART_BY[tag]}={code[:10]}" if is_plain else tag


def _has(part: Parsed, need: str) -> bool:
    """An empty attribute counts, since it has a finding of its own."""
    if "/" in need:
        parent, _, inside = need.partition("/")
        return all(_has(child, inside) for child in part if _key(child) == parent)
    if "=" in need:
        return any(_key(child) == need for child in part)
    return need in part.attrib or part.find(need) is not None


def _described(tag: str, need: str) -> str:
    if "/" in need:
        parent, _, inside = need.partition("/")
        return f"{_described(parent.partition('=')[0], inside)} in {_described(tag, parent)}"
    name, _, code = need.partition("=")
    if code:
        by = _TOLD_APART_BY[name]
        return f"{name} {by}={code} ({vocabulary.attribute(name, by).codes.words(code)})"
    words = vocabulary.title_of(name) if name in ELEMENTS[tag].children else vocabulary.attribute(tag, name).words
    return name if words == name else f"{name} ({words})"


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text[:10]) if text and formats.DATE.fits(text) else None
