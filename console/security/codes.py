"""One-time codes from an authenticator app (RFC 6238)."""

import pyotp
import segno
from django.utils import timezone
from django.utils.safestring import SafeString

from console.reference.models import User

new_secret = pyotp.random_base32


def qr_code(user: User, secret: str) -> SafeString:
    uri = pyotp.TOTP(secret).provisioning_uri(user.username, issuer_name="Clearing Console")
    return SafeString(segno.make(uri).svg_inline(light="#fff", omitsize=True))


def accepts(user: User, typed: str) -> bool:
    """Each code works once, also when two processes get it at the same moment."""
    step = _step_of(typed, user.code_secret) if user.has_codes else None
    if step is None or not User.objects.filter(pk=user.pk, code_step__lt=step).update(code_step=step):
        return False
    user.code_step = step
    return True


def turn_on(user: User, secret: str, typed: str) -> bool:
    """Turns codes on only if `typed` is right, which proves that the user's app has the secret."""
    if step := _step_of(typed, secret):
        _save(user, secret, step)
    return bool(step)


def turn_off(user: User) -> None:
    _save(user, "", 0)


def _save(user: User, secret: str, step: int) -> None:
    user.code_secret, user.code_step = secret, step
    user.save(update_fields=["code_secret", "code_step"])


def _step_of(typed: str, secret: str) -> int | None:
    """The 30-second time step in which this code is right. The phone's clock may be one step off."""
    totp, code = pyotp.TOTP(secret), "".join(typed.split())
    now = totp.timecode(timezone.now())
    return next((s for s in (now + 1, now, now - 1) if pyotp.utils.strings_equal(code, totp.generate_otp(s))), None)
