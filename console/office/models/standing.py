from decimal import Decimal

from django.db import models

from console.clearing.choices import Direction
from console.clearing.commands import Booking
from console.clearing.models import Side
from console.office.models.saved import Scheme
from console.orders.commands import Destination, InstructOrder, Method
from console.orders.sizes import checked_size
from console.reference.models import Account, Cti, Origin
from console.refusals import Refused


class StandingInstruction(models.Model):
    """Gives each order of an account its instruction, at the first fill, unless the order has one."""

    account = models.OneToOneField(Account, models.CASCADE, related_name="standing_instruction")
    scheme = models.ForeignKey(Scheme, models.RESTRICT, related_name="standing_instructions")
    method = models.CharField(max_length=8, choices=Method, default=Method.AVERAGE)

    def __str__(self) -> str:
        return f"{self.account}: {self.scheme}"

    def command_for(self, fill: Side) -> InstructOrder:
        order = fill.trade.instrument.name, Direction(fill.direction), fill.trade.trade_date
        return InstructOrder(fill.order_id, self.destinations, Method(self.method), None, *order, 0, self.scheme.name)

    @property
    def fault(self) -> str:
        """Why its scheme cannot be an instruction, if it cannot."""
        try:
            checked_size(self.destinations, None)
        except Refused as refusal:
            return str(refusal)
        return ""

    @property
    def destinations(self) -> tuple[Destination, ...]:
        return tuple(
            Destination(
                firm,
                None if size.endswith("%") else int(size),
                Decimal(size[:-1]) if size.endswith("%") else None,
                Booking(account or None, Origin(origin) if origin else None, Cti(int(cti)) if cti else None),
            )
            for firm, account, size, origin, cti in self.scheme.rows
        )
