"""Reads a platform's two-sided trade report as a command, and writes the people that it names."""

from collections.abc import Callable
from dataclasses import replace
from datetime import tzinfo

from console.clearing.commands import FromPlatform, Leg, Mark, Person, ReportedMark, SideReport, SpreadName, Terms
from console.fixml import codes, parts
from console.fixml.codes import Party, Sub, Timestamp
from console.fixml.elements import Element, element
from console.fixml.nodes import Node
from console.refusals import Field, in_row

_MARKS = {"AllocInd", "AvgPxInd", "AvgPxGrpID", "LinkID"}


def read_execution(
    kind: type[FromPlatform], message: Node, terms: Terms, zone: tzinfo, read_mark: Callable[[Node, str, Node], Mark]
) -> FromPlatform:
    instrument, sides = message.first("Instrmt"), message.all("RptSide")
    first = message.first("RptSide")
    times = (side.first("TrdRegTS", Typ=Timestamp.EXECUTION).moment("TS", Field.EXECUTED_AT, zone) for side in sides)
    is_spread = instrument.capitals("SecTyp") == codes.SPREAD
    return kind(
        message.text("ExecID"),
        replace(terms, direction=None, opposite_firm=None),
        SpreadName(instrument.text("Sym"), instrument.capitals("SubTyp")) if is_spread else None,
        _legs(message.all("TrdLeg")),
        tuple(_side(side, read_mark(message, "", side) if _is_marked(side, message) else None) for side in sides),
        venue=first.code("SesSub", codes.VENUE, Field.VENUE) or message.code("SesSub", codes.VENUE, Field.VENUE),
        session=first.code("SesID", codes.SESSION, Field.VENUE),
        executed_at=next(filter(None, times), None),
    )


def _legs(nodes: list[Node]) -> tuple[Leg, ...]:
    legs = []
    for row, node in enumerate(nodes):
        with in_row("leg", row):
            leg = node.first("Leg")
            contract, direction = parts.read_contract(leg), leg.code("Side", codes.SIDE, Field.DIRECTION)
            legs.append(Leg(contract, direction, node.integer("Qty", Field.LEG), node.decimal("LastPx", Field.LEG)))
    return tuple(legs)


def _is_marked(side: Node, message: Node) -> bool:
    """What stands on the report itself is for both sides."""
    return not _MARKS.isdisjoint([*side.element.keys(), *message.element.keys()])


def _side(side: Node, mark: Mark | None) -> SideReport:
    people = (
        Person(job, name, each.first("Sub", Typ=Sub.EMPLOYER).text("ID") or "")
        for each in side.all("Pty")
        if (job := codes.JOB.meanings.get(each.text("R") or "")) and (name := each.text("ID"))
    )
    return SideReport(
        side.code("Side", codes.SIDE, Field.DIRECTION),
        side.party(Party.FIRM).text("ID"),
        parts.read_booking(side),
        side.party(Party.OPPOSITE_FIRM).text("ID"),
        side.text("InptSrc"),
        tuple(people),
        {"Y": True, "N": False}.get(side.capitals("AgrsrInd") or ""),
        ReportedMark(mark.give_up, mark.average, mark.average_id, mark.shares) if mark else None,
    )


def write_person(job: str, name: str, works_for: str) -> Element:
    return element(
        "Pty", element("Sub", ID=works_for, Typ=Sub.EMPLOYER) if works_for else None, ID=name, R=codes.JOB(job)
    )
