"""Robots play a member's clerk. Each is stored as claim rules, which the engine applies as it does a firm's own."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from django.db import transaction

from console.clearing.models import NOTE_LENGTH
from console.office.models import ClaimRule
from console.reference.models import Member
from console.reference.models.firms import ACCOUNT_LENGTH
from console.sandbox.inputs import Inputs

MAX_ROBOTS = 200
MAX_DELAY_SECONDS = 31 * 24 * 60 * 60
_KEYS = ("member", "answers", "from", "up_to_lots", "does", "account", "reason", "after_seconds")
# A firm's own claim rules come first.
_FIRST_PLACE = 1_000_000


def listed_in(inputs: Inputs, key: str) -> list[Inputs]:
    return inputs.tables(key, _KEYS, most=MAX_ROBOTS)


@transaction.atomic
def replace_all(robots: Sequence[Inputs]) -> None:
    rules = [rule for number, robot in enumerate(robots, 1) for rule in _rules_of(robot, number)]
    ClaimRule.objects.filter(is_robot=True).delete()
    ClaimRule.objects.bulk_create(rules)


def _rules_of(robot: Inputs, number: int) -> Iterator[ClaimRule]:
    """One for each kind of item that it answers."""
    member, answer = robot.member("member"), robot.choice("does", ClaimRule.Answer.values, ClaimRule.Answer.CLAIM)
    if member.role != Member.Role.MEMBER:
        raise robot.fault("member", f"{member} is a {member.role}, and has nothing to answer.")
    sender = robot.member("from") if "from" in robot else None
    if sender and sender.house_id != member.house_id:
        raise robot.fault("from", f"this must be a member of {member.house_id}.")
    for key, only in ("account", ClaimRule.Answer.CLAIM), ("reason", ClaimRule.Answer.REJECT):
        if key in robot and answer != only:
            raise robot.fault(key, f"this goes only with does = “{only}”.")
    for kind in robot.choices("answers", ClaimRule.Kind.values):
        yield ClaimRule(
            firm=member.firm,
            name=f"Robot {number}, for {ClaimRule.Kind(kind).label.lower()}",
            place=_FIRST_PLACE + number,
            is_on=True,
            is_robot=True,
            delay=timedelta(milliseconds=int(1000 * robot.number("after_seconds", 0, most=MAX_DELAY_SECONDS))),
            member=member,
            kind=kind,
            sender=sender,
            most_lots=robot.whole("up_to_lots", 0, least=1) or None,
            answer=answer,
            into_account=robot.text("account", "", length=ACCOUNT_LENGTH),
            note=robot.text("reason", "", length=NOTE_LENGTH),
        )
