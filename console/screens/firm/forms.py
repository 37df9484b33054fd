"""Each form is bound to one firm, and has no input by which to reach another."""

from typing import Any

from django import forms
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.password_validation import validate_password
from django.db.models import QuerySet

from console.clearing.profiles import profile_of
from console.clearing.trades.accounts import default_account
from console.fixml.dialects import DIALECTS
from console.reference.models import Account, ApiKey, Firm, Member, User
from console.reference.models.firms import ACCOUNT_LENGTH, printable
from console.security import sessions
from console.security.edits import EditForm

_PASSWORD_HINT = "At least 8 characters, not all digits, and not a common password."
_ROLE_HINT = "A viewer looks and downloads, a clerk also acts, and a firm administrator also has these screens."


def users_of(firm: Firm) -> QuerySet[User]:
    # Never an operator: an administrator who could set an operator's password could become one.
    return firm.users.filter(is_superuser=False, is_staff=False).order_by("username")


def members_with_accounts(firm: Firm) -> QuerySet[Member]:
    return firm.members.filter(house__in=DIALECTS, role=Member.Role.MEMBER)


def _offer(field: Any, members: QuerySet[Member]) -> None:
    field.queryset, field.empty_label = members, None


class NewUserForm(UserCreationForm):
    class Meta:
        model = User
        fields = ["username", "role"]
        help_texts = {"username": "Letters, digits and @ . + - _", "role": _ROLE_HINT}

    def __init__(self, firm: Firm, data: Any = None) -> None:
        super().__init__(data, instance=User(firm=firm))
        self.fields["password1"].help_text, self.fields["password2"].help_text = _PASSWORD_HINT, ""


class UserForm(EditForm, forms.ModelForm):
    new_password = forms.CharField(
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text=f"Leave it empty to keep the old one. {_PASSWORD_HINT}",
    )

    class Meta:
        model = User
        fields = ["role", "is_active"]
        labels = {"is_active": "May log in"}
        help_texts = {"role": _ROLE_HINT, "is_active": "Users are never deleted, since the history names them."}

    def __init__(self, firm: Firm, data: Any, instance: User) -> None:
        super().__init__(data, instance=instance)
        self.firm = firm

    def clean_new_password(self) -> str:
        password: str = self.cleaned_data["new_password"]
        if password:
            validate_password(password, self.instance)
        return password

    def clean(self) -> None:
        super().clean()
        stays = self.cleaned_data.get("is_active") and self.cleaned_data.get("role") == User.Role.ADMINISTRATOR
        others = users_of(self.firm).filter(role=User.Role.ADMINISTRATOR, is_active=True).exclude(pk=self.instance.pk)
        if not (stays or others.exists()):
            raise forms.ValidationError("This is the firm's last administrator. Make another one first.")

    def save(self, commit: bool = True) -> Any:
        user = self.instance
        if password := self.cleaned_data["new_password"]:
            user.set_password(password)
        # Save only the changed fields, since the user or the operator may have changed others meanwhile.
        user.save(update_fields=["password" if name == "new_password" else name for name in self.changed_data])
        sessions.end_if_inactive(user)
        return user


class _AccountInputs(forms.ModelForm):
    class Meta:
        model = Account
        fields = ["member", "code", "name", "origin", "cti", "to_give_up"]
        labels = {"code": "Account"}

    def __init__(self, firm: Firm, data: Any = None, instance: Account | None = None) -> None:
        super().__init__(data, instance=instance)
        _offer(self.fields["member"], members_with_accounts(firm))
        # Trades store the member and the code as they are, so these cannot change.
        self.fields["member"].disabled = self.fields["code"].disabled = instance is not None


class AccountForm(EditForm, _AccountInputs):
    """A separate class, so that EditForm runs after `_AccountInputs` has disabled its fields."""


class AccountSettingsForm(EditForm, forms.Form):
    """Which members take known accounts only, and each member's default account at a house that uses one."""

    def __init__(self, members: QuerySet[Member], data: Any = None) -> None:
        self.with_default = {f"default_{each.pk}": each for each in members if profile_of(each).default_accounts}
        # The fields must exist before EditForm's __init__, which reads them.
        self.base_fields = {  # type: ignore[misc]
            "known": forms.MultipleChoiceField(
                label="Known accounts only",
                choices=[(each.pk, str(each)) for each in members],
                initial=[each.pk for each in members if each.known_accounts_only],
                required=False,
                widget=forms.CheckboxSelectMultiple,
            ),
            **{name: _default_account_field(member) for name, member in self.with_default.items()},
        }
        super().__init__(data, label_suffix="")

    def known_as_shown(self) -> str:
        return self["known"].as_hidden(only_initial=True)

    def defaults(self) -> list[forms.BoundField]:
        return [self[name] for name in self.with_default]


def _default_account_field(member: Member) -> forms.Field:
    hint = "Takes a transfer that is accepted without an account"
    return forms.CharField(
        label=f"Default account at {member}",
        initial=default_account(member),
        required=False,
        max_length=ACCOUNT_LENGTH,
        validators=[printable],
        widget=forms.TextInput({"title": hint}),
    )


class KeyForm(forms.ModelForm):
    class Meta:
        model = ApiKey
        fields = ["member", "name", "is_strict"]

    def __init__(self, firm: Firm, data: Any = None) -> None:
        super().__init__(data)
        _offer(self.fields["member"], firm.members.filter(house__in=DIALECTS))


class SettingsForm(EditForm, forms.ModelForm):
    class Meta:
        model = Firm
        fields = ["day_first", "approval_above", "requires_codes"]
