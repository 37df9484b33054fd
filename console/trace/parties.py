"""Who may be named on a report, and what each side may carry."""

from dataclasses import dataclass

from console.clearing.choices import Direction
from console.exact import places_of
from console.fix.codes import PartyRole, Reject
from console.fix.models import HOUSE
from console.reference.models import Member
from console.storage.sql import Prepared
from console.trace.commands import CUSTOMER, Rejected, Side, Terms, needed

PARTY_LENGTH, BRANCH_LENGTH, NOTE_LENGTH = 4, 8, 10
COMMISSION_LIMIT = 100_000

_DEALER = Prepared(lambda code: Member.objects.filter(house=HOUSE, code=code, role=Member.Role.MEMBER).order_by())


@dataclass(frozen=True)
class _Seat:
    """How the two sides differ in what is the same check."""

    prefix: str
    firm: PartyRole
    others: tuple[PartyRole, ...]
    malformed_give_up: Reject
    unagreed_give_up: Reject
    branch: Reject


_OWN = _Seat(
    "",
    PartyRole.REPORTER,
    (PartyRole.BUREAU, PartyRole.GIVE_UP, PartyRole.CLEARING),
    *(Reject.GIVE_UP, Reject.GIVE_UP_UNAUTHORISED, Reject.BRANCH),
)
_CONTRA = _Seat(
    "contra_",
    PartyRole.CONTRA,
    (PartyRole.GIVE_UP, PartyRole.CLEARING),
    *(Reject.CONTRA_GIVE_UP, Reject.CONTRA_GIVE_UP_UNAUTHORISED, Reject.CONTRA_BRANCH),
)


def dealer(code: str) -> Member | None:
    return _DEALER.first(code) if len(code) <= PARTY_LENGTH else None


def reporter_of(side: Side, sender: Member) -> Member:
    """The member whose report it is, if the sender may speak for it."""
    code = needed(side.code_of(PartyRole.REPORTER), Reject.NO_REPORTER, "client", "Name the reporting firm.")
    reporter = needed(dealer(code), Reject.REPORTER, "client", f"“{code}” is no dealer's MPID.")
    bureau = side.code_of(PartyRole.BUREAU)
    if reporter != sender and bureau != sender.code:
        text = f"To report for {code}, {sender.code} must name itself as the service bureau."
        raise Rejected(Reject.REPORTER_UNAUTHORISED, "client", text)
    if bureau not in (None, code) and not Member.objects.filter(house=HOUSE, code=bureau, acts_for=reporter).exists():
        raise Rejected(Reject.REPORTER_UNAUTHORISED, "client", f"{bureau} has no agreement to report for {code}.")
    return reporter


def require_two_sides(terms: Terms) -> None:
    if sorted(side.direction for side in terms.sides) != [Direction.BUY, Direction.SELL]:
        raise Rejected(Reject.SIDE, "direction", "A report has two sides, one buying and one selling.")


def contra_of(terms: Terms, reporter: Member) -> Member | None:
    """Checks both sides, and returns the member that the trade is alleged to."""
    own, other = terms.own, terms.contra
    code = needed(other.code_of(PartyRole.CONTRA), Reject.NO_CONTRA, "contra", "Name the contra, or C for a customer.")
    contra = None
    if code != CUSTOMER:
        contra = needed(dealer(code), Reject.CONTRA, "contra", f"“{code}” is no dealer's MPID.")
    if not terms.locked_in:
        _require_bare(other, terms)
    elif own.direction != Direction.SELL:
        raise Rejected(Reject.SIDE, "direction", "A locked-in trade is reported from the seller's side.")
    elif contra is None:
        raise Rejected(Reject.CONTRA, "contra", "A trade with a customer cannot be locked in.")
    for side, seat in ((own, _OWN), (other, _CONTRA))[: 2 if terms.locked_in else 1]:
        _check_parties(side, seat, reporter)
        _check_details(side, seat, terms)
    if terms.locked_in and contra != reporter and not _agreed(reporter, code):
        text = f"{reporter.code} has no agreement to lock in {code}'s side."
        raise Rejected(Reject.CONTRA_UNAUTHORISED, "contra", text)
    if own.trader == other.trader:
        raise Rejected(Reject.CONTRA, "contra", f"{own.trader} is on both sides. Name the firm that it traded with.")
    return None if terms.locked_in else contra


def _agreed(reporter: Member, code: str) -> bool:
    return reporter.acts_for.filter(house=HOUSE, code=code, role=Member.Role.MEMBER).exists()


def _require_bare(contra: Side, terms: Terms) -> None:
    details = contra.capacity, contra.commission, contra.note, contra.branch, terms.contra_id
    if len(contra.parties) > 1 or any(detail is not None for detail in details):
        raise Rejected(Reject.ENTRY, "locked_in", "Only a locked-in trade carries the contra's details.")


def _check_parties(side: Side, seat: _Seat, reporter: Member) -> None:
    roles = [party.role for party in side.parties]
    for party in side.parties:
        if party.role not in (seat.firm, *seat.others) or roles.count(party.role) > 1:
            raise Rejected(Reject.ENTRY, "", f"This side has a {party.role.label.lower()} too many.")
        if party.branches and (party.role != seat.firm or len(party.branches) > 1):
            raise Rejected(seat.branch, f"{seat.prefix}branch", f"Only the {seat.firm.label.lower()} has one branch.")
    if code := side.code_of(PartyRole.GIVE_UP):
        about = f"{seat.prefix}give_up"
        if code == CUSTOMER or len(code) > PARTY_LENGTH:
            raise Rejected(seat.malformed_give_up, about, f"“{code}” is no dealer's MPID.")
        if not _agreed(reporter, code):
            raise Rejected(seat.unagreed_give_up, about, f"{reporter.code} has no give-up agreement with {code}.")


def _check_details(side: Side, seat: _Seat, terms: Terms) -> None:
    needed(side.capacity, Reject.CAPACITY, f"{seat.prefix}capacity", "Say whether it acted as principal or agent.")
    clearing, about = side.code_of(PartyRole.CLEARING), f"{seat.prefix}clearing"
    if terms.locked_in:
        needed(clearing, Reject.ENTRY, about, "A locked-in trade needs each side's clearing number.")
    require_text(clearing, PARTY_LENGTH, Reject.ENTRY, about, "A clearing number")
    require_text(side.branch, BRANCH_LENGTH, seat.branch, f"{seat.prefix}branch", "A branch")
    if side.note and seat is _CONTRA:
        raise Rejected(Reject.ENTRY, "", "Only the reporting side has a note.")
    require_text(side.note, NOTE_LENGTH, Reject.ENTRY, "note", "A note")
    if side.commission and not (0 < side.commission < COMMISSION_LIMIT and places_of(side.commission) <= 2):
        code = Reject.BUYER_COMMISSION if side.direction == Direction.BUY else Reject.SELLER_COMMISSION
        text = f"A commission is in dollars and cents, from 0 to under {COMMISSION_LIMIT:,}."
        raise Rejected(code, f"{seat.prefix}commission", text)


def require_text(text: str | None, longest: int, code: Reject, about: str, name: str) -> None:
    if text and len(text) > longest:
        raise Rejected(code, about, f"{name} has at most {longest} characters.")
    if text and not (text.isascii() and text.isprintable()):
        raise Rejected(code, about, f"{name} takes only ASCII: no accents, and no curly quotes.")
