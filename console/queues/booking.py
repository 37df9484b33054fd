"""Takes deliveries through the pipeline: several in one turn, and each of their messages once."""

import hashlib
import logging
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.engine.intake import request_from
from console.engine.outcomes import Outcome
from console.engine.pipeline import execute_in_turns
from console.engine.unit_of_work import UnitOfWork
from console.fixml import documents, limits
from console.fixml.documents import Message
from console.fixml.elements import printable
from console.fixml.rejects import MAX_ECHOED_CHARACTERS
from console.fixml.requests import Request
from console.journal.models import Entry
from console.queues.models import Delivery, LeaseLost, QueuePair, Resend
from console.refusals import Field, Refused
from console.storage import database, notices

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Part:
    """One message of a delivery, or all of a delivery that cannot be read."""

    fingerprint: str
    # The broker message's.
    headers: Mapping[str, str]
    index: int
    # The message, or why there is none.
    content: Message | str


def parts_to_do(pair: QueuePair, deliveries: Iterable[tuple[Mapping[str, str], bytes]]) -> list[Part]:
    """Of broker messages, each as its headers and body, what has not been answered yet."""
    named = {_fingerprint(pair, headers, body): (headers, body) for headers, body in deliveries}
    answered = dict(Delivery.objects.filter(pk__in=named).values_list("fingerprint", "answered"))
    return [
        Part(fingerprint, headers, index, content)
        for fingerprint, (headers, body) in named.items()
        for index, content in enumerate(_contents(headers, body))
        if index >= answered.get(fingerprint, 0)
    ]


def book(pair: QueuePair, parts: Iterable[Part]) -> Iterator[list[Outcome]]:
    """Yields each turn's outcomes, once they are on disk. A part that crashes the console is refused alone."""
    pair, waiting = pair.if_still_held(), deque(parts)
    try:
        yield from _in_turns(pair, waiting)
    except (LeaseLost, *database.OUTAGES):
        raise
    except Exception:
        for part in waiting:
            yield from _alone(pair, part)


def _alone(pair: QueuePair, part: Part) -> Iterator[list[Outcome]]:
    try:
        yield from _in_turns(pair, deque([part]))
    except (LeaseLost, *database.OUTAGES):
        raise
    except Exception:
        log.exception("A request on %s could not be carried out, and is refused.", pair.in_queue)
        cause = f"The console failed on message {part.index + 1:,} of this document, and has not booked that message."
        yield from _in_turns(pair, deque([replace(part, content=cause)]))


def _in_turns(pair: QueuePair, waiting: deque[Part]) -> Iterator[list[Outcome]]:
    """Takes each part out of `waiting` once it is committed."""

    def before_commit(unit: UnitOfWork, outcomes: list[Outcome]) -> None:
        # A lease changes hands under the house's lock too, so its next holder sees all that this turn writes.
        pair.if_still_held()
        unit.writes.save(*_deliveries(waiting[place] for place in range(len(outcomes))))
        if resends := _resends(pair, outcomes, unit.journal.next_number(pair.member, Entry.Direction.OUT) - 1):
            unit.writes.save(*resends)
            notices.send([pair.pk])

    requests = (_request(pair, part) for part in list(waiting))
    for outcomes in execute_in_turns(requests, Actor(pair.member, Channel.QUEUE, pair.in_queue), before_commit):
        for _ in outcomes:
            waiting.popleft()
        yield outcomes


def _fingerprint(pair: QueuePair, headers: Mapping[str, str], body: bytes) -> str:
    """With the body, since a broker that has lost its data may give an ID out again."""
    return hashlib.sha256(ascii((pair.pk, headers["message-id"])).encode() + body).hexdigest()


def _contents(headers: Mapping[str, str], body: bytes) -> Sequence[Message | str]:
    if len(body) > limits.MAX_BYTES:
        return [limits.TOO_MANY_BYTES]
    try:
        # Only bytes come with a length. A text comes as UTF-8, whatever it declares.
        return documents.split(body if "content-length" in headers else documents.as_utf8(body))
    except limits.BadDocument as fault:
        return [printable(str(fault))]
    except Exception:
        log.exception("A document could not be read, and is refused.")
        return ["The console failed to read this document, and has booked none of it."]


def _request(pair: QueuePair, part: Part) -> Request:
    if isinstance(part.content, Message):
        # JMS allows no hyphen in a property's name, and STOMP clients may keep HTTP's spelling.
        token = (part.headers.get("IdempotencyKey") or part.headers.get("Idempotency-Key", "")).strip()
        return request_from(pair.member, part.content, part.index, token, is_strict=pair.is_strict)
    reference = part.headers.get("correlation-id", "").strip() or part.headers["message-id"]
    return Request(Refused(Field.MESSAGE, part.content), None, reference=printable(reference[:MAX_ECHOED_CHARACTERS]))


def _deliveries(parts: Iterable[Part]) -> Iterable[Delivery]:
    rows: dict[str, Delivery] = {}
    for part in parts:
        if part.fingerprint not in rows:
            row = rows[part.fingerprint] = Delivery(part.fingerprint)
            # An earlier turn has stored the row of a batch that is under way.
            row._state.adding = part.index == 0
        rows[part.fingerprint].answered = part.index + 1
    return rows.values()


def _resends(pair: QueuePair, outcomes: list[Outcome], end_of_feed: int) -> list[Resend]:
    """Each goes out before the answer to the next request that was no repeat."""
    resends, after = [], end_of_feed
    for outcome in reversed(outcomes):
        if outcome.is_repeat:
            resends.append(
                Resend(pair=pair, first=outcome.answer[0].number, last=outcome.answer[-1].number, after=after)
            )
        elif outcome.answer:
            after = outcome.answer[0].number - 1
    return resends[::-1]
