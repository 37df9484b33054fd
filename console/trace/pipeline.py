"""TRACE's one path. The screens call `perform` and the gateway `receive`; both end in `_Handler.handle`."""

import logging
from collections.abc import Sequence

from django.db import transaction

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.engine.pipeline import locked
from console.fix import store
from console.fix.codes import Flag, PartyRole, Reject
from console.fix.fields import LENGTH_OF, Tag
from console.fix.frames import Frame, Pairs, encode, pairs_of, stored
from console.fix.messages import Block
from console.fix.models import HOUSE, FixSession
from console.fix.outbox import COMP_ID, SUB_ID
from console.fix.values import written
from console.journal.models import Entry
from console.journal.repeats import REMEMBERED_BUSINESS_DAYS
from console.journal.writing import Journal
from console.reference.models import House, Member
from console.storage import sql
from console.storage.database import OUTAGES
from console.trace import reading, rules, writing
from console.trace.commands import Command, Rejected
from console.trace.hours import Day
from console.trace.models import QueriedPrice, Role, UsedId
from console.trace.terms import OutOfRange

_ADDRESSING = (Tag.SenderCompID, Tag.SenderSubID, Tag.TargetCompID, Tag.MsgSeqNum, Tag.SendingTime)
# Data fields may hold any byte, which a database's text cannot. Nothing reads them.
_NOT_KEPT = {*LENGTH_OF, *LENGTH_OF.values()}
_USES = sql.Prepared(
    lambda sender, client_id, since: UsedId.objects.filter(
        sender=sender, client_id=client_id, business_date__gte=since
    ).order_by("business_date")
)
_SESSIONS = sql.Prepared(lambda member: FixSession.objects.filter(member=member, copy_of=None))

log = logging.getLogger(__name__)


def perform(commands: Sequence[Command], actor: Actor) -> list[Entry]:
    """The steps of one click, all or none. Returns the answer to each, or raises the refusal once it is journalled."""
    with locked(HOUSE) as house:
        desk = _Handler(house, actor)
        try:
            return desk.first_answers(commands) or desk.handle(commands)
        except Rejected as refusal:
            desk.refuse(commands[-1], refused := refusal)
    raise refused


def receive(session: FixSession, frame: Frame, message: Block) -> None:
    with locked(HOUSE) as house:
        kept = encode(pair for pair in frame.pairs if pair[0] not in _NOT_KEPT)
        desk = _Handler(house, Actor(session.member, Channel.FIX, session.comp_id), session, kept)
        try:
            with transaction.atomic():
                return desk.take(session, message)
        except Rejected as refusal:
            refused = refusal
        except OUTAGES:
            raise
        except Exception:
            # Hanging up would bring the same message again at every logon.
            log.exception("%s's report %s could not be handled.", session, message[Tag.TradeReportID])
            desk.forget()
            refused = Rejected(Reject.UNAVAILABLE, "", "This could not be handled. The operator's log says why.")
        return desk.reject(message, refused)


def draft(command: Command, sender: Member, day: Day) -> str:
    """The request that would do the same by FIX."""
    header = (Tag.SenderCompID, sender.code), (Tag.TargetCompID, COMP_ID), (Tag.TargetSubID, SUB_ID)
    return encode(pairs_of(*header, (Tag.SendingTime, day.clock)) + writing.request(command, day.now))


class _Handler:
    def __init__(self, house: House, actor: Actor, session: FixSession | None = None, received: str = "") -> None:
        self.day, self.actor, self.sender = Day.at(house), actor, actor.sender
        self.session, self.received = session, received
        self.forget()

    def forget(self) -> None:
        """Starts from the journal as the database has it."""
        self.journal = Journal(self.day.house, self.day.clock, self.actor)

    def take(self, session: FixSession, message: Block) -> None:
        if session.copy_of_id:
            raise Rejected(Reject.NOT_ALLOWED, "", "A drop copy only listens.")
        command = reading.read(message)
        if not (answers := self.first_answers([command])):
            self.handle([command])
        elif message[Tag.PossResend] != Flag.YES:
            again = [pair for pair in stored(answers[0].body).pairs if pair[0] not in _ADDRESSING]
            store.post([session], pairs_of((Tag.PossResend, True)) + again, self.day.today)

    def first_answers(self, commands: Sequence[Command]) -> list[Entry]:
        """Of requests that were accepted before. An ID is free again the next day, but not for the same request."""
        since, answers = self.day.house.business_days_ago(REMEMBERED_BUSINESS_DAYS), []
        for command in commands:
            for use in _USES.all(self.sender.pk, command.client_id, since):
                if use.digest == rules.digest_of(command):
                    answers.append(self.day.house.journal.get(position=use.answer_position))
                    break
                if use.business_date == self.day.today:
                    raise Rejected(Reject.ENTRY, "client_id", "This reference was used today for something else.")
        return answers if len(answers) == len(commands) else []

    def handle(self, commands: Sequence[Command]) -> list[Entry]:
        with transaction.atomic():
            outcomes = [(command, rules.apply(command, self.sender, self.day)) for command in commands]
        answers = [self._report(command, notices) for command, notices in outcomes]
        self.journal.flush()
        UsedId.objects.bulk_create(
            UsedId(
                sender=self.sender,
                client_id=command.client_id,
                business_date=self.day.today,
                digest=rules.digest_of(command),
                answer_position=answer.position,
            )
            for command, answer in zip(commands, answers, strict=True)
        )
        return answers

    def refuse(self, command: Command | None, refusal: Rejected) -> None:
        if isinstance(refusal, OutOfRange):
            QueriedPrice.objects.get_or_create(**refusal.queried)
        self._record(command, refusal=str(refusal))
        self.journal.flush()

    def reject(self, message: Block, refusal: Rejected) -> None:
        """A program gets its refusal as a message."""
        self.refuse(None, refusal)
        by_bureau = self.sender.role == Member.Role.BUREAU or reading.party_in(message, PartyRole.BUREAU).values
        client = reading.party_in(message, PartyRole.REPORTER)[Tag.PartyID] if by_bureau else ""
        answer = _for_client(self.sender, client) + writing.rejection(message, refusal)
        self._send(self.sender, answer, self._own_sessions(), refusal=str(refusal))
        self.journal.flush()

    def _report(self, command: Command, notices: list[rules.Notice]) -> Entry:
        self._record(command, subject=notices[0].part.number)
        answers = []
        for told in notices:
            part, message = told.part, writing.announcement(told, command, self.day)
            is_answer = part.member == self.sender and not part.is_alleged
            # Of a firm and its bureau, the one that did not ask is told on its screens only.
            sessions = self._own_sessions() if is_answer else _sessions_of(part.member) if part.is_alleged else []
            if part.role == Role.BUREAU:
                message = _for_client(part.member, part.report.member.code) + message
            entry = self._send(part.member, message, sessions, subject=part.number, event_type=told.event.name.lower())
            answers += [entry] if is_answer else []
        return answers[0]

    def _own_sessions(self) -> list[FixSession]:
        return [self.session] if self.session else _sessions_of(self.sender)

    def _record(self, command: Command | None, subject: int | None = None, refusal: str = "") -> None:
        body = self.received or (draft(command, self.sender, self.day) if command else "")
        self._append(self.journal.blank(self.sender, Entry.Direction.IN), body, subject, "", refusal)

    def _send(
        self,
        member: Member,
        message: Pairs,
        sessions: list[FixSession],
        *,
        subject: int | None = None,
        event_type: str = "",
        refusal: str = "",
    ) -> Entry:
        """The journal's copy is addressed to the member, and numbered in its feed. Each session has its own header."""
        store.post(sessions, message, self.day.today)
        entry = self.journal.blank(member, Entry.Direction.OUT)
        values = COMP_ID, SUB_ID, member.code, str(entry.number), written(entry.at)
        return self._append(
            entry, encode([*zip(_ADDRESSING, values, strict=True), *message]), subject, event_type, refusal
        )

    def _append(self, entry: Entry, body: str, subject: int | None, event_type: str, refusal: str) -> Entry:
        entry.format, entry.body = Entry.Format.FIX, body
        entry.subject, entry.event_type, entry.refusal = subject, event_type, refusal
        return self.journal.append(entry)


def _for_client(bureau: Member, code: str) -> Pairs:
    """Tells a bureau whom a message is for: by the client's CompID, or if it has none by its MPID."""
    sessions = FixSession.objects.filter(member__in=bureau.acts_for.filter(code=code), copy_of=None)
    comp_id = sessions.values_list("comp_id", flat=True).first() or code
    return pairs_of((Tag.DeliverToCompID, None if code == bureau.code else comp_id))


def _sessions_of(member: Member) -> list[FixSession]:
    return _SESSIONS.all(member.pk)
