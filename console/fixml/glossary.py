"""Puts any FIXML message into plain words."""

from collections.abc import Iterator
from dataclasses import dataclass

from console.clearing.choices import TradeType
from console.fixml import codes, vocabulary
from console.fixml.elements import Parsed
from console.fixml.vocabulary import CFI_KINDS, ONE_LINERS, SUB_VALUES


@dataclass(frozen=True)
class Line:
    name: str
    value: str
    # The FIXML name or code, shown beside the words.
    code: str


@dataclass(frozen=True)
class Section:
    title: str
    lines: list[Line]


def title_of(message: Parsed) -> str:
    return vocabulary.title_of(str(message.tag))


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
    meaning = vocabulary.attribute(str(part.tag), "TrnsfrRsn" if name == "OrdTyp" and _is_of_transfer(part) else name)
    if name == "CFI" and (kind := CFI_KINDS.get(value[:2]) or CFI_KINDS.get(value[:1])):
        return Line("Kind of contract", kind, f"{name}={value}")
    if not meaning.codes.meanings:
        return Line(meaning.words, value, name)
    return Line(meaning.words, meaning.codes.words(value) or value, f"{name}={value}")


def _is_of_transfer(side: Parsed) -> bool:
    """CME puts a transfer's reason where other trades have their order type. An update may leave the type out."""
    return all(report.get("TrdTyp") in (None, codes.TRADE_TYPE(TradeType.TRANSFER)) for report in side.iterancestors())


def _one_liner(part: Parsed) -> Iterator[Line]:
    kind_attribute, value_attributes = ONE_LINERS[str(part.tag)]
    kind, value = part.get(kind_attribute, ""), " ".join(part.get(name, "") for name in value_attributes).strip()
    if part.tag == "Sub" and kind in SUB_VALUES:
        value = SUB_VALUES[kind].words(value) or value
    if part.tag == "Qty":
        value = ", ".join(f"{name.lower()} {part.get(name, '0')}" for name in value_attributes)
    name = vocabulary.attribute(str(part.tag), kind_attribute).codes.words(kind)
    yield Line(name or f"{part.tag!s} {kind}", value or "None", f"{part.tag!s} {kind_attribute}={kind}")
    yield from (
        _attribute(part, name, more) for name, more in part.items() if name not in (kind_attribute, *value_attributes)
    )
    yield from (line for child in part if child.tag in ONE_LINERS for line in _one_liner(child))
