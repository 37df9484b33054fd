"""Transfers and other one-sided trades: the executing firm enters its side, and the other firm claims."""

from dataclasses import replace

from console.clearing import actions
from console.clearing.books import Actor, Books, require_version
from console.clearing.choices import Handling, Reason, Role, State, TradeType
from console.clearing.commands import Booking, Cancel, Claim, Reject, Submit, Update, sized
from console.clearing.events import Event, EventType
from console.clearing.models import ID_LENGTH, Side
from console.clearing.rules import rule_for
from console.clearing.texts import checked_note, checked_text
from console.clearing.trades import acceptance, challenges, declines, offsets, pass_through
from console.clearing.trades.accounts import (
    book_default,
    book_proposal,
    is_same_account,
    recognise_alleged,
    require_account,
)
from console.clearing.trades.agreement import require_agreement
from console.clearing.trades.bookings import FIXED_ONCE_MATCHED, book_own, name_traders, proposal_of, propose
from console.clearing.trades.sides import clear, new_side, new_trade, withdraw
from console.clearing.trades.terms import (
    Deal,
    checked_quantity,
    make_deal,
    named_member,
    require_membership,
    require_shares,
)
from console.reference.models import Member
from console.refusals import Field, Refused, in_row


@rule_for(Submit)
def submit(command: Submit, actor: Actor, books: Books) -> list[Event]:
    receivers = command.receivers
    if not receivers:
        return _submit_one(command, actor, books)
    require_shares(receivers)
    if len(receivers) > 1 and command.terms.trade_type != TradeType.TRANSFER:
        raise Refused(Field.SHARE, "Only a transfer can have several receivers.")
    quantity = checked_quantity(command.terms.quantity)
    receivers = sized(receivers, quantity)
    if (total := sum(each.quantity or 0 for each in receivers)) != quantity:
        raise Refused(Field.SHARE_QUANTITY, f"The receivers take {total:,} lots, and the whole has {quantity:,}.")
    events: list[Event] = []
    for row, receiver in enumerate(receivers):
        with in_row("receiver", row, of=receivers):
            lots = checked_quantity(receiver.quantity, Field.SHARE_QUANTITY)
            amounts = {kind: amount * lots / quantity for kind, amount in command.terms.amounts.items()}
            terms = replace(command.terms, quantity=lots, amounts=amounts, opposite_firm=receiver.firm)
            events += _submit_one(replace(command, terms=terms, claiming=receiver.booking), actor, books)
    return events


def _submit_one(command: Submit, actor: Actor, books: Books) -> list[Event]:
    original, reason = None, command.booking.reason or books.profile.usual_reason
    if command.original_id:
        original = books.own_side(actor, command.original_id, Field.ORIGINAL_ID)
        require_version(original, command.seen_version)
    deal = make_deal(command.terms, books, original=original)
    opposite = named_member(command.terms.opposite_firm, books, Field.OPPOSITE_FIRM)
    _require_members(deal, actor.member, opposite)
    purpose = ""
    if original:
        if command.purpose or reason != Reason.ADJUSTMENT:
            purpose = offsets.purpose_of(original, opposite, command.claiming, command.purpose)
        offsets.require_offset(deal, original, purpose, books.house)

    trade = new_trade(deal, Handling.AUTO_ACCEPT if command.auto_accept else Handling.CLAIM, actor, books)
    trade.original, trade.purpose, trade.executed_at = original, purpose, command.executed_at or books.now
    trade.execution_id = checked_text(command.execution_id, Field.EXECUTION_ID, "execution ID", ID_LENGTH)
    is_transfer = deal.trade_type == TradeType.TRANSFER
    pass_through.record(trade, command.pass_through, books, reason if is_transfer else None)
    books.save(trade)

    executing = new_side(trade, deal, Role.EXECUTING, actor.member, opposite, books)
    _book_executing(executing, replace(command.booking, reason=reason), actor, books)
    propose(executing, command.claiming)
    claiming = _claiming_side(executing, opposite, books)
    name_traders(claiming, command.claiming, books)
    if purpose and not claiming.offset_of:
        offsets.require_other_account(executing, claiming, books, Field.CLAIMING_ACCOUNT)

    is_to_itself = books.profile.several_receivers and is_transfer and opposite == actor.member
    if (command.auto_accept or is_to_itself) and (events := _auto_accept(executing, claiming, actor, books)):
        return events
    return [books.emit(executing, EventType.SUBMITTED), books.emit(claiming, EventType.ALLEGED)]


def _book_executing(side: Side, booking: Booking, actor: Actor, books: Books) -> None:
    original, adjusts = side.trade.original, not side.trade.purpose
    if original and not adjusts:
        offsets.require_account_of(original, booking)
        offsets.take_from(original, side)
        booking = replace(booking, account=None)
    book_own(side, booking, actor, books)
    require_account(side, books)
    if side.trade.type == TradeType.TRANSFER and not side.reason:
        raise Refused(Field.REASON, "A transfer needs its reason, such as E for a clerical error.")
    # An adjustment may exceed what is left, but the lots that it takes still count as gone.
    takes_lots = original and original.direction != side.direction
    if adjusts and original and takes_lots and (original.account, original.origin) == (side.account, side.origin):
        side.offset_of, side.gives_back = original.holder, bool(original.holder.offset_of_id)


@rule_for(Claim)
def claim(command: Claim, actor: Actor, books: Books) -> list[Event]:
    """Also accepts a cleared trade, a declined transfer and a platform's held trade, which have the same message."""
    side = actions.side_for(actions.CLAIM, command, actor, books)
    require_agreement(command.terms, side)
    if side.state in (State.MATCHED, State.CHALLENGED):
        if side.trade.type != TradeType.TRANSFER:
            return challenges.accept(side, command.booking, actor, books)
        book_own(side, command.booking, actor, books)
        return declines.accept_again(side, books)
    if side.reported:
        return acceptance.accept(side, side.reported, command.booking, actor, books)
    return _claim_alleged(side, command.booking, actor, books)


def _claim_alleged(side: Side, booking: Booking, actor: Actor, books: Books) -> list[Event]:
    if side.offset_of_id:
        # A reversal goes into the account that has its lots by now, and keeps its own CTI.
        cti = side.cti
        offsets.take_from(offsets.holder_at_claim(side, booking), side)
        side.cti = cti
    else:
        book_default(side, books)
        recognise_alleged(side, books)
    book_own(side, replace(booking, account=None) if side.offset_of_id else booking, actor, books)
    require_account(side, books)
    executing = side.other_side()
    if side.trade.purpose and not side.offset_of_id:
        offsets.require_other_account(executing, side, books, Field.ACCOUNT)
    return clear(books, (side, EventType.CLAIMED), (executing, EventType.MATCHED))


@rule_for(Reject)
def reject(command: Reject, actor: Actor, books: Books) -> list[Event]:
    """Also challenges a cleared trade, and declines an accepted transfer, which have the same message."""
    side = actions.side_for(actions.REJECT, command, actor, books)
    require_agreement(command.terms, side)
    note = checked_note(command.note)
    if side.state == State.MATCHED:
        is_transfer = side.trade.type == TradeType.TRANSFER
        return declines.decline(side, note, books) if is_transfer else challenges.challenge(side, note, books)
    if side.reported:
        return acceptance.reject(side, side.reported, note, actor, books)
    return _move_both(side, State.REJECTED, EventType.REJECTED, actor, books, note)


@rule_for(Cancel)
def cancel(command: Cancel, actor: Actor, books: Books) -> list[Event]:
    side = actions.side_for(actions.CANCEL, command, actor, books)
    require_agreement(command.terms, side)
    if side.state == State.MATCHED:
        return declines.cancel(side, books)
    return _move_both(side, State.CANCELLED, EventType.CANCELLED, actor, books)


@rule_for(Update)
def update(command: Update, actor: Actor, books: Books) -> list[Event]:
    side = actions.side_for(actions.REBOOK, command, actor, books)
    booking = command.booking
    if booking.account and booking.origin and booking.cti and actions.is_claimed_by_booking(side, books.house):
        return claim(Claim(command.trade_id, command.terms, booking=booking), actor, books)
    if actions.CHANGE_TERMS.is_allowed(side, books.house):
        return _change_terms(command, side, actor, books)
    if side.state == State.MATCHED:
        fixed = FIXED_ONCE_MATCHED
    elif books.profile.disputes:
        fixed = "The terms cannot change. The sender can cancel it, and send another."
    else:
        fixed = f"Only the {'platform' if side.reported else 'executing firm'} can change the terms."
    require_agreement(command.terms, side, fixed)
    if side.reported and side.state != State.MATCHED:
        return acceptance.rebook(side, side.reported, command.booking, actor, books)
    book_own(side, command.booking, actor, books)
    return [books.emit(side, EventType.UPDATED)]


def _change_terms(command: Update, executing: Side, actor: Actor, books: Books) -> list[Event]:
    book_own(executing, command.booking, actor, books)
    trade, before, claiming = executing.trade, Deal.of(executing), executing.other_side()
    deal = make_deal(command.terms, books, before, trade.original)
    opposite = named_member(command.terms.opposite_firm or claiming.member.code, books, Field.OPPOSITE_FIRM)
    same_firm, proposed_before = opposite == claiming.member, proposal_of(executing)
    if not same_firm:
        # The new firm must not learn the account that was proposed for the old one.
        executing.claiming_account, executing.claiming_origin, executing.claiming_cti = "", "", None
    propose(executing, command.claiming)
    is_same_deal = same_firm and deal.match_criteria == before.match_criteria
    if is_same_deal and not _answers_rejection(executing, claiming, proposed_before):
        return [books.emit(executing, EventType.UPDATED)]

    _require_members(deal, executing.member, opposite)
    if trade.original:
        trade.purpose = offsets.purpose_of(trade.original, opposite, proposal_of(executing), trade.purpose)
        offsets.require_offset(deal, trade.original, trade.purpose, books.house, taken=executing.quantity)
    withdrawn = [] if same_firm else [withdraw(claiming, books)]
    deal.write_trade(trade)
    books.save(trade)
    deal.write_side(executing)
    executing.opposite = opposite
    books.move(executing, State.UNMATCHED)
    if same_firm:
        alleged = _allege_again(claiming, executing, books)
    else:
        alleged = books.emit(_claiming_side(executing, opposite, books), EventType.ALLEGED)
    return [books.emit(executing, EventType.UPDATED), *withdrawn, alleged]


def _answers_rejection(executing: Side, claiming: Side, proposed_before: Booking) -> bool:
    """Whether to allege it again for a new reason or proposal. They are not terms, but may be why it was rejected."""
    if executing.state != State.REJECTED:
        return False
    proposal, takes_proposals = proposal_of(executing), not (claiming.account_chosen or claiming.offset_of_id)
    # A proposal that was changed before the rejection has not been sent yet.
    is_unsent = takes_proposals and not is_same_account(proposal.account or claiming.account, claiming.account)
    return is_unsent or (proposal, executing.reason) != (proposed_before, claiming.reason)


def _require_members(deal: Deal, executing: Member, claiming: Member) -> None:
    require_membership(executing, deal.instrument, Field.SENDER)
    require_membership(claiming, deal.instrument, Field.OPPOSITE_FIRM)


def _claiming_side(executing: Side, member: Member, books: Books) -> Side:
    side = new_side(executing.trade, Deal.of(executing).mirrored(), Role.CLAIMING, member, executing.member, books)
    side.order_id = executing.order_id
    _book_claiming(side, executing, books)
    return side


def _allege_again(claiming: Side, executing: Side, books: Books) -> Event:
    Deal.of(executing).mirrored().write_side(claiming)
    _book_claiming(claiming, executing, books)
    books.move(claiming, State.UNMATCHED)
    return books.emit(claiming, EventType.TERMS_CHANGED)


def _book_claiming(side: Side, executing: Side, books: Books) -> None:
    side.reason, proposal = executing.reason, proposal_of(executing)
    offsets.take_from(offsets.side_reversed(executing, side), side)
    if side.offset_of:
        side.cti = proposal.cti or side.cti
    elif not side.account_chosen:
        if not proposal.account:
            book_default(side, books)
        elif executing.offset_of and side.member == executing.member and not side.account:
            # A correction into an unknown account keeps these, as a change of account would.
            side.origin, side.cti = executing.origin, executing.cti
        book_proposal(side, proposal, books)


def _auto_accept(executing: Side, claiming: Side, actor: Actor, books: Books) -> list[Event]:
    """Returns no events for a reversal that the other firm's lots do not cover, which is then alleged as usual."""
    ours, theirs = executing.member, claiming.member
    if ours.cleared_by != theirs.cleared_by:
        text = f"Auto-accept needs one clearing member on both sides; {theirs.code} does not share yours."
        raise Refused(Field.AUTO_ACCEPT, text)
    if not claiming.account:
        raise Refused(Field.CLAIMING_ACCOUNT, "To match at once, the receiving account is needed.")
    if claiming.offset_of_id and not books.hides(theirs):
        try:
            offsets.holder_at_claim(claiming, Booking())
        except Refused:
            if ours.firm_id == theirs.firm_id:
                raise
            executing.trade.handling = Handling.CLAIM
            books.save(executing.trade)
            return []
    require_account(claiming, books, Field.CLAIMING_ACCOUNT)
    claiming.changed_by = actor.signature_for(theirs)
    return clear(books, (executing, EventType.SUBMITTED), (claiming, EventType.CLEARED))


def _move_both(
    side: Side, state: State, event_type: EventType, actor: Actor, books: Books, note: str = ""
) -> list[Event]:
    side.changed_by = actor.signature_for(side.member)
    sides = side, side.other_side()
    for each in sides:
        books.move(each, state, note)
    return [books.emit(each, event_type) for each in sides]
