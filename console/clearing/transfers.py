"""Transfers and other one-sided trades: the executing firm enters its side, and the other firm claims."""

from dataclasses import replace

from console import sql
from console.clearing import challenges, declines, held, particulars
from console.clearing.agreement import require_agreement
from console.clearing.bookings import (
    FIXED_ONCE_MATCHED,
    book,
    book_own,
    checked_note,
    checked_text,
    name_traders,
    proposal_of,
    propose,
    require_account,
)
from console.clearing.books import Actor, Books
from console.clearing.commands import Cancel, Claim, Reject, Submit, Update, sized
from console.clearing.deals import Deal, checked_quantity, make_deal, named_member, require_membership
from console.clearing.events import Event, News, tell
from console.clearing.instructions import require_shares
from console.clearing.models import ID_LENGTH, Side
from console.clearing.offsets import require_offset
from console.clearing.sides import clear, new_side, new_trade, withdraw
from console.clearing.words import Handling, Role, State, TradeType
from console.clearing.workflow import Action, allowed, require, side_for
from console.reference.models import Member
from console.refusals import Field, Refused, in_row


def submit(command: Submit, actor: Actor, books: Books) -> list[Event]:
    receivers = command.receivers
    if not receivers:
        return _submit(command, actor, books)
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
            events += _submit(replace(command, terms=terms, claiming=receiver.booking), actor, books)
    return events


def _submit(command: Submit, actor: Actor, books: Books) -> list[Event]:
    original, reason = None, command.booking.reason or books.profile.usual_reason
    if command.original_id:
        original = books.own_side(actor, command.original_id, Field.ORIGINAL_ID)
        require(Action.OFFSET, original, books.house, Field.ORIGINAL_ID)
    deal = make_deal(command.terms, books, original=original)
    opposite = named_member(command.terms.opposite_firm, books, Field.OPPOSITE_FIRM)
    _require_members(deal, actor.member, opposite)
    if original:
        require_offset(deal, opposite, original, reason=reason)

    trade = new_trade(deal, Handling.AUTO_ACCEPT if command.auto_accept else Handling.CLAIM, actor, books)
    trade.original, trade.executed_at = original, command.executed_at or books.now
    trade.execution_id = checked_text(command.execution_id, Field.EXECUTION_ID, "execution ID", ID_LENGTH)
    particulars.note(trade, command.particulars, books, (reason or "") if deal.trade_type == TradeType.TRANSFER else "")
    sql.store(trade)
    executing = new_side(trade, deal, Role.EXECUTING, actor.member, opposite, books)
    book_own(executing, replace(command.booking, reason=reason), actor, books)
    require_account(executing, books)
    if deal.trade_type == TradeType.TRANSFER and not executing.reason:
        raise Refused(Field.REASON, "A transfer needs its reason, such as E for a clerical error.")
    propose(executing, command.claiming)
    claiming = _claiming_side(executing, opposite, books)
    name_traders(claiming, command.claiming, books)
    inside = books.profile.several_receivers and opposite == actor.member and deal.trade_type == TradeType.TRANSFER
    if command.auto_accept or inside:
        return _auto_accept(executing, claiming, actor, books)
    return [tell(executing, News.SUBMITTED), tell(claiming, News.ALLEGED)]


def claim(command: Claim, actor: Actor, books: Books) -> list[Event]:
    side = side_for(Action.CLAIM, command, actor, books)
    require_agreement(command.terms, side)
    if side.state in (State.MATCHED, State.CHALLENGED):
        if side.trade.type != TradeType.TRANSFER:
            return challenges.accept(side, command.booking, actor, books)
        book_own(side, command.booking, actor, books)
        return declines.accept_again(side)
    if side.reported:
        return held.accept(side, side.reported, command.booking, actor, books)
    book_own(side, command.booking, actor, books)
    require_account(side, books)
    return clear(books, (side, News.CLAIMED), (side.other_side(), News.MATCHED))


def reject(command: Reject, actor: Actor, books: Books) -> list[Event]:
    side = side_for(Action.REJECT, command, actor, books)
    require_agreement(command.terms, side)
    note = checked_note(command.note)
    if side.state == State.MATCHED:
        is_transfer = side.trade.type == TradeType.TRANSFER
        return declines.decline(side, note) if is_transfer else challenges.challenge(side, note, books)
    if side.reported:
        return held.reject(side, side.reported, note, actor, books)
    return _move_both(side, State.REJECTED, News.REJECTED, actor, books, note)


def cancel(command: Cancel, actor: Actor, books: Books) -> list[Event]:
    side = side_for(Action.CANCEL, command, actor, books)
    require_agreement(command.terms, side)
    if side.state == State.MATCHED:
        return declines.cancel(side, books)
    return _move_both(side, State.CANCELLED, News.CANCELLED, actor, books)


def update(command: Update, actor: Actor, books: Books) -> list[Event]:
    side = side_for(Action.REBOOK, command, actor, books)
    actions, booking = allowed(side, books.house), command.booking
    complete = booking.account and booking.origin and booking.cti
    if books.profile.booking_claims and complete and Action.CLAIM in actions and side.state != State.MATCHED:
        return claim(Claim(command.trade_id, command.terms, booking=booking), actor, books)
    if Action.CHANGE_TERMS in actions:
        book_own(side, command.booking, actor, books)
        return _change_terms(command, side, books)
    if side.state == State.MATCHED:
        fixed = FIXED_ONCE_MATCHED
    elif books.profile.disputes:
        fixed = "The terms cannot change. The sender can cancel it, and send another."
    else:
        fixed = f"Only the {'platform' if side.reported else 'executing firm'} can change the terms."
    require_agreement(command.terms, side, fixed)
    if side.reported and side.state != State.MATCHED:
        return held.rebook(side, side.reported, command.booking, actor, books)
    book_own(side, command.booking, actor, books)
    return [tell(side, News.UPDATED)]


def _change_terms(command: Update, executing: Side, books: Books) -> list[Event]:
    trade, before, claiming = executing.trade, Deal.of(executing), executing.other_side()
    deal = make_deal(command.terms, books, before, trade.original)
    opposite = named_member(command.terms.opposite_firm or claiming.member.code, books, Field.OPPOSITE_FIRM)
    same_firm = opposite == claiming.member
    if not same_firm:
        # One firm's account is neither of use to another nor its business.
        executing.claiming_account, executing.claiming_origin, executing.claiming_cti = "", "", None
    propose(executing, command.claiming)
    if same_firm and deal.match_criteria == before.match_criteria:
        return [tell(executing, News.UPDATED)]

    _require_members(deal, executing.member, opposite)
    if trade.original:
        require_offset(deal, opposite, trade.original, trade)
    withdrawn = [] if same_firm else [withdraw(claiming, books)]
    deal.write_trade(trade)
    sql.store(trade)
    deal.write_side(executing)
    executing.opposite = opposite
    books.move(executing, State.UNMATCHED)
    if same_firm:
        alleged = _allege_again(claiming, executing, books)
    else:
        alleged = tell(_claiming_side(executing, opposite, books), News.ALLEGED)
    return [tell(executing, News.UPDATED), *withdrawn, alleged]


def _require_members(deal: Deal, executing: Member, claiming: Member) -> None:
    require_membership(executing, deal.instrument, Field.SENDER)
    require_membership(claiming, deal.instrument, Field.OPPOSITE_FIRM)


def _claiming_side(executing: Side, member: Member, books: Books) -> Side:
    side = new_side(executing.trade, Deal.of(executing).mirrored(), Role.CLAIMING, member, executing.member, books)
    side.reason = executing.reason
    book(side, replace(proposal_of(executing), order_id=executing.order_id), books)
    return side


def _allege_again(claiming: Side, executing: Side, books: Books) -> Event:
    Deal.of(executing).mirrored().write_side(claiming)
    claiming.reason = executing.reason
    if not claiming.account_chosen:
        book(claiming, proposal_of(executing), books)
    books.move(claiming, State.UNMATCHED)
    return tell(claiming, News.TERMS_CHANGED)


def _auto_accept(executing: Side, claiming: Side, actor: Actor, books: Books) -> list[Event]:
    ours, theirs = executing.member, claiming.member
    if ours.cleared_by != theirs.cleared_by:
        text = f"Auto-accept needs one clearing member on both sides; {theirs.code} does not share yours."
        raise Refused(Field.AUTO_ACCEPT, text)
    if not claiming.account:
        raise Refused(Field.CLAIMING_ACCOUNT, "To match at once, the receiving account is needed.")
    require_account(claiming, books, Field.CLAIMING_ACCOUNT)
    claiming.changed_by = actor.signature_for(theirs)
    return clear(books, (executing, News.SUBMITTED), (claiming, News.CLEARED))


def _move_both(side: Side, state: State, news: News, actor: Actor, books: Books, note: str = "") -> list[Event]:
    side.changed_by = actor.signature_for(side.member)
    sides = side, side.other_side()
    for each in sides:
        books.move(each, state, note)
    return [tell(each, news) for each in sides]
