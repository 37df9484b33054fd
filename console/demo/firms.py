"""The demo's firms, people and keys."""

from pathlib import Path

from django.contrib.auth.hashers import make_password
from django.utils.crypto import salted_hmac

from console.reference.loading import load_folder
from console.reference.models import ApiKey, Firm, Member, User
from console.trace.loading import FILES

OPERATOR = "operator"
USERS = {
    "alder-clerk": ("Alder Futures", User.Role.CLERK),
    "alder-second-clerk": ("Alder Futures", User.Role.CLERK),
    "birch-clerk": ("Birch Clearing", User.Role.CLERK),
    "cedar-clerk": ("Cedar Execution", User.Role.CLERK),
    "hazel-clerk": ("Hazel Platform", User.Role.CLERK),
    "birch-admin": ("Birch Clearing", User.Role.ADMINISTRATOR),
    "oak-clerk": ("Oak Bond Dealers", User.Role.CLERK),
    "birch-viewer": ("Birch Clearing", User.Role.VIEWER),
}
# The shell variables that the README's examples use, and their members.
KEYS = {"ALDER": "010", "BIRCH": "995", "ALDER_ICE": "090", "BIRCH_ICE": "132", "HAZEL": "HAZEL"}


def usernames() -> list[str]:
    return [*USERS, OPERATOR]


def password() -> str:
    return _secret("password")[:16]


def api_key(code: str) -> str:
    return f"cc_{_secret(code)[:48]}"


def _secret(name: str) -> str:
    """Derived from the installation's secret key, so that every run can print it without storing it."""
    return salted_hmac("demo", name, algorithm="sha256").hexdigest()


def create() -> None:
    load_folder(Path(__file__).parent / "reference", FILES)
    hashed = make_password(password())
    for name, (firm, role) in USERS.items():
        User.objects.create(username=name, password=hashed, firm=Firm.objects.get(name=firm), role=role)
    User.objects.create(username=OPERATOR, password=hashed, is_staff=True, is_superuser=True)
    for code in KEYS.values():
        ApiKey(member=Member.objects.filter(code=code).earliest("house"), name="Demo").issue(api_key(code))
