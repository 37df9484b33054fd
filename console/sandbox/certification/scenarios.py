"""Reads the files of flows: ours, and a firm's own."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from console.clearing.choices import Direction, TradeType
from console.clearing.commands import EnterFungible, FromPlatform, Mark, ReportExecution, Submit
from console.clearing.profiles import PROFILES
from console.reference.models import Member
from console.sandbox import faults
from console.sandbox.certification.verbs import VERBS, Item, Verb
from console.sandbox.inputs import BadInput, Inputs
from console.sandbox.plan import table_in

# Roles with a meaning of their own. The market is the seller where a report names none, and no member is nobody.
PLATFORM, MARKET, NOBODY = "platform", "market", "nobody"
MAX_STEPS = MAX_SHARES = 100
MAX_ACCOUNTS = 9
MAX_OTHER_FIRMS = 3

_SHIPPED = Path(__file__).parent / "flows"
_KEYS = ("house", "title", "section", "contract", "one_clearing_member", "scenarios", "steps")
_OF_ANY_STEP = ("by", "does", "title", "fault")
_OF_A_REQUEST = ("refused", "on_screen")
_OF_SOME_STEPS = ("which", *dict.fromkeys(key for verb in VERBS.values() for key in verb.needs + verb.takes))


@dataclass(frozen=True)
class Part:
    """One of a step's `shares`."""

    to: str
    lots: int | None
    account: int | None
    abroad: bool


@dataclass(frozen=True)
class Step:
    """Its fields are the file's keys. An account is a place in its firm's list, and `which` one among its items."""

    by: str
    does: str
    title: str
    fault: faults.Kind | None
    refused: bool
    on_screen: bool
    which: int | None
    to: str | None
    buyer: str | None
    seller: str | None
    side: Direction | None
    type: TradeType
    lots: int | None
    ticks: int | None
    account: int | None
    their_account: int | None
    auto_accept: bool
    offsets: bool
    shares: tuple[Part, ...]

    @property
    def verb(self) -> Verb:
        return VERBS[self.does]

    @property
    def is_reading(self) -> bool:
        return self.verb.command is None

    @property
    def roles(self) -> list[str]:
        return list(filter(None, [self.by, self.to, self.buyer, self.seller, *(each.to for each in self.shares)]))


@dataclass(frozen=True)
class Scenario:
    name: str
    role: str
    house: str
    title: str
    section: str
    contract: str
    one_clearing_member: bool
    # Without the other roles' reading.
    steps: tuple[Step, ...]

    @property
    def needs_screen(self) -> bool:
        return any(step.on_screen and step.by == self.role for step in self.steps)

    @property
    def member_role(self) -> Member.Role:
        return Member.Role.PLATFORM if self.role == PLATFORM else Member.Role.MEMBER

    def is_for(self, member: Member) -> bool:
        return (member.house_id, member.role) == (self.house, self.member_role)

    @property
    def other_firms(self) -> list[str]:
        roles = dict.fromkeys(role for step in self.steps for role in step.roles)
        return [role for role in roles if role not in (self.role, PLATFORM, NOBODY)]


def load(own: Path | None) -> dict[str, Scenario]:
    found: dict[str, Scenario] = {}
    for folder in filter(None, (_SHIPPED, own)):
        for path in sorted(each for each in folder.iterdir() if each.suffix.lower() == ".toml"):
            try:
                found |= {each.name: each for each in _scenarios(Inputs(table_in(path), _KEYS), list(found))}
            except BadInput as fault:
                raise BadInput(f"scenarios: {path}: {fault}") from None
    return found


def _scenarios(flow: Inputs, taken: list[str]) -> Iterator[Scenario]:
    house, names = flow.choice("house", PROFILES), flow.table("scenarios")
    listed = flow.tables("steps", (*_OF_ANY_STEP, *_OF_A_REQUEST, *_OF_SOME_STEPS), most=MAX_STEPS)
    steps = [_step(each, house) for each in listed]
    _require_items(listed, steps)
    if not list(names):
        raise flow.fault("scenarios", 'name one for a role, as in "claiming firm" = "my-claim".')
    for role in names:
        if not re.fullmatch(r"[a-z0-9][a-z0-9-]*", name := names.text(role, length=60)):
            raise names.fault(role, "a name has small letters, digits and hyphens.")
        if name in taken:
            raise names.fault(role, f"there is a scenario “{name}” already.")
        if not any(step.by == role for step in steps):
            raise names.fault(role, "no step is by this role.")
        taken.append(name)
        scenario = Scenario(
            name,
            role,
            house,
            flow.text("title"),
            flow.text("section", ""),
            flow.text("contract", "future"),
            flow.flag("one_clearing_member", False),
            tuple(step for step in steps if step.by == role or not step.is_reading),
        )
        if len(others := scenario.other_firms) > MAX_OTHER_FIRMS:
            raise flow.fault("steps", f"the console can play {MAX_OTHER_FIRMS} firms, and not {', '.join(others)}.")
        yield scenario


def _step(step: Inputs, house: str) -> Step:
    by, does = _role(step, "by"), step.choice("does", VERBS)
    verb = VERBS[does]
    allowed = (*verb.needs, *verb.takes, *(_OF_A_REQUEST if verb.command else ()), *(["which"] if verb.about else []))
    for key in step:
        if key not in (*_OF_ANY_STEP, *allowed):
            raise step.fault(key, f"this does not go with does = “{does}”.")
    for key in verb.needs:
        if key not in step:
            raise step.fault(key, f"this is needed with does = “{does}”.")
    if by == NOBODY:
        raise step.fault("by", f"“{NOBODY}” is no member, and can do nothing.")
    if verb.command and issubclass(verb.command, FromPlatform) != (by == PLATFORM):
        raise step.fault("by", f"“{does}” is a step of {'a firm' if by == PLATFORM else f'the “{PLATFORM}”'}.")
    if verb.command is EnterFungible and not step.flag("on_screen", False):
        raise step.fault("on_screen", "this must be true, since no FIXML request makes a fungible entry.")
    shares = step.tables("shares", ("to", "lots", "account", "abroad"), most=MAX_SHARES)
    if "shares" in step and not shares:
        raise step.fault("shares", "this list is empty.")
    types = [each for each in PROFILES[house].trade_types if each != TradeType.TRANSFER]
    return Step(
        by,
        does,
        step.text("title", f"The {by} {verb.sentence}"),
        faults.Kind(step.choice("fault", list(faults.Kind))) if "fault" in step else None,
        step.flag("refused", False),
        step.flag("on_screen", False),
        _count(step, "which", MAX_STEPS),
        _role(step, "to") if "to" in step else None,
        _role(step, "buyer") if "buyer" in step else None,
        _role(step, "seller") if "seller" in step else MARKET if "buyer" in step else None,
        Direction(step.choice("side", Direction.values)) if "side" in step else None,
        TradeType(step.choice("type", types, TradeType.REGULAR)),
        _count(step, "lots"),
        step.whole("ticks", least=-1_000, most=1_000) if "ticks" in step else None,
        _count(step, "account", MAX_ACCOUNTS),
        _count(step, "their_account", MAX_ACCOUNTS),
        step.flag("auto_accept", False),
        step.flag("offsets", False),
        tuple(
            Part(
                _role(each, "to"),
                _count(each, "lots"),
                _count(each, "account", MAX_ACCOUNTS),
                each.flag("abroad", False),
            )
            for each in shares
        ),
    )


def _role(inputs: Inputs, key: str) -> str:
    if not (role := inputs.text(key, length=40)).strip():
        raise inputs.fault(key, "name a role, such as “claiming firm”.")
    return role


def _count(inputs: Inputs, key: str, most: int = 1_000_000) -> int | None:
    return inputs.whole(key, 0, least=1, most=most) or None


def _require_items(listed: Sequence[Inputs], steps: Sequence[Step]) -> None:
    made: set[Item] = set()
    for inputs, step in zip(listed, steps, strict=True):
        if (about := Item.TRADE if step.offsets else step.verb.about) and about not in made:
            raise inputs.fault("does", f"no earlier step makes the {about} that this one is about.")
        if step.verb.command in (Submit, EnterFungible, ReportExecution):
            made.add(Item.TRADE)
        if step.verb.command is Mark:
            made.add(Item.GROUP)
        if step.shares:
            made.add(Item.ALLOCATION)
