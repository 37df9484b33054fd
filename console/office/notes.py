"""Changes a firm's work notes, without one clerk undoing another's edit unseen."""

from collections.abc import Collection, Mapping

from django.db import transaction

from console.office.models import WorkNote
from console.reference.models import Firm, Member, User
from console.storage.sql import Prepared

_LAST_REVISION = Prepared(
    lambda firm: WorkNote.objects.filter(firm=firm).order_by("-revision").values_list("revision")[:1]
)


class EditedMeanwhile(Exception):
    def __init__(self, notes: list[WorkNote]) -> None:
        self.notes = notes


def last_revision(firm: Firm) -> int:
    revision: int = (_LAST_REVISION.row(firm.pk) or (0,))[0]
    return revision


@transaction.atomic
def change(user: User, items: Collection[tuple[Member, int]], changes: Mapping[str, object], seen: int) -> None:
    """Sets `text`, `owner` or both on every item, or on none if one of them was edited after revision `seen`."""
    firm = Firm.objects.select_for_update(no_key=True).get(pk=user.firm_id or 0)
    stored = WorkNote.objects.about((member.pk, number) for member, number in items)
    revision, edited, unseen = last_revision(firm) + 1, [], []
    for member, number in items:
        note = stored.get((member.pk, number)) or WorkNote(firm=firm, member=member, number=number, revision=0)
        if all(getattr(note, name) == value for name, value in changes.items()):
            continue
        if note.revision > seen:
            unseen.append(note)
            continue
        stamp = {"pk": None, "revision": revision, "changed_by": user.username, "changed_at": member.house.now()}
        for name, value in {**changes, **stamp}.items():
            setattr(note, name, value)
        edited.append(note)
    if unseen:
        raise EditedMeanwhile(unseen)
    WorkNote.objects.bulk_create(
        edited,
        update_conflicts=True,
        unique_fields=["number", "member"],
        update_fields=[*changes, "revision", "changed_by", "changed_at"],
    )
