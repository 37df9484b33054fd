"""The pipeline's steps for bonds. The screens call `perform`, and the gateway `receive`."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.engine.handling import handle
from console.engine.outcomes import Outcome
from console.engine.unit_of_work import UnitOfWork, unit_of_work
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
from console.reference.models import Member
from console.refusals import Refused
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


@dataclass(frozen=True)
class Received:
    """A request as it came by FIX."""

    session: FixSession
    message: Block
    text: str


@dataclass(frozen=True)
class BondRequest:
    # All or none: a message has one command, and a click may have two. The refusal, if it could not be read.
    commands: Sequence[Command] | Rejected
    received: Received | None = None


# Each command, with who must be told what.
Applied = list[tuple[Command, list[rules.Notice]]]


def perform(commands: Sequence[Command], actor: Actor) -> list[Entry]:
    """The steps of one click, all or none. Returns the answer to each, or raises the refusal once it is journalled."""
    return _execute(BondRequest(commands), actor).or_raise()


def receive(session: FixSession, frame: Frame, message: Block) -> None:
    received = Received(session, message, encode(pair for pair in frame.pairs if pair[0] not in _NOT_KEPT))
    actor = Actor(session.member, Channel.FIX, session.comp_id)
    try:
        _execute(BondRequest(_read(received), received), actor)
    except OUTAGES:
        raise
    except Exception:
        # Hanging up would bring the same message again at every logon.
        log.exception("%s's report %s could not be handled.", session, message[Tag.TradeReportID])
        refusal = Rejected(Reject.UNAVAILABLE, "", "This could not be handled. The operator's log says why.")
        _execute(BondRequest(refusal, received), actor)


def draft(command: Command, sender: Member, day: Day) -> str:
    """The request that would do the same by FIX."""
    header = (Tag.SenderCompID, sender.code), (Tag.TargetCompID, COMP_ID), (Tag.TargetSubID, SUB_ID)
    return encode(pairs_of(*header, (Tag.SendingTime, day.clock)) + writing.request(command, day.now))


def _read(received: Received) -> list[Command] | Rejected:
    if received.session.copy_of_id:
        return Rejected(Reject.NOT_ALLOWED, "", "A drop copy only listens.")
    try:
        return [reading.read(received.message)]
    except Rejected as refusal:
        return refusal


def _execute(request: BondRequest, actor: Actor) -> Outcome:
    with unit_of_work(HOUSE) as unit:
        return handle(request, BondHandler(unit, actor))


class BondHandler:
    def __init__(self, unit: UnitOfWork, actor: Actor) -> None:
        self.unit, self.actor, self.sender = unit, actor, actor.sender
        self.day = Day.at(unit.house, unit.now)

    def first_answer(self, request: BondRequest) -> list[Entry]:
        if isinstance(request.commands, Rejected):
            return []
        answers = [answer for command in request.commands if (answer := self._answer_to(command))]
        if len(answers) < len(request.commands):
            return []
        if request.received and request.received.message[Tag.PossResend] != Flag.YES:
            again = [pair for pair in stored(answers[0].body).pairs if pair[0] not in _ADDRESSING]
            self._post([request.received.session], pairs_of((Tag.PossResend, True)) + again)
        return answers

    def apply(self, request: BondRequest) -> Applied:
        if isinstance(request.commands, Rejected):
            raise request.commands
        return [(each, rules.apply(each, self.sender, self.day, self.unit.writes)) for each in request.commands]

    def report(self, request: BondRequest, events: Applied) -> Outcome:
        answers = []
        for command, notices in events:
            self._journal_request(request, command, subject=notices[0].part.number)
            answer = self._tell(request, command, notices)
            used = UsedId(sender=self.sender, client_id=command.client_id, business_date=self.day.today)
            used.digest, used.answer_position = rules.digest_of(command), answer.position
            self.unit.writes.save(used)
            answers.append(answer)
        return Outcome(answers)

    def refuse(self, request: BondRequest, refusal: Refused) -> list[Entry]:
        assert isinstance(refusal, Rejected)
        if isinstance(refusal, OutOfRange) and not QueriedPrice.objects.filter(**refusal.queried).exists():
            self.unit.writes.save(QueriedPrice(**refusal.queried))
        last = None if isinstance(request.commands, Rejected) else request.commands[-1]
        self._journal_request(request, last, refusal=str(refusal))
        if request.received is None:
            return []
        message = request.received.message
        by_bureau = self.sender.role == Member.Role.BUREAU or reading.party_in(message, PartyRole.BUREAU).values
        client = reading.party_in(message, PartyRole.REPORTER)[Tag.PartyID] if by_bureau else ""
        rejection = _for_client(self.sender, client) + writing.rejection(message, refusal)
        return [self._send(self.sender, rejection, [request.received.session], refusal=str(refusal))]

    def _answer_to(self, command: Command) -> Entry | None:
        """If it was accepted before. An ID is free again the next day, but not for the same request."""
        since = self.day.house.business_days_ago(REMEMBERED_BUSINESS_DAYS)
        for use in _USES.all(self.sender.pk, command.client_id, since):
            if use.digest == rules.digest_of(command):
                return self.day.house.journal.get(position=use.answer_position)
            if use.business_date == self.day.today:
                raise Rejected(Reject.ENTRY, "client_id", "This reference was used today for something else.")
        return None

    def _tell(self, request: BondRequest, command: Command, notices: list[rules.Notice]) -> Entry:
        """Sends each notice, and returns the first that answers the sender."""
        answers = []
        for notice in notices:
            part, message = notice.part, writing.announcement(notice, command, self.day)
            is_answer = part.member == self.sender and not part.is_alleged
            if is_answer and request.received:
                sessions = [request.received.session]
            elif is_answer or part.is_alleged:
                sessions = _SESSIONS.all(part.member.pk)
            else:
                # Of a firm and its bureau, the one that did not ask is told on its screens only.
                sessions = []
            if part.role == Role.BUREAU:
                message = _for_client(part.member, part.report.member.code) + message
            event_type = notice.event.name.lower()
            entry = self._send(part.member, message, sessions, subject=part.number, event_type=event_type)
            if is_answer:
                answers.append(entry)
        return answers[0]

    def _journal_request(self, request: BondRequest, command: Command | None, **fields: object) -> None:
        if request.received:
            self._journal(self.sender, Entry.Direction.IN, request.received.text, **fields)
        elif command:
            self._journal(self.sender, Entry.Direction.IN, draft(command, self.sender, self.day), **fields)

    def _send(self, member: Member, message: Pairs, sessions: list[FixSession], **fields: object) -> Entry:
        """The journal's copy is addressed to the member, and numbered in its feed. Each session has its own header."""
        self._post(sessions, message)
        number = self.unit.journal.next_number(member, Entry.Direction.OUT)
        header = zip(_ADDRESSING, (COMP_ID, SUB_ID, member.code, str(number), written(self.unit.now)), strict=True)
        return self._journal(member, Entry.Direction.OUT, encode([*header, *message]), **fields)

    def _post(self, sessions: list[FixSession], message: Pairs) -> None:
        self.unit.writes.save(*store.outbound(sessions, message, self.day.today))

    def _journal(self, member: Member, direction: Entry.Direction, body: str, **fields: object) -> Entry:
        return self.unit.journal.append(member, direction, self.actor, format=Entry.Format.FIX, body=body, **fields)


def _for_client(bureau: Member, code: str) -> Pairs:
    """Tells a bureau whom a message is for: by the client's CompID, or if it has none by its MPID."""
    sessions = FixSession.objects.filter(member__in=bureau.acts_for.filter(code=code), copy_of=None)
    comp_id = sessions.values_list("comp_id", flat=True).first() or code
    return pairs_of((Tag.DeliverToCompID, None if code == bureau.code else comp_id))
