"""What a rule is given besides its command: who acts, and the house's books at one moment."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property

from django.db import transaction

from console.clearing.models import Counter, Posting, Side, number_in
from console.clearing.words import Channel
from console.reference.catalogue import Catalogue
from console.reference.models import House, Member, User
from console.refusals import Field, Forbidden, Refused


@dataclass(frozen=True)
class Actor:
    sender: Member
    channel: Channel
    # A user's name, or the start of an API key.
    name: str
    # Set when the sender reports for another member.
    principal: Member | None = None

    @classmethod
    def on_screen(cls, user: User, member: Member) -> "Actor":
        return cls(member, Channel.SCREEN, user.username)

    @property
    def member(self) -> Member:
        return self.principal or self.sender

    def signature_for(self, member: Member) -> str:
        """How a member's messages name this actor. A user's name stays inside the firm."""
        if self.channel == Channel.API:
            return "API"
        return self.name if member.firm_id == self.sender.firm_id else "UI"


class Books:
    def __init__(self, house: House, now: datetime) -> None:
        self.house, self.now = house, now
        self.catalogue = Catalogue(house)
        self._ids_taken = 0

    @property
    def business_date(self) -> date:
        return self.house.business_date

    def next_id(self) -> int:
        self._ids_taken += 1
        return self._counter.last_id + self._ids_taken

    @cached_property
    def _counter(self) -> Counter:
        return Counter.objects.filter(house=self.house).first() or Counter(house=self.house)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A refusal inside leaves the books as they were."""
        taken = self._ids_taken
        try:
            with transaction.atomic():
                yield
        except Refused:
            self._ids_taken = taken
            raise

    def close(self) -> None:
        if self._ids_taken:
            self._counter.last_id += self._ids_taken
            self._counter.save()

    def acting_for(self, actor: Actor, named: tuple[str, ...]) -> Actor:
        """The actor, on behalf of the member that its request names as the sender."""
        others = {Member.full_code(code) for code in named} - {actor.sender.code}
        if not others:
            return actor
        principals = actor.sender.acts_for.all()
        if actor.sender.role == Member.Role.PLATFORM and not principals:
            principals = self.house.members.all()
        principal = principals.filter(house=self.house, code__in=others).first()
        if principal is None or len(others) > 1:
            stranger = min(others - {principal.code if principal else ""})
            raise Forbidden(Field.SENDER, f"This key is {actor.sender.code}'s, and cannot act for {stranger}.")
        return replace(actor, principal=principal)

    def own_side(self, actor: Actor, trade_id: str, field: Field = Field.TRADE_ID) -> Side:
        sides = Side.objects.in_full().filter(member=actor.member, number=number_in(trade_id) or 0)
        if actor.sender.role == Member.Role.PLATFORM:
            sides = sides.filter(trade__reported_by=actor.sender)
        side = sides.first()
        if side is None or trade_id.upper() not in (str(side.number), side.secondary_id):
            # The same words for another member's ID as for an unknown one.
            raise Refused(field, "None of your trades has this ID. Use the one from your own report.")
        return side

    def posting(self, side: Side, quantity: int) -> Posting:
        posting = Posting(
            member=side.member,
            account=side.account,
            origin=side.origin,
            quantity=quantity,
            business_date=self.business_date,
            side=side,
        )
        posting.instrument = side.trade.instrument
        return posting
