"""Locks a name after wrong passwords or codes, in the same way whether or not it is a user's.

At first the name is locked only for the address that failed, so that a stranger cannot easily shut its owner out.
"""

import math
from collections.abc import Callable
from datetime import timedelta

from django.db import transaction
from django.db.models import F, Max, Q, QuerySet, Sum
from django.http import HttpRequest
from django.template.defaultfilters import pluralize
from django.utils import timezone
from django.utils.crypto import salted_hmac

from console.reference.models import User
from console.security import audit
from console.security.models import Failures, Kind

MAX_FROM_ONE_ADDRESS = 5
MAX_FROM_ALL_ADDRESSES = 25
MINUTES_LOCKED = 15


class Locked(Exception):
    def __init__(self, minutes: int) -> None:
        super().__init__(
            f"This name is locked after too many failed attempts. Try again in {minutes} minute{pluralize(minutes)}, "
            "or ask your firm's administrator or the operator to unlock it."
        )


def attempt(request: HttpRequest, name: str, secret: str, is_right: Callable[[], object]) -> bool:
    """Tries a password or a code. Raises Locked if the name is locked already, or if this failure locks it."""
    address, user = audit.address_of(request), User.objects.select_related("firm").filter(username=name).first()
    # An unknown name may be a password, so only its hash is stored. The colon keeps it apart from real user names.
    name = name if user else f":{salted_hmac('lockout', name, algorithm='sha256').hexdigest()}"
    # Count the failure first and take it back if right, so that parallel guesses get no extra tries.
    failures = _count_failure(name, address)
    if is_right():
        failures.filter(count__gt=0).update(count=F("count") - 1)
        return True
    audit.note(request, Kind.FAILURE, user, f"The {secret} was not accepted.")
    if minutes := _minutes_locked(name, address):
        audit.note(request, Kind.LOCKOUT, user, f"Locked for {minutes} minutes.")
        raise Locked(minutes)
    return False


def forget(request: HttpRequest, user: User) -> None:
    """Call this only after a complete login: a right password must not buy more tries at the code."""
    Failures.objects.filter(name=user.username, address=audit.address_of(request)).delete()


def locked_names() -> set[str]:
    """The names that are locked for at least one address."""
    names = _recent().values("name").annotate(most=Max("count"), total=Sum("count"))
    locked = names.filter(Q(most__gte=MAX_FROM_ONE_ADDRESS) | Q(total__gte=MAX_FROM_ALL_ADDRESSES))
    return {each["name"] for each in locked}


def unlock(user: User) -> None:
    Failures.objects.filter(name=user.username).delete()


def _count_failure(name: str, address: str) -> QuerySet[Failures]:
    now = timezone.now()
    Failures.objects.filter(forgotten_at__lte=now).delete()
    with transaction.atomic():
        # Lock the user's row, so that guesses from different addresses are also counted one at a time.
        User.objects.select_for_update(no_key=True).filter(username=name).first()
        failures, _ = Failures.objects.select_for_update().get_or_create(name=name, address=address)
        if minutes := _minutes_locked(name, address):
            raise Locked(minutes)
        failures.count, failures.forgotten_at = failures.count + 1, now + timedelta(minutes=MINUTES_LOCKED)
        failures.save()
    return Failures.objects.filter(pk=failures.pk)


def _minutes_locked(name: str, address: str) -> int:
    """The minutes until enough failures expire, or 0 if the name is not locked."""
    total = 0
    for each in _recent().filter(name=name).order_by("-forgotten_at"):
        total += each.count
        if total >= MAX_FROM_ALL_ADDRESSES or (each.address == address and each.count >= MAX_FROM_ONE_ADDRESS):
            return math.ceil((each.forgotten_at - timezone.now()) / timedelta(minutes=1))
    return 0


def _recent() -> QuerySet[Failures]:
    return Failures.objects.filter(forgotten_at__gt=timezone.now())
