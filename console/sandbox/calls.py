"""The control calls: JSON in and out, with the control key."""

import json
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.csrf import csrf_exempt

from console.api.calls import NO_STORE, bearer_of
from console.refusals import Refused
from console.sandbox.inputs import BadInput
from console.sandbox.state import Sandbox

MAX_BODY_BYTES = 2**21

# Takes the sandbox, the body and the address's arguments. A GET's body is its query.
Control = Callable[..., object]


class NotFound(Exception):
    pass


def call(**controls: Control) -> Callable[..., HttpResponseBase]:
    """The view of one address, with a control for each of its methods."""

    @csrf_exempt
    def view(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        if not constant_time_compare(bearer_of(request), Sandbox.running.control_key):
            text = "Send the control key that the sandbox printed, as “Authorization: Bearer KEY”."
            return _error(401, text, {"WWW-Authenticate": "Bearer"})
        if request.method not in controls:
            return _error(405, f"This call takes {' or '.join(controls)}.", {"Allow": ", ".join(controls)})
        try:
            with Sandbox.running.lock:
                answer = controls[request.method](Sandbox.running, _body_of(request), **arguments)
        except (BadInput, Refused) as fault:
            return _error(400, str(fault))
        except NotFound as fault:
            return _error(404, str(fault))
        return answer if isinstance(answer, HttpResponseBase) else _json(answer)

    return view


def _body_of(request: HttpRequest) -> object:
    if request.method == "GET":
        return request.GET.dict()
    if len(content := request.read(MAX_BODY_BYTES + 1)) > MAX_BODY_BYTES:
        raise BadInput(f"A call's body may have up to {MAX_BODY_BYTES // 2**20} MB.")
    try:
        return json.loads(content.strip() or b"{}", parse_float=Decimal, parse_constant=Decimal)
    except (ValueError, RecursionError) as error:
        raise BadInput(f"The body is not JSON: {error}.") from None


def _error(status: int, text: str, headers: dict[str, str] | None = None) -> HttpResponseBase:
    return _json({"error": text}, status, headers)


def _json(answer: object, status: int = 200, headers: dict[str, str] | None = None) -> HttpResponseBase:
    return JsonResponse(answer, safe=False, status=status, headers=NO_STORE | (headers or {}))
