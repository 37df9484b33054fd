"""A list's rows as a file. The list's own address gives it, with `export=csv` or `export=xlsx`."""

from typing import TypeVar

from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils.text import slugify

from console.screens.access import FirmRequest
from console.storage import spools
from console.storage.query_hints import among
from console.tabular import sheets
from console.tabular.sheets import Sheet

M = TypeVar("M", bound=Model)
ROWS_PER_QUERY = 500
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def is_asked(request: HttpRequest) -> bool:
    return request.GET.get("export") in ("csv", "xlsx")


def in_order(rows: QuerySet[M]) -> QuerySet[M]:
    """The rows, oldest first. They are read along the primary key, so that the database need not sort them."""
    return rows.model._default_manager.filter(among("pk", rows)).order_by("pk")


def download(request: FirmRequest, sheet: Sheet) -> HttpResponseBase:
    name = slugify(sheet.name)
    if request.GET["export"] == "xlsx":
        return workbook(request, name, sheet)
    spool = spools.spooled(sheets.csv_lines(sheet))
    return spools.download(spool, request.firm.pk, f"{name}.csv", "text/csv; charset=utf-8")


def workbook(request: FirmRequest, name: str, *pages: Sheet) -> HttpResponseBase:
    with spools.new_spool() as spool:
        sheets.write_xlsx(spool, *pages)
    return spools.download(spool, request.firm.pk, f"{name}.xlsx", XLSX)
