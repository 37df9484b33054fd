"""The templates to fill in: a header, one example that the member could book, and what each column holds."""

from django.db.models import F

from console.clearing.choices import GroupState
from console.clearing.models import Group
from console.clearing.profiles import profile_of
from console.exact import plain
from console.reference.models import Contract, Member, ProductType
from console.tabular.sheets import Cell, Sheet
from console.uploads.kinds import INSTRUCTIONS, Kind


def template_sheet(kind: Kind, member: Member) -> Sheet:
    example = _example(member)
    if kind is INSTRUCTIONS:
        example |= {"order_id": "EXAMPLE", "method": "Average", "order_lots": example["quantity"]}
    titles = [kind.column(name).title for name in kind.template]
    return Sheet(kind.name.capitalize(), titles, [[example.get(name) for name in kind.template]], is_template=True)


def help_sheet(kind: Kind, member: Member) -> Sheet:
    rows = [
        (kind.column(name).title, "Needed" if name in kind.required else "", kind.column(name).help_text)
        for name in kind.offered_columns(member)
    ]
    return Sheet("Columns", ("Column", "Needed", "What it holds"), rows)


def _example(member: Member) -> dict[str, Cell]:
    house = member.house
    groups = Group.objects.filter(member=member, state=GroupState.COMPLETE, allocated__lt=F("quantity"))
    group = groups.order_by("-pk").first()
    futures = Contract.objects.filter(
        product__exchange__house=house, product__type=ProductType.FUTURE, expires__gte=house.business_date
    )
    if member.role == Member.Role.MEMBER:
        futures = futures.filter(product__exchange__firm_exchange__in=member.firm_exchanges)
    example: dict[str, Cell] = {
        "trade_type": "Block",
        "trade_date": house.business_date.isoformat(),
        "direction": "Sell",
        "quantity": 1,
        "reason": profile_of(member).reasons[0].value,
        "group_id": str(group.number) if group else "The group's ID",
        **dict.fromkeys(("account", "claiming_account", "buyer_account", "seller_account", "execution_id"), "EXAMPLE"),
    }
    if contract := futures.order_by("expires", "pk").first():
        product = contract.product
        others = house.members.filter(role=Member.Role.MEMBER, exchanges__firm_exchange=product.exchange.firm_exchange)
        codes = list(others.exclude(pk=member.pk).values_list("code", flat=True).distinct()[:2])
        example |= dict(zip(("buyer", "seller"), codes, strict=False))
        example |= {
            "exchange": product.exchange.code,
            "product": product.symbol,
            "period": contract.period,
            "price": plain(contract.settlement_price(house.business_date) or product.tick),
            "opposite_firm": example.get("buyer"),
        }
    return example
