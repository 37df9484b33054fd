"""Ways to ask that keep PostgreSQL from reading the whole history. SQLite gets the usual SQL."""

from typing import Any

from django.db.models import F, Func, Q, QuerySet
from django.db.models.lookups import In


def among(column: str, query: QuerySet[Any], selected: str = "pk") -> Q:
    """As `column__in=query`, but the query is run first, and its results are then looked up in the column's index.

    PostgreSQL would otherwise test every row of the table: always beside an OR, and often in a query with joins.
    """
    return Q(_Among(F(column), query.values(selected).query))


class _Among(In):
    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        column, own = self.process_lhs(compiler, connection)
        query, values = self.process_rhs(compiler, connection)
        return f"{column} = ANY(ARRAY{query})", [*own, *values]


class _Unindexed(Func):
    template = "%(expressions)s"

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        return self.as_sql(compiler, connection, template="(%(expressions)s + 0)")


# To sort a page by. Given the key itself, PostgreSQL would go through the table in its order until the page was full.
ORDER_OF_ENTRY = _Unindexed("pk")
