"""The mixin of every admin page: an outdated form undoes nothing, and each change goes into the audit trail."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.contrib.admin.utils import unquote
from django.contrib.auth.forms import AdminPasswordChangeForm
from django.db import transaction
from django.db.models import Model
from django.http import HttpRequest
from django.utils.text import capfirst

from console.security import audit
from console.security.edits import EditForm, differences


class AuditedAdmin(admin.ModelAdmin):
    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        return _as_edit_form(super().get_form(request, obj, change=change, **kwargs))

    def get_changelist_form(self, request: HttpRequest, **kwargs: Any) -> Any:
        return _as_edit_form(super().get_changelist_form(request, **kwargs))

    def get_formsets_with_inlines(self, request: HttpRequest, obj: Any = None) -> Iterator[Any]:
        for formset, inline in super().get_formsets_with_inlines(request, obj):
            yield type(formset.__name__, (_RefuseRemovedRows, formset), {"form": _as_edit_form(formset.form)}), inline

    def changeform_view(self, request: HttpRequest, object_id: str | None = None, *args: Any, **kwargs: Any) -> Any:
        record = self.get_object(request, unquote(object_id)) if request.method == "POST" and object_id else None
        if not (record and self.has_change_permission(request, record)):
            return super().changeform_view(request, object_id, *args, **kwargs)
        with transaction.atomic():
            # Lock the row. The admin saves all its columns, and would overwrite a change made after it was read.
            list(self.model.objects.select_for_update(no_key=True).filter(pk=record.pk).order_by())
            return super().changeform_view(request, object_id, *args, **kwargs)

    def construct_change_message(self, request: HttpRequest, form: Any, formsets: Any, add: bool = False) -> Any:
        if isinstance(form, AdminPasswordChangeForm):
            return "New password set." if form.user.has_usable_password() else "Password removed."
        own = "Added." if add else differences(form)
        rows = (change for formset in formsets or () for change in _changes(formset))
        return " ".join(filter(None, [own, *rows])) or "Nothing changed."

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> LogEntry:
        return _audited(request, obj, super().log_addition(request, obj, message))

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> LogEntry:
        return _audited(request, obj, super().log_change(request, obj, message))

    def log_deletions(self, request: HttpRequest, queryset: Any) -> Any:
        for record in queryset:
            audit.note_change(request, record, "Deleted.")
        return super().log_deletions(request, queryset)


class _RefuseRemovedRows(forms.BaseInlineFormSet):
    def clean(self) -> None:
        if any(form.instance.pk is None for form in self.initial_forms):
            raise forms.ValidationError(
                f"One of these {self.model._meta.verbose_name_plural} was removed after you opened the page. "
                "Nothing was saved: open it again."
            )
        super().clean()


def _as_edit_form(form: type[forms.ModelForm]) -> Any:
    edit_form: Any = type(form.__name__, (EditForm, form), {})
    # Subclassing rebuilds the fields, which would lose what the page's own `get_form` did to them.
    edit_form.base_fields = form.base_fields
    return edit_form


def _changes(formset: Any) -> Iterator[str]:
    kind, changed = formset.model._meta.verbose_name, [record for record, _ in formset.changed_objects]
    yield from (f"Added {kind} {record}." for record in formset.new_objects)
    for form in formset.initial_forms:
        if form.instance in changed:
            yield f"{capfirst(kind)} {form.instance}: {differences(form)}"
    yield from (f"Deleted {kind} {record}." for record in formset.deleted_objects)


def _audited(request: HttpRequest, record: Model, entry: LogEntry) -> LogEntry:
    audit.note_change(request, record, entry.get_change_message())
    return entry
