"""Each member's place in the queue gateway, and its backlog."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from console.admin.site import site
from console.journal import feeds
from console.queues.models import QueuePair


class QueuePairForm(forms.ModelForm):
    new_place = forms.IntegerField(
        required=False,
        min_value=0,
        label="Move the place to",
        help_text="The feed goes on after this SeqNum. Move it back for a client or a broker that has lost messages.",
    )

    def clean_new_place(self) -> int | None:
        place: int | None = self.cleaned_data["new_place"]
        if place is not None and place > (end := feeds.last_number(self.instance.member)):
            raise forms.ValidationError(f"The feed ends at {end}.")
        return place


@admin.register(QueuePair, site=site)
class QueuePairAdmin(admin.ModelAdmin):
    form = QueuePairForm
    list_display = ["member", "firm", "state", "place", "backlog", "is_strict"]
    list_select_related = ["member__firm"]
    search_fields = ["member__code", "member__firm__name"]
    readonly_fields = ["member", "queues", "state", "place", "backlog"]
    fields = [*readonly_fields, "new_place", "is_strict", "is_stopped"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def save_model(self, request: Any, obj: QueuePair, form: Any, change: bool) -> None:
        if form.cleaned_data["new_place"] is not None:
            obj.place = form.cleaned_data["new_place"]
        obj.save()

    def firm(self, pair: QueuePair) -> str:
        return pair.member.firm.name

    def queues(self, pair: QueuePair) -> str:
        return f"{pair.in_queue} and {pair.out_queue}"

    def state(self, pair: QueuePair) -> str:
        return "Stopped" if pair.is_stopped else "Has a gateway" if pair.is_leased else "No gateway"

    def backlog(self, pair: QueuePair) -> str:
        return f"{feeds.last_number(pair.member) - pair.place:,}"
