"""Lint's entrances: a document, a request on its way in, and a request in the journal."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cache
from itertools import chain, count, islice
from typing import Protocol

from console.fixml import documents, files
from console.fixml.documents import Message
from console.fixml.elements import Parsed, parsed
from console.fixml.limits import BadDocument
from console.fixml.lint import checks, cme, ice, names
from console.fixml.lint.findings import OURS, Fault, Finding
from console.fixml.lint.lines import Lines
from console.fixml.nodes import Node
from console.fixml.requests import Request
from console.refusals import Field, Refused

SPECIFICATIONS = {each.house: each for each in (cme.SPECIFICATION, ice.SPECIFICATION)}
REQUESTS = ("TrdCaptRpt", "AllocInstrctn")
# Guessing at a name is slow, and nobody mends more than this at once.
MAX_FINDINGS = 50
MAX_IN_A_REFUSAL = 10


class Journalled(Protocol):
    """A request's entry in the journal."""

    @property
    def house_id(self) -> str: ...
    @property
    def business_date(self) -> date: ...
    @property
    def body(self) -> str: ...
    @property
    def wrapper(self) -> str | None: ...


def findings_in(document: bytes | str, house: str, *, business_date: date | None = None) -> list[Finding]:
    """For a file of documents, or of bare messages. What is not XML is one finding."""
    try:
        by_message = findings_by_message(document, house, business_date)
    except BadDocument as fault:
        located = re.fullmatch(r"(?:Line (\d+): )?(.)(.*)", " ".join(str(fault).split()))
        assert located
        return [Finding(int(located[1] or 1), located[2].upper() + located[3], OURS)]
    # A batch's messages share the findings of its root and header.
    findings = dict.fromkeys(finding for findings in by_message for finding in findings or ())
    return sorted(findings, key=lambda each: each.line) if by_message else [Finding(1, "This holds no message.", OURS)]


def findings_by_message(document: bytes | str, house: str, business_date: date | None) -> list[list[Finding] | None]:
    """None stands for a message from the house, which lint does not judge."""
    content = files.with_root(
        files.encoded(document) if isinstance(document, str) else documents.transcode_wide(document)
    )
    lines = cache(lambda: Lines(content))

    def findings(message: Message) -> list[Finding] | None:
        root = _document(message.text, message.wrapper)
        if is_from_house(Node(_message_in(root)), message.batch_sender):
            return None
        faults = _faults(root, house, business_date)
        tags = dict(zip(root.iter(), chain(message.tags[:-1], count(message.tags[-1])), strict=False))
        return _in_order(
            Finding(lines().of(tags[part], name), text, str(source)) for part, name, text, source in faults
        )

    return list(map(findings, files.read_messages(content)))


def findings_of(entry: Journalled) -> list[Finding]:
    """Those of a journalled request, and of the root and batch that it came in.

    The journal keeps no line breaks, so the lines are those of `document_of(entry)` with one tag on each.
    """
    root = document_of(entry)
    faults = _faults(root, entry.house_id, entry.business_date)
    lines = {part: line for line, part in enumerate(_tag_by_tag(root), 1) if part is not None} if faults else {}
    return _in_order(Finding(lines[part], text, str(source)) for part, _, text, source in faults)


def document_of(entry: Journalled) -> Parsed:
    return _document(entry.body, entry.wrapper)


def strictly(request: Request, house: str, business_date: date) -> Request:
    """The request, which is refused if it has findings."""
    faults = _faults(_document(request.text, request.wrapper), house, business_date)
    if not faults:
        return request
    named = [f"{fault.text} ({fault.source})" for fault in faults[:MAX_IN_A_REFUSAL]]
    more = ["There are more."] * (len(faults) > MAX_IN_A_REFUSAL)
    return replace(request, command=Refused(Field.MESSAGE, " ".join(["Lint is strict here.", *named, *more])))


def is_from_house(message: Node, batch_sender: str = "") -> bool:
    """A request with its SID and TID swapped is told from a house's report by its lack of a status."""
    is_report = message.element.tag not in REQUESTS or message.text("TrdRptStat") is not None
    return is_report and (message.first("Hdr").text("SID") or batch_sender) in SPECIFICATIONS


def _document(body: str, wrapper: str | None) -> Parsed:
    root = parsed(wrapper or "<FIXML/>")
    next(root.iterfind("Batch"), root).append(parsed(body))
    return root


def _message_in(root: Parsed) -> Parsed:
    return next(root.iterfind("Batch"), root)[-1]


def _faults(root: Parsed, house: str, business_date: date | None) -> list[Fault]:
    specification, message, mended = SPECIFICATIONS[house], _message_in(root), set[tuple[Parsed, str]]()
    faults = list(islice(names.wrong_names(root, mended), MAX_FINDINGS))
    # Only now, since a misspelt TrdID would make a claim look like a new trade.
    node = Node(message)
    kind = specification.kind_of(node)

    def others() -> Iterator[Fault]:
        yield from checks.wrong_values(root, specification, mended)
        yield from checks.wrong_sender(root, house)
        if message.tag in REQUESTS:
            yield from checks.missing(message, kind)
            yield from checks.wrong_business_date(node, business_date)
            for check in kind.checks:
                yield from check(node)

    faults += islice(others(), MAX_FINDINGS - len(faults))
    return [
        fault._replace(source=fault.source or (kind.source if _is_in(fault.part, message) else OURS))
        for fault in faults
    ]


def _is_in(part: Parsed, message: Parsed) -> bool:
    return message.tag in REQUESTS and (part is message or message in part.iterancestors())


def _tag_by_tag(part: Parsed) -> Iterator[Parsed | None]:
    """None stands for an end tag."""
    yield part
    for child in part:
        yield from _tag_by_tag(child)
    if len(part):
        yield None


def _in_order(findings: Iterator[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: finding.line)
