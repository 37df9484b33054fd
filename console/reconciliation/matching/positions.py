"""Compares what two sources' trades add up to, and the closing positions that they report."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from console.reconciliation.lines import PositionLine, net_positions
from console.reconciliation.matching.results import Comparison, Finding, Topic
from console.reconciliation.matching.terms import Comparer
from console.reconciliation.matching.trades import TradeMatcher
from console.reconciliation.source import Source


def compare_positions(ours: Source, theirs: Source, day: date | None = None) -> Comparison:
    result, sources = Comparison(), (ours, theirs)
    our_closing, their_closing = ours.closing(day), theirs.closing(day)
    if not (ours.has_only_positions or theirs.has_only_positions):
        _compare(*_nets(ours, theirs), Topic.NET, sources, result)
    elif our_closing is None or their_closing is None:
        for side, source in ("Our", ours), ("Their", theirs):
            if source.closing(day) is None:
                result.notes.append(f"{side} side reports no closing positions, so its trades are added up instead.")
        our_closing = net_positions(ours.trades) if our_closing is None else our_closing
        their_closing = net_positions(theirs.trades) if their_closing is None else their_closing
    if our_closing is not None and their_closing is not None:
        _compare(our_closing, their_closing, Topic.CLOSING, sources, result)
    else:
        result.notes.append("Closing positions are not compared, since they are not reported on both sides.")
    return result


def _nets(ours: Source, theirs: Source) -> tuple[list[PositionLine], list[PositionLine]]:
    our_others, their_others = ours.others, theirs.others
    if our_others or their_others:
        matcher = TradeMatcher(ours, theirs)
        matcher.compare()
        our_others, their_others = matcher.paired_others()
    return net_positions(ours.trades + our_others), net_positions(theirs.trades + their_others)


def _compare(
    ours: list[PositionLine], theirs: list[PositionLine], topic: str, sources: tuple[Source, Source], result: Comparison
) -> None:
    result.topics.add(topic)
    comparer = Comparer(ours, theirs, (sources[0].profile, sources[1].profile))
    result.notes += (f"{Topic(topic).label}. {note}" for note in comparer.notes())
    # Against nothing at all, a position keeps all that names it.
    left_out = comparer.left_out if ours and theirs else frozenset()
    our_sums, their_sums = _sums(ours, comparer, left_out), _sums(theirs, comparer, left_out)
    for key in our_sums | their_sums:
        sides = ((line,) if (line := sums.get(key)) and line.lots else () for sums in (our_sums, their_sums))
        our_lines, their_lines = sides
        if our_lines and their_lines and our_lines[0].lots != their_lines[0].lots:
            result.findings.append(Finding(our_lines, their_lines, ("quantity",), topic=topic))
        elif bool(our_lines) != bool(their_lines):
            result.findings.append(Finding(our_lines, their_lines, topic=topic))
        else:
            result.agreed += 1


def _sums(
    lines: Sequence[PositionLine], comparer: Comparer, left_out: frozenset[str]
) -> dict[tuple[object, ...], PositionLine]:
    """Over what the other side does not tell apart, such as accounts."""
    blanks: dict[str, Any] = {name: "" for name in ("firm", "account", "origin", "exchange") if name in left_out}
    sums: dict[tuple[object, ...], PositionLine] = {}
    for stated in lines:
        line, code = stated._replace(**blanks), comparer.code
        holder = code(line.firm), comparer.account(line.account), line.origin
        key = *holder, line.exchange.upper(), code(line.product), line.period.upper(), line.put_call, line.strike
        sums[key] = sums[key]._replace(lots=sums[key].lots + line.lots) if key in sums else line
    return sums
