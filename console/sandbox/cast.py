"""The sandbox's own members at each futures house. They keep its fills and scenarios out of the users' feeds."""

from dataclasses import dataclass

from console.reference.models import Firm, House, Member

_FIRMS = ("Market Maker", "First Counterparty", "Second Counterparty")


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
    taken = set(house.members.values_list("code", flat=True))
    free = (code for code in map(str, range(899, 99, -1)) if code not in taken)
    platform = _member(house, "Sandbox Platform", next(code for code in ("SBOX", "SBOX2") if code not in taken))
    platform.role = Member.Role.PLATFORM
    platform.save()
    firms = [_member(house, name, next(free)) for name in _FIRMS]
    for member in firms:
        member.exchanges.set(house.exchanges.all())
    return Cast(platform, *firms)


def _member(house: House, name: str, code: str) -> Member:
    return house.members.create(firm=Firm.objects.get_or_create(name=name)[0], code=code)
