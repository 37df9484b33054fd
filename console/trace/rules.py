"""Reporting, cancelling, correcting and reversing. Each raises `Rejected`, or returns who must be told what."""

import hashlib
import re
from dataclasses import dataclass
from datetime import date

from console.clearing.choices import Direction
from console.fix.codes import Event, PartyRole, Reject, Source
from console.reference.models import Member
from console.storage import sql
from console.storage.writes import PendingWrites
from console.trace import parties, terms
from console.trace.commands import Cancel, Command, Correct, Rejected, Reverse, Side, Submit, Target, Terms, needed
from console.trace.hours import Day
from console.trace.models import ID_LENGTH, SERIES, WINDOW_BUSINESS_DAYS, Part, Report, Role, State, oldest_in_window

_LAST_NUMBER = sql.Prepared(lambda: Report.objects.order_by("-number").values_list("number")[:1])


@dataclass(frozen=True)
class Notice:
    event: Event
    part: Part
    # The same member's part in the report that a correction replaces.
    earlier: Part | None = None


def apply(command: Command, sender: Member, day: Day, writes: PendingWrites) -> list[Notice]:
    day.require_open()
    parties.require_text(command.client_id, ID_LENGTH, Reject.ENTRY, "client_id", "A reference")
    if not isinstance(command, Submit):
        parties.require_text(command.target.client_id, ID_LENGTH, Reject.ENTRY, "", "The earlier reference")
    if isinstance(command, Cancel):
        return _cancel(command, sender, day, writes)
    parties.require_two_sides(command.terms)
    if isinstance(command, Correct):
        return _correct(command, sender, day, writes)
    return (
        _reverse(command, sender, day, writes)
        if isinstance(command, Reverse)
        else _submit(command, sender, day, writes)
    )


def digest_of(request: object) -> str:
    return hashlib.sha256(repr(request).encode()).hexdigest()


def _submit(command: Submit, sender: Member, day: Day, writes: PendingWrites) -> list[Notice]:
    report, contra = _drawn_up(command, sender, day)
    terms.require_reportable(report.bond)
    terms.check_range(report, day)
    report.modifier = day.modifier(report.executed_at, day.now, command.terms.market)
    parts = _enter(report, contra, State.STANDING, [], writes)
    return [Notice(Event.ALLEGED if part.is_alleged else Event.REPORTED, part) for part in parts]


def _cancel(command: Cancel, sender: Member, day: Day, writes: PendingWrites) -> list[Notice]:
    report, parts = _standing(command.target, command.side, sender, day)
    if terms.bond_named(command.bond) != report.bond:
        code = Reject.CUSIP if command.bond.source == Source.CUSIP else Reject.SYMBOL
        raise Rejected(code, "bond", f"Report {report} is of {report.bond}, and not of the bond named.")
    return [Notice(Event.CANCELLED, _move(part, State.CANCELLED, day, writes)) for part in parts]


def _correct(command: Correct, sender: Member, day: Day, writes: PendingWrites) -> list[Notice]:
    if not (command.target.control_number or command.target.reporter) and command.target.client_id:
        raise Rejected(Reject.NO_REPORTER, "", "A correction by the earlier reference must name the earlier reporter.")
    old, old_parts = _standing(command.target, command.terms.own, sender, day)
    _require_correctable(old, command.terms, day)
    report, contra = _drawn_up(command, sender, day)
    if report.digest == old.digest:
        raise Rejected(Reject.UNCHANGED, "", "This is what was reported already. Change something, or leave it.")
    terms.require_reportable(report.bond)
    # A price that passed once stands, whatever the reference price has done since.
    if (report.price, report.overridden) != (old.price, old.overridden):
        terms.check_range(report, day)
    report.first_reported_at, report.as_of = old.first_reported_at, old.as_of
    report.modifier = day.modifier(report.executed_at, old.first_reported_at, command.terms.market)
    notices = []
    for part in _enter(report, contra, State.STANDING, old_parts, writes):
        earlier = _same_role(part, old_parts)
        notices.append(Notice(Event.CORRECTED if earlier else Event.ALLEGED, part, earlier))
    for part in old_parts:
        # A firm that is no longer the contra is only told that its trade is cancelled.
        stays = any(notice.earlier == part for notice in notices)
        _move(part, State.CORRECTED if stays else State.CANCELLED, day, writes)
        if not stays:
            notices.append(Notice(Event.CANCELLED, part))
    return notices


def _require_correctable(old: Report, new: Terms, day: Day) -> None:
    if terms.bond_named(new.bond) != old.bond:
        raise Rejected(Reject.BOND_CHANGED, "bond", "The bond cannot change. Cancel, and report again.")
    if old.control_date < day.today and not new.as_of:
        raise Rejected(Reject.AS_OF, "", "The correction of an earlier day's report must be marked as-of.")
    if new.as_of not in (None, old.trade_date < day.today):
        raise Rejected(Reject.AS_OF_CHANGED, "trade_date", "As-of cannot change. Cancel, and report again.")
    if new.trade_date > old.trade_date or (new.trade_date < old.trade_date and not old.as_of):
        allowed = "can only move back" if old.as_of else "cannot change"
        raise Rejected(Reject.TRADE_DATE, "trade_date", f"This trade date {allowed}. Cancel, and report again.")


def _reverse(command: Reverse, sender: Member, day: Day, writes: PendingWrites) -> list[Notice]:
    control_date = needed(command.target.control_date, Reject.DATE, "", "The earlier control date is needed.")
    if control_date >= oldest_in_window(day.house):
        text = f"A report of the last {WINDOW_BUSINESS_DAYS} business days is cancelled, and not reversed."
        raise Rejected(Reject.NOT_IN_TIME, "", text)
    number = needed(_number(command.target), Reject.CONTROL_NUMBER, "", "The control number has up to ten digits.")
    if not command.terms.as_of:
        raise Rejected(Reject.AS_OF, "", "A reversal must be marked as-of.")
    if command.terms.trade_date > control_date:
        raise Rejected(Reject.TRADE_DATE, "trade_date", "The trade date cannot be after the earlier control date.")
    report, contra = _drawn_up(command, sender, day)
    # A reversal needs no original. If the original is stored, its firms should see that it no longer stands.
    same = {"member": report.member, "control_date": control_date, "number": number, "bond": report.bond}
    old_parts = list(Part.objects.filter(report__in=Report.objects.filter(**same), state=State.STANDING))
    if command.was_shown and not old_parts:
        raise Rejected(Reject.ALREADY_CANCELLED, "", "This report no longer stands, so nothing was done.")
    report.modifier = old_parts[0].report.modifier if old_parts else ""
    parts = _enter(report, contra, State.REVERSAL, old_parts, writes)
    for part in parts:
        if earlier := _same_role(part, old_parts):
            _move(earlier, State.REVERSED, day, writes)
    return [Notice(Event.REVERSED, part) for part in parts]


def _drawn_up(command: Submit | Correct | Reverse, sender: Member, day: Day) -> tuple[Report, Member | None]:
    """The unsaved report, and the member that it is alleged to."""
    asked = command.terms
    reporter = parties.reporter_of(asked.own, sender)
    report = Report(
        control_date=day.today,
        member=reporter,
        sender=sender,
        client_id=command.client_id,
        bond=terms.bond_named(asked.bond),
        direction=asked.own.direction,
        quantity=terms.checked_quantity(asked),
        price=terms.checked_price(asked),
        trade_date=asked.trade_date,
        executed_at=terms.checked_execution(asked, day),
        settles=terms.checked_settlement(asked),
        trader=asked.own.trader,
        contra=asked.contra.trader,
        locked_in=bool(asked.locked_in),
        overridden=bool(asked.override),
        first_reported_at=day.now,
        as_of=asked.trade_date < day.today,
        digest=digest_of(asked.in_substance()),
    )
    contra = parties.contra_of(asked, reporter)
    terms.check_conditions(asked, reporter)
    return report, contra


def _standing(target: Target, side: Side, sender: Member, day: Day) -> tuple[Report, list[Part]]:
    """The report that a cancel or a correction is about, if it stands and is the sender's."""
    control_date = needed(target.control_date, Reject.DATE, "", "The earlier report's control date is needed.")
    if control_date < oldest_in_window(day.house):
        text = f"A report older than {WINDOW_BUSINESS_DAYS} business days is reversed, and not cancelled or corrected."
        raise Rejected(Reject.NOT_IN_TIME, "", text)
    if sender.role == Member.Role.BUREAU:
        parties.reporter_of(side, sender)
    report = _found(target, control_date, side, sender)
    parts = list(report.parts.select_related("member", "report").order_by("pk"))
    if not any(part.member == sender and not part.is_alleged for part in parts):
        raise Rejected(Reject.NOT_SUBMITTER, "", "Only the firm that made a report can change it.")
    if _number(target) not in (None, report.number):
        raise Rejected(Reject.NOT_SUBMITTER, "", f"This is the contra's control number. Yours is {report}.")
    if target.reporter not in (None, report.member.code) or parties.reporter_of(side, sender) != report.member:
        raise Rejected(Reject.REPORTER, "client", f"The reporting firm of this report is {report.member.code}.")
    if parts[0].state == State.REVERSAL:
        raise Rejected(Reject.NO_TRADE, "", "A reversal cannot be undone. Report the trade again, as-of.")
    if parts[0].state != State.STANDING:
        raise Rejected(Reject.ALREADY_CANCELLED, "", f"This report has been {parts[0].state}, so nothing was done.")
    return report, parts


def _found(target: Target, control_date: date, side: Side, sender: Member) -> Report:
    reports = Report.objects.filter(control_date=control_date)
    if target.client_id:
        reports = reports.filter(client_id=target.client_id)
    if target.control_number:
        reports = reports.filter(parts__number=_number(target) or 0)
    elif target.client_id:
        code = needed(target.reporter or side.code_of(PartyRole.REPORTER), Reject.NO_REPORTER, "", "Name the reporter.")
        reports = reports.filter(member=parties.dealer(code))
    else:
        raise Rejected(Reject.CONTROL_NUMBER, "", "Name the earlier report, by its control number or your reference.")
    # A firm and its bureau may have used the same reference.
    found = min(reports, key=lambda report: report.sender_id != sender.pk, default=None)
    return needed(found, Reject.CONTROL_NUMBER, "", "No report of that control date has this number or reference.")


def _number(target: Target) -> int | None:
    text = target.control_number or ""
    return int(text) if re.fullmatch(r"[0-9]{1,10}", text) else None


def _enter(
    report: Report, contra: Member | None, state: State, old_parts: list[Part], writes: PendingWrites
) -> list[Part]:
    [last] = _LAST_NUMBER.row() or (SERIES,)
    report.number = last + 1
    writes.save(report)
    bureaus = {report.sender, *(part.member for part in old_parts if part.role == Role.BUREAU)} - {report.member}
    roles = [(report.member, Role.REPORTER), *((bureau, Role.BUREAU) for bureau in bureaus)]
    if contra:
        roles.append((contra, Role.CONTRA))
    parts = []
    for member, role in roles:
        part = Part(report=report, member=member, role=role, state=state, business_date=report.control_date)
        part.number = report.number + SERIES if part.is_alleged else report.number
        part.direction = Direction(report.direction).opposite if part.is_alleged else report.direction
        part.first_number = earlier.first_number if (earlier := _same_role(part, old_parts)) else part.number
        parts.append(part)
    writes.save(*parts)
    return parts


def _same_role(part: Part, others: list[Part]) -> Part | None:
    return next((other for other in others if (other.member_id, other.role) == (part.member_id, part.role)), None)


def _move(part: Part, state: State, day: Day, writes: PendingWrites) -> Part:
    part.state, part.business_date = state, day.today
    writes.save(part)
    return part
