"""What a rule is given besides its command: who acts, and the house's books at one moment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, Protocol

from django.db.models import F, Model, QuerySet

from console.clearing import subjects
from console.clearing.choices import AllocationState, Channel, Role, State
from console.clearing.events import AllocationEvent, Event, EventType, SideEvent
from console.clearing.models import (
    Allocation,
    AllocationSide,
    Execution,
    Group,
    Posting,
    Side,
    Subject,
    number_in,
)
from console.clearing.profiles import PROFILES, Profile
from console.reference.catalogue import Catalogue
from console.reference.models import Account, House, Member, User
from console.refusals import Field, Forbidden, Refused, needed
from console.storage.writes import PendingWrites


@dataclass(frozen=True)
class Actor:
    sender: Member
    channel: Channel
    # A user's or a claim rule's name, or the start of an API key.
    name: str
    # Set when the sender reports for another member.
    principal: Member | None = None
    # The second clerk, where one has agreed.
    approver: str = ""
    # A dry run waits for no approval, and learns nothing of other firms' accounts and claim rules.
    is_dry_run: bool = False

    @classmethod
    def on_screen(cls, user: User, member: Member) -> "Actor":
        return cls(member, Channel.SCREEN, user.username)

    @property
    def member(self) -> Member:
        return self.principal or self.sender

    @property
    def credit(self) -> str:
        """How the journal names this actor."""
        return f"{self.name[:67]}, approved by {self.approver[:67]}" if self.approver else self.name

    @property
    def is_platform(self) -> bool:
        return self.sender.role == Member.Role.PLATFORM

    @property
    def chooses_accounts(self) -> bool:
        """Whether an account that it names is the firm's own choice for this one trade."""
        return not self.is_platform and self.channel != Channel.RULE

    @property
    def chooses_marks(self) -> bool:
        """The house marks a fill only because its platform asked."""
        return self.channel != Channel.HOUSE

    def require_member(self, doing: str) -> None:
        if self.is_platform:
            raise Forbidden(Field.SENDER, f"A platform sees only what it reported, so it cannot {doing}.")

    def signature_for(self, member: Member) -> str:
        """How a member's messages name this actor. A user's name stays inside the firm."""
        if self.channel.is_program:
            return "API"
        return self.name if member.firm_id == self.sender.firm_id else "UI"


class Writer(Protocol):
    """What the books need of the engine's unit of work."""

    writes: PendingWrites

    def next_id(self) -> int: ...


class Books:
    """Without a writer they can only be read, as for a preview."""

    def __init__(
        self, house: House, now: datetime, writer: Writer | None = None, dry_run_by: Member | None = None
    ) -> None:
        self.house, self.now, self._dry_run_by = house, now, dry_run_by
        self.catalogue = Catalogue(house)
        # Lots that earlier turns of one dry run took from each group, by its ID.
        self.allocated_in_dry_runs: Mapping[int, int] = {}
        if writer:
            self._writer = writer

    @property
    def business_date(self) -> date:
        return self.house.business_date

    @property
    def profile(self) -> Profile:
        return PROFILES[self.house.code]

    def hides(self, member: Member) -> bool:
        """A dry run leaves no trace, so it must learn nothing of another firm's accounts."""
        return self._dry_run_by is not None and self._dry_run_by.firm_id != member.firm_id

    def known_account(self, member: Member, typed: str) -> Account | None:
        return None if self.hides(member) else self.catalogue.account(member, typed)

    def next_id(self) -> int:
        return self._writer.next_id()

    def save(self, *rows: Model) -> None:
        """Hands new or changed rows to the unit of work. Later queries find them, and other rows can link to them."""
        self._writer.writes.save(*rows)

    def save_version(self, subject: Side | Execution | Group | Allocation) -> None:
        """Saves a change that outdates the pages which show the subject."""
        subject.version += 1
        self.save(subject)

    def update_all(self, rows: QuerySet[Any], **values: object) -> None:
        """Has the unit of work change rows that are too many to load."""
        self._writer.writes.update_all(rows, **values)

    def emit(self, side: Side, event_type: EventType) -> SideEvent:
        """Saves a new version of the side, and returns the event that reports it."""
        self.save_version(side)
        return SideEvent(event_type, side)

    def emit_both(self, allocation_side: AllocationSide, event_type: EventType) -> list[Event]:
        """As `emit`, for both firms of an allocation."""
        self.save_version(allocation_side.allocation)
        return [AllocationEvent(event_type, allocation_side), AllocationEvent(event_type, allocation_side.other)]

    def acting_for(self, actor: Actor, named: tuple[str, ...]) -> Actor:
        """The actor, on behalf of the member that its request names as the sender."""
        others = {Member.full_code(code) for code in named} - {actor.sender.code}
        if not others:
            return actor
        principal = self.catalogue.member(min(others))
        if len(others) > 1 or principal is None or not self.may_act_for(actor.sender, principal):
            named_ones = " and ".join(sorted(others))[:80]
            raise Forbidden(Field.SENDER, f"This request is {actor.sender.code}'s, which cannot act for {named_ones}.")
        return replace(actor, principal=principal)

    def may_act_for(self, agent: Member, member: Member) -> bool:
        principals = self.catalogue.principals(agent)
        return member in principals or (agent.role == Member.Role.PLATFORM and not principals)

    def own_side(self, actor: Actor, trade_id: str, field: Field = Field.TRADE_ID) -> Side:
        side = subjects.find_side([actor.member], number_in(trade_id) or 0)
        # A platform has only a side that it entered alone. It may not answer for the firms of a two-sided report.
        if side and actor.is_platform and (side.trade.reported_by_id, side.role) != (actor.sender.pk, Role.EXECUTING):
            side = None
        if side is None or trade_id.upper() not in (str(side.number), side.secondary_id):
            # The same words for another member's ID as for an unknown one.
            raise Refused(field, "None of your trades has this ID. Use the one from your own report.")
        if side.taken_over and actor.is_platform:
            raise Forbidden(field, f"{side.member.code} has taken this trade over, and only it can act on it now.")
        return side

    def own_allocation_side(self, actor: Actor, allocation_id: str) -> AllocationSide:
        allocation_side = subjects.find_allocation_side([actor.member], number_in(allocation_id) or 0)
        return needed(
            allocation_side,
            Field.ALLOCATION_ID,
            "None of your allocations has this ID. Use the one from your own report.",
        )

    def move(self, subject: Side | Execution | Group | Allocation, state: str, note: str = "") -> None:
        subject.state, subject.note = state, note
        subject.waiting_since, subject.business_date = self.now, self.business_date
        if state in (State.UNMATCHED, AllocationState.PENDING, AllocationState.REVERSING):
            subject.alleged_on = self.business_date
        subject.entered_on = subject.entered_on or self.business_date

    def move_all(self, subjects: Sequence[Side] | Sequence[Allocation], state: str, **also: object) -> None:
        """As `move` and `save_version` for each, in one statement. Not to a state in which they wait for an answer."""
        values = {"state": state, "note": "", "waiting_since": self.now, "business_date": self.business_date, **also}
        for subject in subjects:
            vars(subject).update(values, version=subject.version + 1)
        stored = type(subjects[0]).objects.filter(pk__in=[subject.pk for subject in subjects])
        self.update_all(stored, **values, version=F("version") + 1)

    def posting(self, holder: Side | Group | Allocation, quantity: int) -> Posting:
        """An unsaved change of position in the holder's account."""
        posting = Posting(
            member=holder.member,
            account=holder.account,
            origin=holder.origin,
            quantity=quantity,
            business_date=self.business_date,
        )
        if isinstance(holder, Side):
            posting.rest_on(holder)
        else:
            posting.instrument = (holder if isinstance(holder, Group) else holder.group).instrument
        return posting


def require_lots_seen(side: Side, seen: int | None) -> None:
    """A transfer changes what is left of a trade, and not the trade's version."""
    if seen is not None and not side.group_id and seen != side.lots_left:
        raise Refused(Field.VERSION, f"{side.lots_left:,} of its lots are left now, not {seen:,}, so nothing was done.")


def require_version(subject: Subject, seen: int | None) -> None:
    if seen not in (None, subject.version):
        raise Refused(Field.VERSION, "This changed after the page was drawn, so nothing was done.")
