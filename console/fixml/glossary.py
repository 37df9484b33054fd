"""Puts any FIXML message into plain words."""

from collections.abc import Iterator
from dataclasses import dataclass

from console.clearing.choices import TradeType
from console.fixml import codes
from console.fixml.elements import Parsed
from console.fixml.vocabulary import ATTRIBUTES, CFI_KINDS, ELEMENTS, ONE_LINERS, SUB_VALUES


@dataclass(frozen=True)
class Line:
    name: str
    value: str
    # As FIXML has it, for whoever looks.
    code: str


@dataclass(frozen=True)
class Section:
    title: str
    lines: list[Line]


def title_of(message: Parsed) -> str:
    return ELEMENTS.get(str(message.tag), str(message.tag))


def explain(part: Parsed) -> Iterator[Section]:
    lines = [_attribute(part, name, value) for name, value in part.items()]
    lines += [line for child in part if child.tag in ONE_LINERS for line in _one_liner(child)]
    yield Section(title_of(part), lines)
    for child in part:
        if child.tag not in ONE_LINERS:
            yield from explain(child)


def words_for(part: Parsed, name: str) -> str:
    return _attribute(part, name, part.get(name, "").strip()).value


def _attribute(part: Parsed, name: str, value: str) -> Line:
    known = ATTRIBUTES.get(f"{part.tag!s}.{name}") or ATTRIBUTES.get(name, name)
    if name == "OrdTyp" and _is_of_transfer(part):
        known = ATTRIBUTES["TrnsfrRsn"]
    if name == "CFI" and (kind := CFI_KINDS.get(value[:2]) or CFI_KINDS.get(value[:1])):
        return Line("Kind of contract", kind, f"{name}={value}")
    if isinstance(known, str):
        return Line(known, value, name)
    return Line(known[0], known[1].words(value) or value, f"{name}={value}")


def _is_of_transfer(side: Parsed) -> bool:
    """CME puts a transfer's reason where other trades have their order type. An update may leave the type out."""
    return all(report.get("TrdTyp") in (None, codes.TRADE_TYPE(TradeType.TRANSFER)) for report in side.iterancestors())


def _one_liner(part: Parsed) -> Iterator[Line]:
    naming, names, values = ONE_LINERS[str(part.tag)]
    kind, value = part.get(naming, ""), " ".join(part.get(name, "") for name in values).strip()
    if part.tag == "Sub" and kind in SUB_VALUES:
        value = SUB_VALUES[kind].words(value) or value
    if part.tag == "Qty":
        value = ", ".join(f"{name.lower()} {part.get(name, '0')}" for name in values)
    yield Line(
        names.words(kind) or (part.tag == "Pty" and codes.JOB.words(kind)) or f"{part.tag!s} {kind}",
        value or "None",
        f"{part.tag!s} {naming}={kind}",
    )
    yield from (_attribute(part, name, more) for name, more in part.items() if name not in (naming, *values))
    yield from (line for child in part if child.tag in ONE_LINERS for line in _one_liner(child))
