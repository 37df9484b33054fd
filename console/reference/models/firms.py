from functools import cached_property
from typing import TYPE_CHECKING

from django.contrib.auth.models import AbstractUser
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.crypto import salted_hmac

from console.reference.models.changes import as_stored, cannot_change, changed
from console.reference.models.houses import CodeField, Exchange, House
from console.storage.sql import Prepared

if TYPE_CHECKING:
    _CharField = models.CharField[str, str]
else:
    _CharField = models.CharField

ACCOUNT_LENGTH = 32
MPID_LENGTH = 4
_ACCOUNTS = Prepared(lambda member, folded: Account.objects.filter(member=member, folded_code=folded).order_by())
_FIRM_EXCHANGES = Prepared(
    lambda member: Exchange.objects.filter(member=member).order_by().values_list("firm_exchange")
)


def printable(text: str) -> None:
    if not text.isprintable():
        raise ValidationError("This holds a character that cannot be printed.")


class Origin(models.TextChoices):
    CUSTOMER = "customer"
    HOUSE = "house"


class Cti(models.IntegerChoices):
    """The customer type indicator: whom the broker traded for."""

    OWN = 1, "1 · Broker's own account"
    HOUSE = 2, "2 · The firm's account"
    BROKER = 3, "3 · Another broker"
    CUSTOMER = 4, "4 · Any other customer"


class Firm(models.Model):
    """A company with users. Its clerks see all its members in one console."""

    name = models.CharField(max_length=80, unique=True, validators=[printable])
    day_first = models.BooleanField(
        "dates have the day first",
        default=False,
        help_text="How an upload's 5/11/2016 is read when nothing else in its column shows the order.",
    )
    approval_above = models.PositiveBigIntegerField(
        "second clerk approves above",
        null=True,
        blank=True,
        help_text="In lots. What is larger, on screen or by upload, waits for another clerk. Empty for never.",
    )
    requires_codes = models.BooleanField(
        "one-time codes are required",
        default=False,
        help_text="A user who has none must set them up before any screen opens.",
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def short_name(self) -> str:
        return self.name.split()[0]


class Member(models.Model):
    """A firm's identity at one house."""

    class Role(models.TextChoices):
        MEMBER = "member"
        PLATFORM = "platform"
        BUREAU = "bureau"

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="members")
    house = models.ForeignKey(House, models.PROTECT, related_name="members")
    code = CodeField(max_length=12, help_text="The firm's number at the house, such as 010.")
    role = models.CharField(max_length=12, choices=Role, default=Role.MEMBER)
    clearing_member = CodeField(
        max_length=12, blank=True, help_text="The code of the member that clears for it, if not itself."
    )
    exchanges = models.ManyToManyField(Exchange, blank=True, help_text="Where it may trade.")
    acts_for = models.ManyToManyField(
        "self", symmetrical=False, blank=True, help_text="The members that its API keys may report for."
    )
    known_accounts_only = models.BooleanField(
        default=False, help_text="Refuse accounts that are not in the member's list."
    )
    default_account = models.CharField(
        max_length=ACCOUNT_LENGTH,
        blank=True,
        validators=[printable],
        help_text="At ICE, takes a transfer that is accepted without an account. Left empty, it is DEFAULT.",
    )

    class Meta:
        ordering = ["house", "code"]
        constraints = [models.UniqueConstraint(fields=["house", "code"], name="member_code_in_house")]

    def __str__(self) -> str:
        return f"{self.house_id} {self.code}"

    def clean(self) -> None:
        self.code = self.full_code(self.code)
        self.clearing_member = self.full_code(self.clearing_member)
        if stored := as_stored(self):
            self._refuse_unsafe_changes(stored)
        if not self.house_id:
            return
        if self.house_id == "TRACE" and changed(self, stored, "house", "code"):
            self._require_mpid()
        if self.cleared_by != self.code and changed(self, stored, "house", "code", "clearing_member"):
            others = self.house.members.filter(role=Member.Role.MEMBER).exclude(pk=self.pk)
            if not others.filter(code=self.clearing_member).exists():
                text = f"{self.house} has no clearing member {self.clearing_member}. Add that member first."
                raise ValidationError({"clearing_member": text})

    def _refuse_unsafe_changes(self, stored: "Member") -> None:
        # Stored messages name the member by house and code. A new firm would be given the old one's books.
        if (names := changed(self, stored, "firm", "house", "code")) and stored.journal.exists():
            raise cannot_change(stored, names[0], "has messages")
        if changed(self, stored, "role") and stored.has_trades():
            raise cannot_change(stored, "role", "has trades")
        if (names := changed(self, stored, "house", "code")) and (client := stored.clears_for().first()):
            raise cannot_change(stored, names[0], f"clears for {client}")

    def _require_mpid(self) -> None:
        if len(self.code) > MPID_LENGTH:
            text = f"At TRACE the code is an MPID, which has at most {MPID_LENGTH} characters."
            raise ValidationError({"code": text})
        if self.code == "C":
            raise ValidationError({"code": "At TRACE, C stands for a customer."})

    def has_trades(self) -> bool:
        """Whether it has trades of its own, or has reported any for others. A refused request does not count."""
        booked = self.house.journal.filter(subject__isnull=False, refusal="")
        return booked.filter(models.Q(member=self) | models.Q(sender=self)).exists()

    def clears_for(self) -> models.QuerySet["Member"]:
        return self.house.members.filter(clearing_member=self.code).exclude(pk=self.pk)

    @staticmethod
    def full_code(typed: str) -> str:
        """Firm numbers have three digits; people and spreadsheets drop the leading zeros."""
        code = typed.strip().upper()
        return code.zfill(3) if code.isdecimal() else code

    @property
    def name(self) -> str:
        return f"{self.firm.name} ({self.code})"

    @property
    def cleared_by(self) -> str:
        return self.clearing_member or self.code

    def find_account(self, typed: str) -> "Account | None":
        """The member's account with this code, ignoring case."""
        alike = _ACCOUNTS.all(self.pk, typed.casefold())
        # A list from version 1 may hold codes that differ only in case. Those must be typed exactly.
        return alike[0] if len(alike) == 1 else next((each for each in alike if each.code == typed), None)

    @cached_property
    def firm_exchanges(self) -> frozenset[str]:
        return frozenset(name for (name,) in _FIRM_EXCHANGES.rows(self.pk))


class User(AbstractUser):
    """One of a firm's people, or the operator, who has no firm."""

    class Role(models.TextChoices):
        VIEWER = "viewer"
        CLERK = "clerk"
        ADMINISTRATOR = "administrator", "Firm administrator"

    firm = models.ForeignKey(Firm, models.PROTECT, null=True, blank=True, related_name="users")
    role = models.CharField(
        max_length=16, choices=Role, default=Role.CLERK, help_text="A viewer can look and download, not act."
    )
    code_secret = models.CharField(max_length=32, default="", editable=False)
    # The TOTP time step of the last one-time code that was accepted, so that no code works twice.
    code_step = models.PositiveBigIntegerField(default=0, editable=False)

    def get_session_auth_hash(self) -> str:
        """Turning codes on or off ends the user's other logins, as a new password does."""
        default = super().get_session_auth_hash()
        return salted_hmac(default, self.code_secret, algorithm="sha256").hexdigest() if self.has_codes else default

    @property
    def has_codes(self) -> bool:
        return bool(self.code_secret)

    @property
    def lacks_codes(self) -> bool:
        return self.firm is not None and self.firm.requires_codes and not self.has_codes

    @property
    def may_act(self) -> bool:
        return self.firm_id is not None and self.role != self.Role.VIEWER

    @property
    def administers(self) -> bool:
        return self.firm_id is not None and self.role == self.Role.ADMINISTRATOR


class FoldedCodeField(_CharField):
    """The row's code, case-folded on saving. SQLite's own case-insensitive comparison works only for ASCII."""

    def pre_save(self, model_instance: models.Model, add: bool) -> str:
        folded: str = model_instance.serializable_value("code").casefold()
        setattr(model_instance, self.attname, folded)
        return folded


class Account(models.Model):
    member = models.ForeignKey(Member, models.CASCADE, related_name="accounts")
    code = models.CharField(max_length=ACCOUNT_LENGTH, validators=[printable])
    # Case folding can turn one character into three.
    folded_code = FoldedCodeField(max_length=3 * ACCOUNT_LENGTH, blank=True, editable=False)
    name = models.CharField(max_length=80, blank=True)
    origin = models.CharField(max_length=8, choices=Origin, default=Origin.CUSTOMER)
    cti = models.PositiveSmallIntegerField("CTI", choices=Cti, default=Cti.CUSTOMER)
    to_give_up = models.BooleanField(
        "to be given up", default=False, help_text="Its fills wait in the work queue until they have an instruction."
    )

    class Meta:
        ordering = ["member", "code"]
        constraints = [models.UniqueConstraint(fields=["member", "code"], name="account_code_in_member")]
        indexes = [
            models.Index(fields=["member", "folded_code"], name="account_in_any_capitals"),
            models.Index(fields=["member"], condition=models.Q(to_give_up=True), name="account_given_up"),
        ]

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        alike = Account.objects.filter(member=self.member_id, folded_code=self.code.casefold()).exclude(pk=self.pk)
        if (duplicate := alike.first()) and changed(self, as_stored(self), "member", "code"):
            spelled = "" if duplicate.code == self.code else f", as {duplicate}"
            raise ValidationError({"code": f"{self.member} has this account already{spelled}."})


class Trader(models.Model):
    """A trader's badge and guarantor. A trade that a firm challenges goes to the member that guarantees its trader."""

    badge = models.CharField(max_length=32, validators=[printable], help_text="As trades name the executing trader.")
    guarantor = models.ForeignKey(Member, models.CASCADE, related_name="traders")
    account = models.CharField(
        max_length=ACCOUNT_LENGTH,
        blank=True,
        validators=[printable],
        help_text="The guarantor's, for such trades. Left empty, it is the badge.",
    )

    class Meta:
        ordering = ["badge", "pk"]

    def __str__(self) -> str:
        return self.badge

    def clean(self) -> None:
        others = Trader.objects.filter(badge=self.badge).exclude(pk=self.pk)
        if self.guarantor_id and others.filter(guarantor__house=self.guarantor.house_id).exists():
            raise ValidationError({"badge": "This trader has a guarantor at this house already."})
