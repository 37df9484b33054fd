"""Runs a reconciliation for a day, and keeps what it finds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from console.reconciliation import books, writing
from console.reconciliation.carrying import Carried, Changes, add_carried
from console.reconciliation.comparing import By, NotComparable, compare
from console.reconciliation.lines import TradeLine
from console.reconciliation.matching.results import Comparison, ids_of
from console.reconciliation.models import Break, MatchRecord, OutsideFile, Reconciliation, Run, SavedProfile
from console.reconciliation.profiles import Profile
from console.reconciliation.selections import Selection
from console.reconciliation.source import Source
from console.reconciliation.storing import today_of
from console.reference.models import Member, User
from console.refusals import Field, Refused
from console.storage import database

# They are written in one transaction. More than these are no list of breaks, but two sides that do not belong together.
MAX_BREAKS = 5_000
_NEXT = F("version") + 1


@dataclass(frozen=True)
class Side:
    """The books of some members, or else some files."""

    members: Sequence[Member] = ()
    files: Sequence[OutsideFile] = ()
    # Without one, that which the first file was read with.
    profile: SavedProfile | None = None

    def __str__(self) -> str:
        return f"Books of {', '.join(map(str, self.members))}" if self.members else str(Selection(self.files))

    def stored(self) -> dict[str, Any]:
        members, files = ([each.pk for each in rows] for rows in (self.members, self.files))
        words = {"name": str(self), "holds": self.files[0].holds if self.files else ""}
        return {**words, "members": members, "files": files, "profile": self.profile and self.profile.pk}

    def mapping(self) -> Profile:
        saved = self.profile or next((each.profile for each in self.files if each.profile), None)
        return saved.as_profile() if saved else Profile()


def run(reconciliation: Reconciliation, ours: Side, theirs: Side, by: str, day: date | None, user: str) -> Run:
    """`day` is by default the last that the files have. A reconciliation that is new is kept only if its run is."""
    if ours.members and theirs.members:
        raise Refused(Field.ACTION, "Only one side can be the console's books.")
    firm, is_new = reconciliation.firm, reconciliation.pk is None
    today = today_of(firm)
    day = day or max(filter(None, (each.last_day for each in (*ours.files, *theirs.files))), default=today)
    with writing.one_at_a_time(firm.pk):
        reconciliation.save()
        sides = {"ours": ours.stored(), "theirs": theirs.stored()}
        begun = reconciliation.runs.create(by=by, day=day, user=user, at=timezone.now(), **sides)
        try:
            _finish(begun, ours, theirs, today)
        except Exception:
            writing.delete(begun.matches.all())
            (reconciliation if is_new else begun).delete()
            raise
        writing.delete(MatchRecord.objects.filter(run__reconciliation=reconciliation, run__lt=begun.pk))
    return begun


def delete(reconciliation: Reconciliation) -> None:
    writing.delete(MatchRecord.objects.filter(run__reconciliation=reconciliation))
    writing.delete(reconciliation.breaks.all())
    reconciliation.delete()


def _finish(begun: Run, ours: Side, theirs: Side, today: date) -> None:
    reconciliation = begun.reconciliation
    finished_before = reconciliation.runs.filter(is_finished=True).count()
    carried = Carried(reconciliation, begun.day)
    with database.snapshot():
        sources = _sources(ours, theirs, begun, carried)
    try:
        comparison = compare(*sources, begun.by, begun.day)
    except NotComparable as cause:
        raise Refused(Field.ACTION, str(cause)) from None
    _require_few(comparison)
    our_products, their_products = ({each.product for each in source.trades} for source in sources)
    changes = carried.changes(comparison, our_products & their_products, today)
    begun.matched_otherwise = sum(writing.insert(MatchRecord, _match_rows(begun, comparison)))
    begun.agreed, begun.notes, begun.is_finished = comparison.agreed, comparison.notes, True
    begun.new_breaks, begun.cleared_breaks = len(changes.new), len(changes.cleared)
    with transaction.atomic():
        Reconciliation.objects.select_for_update().filter(pk=reconciliation.pk).first()
        if reconciliation.runs.filter(is_finished=True).count() != finished_before:
            raise Refused(Field.ACTION, "Someone else has run this meanwhile. Look at their result first.")
        _write(changes, begun.day)
        begun.save()


def _sources(ours: Side, theirs: Side, begun: Run, carried: Carried) -> tuple[Source, Source]:
    sides = {"ours": ours, "theirs": theirs}
    waiting = {name: carried.lines(name) if begun.by == By.TRADE else [] for name in sides}
    sources = {name: Selection(side.files).source(side.mapping()) for name, side in sides.items() if side.files}
    for name, source in sources.items():
        if members := ours.members or theirs.members:
            _use_clearing_codes(source, members)
        add_carried(source, waiting[name])
    for name, side in sides.items():
        if side.members:
            [other] = sources.values()
            sources[name] = _books(side, begun.day, other, waiting[name])
    return sources["ours"], sources["theirs"]


def _use_clearing_codes(source: Source, members: Sequence[Member]) -> None:
    tickers = books.tickers_as_codes(members)
    source.trades, source.ended = tickers.mapped(source.trades), tickers.mapped(source.ended)
    source.positions = source.positions and tickers.mapped(source.positions)


def _books(side: Side, day: date, other: Source, waiting: list[TradeLine]) -> Source:
    days = set(filter(None, (each.trade_date for each in other.trades + waiting)))
    source = books.source_of(side.members, day, days, {each.trade_id for each in waiting})
    source.profile = profile = side.mapping()
    source.trades, source.others = profile.mapped(source.trades), profile.mapped(source.others)
    source.positions = profile.mapped(source.positions or [])
    return source


def _require_few(comparison: Comparison) -> None:
    if (count := len(comparison.findings)) > MAX_BREAKS:
        fields = Counter(name for each in comparison.findings for name in each.fields or [each.kind.value])
        [(commonest, times)] = fields.most_common(1)
        raise Refused(
            Field.ACTION,
            f"There would be {count:,} breaks, and a run keeps up to {MAX_BREAKS:,}. {times:,} are “{commonest}”. "
            "Check the day and the files, or map the difference in a profile.",
        )


def _match_rows(begun: Run, comparison: Comparison) -> Iterator[dict[str, Any]]:
    for each in comparison.matches:
        [whole, *_] = min(each.ours, each.theirs, key=len)
        ids = {"our_ids": ids_of(each.ours), "their_ids": ids_of(each.theirs)}
        yield {"run_id": begun.pk, **ids, "headline": whole.headline, "account": whole.account, "how": each.how}


def _write(changes: Changes, day: date) -> None:
    """It writes no owner and no note, which a clerk may be changing meanwhile."""
    Break.objects.bulk_create(changes.new, batch_size=500)
    for each in changes.changed:
        found = {name: getattr(each, name) for name in ("kind", "topic", "ours", "theirs", "fields", "how", "words")}
        Break.objects.filter(pk=each.pk).update(**found, state=Break.State.OPEN, cleared_for=None, version=_NEXT)
    for start in range(0, len(changes.cleared), 500):
        cleared = Break.objects.filter(pk__in=[each.pk for each in changes.cleared[start : start + 500]])
        cleared.update(state=Break.State.CLEARED, cleared_for=day, version=_NEXT)


def annotate(
    item: Break, seen: int, user: User, owner: User | None, note: str, *, explained: bool | None = None
) -> None:
    """Sets its owner and note, if it is still as it was seen. With `explained`, its state too."""
    if item.state == Break.State.CLEARED:
        raise Refused(Field.VERSION, "A later run has cleared this break.")
    state = item.state if explained is None else Break.State.EXPLAINED if explained else Break.State.OPEN
    if state == Break.State.EXPLAINED and not note:
        raise Refused(Field.NOTE, "Say in the note what explains it.")
    unchanged = Break.objects.filter(pk=item.pk, version=seen)
    if not unchanged.update(owner=owner, note=note, state=state, changed_by=user.username, version=_NEXT):
        raise Refused(Field.VERSION, "This break changed after the page was drawn, so nothing was saved.")
