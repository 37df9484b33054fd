"""Puts a firm's trade reports into sentences."""

from console.clearing import actions
from console.clearing.choices import AmountType, Channel, Role
from console.clearing.events import EventType
from console.clearing.models import Side
from console.clearing.profiles import profile_of
from console.fixml.codes import MtchStat, Party
from console.fixml.dialects import DIALECTS
from console.fixml.nodes import Node
from console.fixml.reading import read_mark
from console.journal.models import Entry
from console.reference.catalogue import Catalogue
from console.reference.models import Member, Product
from console.screens.display import money, price_text
from console.screens.panels.history import changes, quoted_note

_OWN_SENTENCES = {
    EventType.SUBMITTED: "You sent the {kind} to {receiver}",
    EventType.ALLEGED: "{author} alleged the {kind} to you",
    EventType.UPDATED: "You {changes}",
    EventType.TERMS_CHANGED: "{author} {changes}",
    EventType.CORRECTED: "{author} {changes}",
    EventType.CLAIMED: "You {claimed} it into {account}",
    EventType.MATCHED: "{them} {claimed} it",
    EventType.CLEARED: "The {kind} cleared at once into {account}",
    EventType.REJECTED: "{claimer} {rejected} it{note}",
    EventType.OPPOSED: "{them} rejected it{note}",
    EventType.CANCELLED: "{author} cancelled it",
    EventType.BROKEN: "{author} cancelled it",
    EventType.RESTORED: "It cleared again into {account}",
    EventType.RECEIVED: "It came into {account} {origin}",
    EventType.PRICED: "Its price turned final, at {price}",
    EventType.MARKED: "You marked it for {purpose}",
}
# Any other event type that an action declares reads as in “You challenged it”.
SENTENCES = {
    event_type: f"You {action.participle} it{'{note}' if action.takes_note else ''}"
    for action in actions.actions_on(Side)
    for event_type in action.events
} | _OWN_SENTENCES

# For a change that leaves this firm's own terms as they were.
_UNSEEN = {EventType.CORRECTED: "corrected another part of the trade", EventType.TERMS_CHANGED: "sent it again"}


def sentence(side: Side, event_type: EventType, message: Node, earlier: Node | None, catalogue: Catalogue) -> str:
    product, mark, disputes = side.trade.contract.product, read_mark(message, ""), profile_of(side.member).disputes
    facts = facts_of(message, catalogue, product)
    opposite = catalogue.member(facts["opposite firm"])
    them = opposite.firm.short_name if opposite else facts["opposite firm"]
    text = SENTENCES[event_type].format(
        kind=side.trade.kind,
        them=them,
        receiver="another of your accounts" if opposite == side.member else them,
        author={Role.EXECUTING: "You", Role.CLAIMING: them, Role.REPORTED: "The platform"}[Role(side.role)],
        claimer=them if side.role == Role.EXECUTING else "You",
        claimed="accepted" if side.role == Role.REPORTED or disputes else "claimed",
        rejected="declined" if disputes else "rejected",
        origin=f"from trade {parent}" if (parent := message.text("OrigTrdID")) else "from another firm",
        price=facts["price"],
        account=facts["account"],
        changes=changes(
            facts_of(earlier, catalogue, product) if earlier else {},
            facts,
            _UNSEEN.get(event_type, "saved it unchanged"),
        ),
        note=quoted_note(message),
        purpose=f"average price {mark.average_id or ''}".strip() if mark.average else "give-up",
    )
    was_cleared = earlier is not None and earlier.text("MtchStat") == MtchStat.MATCHED
    if event_type == EventType.CORRECTED and was_cleared and message.text("MtchStat") != MtchStat.MATCHED:
        return f"{text}, so it is out of your books until both firms accept it again"
    cleared = (
        side.role == Role.REPORTED
        and event_type in (EventType.CLAIMED, EventType.MATCHED)
        and message.text("MtchStat") == MtchStat.MATCHED
    )
    return f"{text}, and it cleared" if cleared else text


def as_the_platforms(text: str, entry: Entry) -> str:
    """A mark that the platform reported goes on and comes off without the firm."""
    if entry.event_type == EventType.MARKED and entry.channel == Channel.HOUSE:
        return f"It was{text.removeprefix('You').replace(' it ', ' ', 1)}, as the platform asked"
    if entry.event_type == EventType.UNMARKED and entry.sender and entry.sender.role == Member.Role.PLATFORM:
        return "It was unmarked, so that the platform could change it"
    return text


def facts_of(message: Node, catalogue: Catalogue, product: Product) -> dict[str, str]:
    dialect = DIALECTS[catalogue.house.code]
    terms, booking = dialect.read_terms(message), dialect.read_booking(message)
    if terms.contract.product != product.code and terms.contract.type:
        product = catalogue.instrument(terms.contract).product
    facts: dict[str, object] = {
        "contract": message.first("Instrmt").text("Sym"),
        "side": terms.direction,
        "quantity": f"{terms.quantity:,}",
        "price": terms.price is not None and price_text(terms.price, terms.price_type or "", product),
        "trade date": terms.trade_date,
        "opposite firm": terms.opposite_firm,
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
            amount and f"{money(abs(amount), product.currency)} to {'pay' if amount < 0 else 'receive'}"
        )
    return {name: str(value or "") for name, value in facts.items()}
