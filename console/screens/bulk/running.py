"""Carries a bulk action out. Items and their outcomes commit together, so a second click finds nothing to do."""

from collections import defaultdict

from django.db.models import Case, F, When

from console.clearing import subjects
from console.clearing.books import Actor
from console.clearing.commands import Allocate
from console.clearing.models import Subject
from console.engine.outcomes import Outcome
from console.engine.pipeline import REQUESTS_PER_COMMIT, take_turn
from console.engine.unit_of_work import locked
from console.fixml.dialects import dialect_of
from console.fixml.requests import Request
from console.office.models import BulkAction, BulkItem
from console.reference.models import Member
from console.refusals import Field, Refused
from console.screens.access import FirmRequest
from console.screens.bulk.inputs import Inputs
from console.screens.bulk.verbs import VERBS, Verb
from console.screens.items import item_of
from console.screens.panels.views import panel_of

Result = BulkItem.Result
# Requests are drafted under the lock, and one with a long grid is slow to draft.
_MAX_CHARACTERS_PER_TURN = 200_000


def run(request: FirmRequest, action: BulkAction, typed: Inputs) -> None:
    for member in request.members:
        to_do = action.items.filter(member=member, result=Result.TO_DO)
        while to_do.exists():
            with locked(member.house_id):
                part = _Part(request, action, member, typed)
                part.run(list(to_do[:REQUESTS_PER_COMMIT]))


class _Part:
    """As many of one member's items as commit together."""

    def __init__(self, request: FirmRequest, action: BulkAction, member: Member, typed: Inputs) -> None:
        self.request, self.action, self.member, self.typed = request, action, member, typed
        self.verb: Verb = VERBS[action.verb]
        # The items' numbers, by their result and its cause.
        self._results: defaultdict[tuple[str, str], list[int]] = defaultdict(list)

    def run(self, items: list[BulkItem]) -> None:
        found = subjects.find_all(self.member, [item.number for item in items])
        # Each request, with the items that it goes for: all legs of a spread take one.
        asked: list[tuple[Request, list[int]]] = []
        covered: set[int] = set()
        for item in items:
            if sum(len(request.text) for request, _ in asked) > _MAX_CHARACTERS_PER_TURN:
                break
            if item.number not in covered:
                subject = found[item.number]
                numbers = [item.number, *(leg.number for leg in self.verb.other_legs(subject))]
                try:
                    asked.append((self._request(subject, item), numbers))
                except Refused as refusal:
                    self._record(numbers, Outcome([], refusal))
                covered.update(numbers)
        outcomes = take_turn([request for request, _ in asked], Actor.on_screen(self.request.user, self.member))
        # What the turn did not reach is still to do.
        for (request, numbers), outcome in zip(asked, outcomes, strict=False):
            self._record(numbers, outcome)
            if isinstance(request.command, Allocate):
                self._note_allocated(numbers[0], request.command)
        to_do = self.action.items.filter(member=self.member, result=Result.TO_DO)
        for (result, cause), numbers in self._results.items():
            to_do.filter(number__in=numbers).update(result=result, cause=cause or F("cause"))

    def _request(self, subject: Subject, shown: BulkItem) -> Request:
        if subject.version != shown.version:
            missed = (f"{step.sentence}." for step in panel_of(self.request, subject, seen=shown.version).missed)
            raise Refused(Field.VERSION, " ".join(missed))
        if (left := self.verb.quantity_of(item_of(subject))) != shown.quantity:
            raise Refused(Field.VERSION, f"{left:,} of its lots are left now, not {shown.quantity:,}.")
        return dialect_of(self.member).draft(self.verb.command(subject, self.typed), self.member, "")

    def _note_allocated(self, number: int, command: Allocate) -> None:
        """The rows need not take all that is free, and the outcome counts what they took. A swap counts no lots."""
        allocated = sum(share.quantity or 0 for share in command.shares)
        lots = Case(When(lots=0, then=0), default=allocated)
        self.action.items.filter(member=self.member, number=number).update(quantity=allocated, lots=lots)

    def _record(self, numbers: list[int], outcome: Outcome) -> None:
        if outcome.refusal:
            result = Result.CHANGED if outcome.refusal.field == Field.VERSION else Result.REFUSED
        else:
            result = Result.AWAITS_APPROVAL if outcome.awaits_approval else Result.DONE
        self._results[result, str(outcome.refusal or "")] += numbers
