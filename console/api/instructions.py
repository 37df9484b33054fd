"""A client's sheet of allocation instructions, read, checked and booked as an upload is. The answers are JSON."""

import io
import json
from collections import Counter
from collections.abc import Sequence
from hashlib import sha256

from django.http import HttpRequest, HttpResponseBase, JsonResponse

from console.api import calls
from console.api.calls import Rejected
from console.clearing.choices import Channel
from console.orders.models import UNRELEASED, InstructionState
from console.reference.models import ApiKey, Member
from console.refusals import Refused
from console.storage import admission, spools
from console.tabular.limits import TooLarge
from console.tabular.raw import BadFile
from console.uploads import steps
from console.uploads.models import Row, Upload
from console.uploads.reading import read


def _rejection(rejected: Rejected) -> HttpResponseBase:
    return JsonResponse({"error": rejected.text}, status=rejected.status, headers=calls.NO_STORE | rejected.headers)


@calls.for_key(_rejection)
def instructions(request: HttpRequest, key: ApiKey) -> HttpResponseBase:
    if request.method != "POST":
        raise Rejected(405, "POST a CSV file or an XLSX workbook.", headers={"Allow": "POST"})
    if key.member.role == Member.Role.PLATFORM:
        raise Rejected(403, "A platform has no orders, so it cannot give instructions.")
    if request.content_type == "multipart/form-data":
        raise Rejected(400, "Send the file itself as the body, and not a form.")
    with admission.admitted(key.member.firm_id):
        spools.require_room_for_answer(key.member.firm_id)
        status, answer = _book(*_read(request, key))
        spool = spools.spooled([json.dumps(answer), "\n"])
        options = {"status": status, "content_type": "application/json", "headers": calls.NO_STORE}
        return spools.answer(spool, key.member.firm_id, **options)


def _read(request: HttpRequest, key: ApiKey) -> tuple[Upload, list[Row]]:
    try:
        upload, rows = read(
            io.BytesIO(calls.body_of(request)), "The sheet", key.member, key.prefix, only_instructions=True
        )
    except BadFile as fault:
        raise Rejected(413 if isinstance(fault.__cause__, TooLarge) else 400, str(fault)) from None
    upload.name, upload.channel = "Sent by API", Channel.API
    if idempotency_key := calls.idempotency_key(request):
        upload.token = sha256(ascii((idempotency_key, upload.digest)).encode()).hexdigest()[:32]
    return upload, rows


def _book(upload: Upload, rows: list[Row]) -> tuple[int, dict[str, object]]:
    """A repeat goes on with the first call's upload, in case that was cut off, and gets its results."""
    repeated = upload.member.uploads.filter(digest=upload.digest, token=upload.token, state__in=Upload.CONFIRMED)
    if first := repeated.order_by("pk").first():
        upload = first
    else:
        steps.check(upload, rows)
        if wrong := _wrong_rows(rows):
            return 400, {"error": "The sheet has wrong rows. Nothing was booked.", "wrong_rows": wrong}
        steps.store(upload, rows)
        try:
            steps.confirm(upload, upload.user, again=True)
        except Refused:
            raise Rejected(409, "The business day ended meanwhile. Nothing was booked.") from None
    while upload.state == Upload.State.BOOKING:
        steps.book_next(upload)
    rows = list(upload.rows.all())
    if wrong := _wrong_rows(rows):
        error = "These rows were refused after the check. The other orders are booked."
        return 409, {"error": error, "wrong_rows": wrong, **_results(upload, rows)}
    return 200, _results(upload, rows)


def _wrong_rows(rows: Sequence[Row]) -> list[dict[str, object]]:
    faults = sorted((fault for row in rows for fault in row.located_faults()), key=lambda fault: fault.row)
    return [fault._asdict() for fault in faults]


def _results(upload: Upload, rows: Sequence[Row]) -> dict[str, object]:
    booked = [(row, result) for row in rows if (result := row.instruction_result)]
    states = Counter(result.state for _, result in booked)
    return {
        "rows": sum(len(row.numbers) for row, _ in booked),
        "orders": len(booked),
        **{state.replace("-", "_"): states[state] for state in (InstructionState.RELEASED, *UNRELEASED)},
        "replaced": sum(bool(result.replaces) for _, result in booked),
        "instructions": [
            {"id": row.subject, "order": row.order.order_id, "state": result.state, "cause": result.cause}
            for row, result in booked
        ],
        "notes": upload.notes,
    }
