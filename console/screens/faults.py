"""The page for a request that failed. Django calls it wherever that happened, in a view or in a middleware."""

import logging
import sys

from django.db import DataError
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views import defaults

from console.storage import database
from console.storage.spools import is_disk_full

log = logging.getLogger(__name__)


def server_error(request: HttpRequest) -> HttpResponse:
    """Renders without the request, since looking up its user needs the database, which may be down."""
    fault = sys.exception()
    if isinstance(fault, database.OUTAGES) or is_disk_full(fault):
        database.reconnect()
        page = render_to_string("503.html", {"acted": request.method == "POST", "is_disk_full": is_disk_full(fault)})
        return HttpResponse(page, status=503, headers=database.RETRY_SOON)
    if isinstance(fault, DataError):
        log.warning("%a could not be answered: %s", request.path, database.cause_of(fault))
        return HttpResponse(render_to_string("unstorable.html"), status=400)
    return defaults.server_error(request)
