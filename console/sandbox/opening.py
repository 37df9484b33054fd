"""Fills the sandbox's empty database, as its file says."""

from dataclasses import dataclass
from datetime import datetime

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.utils.text import slugify

from console.demo import firms, markets
from console.demo.clocks import sample_day
from console.fixml.dialects import DIALECTS
from console.reference.loading import load_folder
from console.reference.models import ApiKey, Exchange, Firm, House, Member, Product, ProductType, User
from console.reference.starter import load_market_holidays, load_starter_catalogue
from console.sandbox import cast, robots
from console.sandbox.cast import Cast
from console.sandbox.inputs import BadInput, Inputs
from console.sandbox.plan import Plan
from console.tabular.raw import BadFile
from console.trace.loading import FILES


@dataclass(frozen=True)
class Opening:
    # By house and code, as in “CME 010”.
    keys: dict[str, str]
    casts: dict[str, Cast]


@transaction.atomic
def fill(plan: Plan) -> Opening:
    has_catalogue = plan.reference and any(path.name.lower() == "products.csv" for path in plan.reference.iterdir())
    for house in House.objects.all():
        if not has_catalogue:
            load_market_holidays(house, plan.day.year if plan.day else None)
        house.business_date = plan.day or sample_day(house)
        house.clock_stopped_at = datetime.combine(house.business_date, plan.clock, house.zone)
        house.closes_by_itself = plan.clock < house.cut_off
        house.save()
    if not has_catalogue:
        load_starter_catalogue()
    if plan.reference:
        try:
            load_folder(plan.reference, FILES)
        except BadFile as fault:
            raise BadInput(f"reference: {fault}") from None
        _create_users()
    else:
        firms.create()
        markets.create(House.objects.get(code="CME"))
        _link_to_singapore()
    keys = _issue_keys(plan.keys)
    robots.replace_all(plan.robots)
    return Opening(keys, {house.code: cast.create(house) for house in House.objects.filter(code__in=DIALECTS)})


def _link_to_singapore() -> None:
    """The starter catalogue has no cross-exchange agreement, and two scenarios need one. So this one is made up."""
    Exchange.objects.create(house_id="CME", code="SX", name="Singapore Exchange", clearing_org="SX", firm_exchange="SX")
    Product.objects.filter(exchange__code="CME", symbol="6E", type=ProductType.FUTURE).update(cross_exchange="SX")


def _create_users() -> None:
    """As the demo's: a clerk for each firm, and the operator."""
    hashed, names = make_password(firms.password()), set[str]()
    for firm in Firm.objects.all():
        name = next(
            each
            for each in (slugify(firm.short_name), slugify(firm.name), f"firm{firm.pk}")
            if each and each not in names
        )
        names.add(name)
        User.objects.create(username=f"{name}-clerk", password=hashed, firm=firm, role=User.Role.CLERK)
    User.objects.create(username=firms.OPERATOR, password=hashed, is_staff=True, is_superuser=True)


def _issue_keys(stated: Inputs) -> dict[str, str]:
    secrets: dict[Member, str] = {}
    for name in stated:
        member, secret = stated.member(name, name, of_futures=False), stated.text(name, length=200)
        if not secret or " " in secret or not secret.isascii():
            raise stated.fault(name, "a key is one word of ASCII characters.")
        if member in secrets or secret in secrets.values():
            raise stated.fault(name, "each member has one key, and each key one member.")
        secrets[member] = secret
    return {
        str(each): ApiKey(member=each, name="Sandbox").issue(secrets.get(each, "")) for each in Member.objects.all()
    }
