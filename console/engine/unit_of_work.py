"""One transaction at one house: its lock, its moment, its IDs, and every write that its requests cause."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

from django.db import transaction

from console.clearing.models import Counter
from console.journal.writing import Journal
from console.reference.models import House
from console.storage.database import turn_to_write
from console.storage.sql import Prepared
from console.storage.writes import PendingWrites

# FOR NO KEY UPDATE, so that inserts with a foreign key to the house do not wait.
_LOCKED_HOUSE = Prepared(lambda code: House.objects.select_for_update(no_key=True).filter(code=code))
_COUNTER = Prepared(lambda house: Counter.objects.filter(house=house))


class UnitOfWork:
    def __init__(self, house: House) -> None:
        self.house = house
        # The clock is read here alone, and handed to the rules and the journal.
        self.now = house.now()
        self.writes = PendingWrites()
        self.journal = Journal(house, self.now, self.writes)
        self._ids_taken = 0

    def next_id(self) -> int:
        self._ids_taken += 1
        return self._counter.last_id + self._ids_taken

    @contextmanager
    def attempt(self, *undone_by: type[Exception]) -> Iterator[None]:
        """One of these exceptions leaves the books, the IDs and the journal as they were before the block."""
        ids_taken, position = self._ids_taken, self.journal.position
        try:
            with self.writes.attempt(*undone_by):
                yield
        except undone_by:
            self._ids_taken = ids_taken
            if self.journal.position != position:
                self.journal.rewind()
            raise

    def close(self) -> None:
        if self._ids_taken:
            self._counter.last_id += self._ids_taken
            self.writes.save(self._counter)
        self.writes.flush()
        self.journal.close()

    @cached_property
    def _counter(self) -> Counter:
        return _COUNTER.first(self.house.pk) or Counter(house=self.house)


@contextmanager
def locked(house_code: str) -> Iterator[House]:
    """A transaction that holds the house's write lock, and the house as it is under that lock."""
    with turn_to_write(house_code), transaction.atomic():
        [house] = _LOCKED_HOUSE.all(house_code)
        yield house


@contextmanager
def unit_of_work(house_code: str, *, is_dry_run: bool = False) -> Iterator[UnitOfWork]:
    """Commits when the block ends, unless the caller has a transaction of its own. A dry run is rolled back."""
    with locked(house_code) as house:
        unit = UnitOfWork(house)
        with unit.writes.visible_to_queries():
            yield unit
        if is_dry_run:
            transaction.set_rollback(True)
        else:
            unit.close()
