"""A trade's history, read from the firm's own messages and from nothing else."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from console.clearing.events import News
from console.clearing.models import Side
from console.clearing.words import AmountType, Role
from console.fixml.cme.reading import read_booking, read_terms
from console.fixml.codes import Party
from console.fixml.elements import parsed
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.reference.catalogue import Catalogue
from console.reference.models import Product
from console.screens.display import money, price_text

_SENTENCES = {
    News.SUBMITTED: "You sent the {kind} to {them}",
    News.ALLEGED: "{them} alleged the {kind} to you",
    News.UPDATED: "You {changes}",
    News.TERMS_CHANGED: "{them} {changes}",
    News.CLAIMED: "You claimed it into {account}",
    News.MATCHED: "{them} claimed it",
    News.CLEARED: "The {kind} cleared at once into {account}",
    News.REJECTED: "{claimer} rejected it{note}",
    News.CANCELLED: "{executor} cancelled it",
}


@dataclass(frozen=True)
class Step:
    sentence: str
    message: Entry
    # The firm's own request that led to the message.
    request: Entry | None


def timeline(side: Side) -> list[Step]:
    """Oldest first, one step for each version of the side."""
    catalogue = Catalogue(side.member.house)

    @cache
    def firm_name(code: str) -> str:
        member = catalogue.member(code)
        return member.firm.short_name if member else code

    steps: list[Step] = []
    before: dict[str, str] = {}
    request = None
    for entry in side.member.journal.filter(subject=side.number).order_by("position"):
        if entry.is_request:
            request = entry
            continue
        message = Node(parsed(entry.body))
        facts = _facts(message, catalogue, side.trade.contract.product)
        them, claiming = firm_name(facts["claiming firm"]), side.role == Role.CLAIMING
        sentence = _SENTENCES[News(entry.news)].format(
            kind=kind_of(side),
            them=them,
            claimer="You" if claiming else them,
            executor=them if claiming else "You",
            account=facts["account"],
            changes=_listed(list(_changes(before, facts))),
            note=f": “{message.text('Txt')}”" if message.text("Txt") else "",
        )
        steps.append(Step(sentence, entry, request))
        request, before = None, facts
    return steps


def kind_of(side: Side) -> str:
    kind = side.trade.get_type_display()
    return kind if kind.isupper() else kind.lower()


def _facts(message: Node, catalogue: Catalogue, product: Product) -> dict[str, str]:
    terms, booking = read_terms(message), read_booking(message)
    if terms.contract.product != product.code:
        product = catalogue.instrument(terms.contract).product
    facts: dict[str, object] = {
        "contract": message.first("Instrmt").text("Sym"),
        "side": terms.direction,
        "quantity": f"{terms.quantity:,}",
        "price": terms.price is not None and price_text(terms.price, terms.price_type or "", product),
        "trade date": terms.trade_date,
        "claiming firm": terms.opposite_firm,
        "account": booking.account,
        "origin": booking.origin,
        "CTI": booking.cti,
        "order ID": booking.order_id,
        "reason": booking.reason,
        "claiming account": message.first("RptSide").party(Party.CLAIMING_ACCOUNT).text("ID"),
    }
    for kind in AmountType.RESIDUAL, AmountType.UPFRONT:
        amount = terms.amounts.get(kind)
        facts[kind.label.lower()] = (
            amount and f"{money(amount, product.currency)} to {'pay' if amount < 0 else 'receive'}"
        )
    return {name: str(value or "") for name, value in facts.items()}


def _changes(before: dict[str, str], after: dict[str, str]) -> Iterator[str]:
    for name, value in after.items():
        if (old := before.get(name, value)) != value:
            yield f"the {name} from {old} to {value or 'none'}" if old else f"the {name} to {value}"


def _listed(changes: list[str]) -> str:
    if not changes:
        return "saved it unchanged"
    *others, last = changes
    return f"changed {', '.join(others)} and {last}" if others else f"changed {last}"
