"""For a break against the console's books: the trade there, and the actions that would mend it."""

from collections.abc import Sequence

from console.clearing import actions, subjects
from console.clearing.models import AllocationSide, Side, number_in
from console.clearing.workflow import Action
from console.reconciliation.lines import Line, TradeLine
from console.reconciliation.matching.results import Finding, Topic
from console.reference.instruments import Instrument, PutCall
from console.reference.models import Contract, Member

_TO_MOVE = (actions.REBOOK, actions.CORRECT_ACCOUNT, actions.REBOOK_ALLOCATION, actions.CORRECT_ALLOCATION)
_TO_UNDO = (actions.CHALLENGE, actions.REVERSE, actions.ACCEPT_REVERSAL, actions.ASK_REVERSAL)
_TO_CLEAR = (actions.CLAIM, actions.CONFIRM, actions.CLAIM_ALLOCATION)
_MAX_TRADES = 20


def mends(
    finding: Finding, in_books: Sequence[Line], members: Sequence[Member]
) -> list[tuple[Side | AllocationSide, list[Action]]]:
    """`in_books` is the finding's side that is the books. If it is empty, the trade may still wait there."""
    if finding.topic != Topic.TRADE:
        return []
    if not in_books:
        wanted: tuple[Action, ...] = _TO_CLEAR
    elif "account" in finding.fields and set(finding.fields) <= {"account", "order_id"}:
        wanted = _TO_MOVE
    else:
        # No action changes the order ID of a cleared trade, and it is no reason to undo one.
        wanted = () if finding.fields == ("order_id",) else _TO_UNDO
    lines = [each for each in in_books or (*finding.ours, *finding.theirs) if isinstance(each, TradeLine)]
    found = (_subject(line, members, is_booked=bool(in_books)) for line in lines[:_MAX_TRADES])
    return [(each, _offered(wanted, each, in_books)) for each in dict.fromkeys(filter(None, found))]


def _offered(wanted: Sequence[Action], subject: Side | AllocationSide, in_books: Sequence[Line]) -> list[Action]:
    # A reversal would undo the give-up's lots in its other accounts too.
    if isinstance(subject, AllocationSide) and 0 < len(in_books) < len(subject.claiming_accounts):
        wanted = _TO_MOVE
    return [each for each in wanted if each.on is type(subject) and each.has_button(subject, subject.member.house)]


def ticker_of(line: TradeLine, member: Member) -> str:
    """As a ticket's box takes it. Empty for a contract that the house does not list."""
    listed = Contract.objects.filter(product__exchange__house=member.house_id, product__code=line.product)
    for contract in listed.filter(period=line.period).select_related("product"):
        if contract.product.is_option == bool(line.put_call):
            return str(Instrument(contract, PutCall(line.put_call) if line.put_call else None, line.strike))
    return ""


def _subject(line: TradeLine, members: Sequence[Member], *, is_booked: bool) -> Side | AllocationSide | None:
    """Each house counts its own IDs, and a file's ID may be another system's, so the terms must fit too."""
    for member in members:
        found = subjects.find([member], number_in(line.trade_id) or 0)
        if isinstance(found, Side | AllocationSide):
            terms = found.trade if isinstance(found, Side) else found.allocation.group
            if terms.contract.period == line.period and (line.firm == member.code or not is_booked):
                return found
    return None
