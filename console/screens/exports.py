"""A list's rows as a file. The list's own address gives it, with `export=csv` or `export=xlsx`."""

import tempfile
from typing import TypeVar

from django.db.models import Model, QuerySet
from django.http import FileResponse, HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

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


def download(request: HttpRequest, sheet: Sheet) -> HttpResponseBase:
    name = slugify(sheet.name)
    if request.GET["export"] == "xlsx":
        return workbook(name, sheet)
    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.csv")}
    return StreamingHttpResponse(sheets.csv_lines(sheet), content_type="text/csv; charset=utf-8", headers=headers)


def workbook(name: str, *pages: Sheet) -> HttpResponseBase:
    file = tempfile.TemporaryFile()  # noqa: SIM115 - The response closes it.
    sheets.write_xlsx(file, *pages)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{name}.xlsx", content_type=XLSX)
