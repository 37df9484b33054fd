"""A user with one-time codes is not logged in until the code is right, so no other view need ask for it."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from console.reference.models import User
from console.screens.access import FirmRequest, for_user, posted
from console.screens.logins.forms import CodeForm, FirstCodeForm, LoginForm, PasswordForm
from console.security import audit, codes
from console.security.sessions import log_in, log_out

CODE_TIMEOUT_SECONDS = 300


@never_cache
@sensitive_post_parameters()
def login(request: HttpRequest) -> HttpResponse:
    form = LoginForm(request)
    if not (form.is_valid() and form.user):
        return render(request, "logins/login.html", {"form": form, "next": destination(request)})
    if not form.user.has_codes:
        log_in(request, form.user, "with a password")
        return redirect(destination(request))
    log_out(request)
    request.session["awaited"] = form.user.pk, form.user.get_session_auth_hash(), timezone.now().timestamp()
    return redirect(reverse("login-code", query={"next": destination(request)}))


@never_cache
def login_code(request: HttpRequest) -> HttpResponse:
    if (user := _user_awaiting_code(request)) is None:
        return redirect(reverse("login", query={"next": destination(request)}))
    form = CodeForm(request, user)
    if not form.is_valid():
        return render(request, "logins/code.html", {"form": form})
    del request.session["awaited"]
    log_in(request, user, "with a password and a one-time code")
    return redirect(destination(request))


@require_POST
def logout(request: HttpRequest) -> HttpResponse:
    log_out(request)
    return redirect("login")


@never_cache
def session(request: HttpRequest) -> HttpResponse:
    """Tells an open page, through idle.js, whether its login has ended."""
    return HttpResponse(status=204) if request.user.is_authenticated else redirect("login")


@for_user
@sensitive_post_parameters()
def password(request: FirmRequest) -> HttpResponse:
    form = PasswordForm(request, request.user)
    if not form.is_valid():
        return render(request, "logins/password.html", {"form": form})
    return _changed(request, form.save(), "New password set.")


@never_cache
@login_required
def own_codes(request: FirmRequest) -> HttpResponse:
    return _turning_off(request) if request.user.has_codes else _turning_on(request)


def destination(request: HttpRequest) -> str:
    asked = request.POST.get("next") or request.GET.get("next", "")
    is_ours = asked.startswith("/") and asked.isprintable() and url_has_allowed_host_and_scheme(asked, None)
    return asked if is_ours else reverse("queue")


def _user_awaiting_code(request: HttpRequest) -> User | None:
    """The user who gave the right password a moment ago, unless the password has changed since."""
    pk, proof, since = request.session.get("awaited", (None, "", 0))
    user = User.objects.filter(pk=pk, is_active=True).first()
    is_fresh = timezone.now().timestamp() - since < CODE_TIMEOUT_SECONDS
    return user if user and is_fresh and user.get_session_auth_hash() == proof else None


def _turning_on(request: FirmRequest) -> HttpResponse:
    secret = request.session.setdefault("code_secret", codes.new_secret())
    form = FirstCodeForm(posted(request))
    if form.is_valid():
        if codes.turn_on(request.user, secret, form.cleaned_data["code"]):
            del request.session["code_secret"]
            return _changed(request, request.user, "One-time codes turned on.")
        form.add_error("code", "That code is wrong. Check that your phone's clock is right.")
    spaced = " ".join(secret[start : start + 4] for start in range(0, len(secret), 4))
    page = {"form": form, "secret": spaced, "qr_code": codes.qr_code(request.user, secret)}
    return render(request, "logins/codes_on.html", page)


def _turning_off(request: FirmRequest) -> HttpResponse:
    form = CodeForm(request, request.user)
    if not form.is_valid():
        return render(request, "logins/codes_off.html", {"form": form})
    codes.turn_off(request.user)
    return _changed(request, request.user, "One-time codes turned off.")


def _changed(request: HttpRequest, user: User, what: str) -> HttpResponse:
    """Audits a change of password or codes. It ends the user's other logins, and keeps this one."""
    update_session_auth_hash(request, user)
    audit.note_change(request, user, what)
    messages.success(request, what)
    return redirect(destination(request))
