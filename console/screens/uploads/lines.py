"""Describes an upload's rows for its preview. A line is made from the stored request, so it shows what is booked."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache

from console.clearing import commands
from console.clearing.choices import Direction, PriceType
from console.clearing.commands import Booking, Share, Terms
from console.clearing.models import Group, number_in
from console.clearing.subjects import find_group
from console.exact import is_price, plain
from console.reference.catalogue import Catalogue
from console.reference.instruments import ContractName, Instrument
from console.reference.models import Member
from console.refusals import Refused
from console.screens.display import price_text
from console.screens.items import short
from console.tabular.sheets import Cell, Sheet
from console.uploads.models import Row, Upload
from console.uploads.overlaps import Overlap

_TONES = {"wrong": "bad", "refused": "bad", "booked": "good", "repeated": "attention", "held": "attention"}
_TITLES = (
    *("Row", "Kind", "Trade date", "Side", "Quantity", "Contract", "Price", "Account", "Firm", "Details"),
    *("Status", "ID", "Cause or caution"),
)


@dataclass
class PreviewLine:
    row: Row
    caution: str
    kind: str = ""
    trade_date: date | None = None
    direction: str = ""
    quantity: int | None = None
    symbol: str = ""
    description: str = ""
    price: Decimal | None = None
    quoted: str = ""
    account: str = ""
    firm: str = ""
    details: list[str] = field(default_factory=list)

    @property
    def tone(self) -> str:
        return _TONES.get(self.row.state, "quiet")

    @property
    def cells(self) -> list[Cell]:
        row = self.row
        remarks = [f"{each.place}: {each.cause}" if each.cell else each.cause for each in row.located_faults()]
        return [
            *(row.number, self.kind, self.trade_date, self.direction, self.quantity, self.symbol, self.price),
            *(self.account, self.firm, row.typed or " · ".join(self.details), row.get_state_display()),
            *(row.subject and str(row.subject), " ".join(remarks) or self.caution),
        ]


def preview_sheet(upload: Upload, rows: Iterable[Row], overlap: Overlap) -> Sheet:
    return Sheet(f"Upload {upload.pk}", _TITLES, (line.cells for line in preview_lines(upload, rows, overlap)))


def preview_lines(upload: Upload, rows: Iterable[Row], overlap: Overlap) -> Iterator[PreviewLine]:
    return map(_LineBuilder(upload, overlap).line, rows)


class _LineBuilder:
    def __init__(self, upload: Upload, overlap: Overlap) -> None:
        self.upload, self.overlap, self.catalogue = upload, overlap, Catalogue(upload.member.house)
        self.group = cache(self._group)

    def line(self, row: Row) -> PreviewLine:
        other = self.overlap.rows.get(row.number)
        caution = f"{row.caution} The same row was booked today from {other}.".strip() if other else row.caution
        line = PreviewLine(row, caution)
        command = row.request().command if row.fixml else None
        if command is None or isinstance(command, Refused | commands.OrderCommand):
            return line
        line.kind = commands.name_of(type(command))
        if isinstance(command, commands.Instruction):
            self._add_instruction(line, command)
            return line
        terms = command.terms
        self._add_terms(line, terms)
        if isinstance(command, commands.Submit | commands.ReportExecution):
            line.kind = terms.trade_type.label if terms.trade_type else "Trade"
            line.trade_date = line.trade_date or self.upload.business_date
        if isinstance(command, commands.FromPlatform):
            line.firm = " from ".join(self._firm(side.firm) for side in sorted(command.sides, key=_buyer_first))
            line.details.append(f"execution {command.execution_id}")
            line.details += [
                f"{side.direction}er's {each}" for side in command.sides for each in _account_details(side.booking)
            ]
        if isinstance(command, commands.OnSide):
            line.details.append(f"trade {command.trade_id}")
        if isinstance(command, commands.Submit | commands.Update | commands.Claim):
            line.account = command.booking.account or ""
            line.details += _booking_details(command.booking)
        if isinstance(command, commands.Submit):
            self._add_shares(line, command.receivers or (Share(terms.opposite_firm, booking=command.claiming),))
            if command.auto_accept:
                line.details.append("auto-accept")
        return line

    def _add_instruction(self, line: PreviewLine, command: commands.Instruction) -> None:
        """With the group's terms if it is found, and otherwise with those that the row quotes."""
        quoted = command.terms
        lots = sum(share.quantity or 0 for share in command.shares) or command.quantity
        terms = Terms(quoted.contract, None, quoted.direction, lots, quoted.price, trade_date=quoted.trade_date)
        if group := self.group(command.group_id or ""):
            direction, price = Direction(group.direction), group.rounded_price
            terms = Terms(
                group.instrument.name, None, direction, lots, price, PriceType(group.price_type), group.trade_date
            )
            line.account = group.account
        self._add_terms(line, terms)
        if command.group_id:
            line.details.append(f"group {command.group_id}")
        self._add_shares(line, command.shares)

    def _add_terms(self, line: PreviewLine, terms: Terms) -> None:
        line.trade_date, line.direction, line.quantity = terms.trade_date, terms.direction or "", terms.quantity
        line.price = terms.price
        line.quoted = "" if terms.price is None else plain(terms.price)
        line.firm = self._firm(terms.opposite_firm)
        line.details += [f"{kind.label.lower()} {plain(amount)}" for kind, amount in terms.amounts.items()]
        if not (instrument := self._instrument(terms.contract)):
            line.symbol = " ".join(filter(None, (terms.contract.product, terms.contract.period)))
            return
        line.symbol, line.description = str(instrument), instrument.description
        if terms.price_type == PriceType.FIXED_CABINET or (terms.price is not None and is_price(terms.price)):
            line.quoted = price_text(terms.price or Decimal(0), terms.price_type or "", instrument.product)

    def _add_shares(self, line: PreviewLine, shares: tuple[Share, ...]) -> None:
        line.firm = ", ".join(self._firm(share.firm) for share in shares if share.firm) or line.firm
        for share in shares:
            if share.allocation_id:
                line.details.append(f"allocation {share.allocation_id}")
            whose = "" if share.allocation_id else "their "
            line.details += [f"{whose}{each}" for each in _account_details(share.booking)]

    def _instrument(self, name: ContractName) -> Instrument | None:
        with suppress(Refused):
            return self.catalogue.instrument(name)
        return None

    def _firm(self, code: str | None) -> str:
        member: Member | None = self.catalogue.member(code) if code else None
        return short(member) if member else code or ""

    def _group(self, group_id: str) -> Group | None:
        return find_group([self.upload.member], number_in(group_id) or 0)


def _buyer_first(side: commands.SideReport) -> bool:
    return side.direction != Direction.BUY


def _account_details(booking: Booking) -> list[str]:
    return [" ".join(["account", booking.account, *_booking_details(booking)])] if booking.account else []


def _booking_details(booking: Booking) -> list[str]:
    labelled = {"": booking.origin, "CTI ": booking.cti, "reason ": booking.reason, "order ": booking.order_id}
    return [f"{label}{value}" for label, value in labelled.items() if value]
