"""Which rows an account or a search finds. A firm finds a give-up only by what its own messages say of it."""

import json
import re
from functools import cached_property
from typing import Any

from django.db.models import Exists, Model, OuterRef, Q, QuerySet

from console.clearing.models import Allocation, Execution, Group, ReportedSide, Side, number_in
from console.clearing.models.trades import HAS_ORDER
from console.exact import is_price
from console.orders.models import OPEN_INSTRUCTION, OrderInstruction
from console.reference import finder
from console.reference.instruments import Instrument
from console.reference.models import Member
from console.storage.query_hints import among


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
    as_told = is_told & fits("account") | ~is_told & fits("proposed_account")
    is_moved = Q(member__in=members) & ~Q(accounts=[])
    return leaves | is_moved & _among_accounts(text, whole=whole) | ~is_moved & as_told


def _among_accounts(text: str, *, whole: bool) -> Q:
    """Reads an allocation's accounts as JSON text, in which SQLite has other letters than ASCII escaped."""
    forms = {json.dumps(each, ensure_ascii=escaped)[1:-1] for each in spellings(text) for escaped in (True, False)}
    name = f"({'|'.join(map(re.escape, sorted(forms)))})"
    return Q(accounts__iregex=rf'\["{name}"' if whole else rf'\["([^"\\]|\\.)*{name}')


class Search:
    """One text, among some members' trades, groups and give-ups."""

    def __init__(self, members: list[Member], text: str) -> None:
        self.members, self.text, self.number = members, text, number_in(text) or 0
        self._of_order = HAS_ORDER & Q(order_id__in=spellings(text))

    def named(self, model: type[Model]) -> QuerySet[Any]:
        """The rows of any day that have this whole ID, found by their indexes. Other firms' may be among them.

        A fill's ID or order also finds its group, and a group's ID its fills and give-ups, for the firm that has them.
        """
        itself = Q(number=self.number) | self._of_order
        if model is Side:
            return Side.objects.filter(itself | among("group", Group.objects.filter(number=self.number)))
        groups = Group.objects.filter(itself | among("pk", Side.objects.filter(itself), "group"))
        if model is Group:
            return groups
        given = Q(number=self.number) | among("group", groups)
        taken = Q(claiming_number=self.number) | among("group", Group.objects.filter(self._of_order))
        return Allocation.objects.filter(
            among("pk", Allocation.objects.filter(given).filter(among("group__member", self._own)))
            | among("pk", Allocation.objects.filter(taken, member__in=self.members))
        )

    def containing(self, model: type[Model]) -> Q:
        """For reading through a day's rows."""
        text, whole = self.text, self.is_order
        order = "group__order_id" if model is Allocation else "order_id"
        found = in_account(model, self.members, text, whole=whole)
        found |= Q((f"{order}__{'iexact' if whole else 'icontains'}", text))
        if model is Side:
            return found | Q(trade__execution_id=text) | Q(trade__number=self.number) | self._in_contract("trade__")
        if model is Group:
            return found | Q(average_id__iexact=text) | self._in_contract("")
        return found | Q(match_id=text.upper()) | Q(reference__iexact=text) | self._in_contract("group__")

    @cached_property
    def is_order(self) -> bool:
        """Whether the text is one of the firm's order IDs. Then it is not looked for as part of anything else."""
        today = Q(business_date__in={member.house.business_date for member in self.members})
        sides = Side.objects.filter(member__in=self.members)
        taken = Allocation.objects.filter(member__in=self.members)
        instructions = OrderInstruction.objects.filter(member__in=self.members)
        return (
            sides.filter(self._of_order).exists()
            or taken.filter(among("group", Group.objects.filter(self._of_order))).exists()
            or instructions.filter(order_id__in=spellings(self.text)).exists()
            or instructions.filter(OPEN_INSTRUCTION, order_id__iexact=self.text).exists()
            or sides.filter(today, order_id__iexact=self.text).exists()
            or taken.filter(today, group__order_id__iexact=self.text).exists()
        )

    @property
    def _own(self) -> QuerySet[Member]:
        return Member.objects.filter(pk__in=[member.pk for member in self.members])

    @cached_property
    def _instruments(self) -> list[Instrument]:
        houses = () if self.is_order else dict.fromkeys(member.house for member in self.members)
        return [each for house in houses for each in finder.suggest(self.text, house, include_expired=True)]

    def _in_contract(self, path: str) -> Q:
        if not (instruments := self._instruments):
            return Q()
        found = Q((f"{path}contract__in", [each.contract for each in instruments]))
        if put_call := instruments[0].put_call:
            found &= Q((f"{path}put_call", put_call))
        if strikes := {each.strike for each in instruments if each.strike is not None}:
            found &= Q((f"{path}strike__in", list(filter(is_price, strikes))))
        return found
