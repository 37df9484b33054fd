"""Finds each item's last message, and reads what trade reports and allocation messages state alike."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from django.db.models import Exists, Max, OuterRef, QuerySet

from console.clearing.commands import Booking
from console.fixml.elements import parsed
from console.fixml.ice.codes import NONE
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.reference.instruments import ContractName
from console.reference.models import Contract
from console.refusals import Refused
from console.verify.columns import Due, difference
from console.verify.pages import pages

SAYS = "its last message says"
MESSAGES = Entry.objects.filter(direction=Entry.Direction.OUT)

# An item's ID, and the key of the member that knows it by that.
Key = tuple[int, int]


class Told(NamedTuple):
    house: str
    event_type: str
    version: int
    body: str

    def read(self) -> Node:
        return Node(parsed(self.body))


def last_messages(numbers: Iterable[int], among: QuerySet[Entry] = MESSAGES) -> dict[Key, Told]:
    last = among.filter(subject__in=set(numbers)).values("subject", "member").annotate(last=Max("pk")).values("last")
    rows = Entry.objects.filter(pk__in=last).values_list("subject", "member", *Told._fields)
    return {(subject, member): Told(*told) for subject, member, *told in rows}


def against_last_messages(items: Iterable[list[Any]], compare: Callable[[Any, Told], Iterator[str]]) -> Iterator[str]:
    """For pages of things that have a `number`, a `member` and a `version`."""
    is_agent = cache(has_acted_for_others)
    for page in items:
        messages = last_messages(item.number for item in page)
        for item in page:
            told = messages.get((item.number, item.member.pk))
            if (told is None or told.version < item.version) and is_agent(item.member.pk):
                continue
            if told is None:
                yield f"{item.member} has {item.number} in its books, but was sent no message about it."
                continue
            # The readers have limits that the writers lack, such as on a time's year. The books are not at fault.
            with suppress(Refused):
                yield from compare(item, told)


def has_acted_for_others(member: int) -> bool:
    """Such an agent gets its principal's messages. Earlier releases sent it none about its own side of that trade."""
    caused = MESSAGES.filter(sender=member)
    to_principal = caused.filter(subject=OuterRef("subject")).exclude(member=member)
    return caused.filter(Exists(to_principal), member=member).exists()


def with_references(rows: QuerySet[Any], *references: str) -> Iterator[list[Any]]:
    """Members and contracts are fetched once a page, which costs far less than joining them to each row."""
    return pages(rows.order_by("pk").prefetch_related(*references))


def other_contract(name: object, contract: Contract, stated: ContractName) -> Iterator[str]:
    """The exchange's code is left out, since version 1 let it be edited. A spread states no type."""
    product = contract.product
    stored = product.code, product.type, contract.period
    if stored != (said := (stated.product, stated.type or product.type, stated.period)):
        yield difference(name, "contract", " ".join(stored), SAYS, " ".join(map(str, said)))


def series(stated: ContractName) -> Due:
    return {"put_call": stated.put_call or "", "strike": stated.strike}


def booked(stated: Booking, order_id: str) -> Due:
    """ICE writes a placeholder for no order, and an order may also have that very ID."""
    due = {"account": stated.account or "", "origin": stated.origin, "cti": stated.cti}
    return due if {order_id.strip(), stated.order_id or ""} <= {NONE, ""} else due | {"order_id": stated.order_id or ""}
