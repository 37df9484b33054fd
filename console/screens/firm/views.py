"""Each screen is a table. `?open=` names the row that is edited beside it, or is `new`."""

from dataclasses import dataclass
from typing import Any, TypeVar

from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.db.models import Model, Q, QuerySet
from django.http import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone

from console.clearing.models import number_in
from console.reference.models import Account, ApiKey, Member, User
from console.screens import exports
from console.screens.access import FirmRequest, posted
from console.screens.firm.changes import for_administrator, log
from console.screens.firm.forms import (
    AccountForm,
    AccountSettingsForm,
    KeyForm,
    NewUserForm,
    SettingsForm,
    UserForm,
    members_with_accounts,
    users_of,
)
from console.screens.paging import page_of
from console.security import codes, lockout
from console.security.edits import difference, differences
from console.security.models import AuditEntry, Kind
from console.tabular.sheets import Sheet

M = TypeVar("M", bound=Model)


@dataclass(frozen=True)
class Editor:
    template: str
    form: forms.BaseForm
    # None while a new record is being added.
    record: Model | None = None
    secret: str = ""


@for_administrator
def users(request: FirmRequest) -> HttpResponseBase:
    people = users_of(request.firm)
    if exports.is_asked(request):
        rows = (
            [each.username, each.get_role_display(), _yes(each.is_active), _yes(each.has_codes), each.last_login]
            for each in people
        )
        titles = ["User", "Role", "May log in", "One-time codes", "Last login, UTC"]
        return exports.download(request, Sheet("Users", titles, rows))
    user, data = _opened(request, people), posted(request)
    if user and {"unlock", "reset"} & set(request.POST):
        _unlock_or_reset_codes(request, user)
        return redirect("firm-users")
    form = UserForm(request.firm, data, user) if user else NewUserForm(request.firm, data)
    if _is_open(request, user) and form.is_valid():
        saved = _save(request, form, f"Added as {form.instance.get_role_display().lower()}.")
        if saved != request.user:
            return redirect("firm-users")
        update_session_auth_hash(request, saved)
        return redirect("firm-users" if saved.administers else "queue")
    return _page(
        request, "firm/users.html", people, Editor("firm/user.html", form, user), locked=lockout.locked_names()
    )


def _unlock_or_reset_codes(request: FirmRequest, user: User) -> None:
    if "unlock" in request.POST:
        lockout.unlock(user)
        log(request, user, "Unlocked.")
    elif user.has_codes and user != request.user:
        codes.turn_off(user)
        log(request, user, "One-time codes reset.")


@for_administrator
def accounts(request: FirmRequest) -> HttpResponseBase:
    members = members_with_accounts(request.firm)
    listed = Account.objects.filter(member__in=members).select_related("member")
    text = _searched(request)
    found = listed.filter(Q(code__icontains=text) | Q(name__icontains=text))
    if exports.is_asked(request):
        rows = ((str(each.member), each.code, each.name, each.get_origin_display(), each.cti) for each in found)
        return exports.download(request, Sheet("Accounts", ["Member", "Account", "Name", "Origin", "CTI"], rows))
    account, is_applying = _opened(request, listed), "limit" in request.POST
    form = AccountForm(request.firm, None if is_applying else posted(request), account)
    account_settings = AccountSettingsForm(members, request.POST if is_applying else None)
    if account_settings.is_valid():
        _apply(request, account_settings, members)
    elif account and "remove" in request.POST:
        log(request, account, f"Removed from the list of {account.member}.")
        account.delete()
    elif _is_open(request, account) and form.is_valid():
        _save(request, form, f"Added to the list of {form.instance.member}.")
    else:
        editor = Editor("firm/account.html", form, account)
        return _page(request, "firm/accounts.html", found, editor, members=members, account_settings=account_settings)
    return redirect("firm-accounts")


def _apply(request: FirmRequest, account_settings: AccountSettingsForm, members: QuerySet[Member]) -> None:
    for member in members:
        if (wanted := str(member.pk) in account_settings.cleaned_data["known"]) != member.known_accounts_only:
            member.known_accounts_only = wanted
            member.save(update_fields=["known_accounts_only"])
            log(request, member, "Takes known accounts only." if wanted else "Takes any account.")
    for name, member in account_settings.with_default.items():
        if name in account_settings.changed_data:
            member.default_account = account_settings.cleaned_data[name]
            member.save(update_fields=["default_account"])
            log(request, member, difference(account_settings[name]))


@for_administrator
def keys(request: FirmRequest) -> HttpResponseBase:
    listed = ApiKey.objects.filter(member__firm=request.firm).select_related("member").order_by("-pk")
    if exports.is_asked(request):
        rows = (
            [
                *(each.prefix, str(each.member), each.name),
                *(each.created_at, each.used_at, each.revoked_at, "Yes" if each.is_strict else "No"),
            ]
            for each in listed
        )
        titles = ["Starts with", "Member", "Name", "Created, UTC", "Last used, UTC", "Revoked, UTC", "Strict"]
        return exports.download(request, Sheet("API keys", titles, rows))
    key, form, secret = _opened(request, listed), KeyForm(request.firm, posted(request)), ""
    if key and "revoke" in request.POST:
        if not key.revoked_at:
            key.revoked_at = timezone.now()
            key.save()
            log(request, key, f"Revoked for {key.member}.")
        return redirect("firm-keys")
    if key and "strict" in request.POST:
        if key.is_strict != (request.POST["strict"] == "on"):
            key.is_strict = not key.is_strict
            # This field alone, so that a revocation at the same moment stands.
            key.save(update_fields=["is_strict"])
            log(request, key, "Made strict." if key.is_strict else "No longer strict.")
        return redirect(request.get_full_path())
    if not key and _is_open(request, key) and form.is_valid():
        # Render the secret at once: a redirect would have to keep it in a cookie or the database.
        key, secret = form.instance, form.instance.issue()
        log(request, form.instance, form.instance.audit_note)
    return _page(request, "firm/keys.html", listed, Editor("firm/key.html", form, key, secret))


@for_administrator
def settings(request: FirmRequest) -> HttpResponseBase:
    form = SettingsForm(posted(request), instance=request.firm)
    if form.is_valid():
        _save(request, form)
        return redirect("firm-settings")
    return render(request, "firm/settings.html", {"form": form})


@for_administrator
def audit_trail(request: FirmRequest) -> HttpResponseBase:
    found = AuditEntry.objects.filter(firm=request.firm).mentioning(_searched(request))
    if (kind := request.GET.get("kind")) in Kind.values:
        found = found.filter(kind=kind)
    if exports.is_asked(request):
        rows = (
            (each.at, each.get_kind_display(), each.by, each.address_for_firm, each.text) for each in found.iterator()
        )
        titles = ["Time, UTC", "Kind", "By", "Address", "What happened"]
        return exports.download(request, Sheet("Audit trail", titles, rows))
    return render(request, "firm/audit.html", {"page": page_of(found, request), "kinds": list(Kind)})


def _searched(request: FirmRequest) -> str:
    return request.GET.get("q", "").replace("\0", "").strip()[:100]


def _opened(request: FirmRequest, records: QuerySet[M]) -> M | None:
    return records.filter(pk=number_in(request.GET.get("open", "")) or 0).first()


def _is_open(request: FirmRequest, record: Model | None) -> bool:
    return record is not None or request.GET.get("open") == "new"


def _save(request: FirmRequest, form: forms.ModelForm, added: str = "") -> Any:
    is_new, record = form.instance.pk is None, form.save()
    if is_new or form.has_changed():
        log(request, record, added if is_new else differences(form))
    return record


def _page(request: FirmRequest, template: str, records: QuerySet[Any], editor: Editor, **more: Any) -> HttpResponseBase:
    is_open = _is_open(request, editor.record)
    if editor.form.is_bound and not is_open:
        messages.warning(request, "That is not in the list, so nothing was changed.")
    return render(request, template, {"page": page_of(records, request), "panel": editor if is_open else None, **more})


def _yes(flag: bool) -> str:
    return "Yes" if flag else "No"
