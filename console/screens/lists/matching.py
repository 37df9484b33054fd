"""Which rows an account finds. A firm finds a give-up only by what its own messages say of it."""

from django.db.models import Exists, Model, OuterRef, Q

from console.clearing.models import Allocation, Execution, ReportedSide
from console.reference.models import Member


def spellings(text: str) -> set[str]:
    """The text as typed, in upper case and in lower case, since an index finds only exact text."""
    return {text, text.upper(), text.lower()}


def in_account(model: type[Model], members: list[Member], text: str, *, whole: bool = True) -> Q:
    """For a give-up, that is the account that it leaves, if ours, or the claiming account as we know it."""

    def fits(column: str) -> Q:
        # SQLite ignores the case of ASCII letters only.
        return Q((f"{column}__{'iexact' if whole else 'icontains'}", text)) | Q((f"{column}__in", spellings(text)))

    if model is Execution:
        return Q(Exists(ReportedSide.objects.filter(fits("account"), execution=OuterRef("pk"), current=True)))
    if model is not Allocation:
        return fits("account")
    is_told = Q(member__in=members) | Q(claimed_on__isnull=False)
    leaves = Q(group__member__in=members) & fits("group__account")
    return leaves | is_told & fits("account") | ~is_told & fits("proposed_account")
