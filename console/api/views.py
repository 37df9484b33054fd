import re
from collections.abc import Iterable, Iterator
from datetime import date

from django.http import HttpRequest, HttpResponse, HttpResponseBase

from console.api import calls
from console.api.calls import Rejected
from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.engine.intake import requests_from
from console.engine.pipeline import execute_in_turns
from console.fixml import documents
from console.fixml.codes import BizRejRsn
from console.fixml.dialects import dialect_of, root_for
from console.fixml.elements import element, printable
from console.journal import feeds
from console.reference.models import ApiKey, House, Member
from console.storage import admission, database, spools

DEFAULT_PAGE_SIZE = 1_000
MAX_PAGE_SIZE = 20_000
MAX_WAIT_SECONDS = 30
# A small batch can have a huge answer, by repeating one request that made thousands of messages.
MAX_ANSWER_CHARACTERS = 2**30
_REPLAY_PARAMETERS = {"from", "to", "date"}
_XML = "application/xml; charset=utf-8"


def healthz(request: HttpRequest) -> HttpResponse:
    try:
        House.objects.exists()
    except database.OUTAGES:
        return HttpResponse("The database does not answer.\n", "text/plain", status=503)
    return HttpResponse("ok\n", "text/plain")


def rejection(rejected: Rejected) -> HttpResponseBase:
    text = printable(rejected.text)
    body = documents.document(root_for(""), [element("BizMsgRej", BizRejRsn=rejected.reason, Txt=text)])
    return HttpResponse(body, _XML, rejected.status, headers=calls.NO_STORE | rejected.headers)


@calls.for_key(rejection)
def fixml(request: HttpRequest, key: ApiKey) -> HttpResponseBase:
    if request.method == "POST":
        with admission.admitted(key.member.firm_id):
            return _batch(_answers(request, key), key.member)
    if request.method == "GET":
        return _replay(request, key) if _REPLAY_PARAMETERS & set(request.GET) else _feed(request, key)
    raise Rejected(405, "POST a document, or GET the feed.", headers={"Allow": "GET, POST"})


def _answers(request: HttpRequest, key: ApiKey) -> Iterator[str]:
    messages = documents.split(calls.body_of(request))
    requests = requests_from(key, messages, calls.idempotency_key(request))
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
                    calls.key_of(request)  # Raises if the key was revoked during the wait.
                    return _batch(bodies, member)
    # A firm that has its share of waiting feeds gets this answer at once.
    with admission.admitted(firm):
        return _batch(bodies, member)


def _replay(request: HttpRequest, key: ApiKey) -> HttpResponseBase:
    if not dialect_of(key.member).numbers_reports:
        raise Rejected(400, f"{key.member.house_id} does not number its reports by the day. Use “after”.")
    first, last = (_query(request, name, r"[0-9]{1,18}", "a RptID") for name in ("from", "to"))
    if first and last and int(first) > int(last):
        raise Rejected(400, "“from” must not be above “to”.")
    try:
        day = date.fromisoformat(request.GET.get("date", "").strip() or str(key.member.house.business_date))
    except ValueError:
        raise Rejected(400, "“date” must be a business date, like 2016-05-11.") from None
    bodies = feeds.reports_between(key.member, day, int(first or 1), int(last or 10**18), MAX_PAGE_SIZE)
    with admission.admitted(key.member.firm_id):
        return _batch(bodies, key.member)


def _query(request: HttpRequest, name: str, pattern: str, expected: str) -> str:
    value = request.GET.get(name, "").strip()
    if value and (len(value) > 40 or not re.fullmatch(pattern, value)):
        raise Rejected(400, f"“{name}” must be {expected}.")
    return value


def _batch(bodies: Iterable[str], member: Member) -> HttpResponseBase:
    """The bodies are made only as they are written, so nothing is done for a firm that has no room."""
    spools.require_room_for_answer(member.firm_id)
    spool = spools.spooled(documents.document(root_for(member.house_id), bodies))
    return spools.answer(spool, member.firm_id, content_type=_XML, headers=calls.NO_STORE)
