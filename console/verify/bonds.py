"""TRACE's control numbers, and the numbers of its FIX sessions."""

from collections.abc import Iterator

from django.db.models import Exists, F, OuterRef, Q

from console.fix.models import HOUSE, Outbound
from console.journal.models import Entry
from console.trace.models import SERIES, Part, Report, Role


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


def no_sequence_number_will_be_used_again() -> Iterator[str]:
    ahead = Q(number__gte=F("session__sequence__next_out")) | Q(session__sequence=None)
    for sent in Outbound.objects.filter(ahead, number__isnull=False)[:1]:
        yield f"FIX session {sent.session} would send a second message with the number {sent.number}."


CHECKS = [
    control_numbers_have_no_gap,
    each_report_is_in_its_members_books,
    each_message_is_about_a_report,
    no_sequence_number_will_be_used_again,
]
