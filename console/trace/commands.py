"""What a firm can ask of TRACE, and the exception that refuses it. A value left out is None: the rules check for it."""

from dataclasses import dataclass, field, replace
from datetime import date, time
from decimal import Decimal
from typing import TypeVar

from console.clearing.choices import Direction
from console.fix.codes import Capacity, Market, PartyRole, Reject, Source
from console.refusals import Field, Refused

T = TypeVar("T")
CUSTOMER = "C"


class Rejected(Refused):
    """Refuses a request. A program is sent `code`. A clerk is shown the text, beside the input that `about` names."""

    def __init__(self, code: Reject, about: str, text: str) -> None:
        super().__init__(Field.MESSAGE, f"{text} ({code})")
        self.code, self.about = code, about


def needed(value: T | None, code: Reject, about: str, text: str) -> T:
    if value is None:
        raise Rejected(code, about, text)
    return value


@dataclass(frozen=True, order=True)
class Party:
    role: PartyRole
    code: str
    branches: tuple[str, ...] = ()


@dataclass(frozen=True)
class Side:
    direction: Direction
    parties: tuple[Party, ...]
    capacity: Capacity | None = None
    commission: Decimal | None = None
    # For the reporting firm's eyes only.
    note: str | None = None

    def code_of(self, role: PartyRole) -> str | None:
        return next((party.code for party in self.parties if party.role == role), None)

    def sent_by(self, sender: str) -> "Side":
        """The reporting side, with the sender as its service bureau unless it is the reporting firm."""
        bureau = () if sender == self.code_of(PartyRole.REPORTER) else (Party(PartyRole.BUREAU, sender),)
        return replace(self, parties=(*bureau, *(party for party in self.parties if party.role != PartyRole.BUREAU)))

    @property
    def branch(self) -> str | None:
        return next((branch for party in self.parties for branch in party.branches), None)

    @property
    def trader(self) -> str:
        """The firm that bought or sold."""
        return next(filter(None, map(self.code_of, (PartyRole.GIVE_UP, PartyRole.REPORTER, PartyRole.CONTRA))), "")


@dataclass(frozen=True)
class BondName:
    text: str | None
    source: Source


@dataclass(frozen=True)
class Terms:
    bond: BondName
    quantity: Decimal
    price: Decimal | None
    trade_date: date
    # In UTC.
    executed: time | None
    settles: date | None
    market: Market | None
    # In the sender's order, which the answers keep.
    sides: tuple[Side, ...]
    as_of: bool | None = None
    locked_in: bool | None = None
    contra_id: str | None = None
    special_price: bool | None = None
    memo: str | None = None
    override: bool | None = None
    weighted_average: bool = False
    position_transfer: bool | None = None
    # Left out of the repr, so that a request that differs only in this is still a repeat.
    prepared: time | None = field(default=None, repr=False)

    @property
    def own(self) -> Side:
        found = next((side for side in self.sides if side.code_of(PartyRole.REPORTER)), None)
        return needed(found, Reject.NO_REPORTER, "member", "One side must name the reporting firm.")

    @property
    def contra(self) -> Side:
        own = self.own
        return next(side for side in self.sides if side is not own)

    def in_substance(self) -> dict[str, object]:
        """The terms that a correction can change, normalised: sides and parties in order, and no flags that are off."""
        sides = [replace(side, parties=tuple(sorted(side.parties))) for side in (self.own, self.contra)]
        facts = vars(self) | {"sides": sides, "bond": None, "as_of": None, "prepared": None}
        return {name: value for name, value in facts.items() if value}


@dataclass(frozen=True)
class Target:
    """An earlier report: its control date, with its control number or its sender's own ID."""

    control_date: date | None
    control_number: str | None = None
    client_id: str | None = None
    reporter: str | None = None


@dataclass(frozen=True)
class Submit:
    client_id: str
    terms: Terms


@dataclass(frozen=True)
class Correct:
    client_id: str
    terms: Terms
    target: Target


@dataclass(frozen=True)
class Reverse:
    client_id: str
    terms: Terms
    target: Target
    # A program may reverse a report that TRACE does not have. A clerk reverses the one shown, which must still stand.
    was_shown: bool = False


@dataclass(frozen=True)
class Cancel:
    client_id: str
    target: Target
    bond: BondName
    side: Side
    # These are not checked, only echoed in the answer.
    quantity: Decimal
    price: Decimal
    trade_date: date


Command = Submit | Correct | Reverse | Cancel
