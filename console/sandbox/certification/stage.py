"""What a run is played with: a member for each role, a contract, and the IDs that each role has been told."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from console.clearing.commands import Booking
from console.fixml.elements import parsed
from console.journal.models import Entry
from console.reference import finder
from console.reference.instruments import Instrument
from console.reference.models import Cti, Member, Origin, Spread
from console.sandbox import cast, fills
from console.sandbox.cast import Cast
from console.sandbox.certification.scenarios import NOBODY, PLATFORM, Scenario
from console.sandbox.certification.verbs import Item
from console.sandbox.inputs import BadInput
from console.tabular.parsing import Unreadable

_ITEMS = {"AllocInstrctnAlert": Item.GROUP, "AllocRpt": Item.ALLOCATION}
# Each run has a price of its own, so that its requests are no repeats of an earlier run's, and its groups are new.
_PRICES = 200


@dataclass(frozen=True)
class Traded:
    """An outright, or the legs of a spread, with their ratios."""

    legs: tuple[tuple[int, Instrument], ...]
    listed: Spread | None = None

    @property
    def instrument(self) -> Instrument:
        return self.legs[0][1]

    @property
    def is_spread(self) -> bool:
        return len(self.legs) > 1


class Stage:
    def __init__(self, scenario: Scenario, client: Member, company: Cast, run_id: int) -> None:
        firms = [company.first, company.second, company.market]
        if scenario.one_clearing_member:
            firms[0] = cast.affiliate_of(client)
        others = dict(zip(scenario.other_firms, firms, strict=False))
        self.members = {PLATFORM: company.platform, **others, scenario.role: client}
        self.scenario, self.client, self.run_id = scenario, client, run_id
        self.traded = _traded(scenario.contract, company.market if scenario.role == PLATFORM else client)
        self._prices = [fills.usual_price(instrument) for _, instrument in self.traded.legs]
        self._ids: defaultdict[tuple[int, Item], list[str]] = defaultdict(list)

    def code(self, role: str) -> str:
        if role == NOBODY:
            taken = set(self.client.house.members.values_list("code", flat=True))
            return next(code for code in map(str, range(999, 0, -1)) if code not in taken)
        return self.members[role].code

    def prices(self, ticks: int | None) -> list[Decimal]:
        """Of each leg."""
        first, *others = self._prices
        return [first + (self.run_id % _PRICES + (ticks or 0)) * self.traded.instrument.product.tick, *others]

    def booking(self, role: str, place: int) -> Booking:
        """One of the firm's accounts, customers' first. Where its list ends, they are made up."""
        listed = self.members[role].accounts.order_by("origin", "code")[place - 1 : place] if role != NOBODY else []
        for account in listed:
            return Booking(account.code, Origin(account.origin), Cti(account.cti))
        return Booking(f"CERT-{place}", Origin.CUSTOMER, Cti(4))

    def exchange_abroad(self) -> str:
        product = self.traded.instrument.product
        exchange = self.client.house.exchanges.filter(clearing_org=product.cross_exchange).first()
        if exchange is None:
            raise BadInput(f"{product.name} cannot be given up at another exchange.")
        return exchange.code

    def ids(self, role: str, item: Item) -> list[str]:
        return self._ids[self.members[role].pk, item]

    def id_of(self, role: str, item: Item, which: int | None) -> str:
        """Without `which`, the latest that the role was told of."""
        if len(known := self.ids(role, item)) < (which or 1):
            raise BadInput(f"The {role} has been told of no such {item}.")
        return known[(which or 0) - 1]

    def learn(self, message: Entry) -> None:
        element = parsed(message.body)
        known = self._ids[message.member_id, _ITEMS.get(str(element.tag), Item.TRADE)]
        is_platform = message.member_id == self.members[PLATFORM].pk
        if (name := element.get("ExecID", "") if is_platform else str(message.subject)) not in known:
            known.append(name)

    def concerns(self, entry: Entry) -> bool:
        return any(str(entry.subject) in self._ids[entry.member_id, item] for item in Item)


def _traded(wanted: str, trader: Member) -> Traded:
    if wanted not in _KINDS:
        try:
            return Traded(((1, finder.find(wanted, trader.house)),))
        except Unreadable as error:
            raise BadInput(f"The scenario's contract is none of {', '.join(_KINDS)}, and no ticker. {error}") from None
    what, among = _KINDS[wanted]
    for traded in among([Instrument(contract) for contract in fills.live_futures(trader)]):
        return traded
    raise BadInput(f"The reference data has no {what} that {trader} can trade.")


def _futures(live: list[Instrument]) -> Iterator[Traded]:
    return (Traded(((1, each),)) for each in live)


def _fungibles(live: list[Instrument]) -> Iterator[Traded]:
    listed = {(each.product.pk, each.contract.period) for each in live}
    return _futures([each for each in live if (each.product.fungible_with_id, each.contract.period) in listed])


def _cross_exchange(live: list[Instrument]) -> Iterator[Traded]:
    return _futures([each for each in live if each.product.cross_exchange])


def _calendars(live: list[Instrument]) -> Iterator[Traded]:
    for place, near in enumerate(live, 1):
        yield from (Traded(((1, near), (-1, far))) for far in live[place:] if far.product == near.product)


def _listed_spreads(live: list[Instrument]) -> Iterator[Traded]:
    listed = {(each.product.pk, each.contract.period): each for each in live}
    for spread in Spread.objects.all():
        if all((spread.product_id, period) in listed for _, period in spread.ratios):
            yield Traded(tuple((ratio, listed[spread.product_id, period]) for ratio, period in spread.ratios), spread)


_KINDS = {
    "future": ("live future", _futures),
    "fungible": ("live fungible future", _fungibles),
    "cross-exchange": ("live future with a cross-exchange agreement", _cross_exchange),
    "spread": ("future with two live months", _calendars),
    "listed spread": ("live listed spread", _listed_spreads),
}
