"""An AllocInstrctn as a command, and a command as an AllocInstrctn."""

from dataclasses import replace

from console.clearing import commands
from console.clearing.choices import AmountType, Role
from console.clearing.commands import GroupTerms, Instruction, Share, sized
from console.fixml import codes, parts
from console.fixml.allocations.codes import INSTRUCTIONS, ROLE, AllocTransTyp, AllocTyp, PostTrdTyp
from console.fixml.codes import Codes, Party
from console.fixml.elements import Element, element
from console.fixml.nodes import Node
from console.fixml.parts import party
from console.refusals import Field, Refused, in_row

_TRANSACTIONS, _TYPES = Codes.own(AllocTransTyp), Codes.own(AllocTyp)
_COMMANDS: dict[object, type[Instruction]] = {action: kind for kind, action in INSTRUCTIONS.items()}
_BY_CLAIMING_FIRM = (AllocTyp.CLAIM, AllocTyp.REFUSE, AllocTyp.SUB_ALLOCATE)
_BY_EITHER_FIRM = (AllocTyp.REVERSE, AllocTyp.ACCEPT_REVERSAL, AllocTyp.REFUSE_REVERSAL)


def read_instruction(message: Node) -> Instruction:
    transaction, purpose = (
        message.code("TransTyp", _TRANSACTIONS, Field.ACTION),
        message.code("Typ", _TYPES, Field.ACTION),
    )
    kind = _COMMANDS.get((transaction, purpose))
    if kind is None:
        fitting = " or ".join(action for action, typ in INSTRUCTIONS.values() if typ == purpose)
        raise Refused(
            Field.ACTION, f"Typ {purpose} takes TransTyp {fitting}." if fitting else f"Typ must be one of {_TYPES}."
        )
    quantity, shares = message.integer("Qty", Field.QUANTITY), read_shares(message)
    if kind in (commands.Allocate, commands.ChangeAllocations):
        shares = sized(shares, quantity)
    note = message.text("Txt") or message.first("Alloc").text("Txt")
    return kind(message.text("GrpID"), shares, read_group_terms(message), quantity, note)


def read_group_terms(message: Node) -> GroupTerms:
    """Of an instruction, or of an alert or a report, which state them alike."""
    averaged: dict[str | None, bool] = {PostTrdTyp.GIVE_UP: False, PostTrdTyp.AVERAGE_PRICE: True}
    return GroupTerms(
        contract=parts.read_contract(message.first("Instrmt")),
        direction=message.code("Side", codes.SIDE, Field.DIRECTION),
        trade_date=message.day("TrdDt", Field.TRADE_DATE),
        price=message.decimal("AvgPx", Field.PRICE),
        executing_firm=message.party(Party.FIRM).text("ID"),
        booking=replace(parts.read_booking(message), order_id=message.first("OrdAlloc").text("ClOrdID")),
        averaged=averaged.get(message.text("PostTrdTyp")),
        average_id=message.text("AvgPxGrpID"),
        rounded_price=message.decimal("RndPx", Field.ROUNDED_PRICE),
        residual=parts.read_amounts(message)[0].get(AmountType.RESIDUAL),
        trade_type=message.code("TrdTyp", codes.TRADE_TYPE, Field.TRADE_TYPE),
        venue=message.code("SesSub", codes.VENUE, Field.VENUE),
        quantity_in_units=parts.counts_units(message),
    )


def sending_firm(message: Node) -> str | None:
    """The firm that the instruction says it is from. A claiming firm names itself inside the Alloc."""
    purpose, role = message.text("Typ"), message.text("ExecOrClaimInd")
    if purpose in _BY_EITHER_FIRM and role is None:
        return None
    claims = purpose in _BY_CLAIMING_FIRM or (purpose in _BY_EITHER_FIRM and role == ROLE(Role.CLAIMING))
    return (message.first("Alloc") if claims else message).party(Party.FIRM).text("ID")


def read_shares(*parents: Node) -> tuple[Share, ...]:
    nodes, shares = [node for parent in parents for node in parent.all("Alloc")], []
    for row, node in enumerate(nodes):
        with in_row("allocation", row, of=nodes):
            firm, quantity = node.party(Party.FIRM).text("ID"), node.integer("Qty", Field.SHARE_QUANTITY)
            booking = replace(parts.read_booking(node), order_id=None)
            exchange = node.party(Party.EXCHANGE).capitals("ID")
            shares.append(Share(firm, quantity, booking, node.text("IndAllocID"), node.text("IndAllocID2"), exchange))
    return tuple(shares)


def write_instruction(command: Instruction, header: Element) -> Element:
    terms, (transaction, purpose) = command.terms, INSTRUCTIONS[type(command)]
    role = Role.CLAIMING if purpose in _BY_CLAIMING_FIRM else Role.EXECUTING
    return element(
        "AllocInstrctn",
        header,
        parts.write_contract(terms.contract),
        *map(write_share, command.shares),
        GrpID=command.group_id,
        TransTyp=transaction,
        Typ=purpose,
        ExecOrClaimInd=None if purpose in _BY_EITHER_FIRM else ROLE(role),
        Side=codes.SIDE(terms.direction),
        Qty=command.quantity,
        QtyTyp=codes.QtyTyp.UNITS if terms.quantity_in_units else None,
        AvgPx=terms.price,
        TrdDt=terms.trade_date,
        Txt=command.note,
    )


def write_share(share: Share) -> Element:
    return element(
        "Alloc",
        party(Party.EXCHANGE, share.exchange),
        party(Party.FIRM, share.firm),
        party(Party.ACCOUNT, share.booking.account, share.booking.origin),
        *parts.write_traders(share.booking),
        IndAllocID=share.reference,
        IndAllocID2=share.allocation_id,
        Qty=share.quantity,
        CustCpcty=codes.CTI(share.booking.cti),
    )
