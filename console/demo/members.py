"""Lets the demo's firms act, through the same commands as any clerk or program."""

from decimal import Decimal

from console.clearing.books import Actor
from console.clearing.choices import AmountType, Channel, Direction, Reason, TradeType
from console.clearing.commands import Booking, Command, Submit, Terms
from console.clearing.models import Side
from console.engine.pipeline import perform
from console.reference.instruments import ContractName, Instrument, PutCall
from console.reference.models import Contract, Member, ProductType


def contract(symbol: str, put_call: PutCall | None = None, strike: str = "") -> ContractName:
    """The product's second month, which outlives the demo."""
    listed = Contract.objects.filter(product__symbol=symbol)
    options = listed.filter(product__type=ProductType.OPTION)
    *_, chosen = (options if put_call else listed.exclude(pk__in=options))[:2]
    return Instrument(chosen, put_call, Decimal(strike) if strike else None).name


class DemoMember:
    def __init__(self, code: str, user: str = "", house: str = "CME") -> None:
        """With a user, its requests count as made on screen, and without one as made by API."""
        self.member = Member.objects.get(house=house, code=code)
        self.actor = Actor(self.member, Channel.SCREEN if user else Channel.API, user or "demo")

    def does(self, command: Command) -> str:
        """Returns the ID of what the command made or changed."""
        return str(perform(command, self.actor)[0].subject)

    def transfer(
        self, deal: str, name: ContractName, account: str, to: "DemoMember", claiming: str | None = None, **amounts: str
    ) -> Submit:
        """A transfer for a deal like `sell 46 at 4285.3`."""
        direction, quantity, _, price = deal.split()
        terms = Terms(
            name,
            TradeType.TRANSFER,
            Direction(direction),
            int(quantity),
            Decimal(price),
            amounts={AmountType(kind): Decimal(amount) for kind, amount in amounts.items()},
            opposite_firm=to.member.code,
        )
        order = f"{self.member.firm.name[0]}{4100 + self.member.sides.count()}"
        return Submit(terms, Booking(account, order_id=order, reason=Reason.CLERICAL_ERROR), Booking(claiming))

    def side_of(self, trade_id: str) -> str:
        """This member's ID for a trade that another member knows by `trade_id`."""
        return str(Side.objects.get(member=self.member, trade__sides__number=trade_id).number)
