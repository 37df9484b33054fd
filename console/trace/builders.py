"""Commands about a member's own stored report. `reported` is its terms, as that member's message gave them."""

from dataclasses import replace

from console.fix.codes import PartyRole
from console.trace.commands import Cancel, Command, Correct, Party, Reverse, Side, Submit, Target, Terms
from console.trace.models import Part


def cancel(part: Part, reported: Terms, client_id: str) -> Cancel:
    report = part.report
    side = Side(reported.own.direction, (Party(PartyRole.REPORTER, report.member.code),)).sent_by(part.member.code)
    return Cancel(client_id, _target(part), reported.bond, side, reported.quantity, report.price, reported.trade_date)


def reversal(part: Part, reported: Terms, client_id: str) -> Reverse:
    sides = reported.own.sent_by(part.member.code), reported.contra
    return Reverse(client_id, replace(reported, as_of=True, sides=sides, prepared=None), _target(part), was_shown=True)


def correction(part: Part, reported: Terms, corrected: Submit, reversal_id: str) -> list[Command]:
    """A report that is too old to correct is reversed, and the corrected one is reported in its place."""
    if part.is_too_old_to_change:
        return [reversal(part, reported, reversal_id), corrected]
    return [Correct(corrected.client_id, corrected.terms, _target(part))]


def _target(part: Part) -> Target:
    return Target(part.report.control_date, str(part.number))
