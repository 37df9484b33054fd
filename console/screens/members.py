"""The member filter of the Positions and Timeliness screens, which compute their rows member by member."""

from typing import Any

from django import forms
from django.http import QueryDict

from console.reference.models import Member


class MemberFilter(forms.Form):
    member = forms.ChoiceField(label="Member", required=False)

    def __init__(self, query: QueryDict, members: list[Member]) -> None:
        super().__init__(query)
        self.members = members
        field: Any = self.fields["member"]
        field.choices = [("", "All our members"), *((member.pk, str(member)) for member in members)]
        if len(members) < 2:
            del self.fields["member"]

    def members_asked(self) -> list[Member]:
        """Empty if any filter is invalid, since ignoring that filter would show what it was meant to hide."""
        if not self.is_valid():
            return []
        return [member for member in self.members if self.cleaned_data.get("member", "") in ("", str(member.pk))]
