"""Some of a firm's files, read together as parts of one feed."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from django.db.models import Q, QuerySet

from console.reconciliation.lines import PositionLine, TradeLine, from_texts
from console.reconciliation.models import FilePosition, FileTrade, OutsideFile
from console.reconciliation.reading.unpacking import MAX_MESSAGES
from console.reconciliation.source import Source, last_reported
from console.reconciliation.standing import Stamp, Standing, Statement
from console.refusals import Field, Refused

_ROWS_PER_QUERY = 2_000
_STATEMENT = ("pk", "status", "arrival", "sequence", "updated", "lasting_id", "spread_id")


def line_of(trade: FileTrade) -> TradeLine:
    return from_texts(TradeLine, (getattr(trade, name) for name in TradeLine._fields))


class Selection:
    def __init__(self, files: Sequence[OutsideFile]) -> None:
        self.files = sorted(files, key=lambda each: each.pk)
        if len(files) > 1 and sum(each.trade_count + each.position_count for each in files) > MAX_MESSAGES:
            raise Refused(Field.ACTION, f"Files can be read together up to {MAX_MESSAGES:,} trades. Choose fewer.")

    def __str__(self) -> str:
        more = len(self.files) - 1
        return f"{self.files[0]} and {more} more" if more > 1 else " and ".join(map(str, self.files))

    @property
    def trades(self) -> QuerySet[FileTrade]:
        """With those that a later file has replaced. `status_of` tells."""
        return FileTrade.objects.filter(file__in=self.files).exclude(status="")

    def status_of(self, key: int, in_its_file: str) -> str | None:
        """None for a trade that another of the files has the last word on."""
        return in_its_file if len(self.files) == 1 else self._statuses.get(key)

    def history(self, trade: FileTrade) -> list[tuple[OutsideFile, int]]:
        """The messages or rows about it, each as its file and its number there."""
        same = Q(pk=trade.pk)
        if trade.trade_id:
            same |= Q(**{name: getattr(trade, name) for name in ("trade_id", "firm", "exchange", "trade_date")})
        if trade.lasting_id:
            same |= Q(lasting_id=trade.lasting_id)
        if trade.spread_id:
            same |= Q(spread_id=trade.spread_id, status="")
        rows = FileTrade.objects.filter(same, file__in=self.files).values_list("file", "numbers")
        files = {each.pk: each for each in self.files}
        return [(files[key], n) for key, n in sorted({(key, int(n)) for key, numbers in rows for n in numbers.split()})]

    def positions(self) -> list[PositionLine]:
        rows = FilePosition.objects.filter(file__in=self.files).order_by("file", "pk")
        return last_reported(from_texts(PositionLine, row) for row in rows.values_list(*PositionLine._fields))

    def source(self) -> Source:
        """In the files' own words."""
        return Source.of(
            self._latest(), self.positions(), [text for each in self.files for text in each.summary.errors]
        )

    @cached_property
    def _statuses(self) -> dict[int, str]:
        return {each.number: each.status for each in self._latest()}

    def _latest(self) -> Iterator[Statement]:
        if len(self.files) == 1:
            return self._statements()
        standing = Standing()
        for each in self._statements():
            standing.add(each)
        return standing.latest()

    def _statements(self) -> Iterator[Statement]:
        """Each has its row's key for its number."""
        earlier = 0
        for file in self.files:
            rows = FileTrade.objects.filter(file=file).order_by("pk").values_list(*_STATEMENT, *TradeLine._fields)
            for key, status, arrival, sequence, updated, lasting_id, spread_id, *texts in rows.iterator(
                _ROWS_PER_QUERY
            ):
                line = from_texts(TradeLine, texts) if status else None
                yield Statement(key, Stamp(earlier + arrival, sequence, updated), status, line, lasting_id, spread_id)
            earlier += file.size
