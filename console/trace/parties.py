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
class _SideSpec:
    """What differs when the same checks run on the reporting side and on the contra: input names, roles and codes."""

    prefix: str
    firm: PartyRole
    others: tuple[PartyRole, ...]
    malformed_give_up: Reject
    unagreed_give_up: Reject
    branch: Reject


_OWN = _SideSpec(
    "",
    PartyRole.REPORTER,
    (PartyRole.BUREAU, PartyRole.GIVE_UP, PartyRole.CLEARING),
    malformed_give_up=Reject.GIVE_UP,
    unagreed_give_up=Reject.GIVE_UP_UNAUTHORISED,
    branch=Reject.BRANCH,
)
_CONTRA = _SideSpec(
    "contra_",
    PartyRole.CONTRA,
    (PartyRole.GIVE_UP, PartyRole.CLEARING),
    malformed_give_up=Reject.CONTRA_GIVE_UP,
    unagreed_give_up=Reject.CONTRA_GIVE_UP_UNAUTHORISED,
    branch=Reject.CONTRA_BRANCH,
)


def dealer(code: str) -> Member | None:
    return _DEALER.first(code) if len(code) <= PARTY_LENGTH else None


def reporter_of(side: Side, sender: Member) -> Member:
    """The reporting member. The sender must be that member, or its service bureau."""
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
        _require_no_details(other, terms)
    elif own.direction != Direction.SELL:
        raise Rejected(Reject.SIDE, "direction", "A locked-in trade is reported from the seller's side.")
    elif contra is None:
        raise Rejected(Reject.CONTRA, "contra", "A trade with a customer cannot be locked in.")
    _check_parties(own, _OWN, reporter)
    _check_details(own, _OWN, terms)
    if terms.locked_in:
        _check_parties(other, _CONTRA, reporter)
        _check_details(other, _CONTRA, terms)
    if terms.locked_in and contra != reporter and not _agreed(reporter, code):
        text = f"{reporter.code} has no agreement to lock in {code}'s side."
        raise Rejected(Reject.CONTRA_UNAUTHORISED, "contra", text)
    if own.trader == other.trader:
        raise Rejected(Reject.CONTRA, "contra", f"{own.trader} is on both sides. Name the firm that it traded with.")
    return None if terms.locked_in else contra


def _agreed(reporter: Member, code: str) -> bool:
    return reporter.acts_for.filter(house=HOUSE, code=code, role=Member.Role.MEMBER).exists()


def _require_no_details(contra: Side, terms: Terms) -> None:
    details = contra.capacity, contra.commission, contra.note, contra.branch, terms.contra_id
    if len(contra.parties) > 1 or any(detail is not None for detail in details):
        raise Rejected(Reject.ENTRY, "locked_in", "Only a locked-in trade carries the contra's details.")


def _check_parties(side: Side, spec: _SideSpec, reporter: Member) -> None:
    roles = [party.role for party in side.parties]
    for party in side.parties:
        if party.role not in (spec.firm, *spec.others) or roles.count(party.role) > 1:
            raise Rejected(Reject.ENTRY, "", f"This side has a {party.role.label.lower()} too many.")
        if party.branches and (party.role != spec.firm or len(party.branches) > 1):
            raise Rejected(spec.branch, f"{spec.prefix}branch", f"Only the {spec.firm.label.lower()} has one branch.")
    if code := side.code_of(PartyRole.GIVE_UP):
        about = f"{spec.prefix}give_up"
        if code == CUSTOMER or len(code) > PARTY_LENGTH:
            raise Rejected(spec.malformed_give_up, about, f"“{code}” is no dealer's MPID.")
        if not _agreed(reporter, code):
            raise Rejected(spec.unagreed_give_up, about, f"{reporter.code} has no give-up agreement with {code}.")


def _check_details(side: Side, spec: _SideSpec, terms: Terms) -> None:
    needed(side.capacity, Reject.CAPACITY, f"{spec.prefix}capacity", "Say whether it acted as principal or agent.")
    clearing, about = side.code_of(PartyRole.CLEARING), f"{spec.prefix}clearing"
    if terms.locked_in:
        needed(clearing, Reject.ENTRY, about, "A locked-in trade needs each side's clearing number.")
    require_text(clearing, PARTY_LENGTH, Reject.ENTRY, about, "A clearing number")
    require_text(side.branch, BRANCH_LENGTH, spec.branch, f"{spec.prefix}branch", "A branch")
    if side.note and spec is _CONTRA:
        raise Rejected(Reject.ENTRY, "", "Only the reporting side has a note.")
    require_text(side.note, NOTE_LENGTH, Reject.ENTRY, "note", "A note")
    if side.commission and not (0 < side.commission < COMMISSION_LIMIT and places_of(side.commission) <= 2):
        code = Reject.BUYER_COMMISSION if side.direction == Direction.BUY else Reject.SELLER_COMMISSION
        text = f"A commission is in dollars and cents, from 0 to under {COMMISSION_LIMIT:,}."
        raise Rejected(code, f"{spec.prefix}commission", text)


def require_text(text: str | None, max_length: int, code: Reject, about: str, name: str) -> None:
    if text and len(text) > max_length:
        raise Rejected(code, about, f"{name} has at most {max_length} characters.")
    if text and not (text.isascii() and text.isprintable()):
        raise Rejected(code, about, f"{name} takes only ASCII: no accents, and no curly quotes.")
