from collections.abc import Iterable

from django.db import models

from console.reference.models import Firm, Member, User

TEXT_LENGTH = 300
# A member's primary key, and its ID of an item.
Key = tuple[int, int]


class WorkNoteQuerySet(models.QuerySet["WorkNote"]):
    def written(self) -> "WorkNoteQuerySet":
        return self.exclude(text="", owner=None)

    def about(self, keys: Iterable[Key]) -> dict[Key, "WorkNote"]:
        asked = set(keys)
        found = self.filter(member__in={member for member, _ in asked}, number__in={number for _, number in asked})
        return {note.key: note for note in found.select_related("owner") if note.key in asked}


class WorkNote(models.Model):
    """A firm's own note on an item, and who looks after it. Neither the house nor another firm hears of it."""

    firm = models.ForeignKey(Firm, models.CASCADE, related_name="work_notes", db_index=False)
    member = models.ForeignKey(Member, models.CASCADE, related_name="+", db_index=False)
    number = models.BigIntegerField()
    text = models.CharField(max_length=TEXT_LENGTH, blank=True)
    owner = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    # Counts all the firm's edits, so one number tells whether any note is newer than a page. An emptied note stays.
    revision = models.BigIntegerField()
    changed_by = models.CharField(max_length=150)
    changed_at = models.DateTimeField()

    objects = WorkNoteQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["number", "member"], name="work_note_of_item")]
        indexes = [models.Index(fields=["firm", "revision"], name="work_note_revision")]

    def __str__(self) -> str:
        return self.text

    @property
    def key(self) -> Key:
        return self.member_id, self.number
