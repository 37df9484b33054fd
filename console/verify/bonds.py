"""TRACE's control numbers, the terms of its reports, and the numbers of its FIX sessions."""

from collections.abc import Iterator
from datetime import UTC

from django.db.models import Exists, F, Max, OuterRef, Q

from console.clearing.choices import Direction
from console.fix.codes import Event
from console.fix.fields import Tag
from console.fix.messages import Block, parse_stored
from console.fix.models import HOUSE, Outbound
from console.fix.values import read_date
from console.journal.models import Entry
from console.trace.hours import moment_of
from console.trace.models import SERIES, Bond, Part, Report, Role, State
from console.trace.reading import read_terms
from console.verify.columns import difference, differences
from console.verify.messages import MESSAGES, SAYS, last_messages, with_references

_CANCELLED = Event.CANCELLED.name.lower()
# After these types of message, a trade's latest report does not stand.
_STATES = {_CANCELLED: State.CANCELLED, Event.REVERSED.name.lower(): State.REVERSAL}


def control_numbers_have_no_gap() -> Iterator[str]:
    numbers = Report.objects.order_by("number").values_list("number", flat=True)
    for due, number in enumerate(numbers.iterator(), SERIES + 1):
        if number != due:
            yield f"Bond report {due} is missing."


def each_report_is_in_its_members_books() -> Iterator[str]:
    for report in Report.objects.exclude(parts__role=Role.REPORTER)[:1]:
        yield f"Bond report {report} is not in its reporter's books."


def each_message_is_about_a_report() -> Iterator[str]:
    kept = Part.objects.filter(number=OuterRef("subject"))
    for entry in Entry.objects.filter(~Exists(kept), house=HOUSE, subject__isnull=False)[:1]:
        yield f"{entry.member}'s {entry} is about bond report {entry.subject}, which is not in the books."


def reports_are_as_last_announced() -> Iterator[str]:
    # A cancel's message does not repeat the terms.
    with_terms = MESSAGES.exclude(event_type=_CANCELLED)
    for page in with_references(Report.objects.all(), "member__house"):
        told = last_messages((report.number for report in page), with_terms)
        messages = {key: parse_stored(each.body) for key, each in told.items() if each.house == HOUSE}
        named = Bond.objects.filter(cusip__in={message[Tag.SecurityID] for message in messages.values()})
        bonds = {(bond.cusip, bond.symbol): bond for bond in named}
        for report in page:
            if message := messages.get((report.number, report.member_id)):
                yield from _report(report, message, bonds)
            else:
                yield f"Bond report {report} has {report.member} as its member, which was sent no message about it."


def _report(report: Report, message: Block, bonds: dict[tuple[str, str], Bond]) -> Iterator[str]:
    name, terms = f"Bond report {report}", read_terms(message)
    executed = terms.executed and moment_of(report.member.house, terms.trade_date, terms.executed)
    due = {
        "control_date": read_date(message[Tag.ControlDate]),
        "direction": terms.own.direction,
        "quantity": terms.quantity,
        "price": terms.price,
        "trade_date": terms.trade_date,
        # A message has whole seconds. In UTC, since an hour that a zone repeats equals no time in another zone.
        "executed_at": executed and executed.astimezone(UTC).replace(microsecond=report.executed_at.microsecond),
        "settles": terms.settles,
        "trader": terms.own.trader,
        "contra": terms.contra.trader,
        "locked_in": bool(terms.locked_in),
        "overridden": bool(terms.override),
        "modifier": message[Tag.TradeModifier3],
    }
    # A correction keeps that of the trade's first report.
    if not message[Tag.OrigTradeID]:
        due["as_of"] = bool(terms.as_of)
    yield from differences(name, report, due, SAYS)
    # A bond's CUSIP and symbol can be edited. The message may then name none of today's bonds, which is no fault.
    for alias in message.group(Tag.NoSecurityAltID):
        bond = bonds.get((message[Tag.SecurityID], alias[Tag.SecurityAltID]))
        if bond and bond.pk != report.bond_id:
            yield difference(name, "bond", report.bond, SAYS, bond)


def parts_follow_from_their_reports() -> Iterator[str]:
    for page in with_references(Part.objects.select_related("report"), "member"):
        messages = last_messages(part.number for part in page)
        of_trades = Part.objects.filter(first_number__in={part.first_number for part in page})
        latest = {last for *_, last in of_trades.values_list("first_number", "member").annotate(Max("pk"))}
        for part in page:
            name, report = f"{part.member}'s bond report {part}", part.report
            direction = Direction(report.direction).opposite if part.is_alleged else report.direction
            due = {"direction": direction, "number": report.number + SERIES * part.is_alleged}
            yield from differences(name, part, due, "its report makes that")
            if (told := messages.get((part.number, part.member_id))) is None:
                yield f"{name} is in the books, but its member was sent no message about it."
            elif part.pk in latest:
                yield from differences(name, part, {"state": _STATES.get(told.event_type, State.STANDING)}, SAYS)
            elif part.state not in (State.CORRECTED, State.REVERSED):
                yield difference(name, "state", part.state, "a later report makes that", "corrected or reversed")


def no_sequence_number_will_be_used_again() -> Iterator[str]:
    ahead = Q(number__gte=F("session__sequence__next_out")) | Q(session__sequence=None)
    for sent in Outbound.objects.filter(ahead, number__isnull=False)[:1]:
        yield f"FIX session {sent.session} would send a second message with the number {sent.number}."


CHECKS = [
    control_numbers_have_no_gap,
    each_report_is_in_its_members_books,
    each_message_is_about_a_report,
    reports_are_as_last_announced,
    parts_follow_from_their_reports,
    no_sequence_number_will_be_used_again,
]
