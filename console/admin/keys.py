"""API keys, which are shown once and can be revoked."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.utils import timezone

from console.admin.site import site
from console.reference.models import ApiKey


class ApiKeyForm(forms.ModelForm):
    revoke = forms.BooleanField(required=False, help_text="The key stops working at once, and for good.")


@admin.register(ApiKey, site=site)
class ApiKeyAdmin(admin.ModelAdmin):
    form = ApiKeyForm
    list_display = ["prefix", "member", "name", "is_strict", "created_at", "used_at", "revoked_at"]
    list_filter = ["member"]
    actions = ["revoke_keys"]

    def get_fields(self, request: HttpRequest, obj: ApiKey | None = None) -> Any:
        if obj is None:
            return ["member", "name", "is_strict"]
        revoking = "revoked_at" if obj.revoked_at else "revoke"
        return ["member", "name", "is_strict", "prefix", "created_at", "used_at", revoking]

    def get_readonly_fields(self, request: HttpRequest, obj: ApiKey | None = None) -> list[str]:
        return ["member", "prefix", "created_at", "used_at", "revoked_at"] if obj else []

    def save_model(self, request: HttpRequest, obj: ApiKey, form: Any, change: bool) -> None:
        if not change:
            request.META["console.new_key"] = obj.issue()
            return
        if form.cleaned_data["revoke"] and not obj.revoked_at:
            obj.revoked_at = timezone.now()
        obj.save()

    def response_add(self, request: HttpRequest, obj: ApiKey, post_url_continue: str | None = None) -> HttpResponse:
        # Render the secret at once: a redirect would have to keep it in a cookie or the database.
        context = {**site.each_context(request), "title": "New API key", "key": obj}
        return TemplateResponse(request, "admin/new_key.html", {**context, "secret": request.META["console.new_key"]})

    @admin.action(description="Revoke the selected keys")
    def revoke_keys(self, request: HttpRequest, keys: QuerySet[ApiKey]) -> None:
        live = keys.filter(revoked_at=None)
        for key in live:
            self.log_change(request, key, "Revoked.")
        count = live.update(revoked_at=timezone.now())
        self.message_user(request, f"Keys revoked: {count}.")
