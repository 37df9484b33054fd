import logging
import re
from collections.abc import Iterable, Iterator
from datetime import date

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.views.decorators.csrf import csrf_exempt

from console.api import rates
from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.engine.pipeline import execute_in_turns
from console.fixml import documents
from console.fixml.codes import BizRejRsn
from console.fixml.dialects import DIALECTS, dialect_of, root_for
from console.fixml.elements import element
from console.fixml.limits import MAX_BYTES, BadDocument, TooLarge
from console.journal import feeds
from console.reference.models import ApiKey, House
from console.storage import admission, database, spools

DEFAULT_PAGE_SIZE = 1_000
MAX_PAGE_SIZE = 20_000
MAX_WAIT_SECONDS = 30
# A small batch can have a huge answer, by repeating one request that made thousands of messages.
MAX_ANSWER_CHARACTERS = 2**30
_REPLAY_PARAMETERS = {"from", "to", "date"}

log = logging.getLogger(__name__)


class _BadQuery(Exception):
    pass


class _NoKey(Exception):
    pass


@csrf_exempt
def fixml(request: HttpRequest) -> HttpResponseBase:
    try:
        return _serve(request)
    except _NoKey:
        text = "Send a live API key, as “Authorization: Bearer KEY”."
        return _rejection(401, text, BizRejRsn.NOT_AUTHORISED, {"WWW-Authenticate": "Bearer"})
    except TooLarge as fault:
        return _rejection(413, str(fault))
    except (BadDocument, _BadQuery) as fault:
        return _rejection(400, str(fault))
    except admission.Busy as fault:
        return _rejection(429, f"{fault} Nothing was done. Send it again.", headers=database.RETRY_SOON)
    except OSError as fault:
        if not spools.is_disk_full(fault):
            raise
        log.error("There is no room for a temporary file: %s", fault)
        text = "The server's disk is full. Send the request again with the same IDs and Idempotency-Key."
        return _rejection(503, text, BizRejRsn.UNAVAILABLE, database.RETRY_SOON)
    except database.OUTAGES:
        log.exception("The database refused a request.")
        database.reconnect()
        text = "The database is not available. Send the request again with the same IDs and Idempotency-Key."
        return _rejection(503, text, BizRejRsn.UNAVAILABLE, database.RETRY_SOON)


def healthz(request: HttpRequest) -> HttpResponse:
    try:
        House.objects.exists()
    except database.OUTAGES:
        return HttpResponse("The database does not answer.\n", "text/plain", status=503)
    return HttpResponse("ok\n", "text/plain")


def _key_of(request: HttpRequest) -> ApiKey:
    scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
    if scheme.lower() != "bearer" or (key := ApiKey.find(secret.strip())) is None:
        raise _NoKey
    return key


def _serve(request: HttpRequest) -> HttpResponseBase:
    key = _key_of(request)
    if seconds := rates.seconds_to_wait(key.digest):
        text = f"A key may send {settings.REQUESTS_PER_SECOND:,} requests a second. Wait, or send messages in a Batch."
        return _rejection(429, text, headers={"Retry-After": str(seconds)})
    key.note_use()
    if key.member.house_id not in DIALECTS:
        return _rejection(
            403, f"This key is for {key.member}; the API serves {' and '.join(DIALECTS)}.", BizRejRsn.NOT_AUTHORISED
        )
    if request.method == "POST":
        with admission.admitted(key.member.firm_id):
            return _batch(_answers(request, key), key.member.house_id)
    if request.method == "GET":
        return _replay(request, key) if _REPLAY_PARAMETERS & set(request.GET) else _feed(request, key)
    return _rejection(405, "POST a document, or GET the feed.", headers={"Allow": "GET, POST"})


def _answers(request: HttpRequest, key: ApiKey) -> Iterator[str]:
    content = request.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise TooLarge(f"A document may have at most {MAX_BYTES // 2**20} MB.")
    token = request.headers.get("Idempotency-Key", "").strip()
    messages = documents.split(content)
    del content
    requests = (
        dialect_of(key.member).read(message, key.member, f"{token} {index}" if token else "")
        for index, message in enumerate(messages)
    )
    answered = characters = 0
    for outcomes in execute_in_turns(requests, Actor(key.member, Channel.API, key.prefix)):
        bodies = [entry.body for outcome in outcomes for entry in outcome.answer]
        yield from bodies
        answered, characters = answered + len(outcomes), characters + sum(map(len, bodies))
        if characters > MAX_ANSWER_CHARACTERS and answered < len(messages):
            text = (
                f"An answer may have {MAX_ANSWER_CHARACTERS:,} characters, so the messages after number {answered:,} "
                "were not looked at. Send those again."
            )
            yield element("BizMsgRej", BizRejRsn=BizRejRsn.OTHER, Txt=text)
            return


def _feed(request: HttpRequest, key: ApiKey) -> HttpResponseBase:
    after = _query(request, "after", r"[0-9]{1,18}", "a message number, or 0 for the start") or 0
    limit = _query(request, "limit", r"0*[1-9][0-9]{0,17}", "a whole number above 0") or DEFAULT_PAGE_SIZE
    wait = _query(request, "wait", r"[0-9]{1,18}(\.[0-9]+)?", "a number of seconds") or 0
    member, firm = key.member, key.member.firm_id
    bodies = feeds.messages_after(member, int(after), min(int(limit), MAX_PAGE_SIZE))
    if float(wait):
        with admission.FEED_THREADS.place_for(firm) as may_wait:
            if may_wait:
                has_left = request.META.get("waitress.client_disconnected", lambda: False)
                feeds.wait_for_message(member, int(after), min(float(wait), MAX_WAIT_SECONDS), has_left)
                with admission.running(firm):
                    _key_of(request)  # Raises if the key was revoked during the wait.
                    return _batch(bodies, member.house_id)
    # A firm that has its share of waiting feeds gets this answer at once.
    with admission.admitted(firm):
        return _batch(bodies, member.house_id)


def _replay(request: HttpRequest, key: ApiKey) -> HttpResponseBase:
    if not dialect_of(key.member).numbers_reports:
        raise _BadQuery(f"{key.member.house_id} does not number its reports by the day. Use “after”.")
    first, last = (_query(request, name, r"[0-9]{1,18}", "a RptID") for name in ("from", "to"))
    if first and last and int(first) > int(last):
        raise _BadQuery("“from” must not be above “to”.")
    try:
        day = date.fromisoformat(request.GET.get("date", "").strip() or str(key.member.house.business_date))
    except ValueError:
        raise _BadQuery("“date” must be a business date, like 2016-05-11.") from None
    bodies = feeds.reports_between(key.member, day, int(first or 1), int(last or 10**18), MAX_PAGE_SIZE)
    with admission.admitted(key.member.firm_id):
        return _batch(bodies, key.member.house_id)


def _query(request: HttpRequest, name: str, pattern: str, expected: str) -> str:
    value = request.GET.get(name, "").strip()
    if value and (len(value) > 40 or not re.fullmatch(pattern, value)):
        raise _BadQuery(f"“{name}” must be {expected}.")
    return value


def _batch(
    bodies: Iterable[str], house: str = "", status: int = 200, headers: dict[str, str] | None = None
) -> HttpResponseBase:
    spool = spools.spooled(documents.document(root_for(house), bodies))
    headers = {"Cache-Control": "no-store", **(headers or {})}
    return spools.response(spool, content_type="application/xml; charset=utf-8", status=status, headers=headers)


def _rejection(
    status: int, text: str, reason: BizRejRsn = BizRejRsn.OTHER, headers: dict[str, str] | None = None
) -> HttpResponseBase:
    # The text may quote bad input, with characters that XML cannot hold.
    printable = "".join(character if character.isprintable() else " " for character in text)
    return _batch([element("BizMsgRej", BizRejRsn=reason, Txt=printable)], status=status, headers=headers)
