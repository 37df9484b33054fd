"""What every call of the API goes through: its key, the key's rate, and the faults that reject it as a whole."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.views.decorators.csrf import csrf_exempt

from console.api import rates
from console.fixml.codes import BizRejRsn
from console.fixml.dialects import DIALECTS
from console.fixml.limits import MAX_BYTES, TOO_MANY_BYTES, BadDocument, TooLarge
from console.reference.models import ApiKey
from console.storage import admission, database, spools

NO_STORE = {"Cache-Control": "no-store"}
_SEND_AGAIN = "Send the request again with the same IDs and Idempotency-Key."

Serve = Callable[[HttpRequest, ApiKey], HttpResponseBase]
View = Callable[[HttpRequest], HttpResponseBase]

log = logging.getLogger(__name__)


@dataclass
class Rejected(Exception):
    status: int
    text: str
    reason: BizRejRsn = BizRejRsn.OTHER
    headers: dict[str, str] = field(default_factory=dict)


def for_key(write_rejection: Callable[[Rejected], HttpResponseBase]) -> Callable[[Serve], View]:
    """Makes a view of a function that also takes the call's key. Each address words a rejection in its own format."""

    def decorate(serve: Serve) -> View:
        @csrf_exempt
        @wraps(serve)
        def view(request: HttpRequest) -> HttpResponseBase:
            try:
                return _served(serve, request)
            except Rejected as rejected:
                return write_rejection(rejected)

        return view

    return decorate


def bearer_of(request: HttpRequest) -> str:
    """The secret in the Authorization header. Empty if there is none."""
    scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else ""


def key_of(request: HttpRequest) -> ApiKey:
    if (key := ApiKey.find(bearer_of(request))) is None:
        text = "Send a live API key, as “Authorization: Bearer KEY”."
        raise Rejected(401, text, BizRejRsn.NOT_AUTHORISED, {"WWW-Authenticate": "Bearer"})
    return key


def body_of(request: HttpRequest) -> bytes:
    content = request.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise Rejected(413, TOO_MANY_BYTES)
    return content


def idempotency_key(request: HttpRequest) -> str:
    return request.headers.get("Idempotency-Key", "").strip()


def _served(serve: Serve, request: HttpRequest) -> HttpResponseBase:
    try:
        return serve(request, _usable_key(request))
    except BadDocument as fault:
        raise Rejected(413 if isinstance(fault, TooLarge) else 400, str(fault)) from None
    except admission.Busy as fault:
        raise Rejected(429, f"{fault} Nothing was done. Send it again.", headers=database.RETRY_SOON) from None
    except OSError as fault:
        if not spools.is_disk_full(fault):
            raise
        log.error("There is no room for a temporary file: %s", fault)
        raise unavailable("The server's disk is full.") from None
    except database.OUTAGES:
        log.exception("The database refused a request.")
        database.reconnect()
        raise unavailable("The database is not available.") from None


def _usable_key(request: HttpRequest) -> ApiKey:
    key = key_of(request)
    if seconds := rates.seconds_to_wait(key.digest):
        text = f"A key may send {settings.REQUESTS_PER_SECOND:,} requests a second. Wait, or send messages in a Batch."
        raise Rejected(429, text, headers={"Retry-After": str(seconds)})
    key.note_use()
    if key.member.house_id not in DIALECTS:
        text = f"This key is for {key.member}; the API serves {' and '.join(DIALECTS)}."
        raise Rejected(403, text, BizRejRsn.NOT_AUTHORISED)
    return key


def unavailable(cause: str) -> Rejected:
    return Rejected(503, f"{cause} {_SEND_AGAIN}", BizRejRsn.UNAVAILABLE, database.RETRY_SOON)
