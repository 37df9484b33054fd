"""What follows from a futures request in its transaction: reactions, releases, and the second clerk's limit."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from hashlib import sha256
from itertools import chain

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.clearing.commands import Command, OnGroup, OnSide, OrderCommand
from console.clearing.events import JOINING, Event
from console.engine.futures import FuturesHandler, drafted
from console.engine.handling import handle
from console.engine.orders import Orders
from console.engine.outcomes import Outcome
from console.engine.reactions import ClaimRules
from console.engine.reported_marks import mark_as_reported
from console.engine.unit_of_work import UnitOfWork
from console.fixml.requests import Request
from console.office import approvals
from console.office.effects import Effect, require_effects
from console.office.models import Approval
from console.refusals import Field, Refused, needed


def take_release(unit: UnitOfWork, steps: Sequence[Command], instruction: Actor, *, with_fixml: bool = True) -> Outcome:
    return Runner(unit, instruction, with_fixml=with_fixml).together(steps, "", None)


class _TooLarge(Exception):
    def __init__(self, approval: Approval) -> None:
        self.approval = approval


class Runner:
    """One actor's futures requests in one unit of work, with other firms' reactions and the second clerk's limit."""

    def __init__(self, unit: UnitOfWork, actor: Actor, keys: Sequence[str] = (), *, with_fixml: bool = True) -> None:
        self.unit, self.actor = unit, actor
        self.handler = FuturesHandler(unit, actor, with_fixml=with_fixml)
        if len(keys) > 1:
            self.handler.receipts.look_up_together(keys)
        self.claim_rules = ClaimRules()
        self.handler_of = cache(partial(FuturesHandler, unit))
        self.lots_allowed = approvals.size_allowed(actor)
        release = partial(take_release, unit, with_fixml=with_fixml)
        self.orders = Orders(unit, self.handler.books, release, is_dry_run=actor.is_dry_run)

    def one(self, request: Request) -> Outcome:
        steps = [] if isinstance(request.command, Refused) else [request.command]
        keys = request.idempotency_keys
        return self._within_limit(partial(self._with_reactions, request), steps, keys.by_id or keys.by_token)

    def together(self, steps: Sequence[Command], token: str, shown: Sequence[Effect] | None) -> Outcome:
        fingerprint = sha256(ascii((token, steps)).encode()).hexdigest() if token else ""
        outcome = self._within_limit(partial(self._all_or_none, steps, token, shown), steps, fingerprint)
        self.orders.finish()
        return outcome

    def _with_reactions(self, request: Request) -> Outcome:
        if isinstance(request.command, OrderCommand):
            return self.orders.carry_out(request.command, self.actor, request.token)
        outcome = handle(request, self.handler)
        # A dry run leaves no trace, so it must learn nothing of another firm's claim rules and orders.
        if self.actor.is_dry_run:
            return outcome
        events = self._with_answers(outcome.all_events)
        events += mark_as_reported(events, self.handler.books, self._react)
        if outcome.refusal:
            self.orders.follow_refusal(request.command, outcome.refusal)
        elif self.actor.channel != Channel.ORDER:
            self.orders.follow(events)
        return outcome

    def _with_answers(self, events: list[Event]) -> list[Event]:
        """The events, and then those of the claim rules that answer them."""
        answers = [self._react(command, claim_rule) for command, claim_rule in self.claim_rules.answers(events)]
        return [*events, *chain.from_iterable(answer.all_events for answer in answers)]

    def _react(self, command: Command, actor: Actor) -> Outcome:
        outcome = handle(drafted(command, actor), self.handler_of(actor))
        return replace(outcome, all_events=self._with_answers(outcome.all_events))

    def _within_limit(self, work: Callable[[], Outcome], steps: Sequence[Command], fingerprint: str) -> Outcome:
        """Only doing the work tells how many lots it moves. If too many, it is undone and kept for a second clerk."""
        if self.lots_allowed is None:
            return work()
        if earlier := approvals.asked_before(self.actor, fingerprint):
            return Outcome([], approval=earlier)
        try:
            with self.unit.attempt(_TooLarge):
                outcome = work()
                if outcome.lots > self.lots_allowed:
                    raise _TooLarge(approvals.draw_up(steps, outcome, self.actor, self.handler.books, fingerprint))
        except _TooLarge as undone:
            return self._kept_for_approval(undone.approval, steps)
        return outcome

    def _kept_for_approval(self, approval: Approval, steps: Sequence[Command]) -> Outcome:
        try:
            return Outcome([], approval=approvals.keep(approval, steps))
        except Refused as refusal:
            return self._refused(steps[0], refusal)

    def _all_or_none(self, steps: Sequence[Command], token: str, shown: Sequence[Effect] | None) -> Outcome:
        done, step = Outcome([]), steps[0]
        try:
            with self.unit.attempt(Refused):
                for place, step in enumerate(steps):
                    done = self._take_step(step, done, f"{token} {place}" if token else "")
                if shown is not None:
                    require_effects(shown, done.effects)
        except Refused as refusal:
            return self._refused(step, refusal)
        return done

    def _take_step(self, step: Command, done: Outcome, token: str) -> Outcome:
        """Adds to what is `done`, or raises the refusal."""
        if isinstance(step, OnGroup) and not step.group_id:
            joined = next((str(each.subject) for each in reversed(done.answer) if each.event_type in JOINING), None)
            step = replace(step, group_id=needed(joined, Field.AVERAGE_ID, "An average needs an ID to become a group."))
        outcome = self._with_reactions(drafted(step, self.actor, token))
        if outcome.refusal and outcome.refusal.row is None and isinstance(step, OnSide):
            outcome.refusal.part = f"trade {step.trade_id}"
        answer = outcome.or_raise()
        # A repeat has no events. A click is a repeat in all its steps, or in none.
        if done.answer and bool(done.events) != bool(outcome.events):
            raise Refused(Field.ACTION, "This page was sent before, so nothing more was done. Start a new one.")
        done.answer.extend(answer)
        done.events.extend(outcome.events)
        return outcome if outcome.instruction else done

    def _refused(self, step: Command, refusal: Refused) -> Outcome:
        """Undoing the work removed the refusal's journal entry too, so this journals it again."""
        return Outcome(self.handler.refuse(drafted(step, self.actor), refusal), refusal)
