"""Runs a reconciliation for a day, and keeps what it finds."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import chain, count
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from console.reconciliation import writing
from console.reconciliation.carrying import Carried, Changes
from console.reconciliation.comparing import NotComparable, compare
from console.reconciliation.matching.results import Comparison, ids_of
from console.reconciliation.models import Break, MatchRecord, Reconciliation, Run
from console.reconciliation.models.breaks import NAME_LENGTH
from console.reconciliation.sides import Gathered, Side
from console.reconciliation.storing import today_of
from console.reference.models import User
from console.refusals import Field, Refused
from console.storage import database

# They are written in one transaction. More than these are no list of breaks, but two sides that do not belong together.
MAX_BREAKS = 5_000
_NEXT = F("version") + 1


def named(reconciliation: Reconciliation, name: str, ours: Side, theirs: Side) -> Reconciliation:
    """Gives it that name, or else one from its sides. A second click on a new one gives the first click's."""
    wanted = name or reconciliation.name or f"{ours} against {theirs}"[: NAME_LENGTH - 10]
    others = {each.name: each for each in reconciliation.firm.reconciliations.exclude(pk=reconciliation.pk)}
    for free in chain([wanted], (f"{wanted} ({number})" for number in count(2))):
        if free not in others:
            break
        last = others[free].last_run
        if reconciliation.pk is None and (last is None or (last.ours, last.theirs) == (ours.stored(), theirs.stored())):
            return others[free]
        if name:
            raise Refused(
                Field.ACTION, "Another reconciliation has this name. Run that one again, to carry its breaks."
            )
    reconciliation.name = free
    return reconciliation


def run(reconciliation: Reconciliation, ours: Side, theirs: Side, by: str, day: date | None, user: str) -> Run:
    """`day` is by default the last that the files have. A reconciliation that is new is kept only if its run is."""
    if ours.members and theirs.members:
        raise Refused(Field.ACTION, "Only one side can be the console's books.")
    firm, is_new = reconciliation.firm, reconciliation.pk is None
    today = today_of(firm)
    last_day = max(filter(None, (each.last_day for each in (*ours.files, *theirs.files))), default=today)
    day = day or last_day
    # Its breaks would wait for a run of that day.
    if day - max(last_day, today) > timedelta(weeks=1):
        raise Refused(Field.TRADE_DATE, f"{day} is long after today and the files' last day. Is it mistyped?")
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
        gathered = Gathered(begun, ours, theirs, carried)
    try:
        comparison = compare(gathered.ours, gathered.theirs, begun.by, begun.day)
    except NotComparable as cause:
        raise Refused(Field.ACTION, str(cause)) from None
    _require_few(comparison)
    changes = carried.changes(comparison, gathered.shared_products, today, gathered.unmapped)
    begun.matched_otherwise = sum(writing.insert(MatchRecord, _match_rows(begun, comparison)))
    begun.agreed, begun.notes, begun.is_finished = comparison.agreed, comparison.notes, True
    begun.new_breaks, begun.cleared_breaks = len(changes.new), len(changes.cleared)
    with transaction.atomic():
        Reconciliation.objects.select_for_update().filter(pk=reconciliation.pk).first()
        if reconciliation.runs.filter(is_finished=True).count() != finished_before:
            raise Refused(Field.ACTION, "Someone else has run this meanwhile. Look at their result first.")
        _write(changes, begun.day)
        begun.save()


def _require_few(comparison: Comparison) -> None:
    if (found := len(comparison.findings)) > MAX_BREAKS:
        fields = Counter(name for each in comparison.findings for name in each.fields or [each.kind.value])
        [(commonest, times)] = fields.most_common(1)
        raise Refused(
            Field.ACTION,
            f"There would be {found:,} breaks, and a run keeps up to {MAX_BREAKS:,}. {times:,} are “{commonest}”. "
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
        found = {
            name: getattr(each, name)
            for name in ("kind", "topic", "ours", "theirs", "unmapped", "fields", "how", "words")
        }
        Break.objects.filter(pk=each.pk).update(**found, state=Break.State.OPEN, cleared_for=None, version=_NEXT)
    _update(changes.cleared, state=Break.State.CLEARED, cleared_for=day, version=_NEXT)
    _update(changes.still_differing, day=day)


def _update(breaks: list[Break], **values: object) -> None:
    for start in range(0, len(breaks), 500):
        Break.objects.filter(pk__in=[each.pk for each in breaks[start : start + 500]]).update(**values)


def annotate(
    item: Break, seen: int, user: User, owner: User | None, note: str, *, explained: bool | None = None
) -> None:
    """Sets its owner and note, if it is still as it was seen. With `explained`, its state too."""
    if item.state == Break.State.CLEARED:
        raise Refused(Field.VERSION, "A later run has cleared this break.")
    state = item.state if explained is None else Break.State.EXPLAINED if explained else Break.State.OPEN
    if state == Break.State.EXPLAINED and not note:
        raise Refused(Field.NOTE, "Say in the note what explains it.")
    # A second click finds its own work done.
    if (item.version, item.changed_by, item.owner, item.note, item.state) == (
        seen + 1,
        user.username,
        owner,
        note,
        state,
    ):
        return
    unchanged = Break.objects.filter(pk=item.pk, version=seen)
    if not unchanged.update(owner=owner, note=note, state=state, changed_by=user.username, version=_NEXT):
        raise Refused(Field.VERSION, "This break changed after the page was drawn, so nothing was saved.")
