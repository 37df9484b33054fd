"""The filter that reports share, which are worked out member by member."""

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
        """None while any filter cannot be read, since dropping it would show what it was meant to hide."""
        if not self.is_valid():
            return []
        return [member for member in self.members if self.cleaned_data.get("member", "") in ("", str(member.pk))]
