"""The sandbox's own members at each futures house. They keep its fills and scenarios out of the users' feeds."""

from collections.abc import Iterable
from dataclasses import dataclass

from console.reference.models import Firm, House, Member

_FIRMS = ("Market Maker", "First Counterparty", "Second Counterparty")
AFFILIATE = "Affiliated Counterparty"


@dataclass(frozen=True)
class Cast:
    platform: Member
    # The other side of the fills that are asked for.
    market: Member
    # The other firms of a scenario.
    first: Member
    second: Member

    @property
    def members(self) -> list[Member]:
        return [self.platform, self.market, self.first, self.second]


def create(house: House) -> Cast:
    """They take the highest free codes below 900, since those above are common in tests."""
    platform = _member(house, "Sandbox Platform", ("SBOX", "SBOX2"))
    platform.role = Member.Role.PLATFORM
    platform.save()
    return Cast(platform, *(_trading_member(house, name) for name in _FIRMS))


def affiliate_of(member: Member) -> Member:
    """A counterparty with the same clearing member, made when a scenario first needs one."""
    affiliate = member.house.members.filter(firm__name=AFFILIATE, clearing_member=member.cleared_by).first()
    if affiliate is None:
        affiliate = _trading_member(member.house, AFFILIATE)
        affiliate.clearing_member = member.cleared_by
        affiliate.save()
    return affiliate


def _trading_member(house: House, name: str) -> Member:
    member = _member(house, name, map(str, range(899, 99, -1)))
    member.exchanges.set(house.exchanges.all())
    return member


def _member(house: House, name: str, codes: Iterable[str]) -> Member:
    taken = set(house.members.values_list("code", flat=True))
    code = next(each for each in codes if each not in taken)
    return house.members.create(firm=Firm.objects.get_or_create(name=name)[0], code=code)
