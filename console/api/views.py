import logging
import re
from collections.abc import Iterable
from datetime import date

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_exempt

from console.api import rates
from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.engine.pipeline import execute
from console.fixml import documents
from console.fixml.codes import BizRejRsn
from console.fixml.dialects import DIALECTS, dialect_of, root_for
from console.fixml.elements import element
from console.fixml.limits import MAX_BYTES, BadDocument, TooLarge
from console.journal import feeds
from console.reference.models import ApiKey, House
from console.storage import database

DEFAULT_PAGE_SIZE = 1_000
MAX_PAGE_SIZE = 20_000
MAX_WAIT_SECONDS = 30
_REPLAY_PARAMETERS = {"from", "to", "date"}

log = logging.getLogger(__name__)


class _BadQuery(Exception):
    pass


class _NoKey(Exception):
    pass


@csrf_exempt
def fixml(request: HttpRequest) -> HttpResponse:
    try:
        return _serve(request)
    except _NoKey:
        text = "Send a live API key, as “Authorization: Bearer KEY”."
        return _rejection(401, text, BizRejRsn.NOT_AUTHORISED, {"WWW-Authenticate": "Bearer"})
    except TooLarge as fault:
        return _rejection(413, str(fault))
    except (BadDocument, _BadQuery) as fault:
        return _rejection(400, str(fault))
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


def _serve(request: HttpRequest) -> HttpResponse:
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
        return _batch(_answers(request, key), key.member.house_id)
    if request.method == "GET":
        read = _replay if _REPLAY_PARAMETERS & set(request.GET) else _feed
        return _batch(read(request, key), key.member.house_id)
    return _rejection(405, "POST a document, or GET the feed.", headers={"Allow": "GET, POST"})


def _answers(request: HttpRequest, key: ApiKey) -> list[str]:
    content = request.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise TooLarge(f"A document may have at most {MAX_BYTES // 2**20} MB.")
    token = request.headers.get("Idempotency-Key", "").strip()
    requests = (
        dialect_of(key.member).read(message, key.member, f"{token} {index}" if token else "")
        for index, message in enumerate(documents.split(content))
    )
    outcomes = execute(requests, Actor(key.member, Channel.API, key.prefix))
    return [entry.body for outcome in outcomes for entry in outcome.answer]


def _feed(request: HttpRequest, key: ApiKey) -> list[str]:
    after = _query(request, "after", r"[0-9]{1,18}", "a message number, or 0 for the start") or 0
    limit = _query(request, "limit", r"0*[1-9][0-9]{0,17}", "a whole number above 0") or DEFAULT_PAGE_SIZE
    wait = _query(request, "wait", r"[0-9]{1,18}(\.[0-9]+)?", "a number of seconds") or 0
    bodies = feeds.messages_after(
        key.member, int(after), min(int(limit), MAX_PAGE_SIZE), min(float(wait), MAX_WAIT_SECONDS)
    )
    if wait:
        _key_of(request)  # Raises if the key was revoked during the wait.
    return bodies


def _replay(request: HttpRequest, key: ApiKey) -> list[str]:
    if not dialect_of(key.member).numbers_reports:
        raise _BadQuery(f"{key.member.house_id} does not number its reports by the day. Use “after”.")
    first, last = (_query(request, name, r"[0-9]{1,18}", "a RptID") for name in ("from", "to"))
    if first and last and int(first) > int(last):
        raise _BadQuery("“from” must not be above “to”.")
    try:
        day = date.fromisoformat(request.GET.get("date", "").strip() or str(key.member.house.business_date))
    except ValueError:
        raise _BadQuery("“date” must be a business date, like 2016-05-11.") from None
    return feeds.reports_between(key.member, day, int(first or 1), int(last or 10**18), MAX_PAGE_SIZE)


def _query(request: HttpRequest, name: str, pattern: str, expected: str) -> str:
    value = request.GET.get(name, "").strip()
    if value and (len(value) > 40 or not re.fullmatch(pattern, value)):
        raise _BadQuery(f"“{name}” must be {expected}.")
    return value


def _batch(
    bodies: Iterable[str], house: str = "", status: int = 200, headers: dict[str, str] | None = None
) -> HttpResponse:
    content = "".join(documents.document(root_for(house), bodies))
    headers = {"Cache-Control": "no-store", **(headers or {})}
    return HttpResponse(content, "application/xml; charset=utf-8", status, headers=headers)


def _rejection(
    status: int, text: str, reason: BizRejRsn = BizRejRsn.OTHER, headers: dict[str, str] | None = None
) -> HttpResponse:
    # The text may quote bad input, with characters that XML cannot hold.
    printable = "".join(character if character.isprintable() else " " for character in text)
    return _batch([element("BizMsgRej", BizRejRsn=reason, Txt=printable)], status=status, headers=headers)
