"""One page of a list, and the column that it is sorted by."""

from dataclasses import dataclass
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import F, OrderBy

from console.screens.access import FirmRequest
from console.storage.query_hints import ORDER_OF_ENTRY

PAGE_SIZE = 100


def page_of(rows: Any, request: FirmRequest, size: int | None = None) -> Page:
    return Paginator(rows, size or PAGE_SIZE).get_page(request.GET.get("page"))


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    order: tuple[str, ...]
    style: str = ""


class Sorting:
    """Sorts by the column that the address names, or else by the first column, descending."""

    def __init__(self, request: FirmRequest, columns: list[Column]) -> None:
        asked = request.GET.get("sort", f"-{columns[0].key}")
        self.columns, self.descending = columns, asked.startswith("-")
        self.column = next((each for each in columns if each.key == asked.removeprefix("-")), columns[0])

    @property
    def order(self) -> list[OrderBy]:
        columns = (ORDER_OF_ENTRY if name == "pk" else F(name) for name in self.column.order)
        return [*(OrderBy(each, descending=self.descending) for each in columns), ORDER_OF_ENTRY.desc()]
