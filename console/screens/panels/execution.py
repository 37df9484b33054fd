"""The panel of an execution, for the platform that reported it."""

from collections.abc import Iterator

from console.clearing import actions
from console.clearing.events import EventType
from console.clearing.models import Execution
from console.fixml.codes import Party
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.screens.display import long_date
from console.screens.items import item_of
from console.screens.panels.base import Button, Panel
from console.screens.panels.history import changes, quoted_note

SENTENCES = {
    EventType.SUBMITTED: "You reported it",
    EventType.CORRECTED: "You {changes}",
    EventType.MATCHED: "Both firms accepted it, and it cleared",
    EventType.REJECTED: "A firm rejected it{note}",
    EventType.CANCELLED: "You cancelled it",
    EventType.BROKEN: "You cancelled it",
    EventType.PRICED: "Its price turned final",
}


class ExecutionPanel(Panel[Execution]):
    @property
    def title(self) -> str:
        return f"{self.subject.member.house_id} execution {self.subject.execution_id}"

    def worded_buttons(self) -> Iterator[Button]:
        item = self.item
        yield Button(actions.CORRECT_EXECUTION, label="Correct", style="go grow")
        effect = f"{item.headline}, bought by {item.opposite}. Both firms lose it, and this cannot be undone."
        yield Button(actions.CANCEL_EXECUTION, effect, "Cancel it", label="Cancel trade")

    def sentence(self, entry: Entry, message: Node, earlier: Node | None) -> str:
        changed = changes(_facts(earlier) if earlier else {}, _facts(message))
        return SENTENCES[EventType(entry.event_type)].format(changes=changed, note=quoted_note(message))

    @property
    def description(self) -> str:
        first = self.subject.legs[0].trade
        return first.contract.product.name if self.subject.is_spread else first.instrument.description

    @property
    def terms(self) -> Iterator[tuple[str, str]]:
        execution = self.subject
        yield "Kind", execution.get_type_display()
        for name, party in zip(("Buyer", "Seller"), execution.buyer_and_seller, strict=True):
            yield name, " · ".join(filter(None, (party.member.name, party.account)))
        yield "Trade date", long_date(execution.legs[0].trade.trade_date)
        if execution.is_spread:
            yield from ((f"Buyer's leg {side.trade.leg}", item_of(side).headline) for side in execution.legs)


def _facts(message: Node) -> dict[str, str]:
    facts = {
        "contract": message.first("Instrmt").text("Sym"),
        "quantity": message.text("LastQty"),
        "price": message.text("LastPx"),
        "trade date": message.text("TrdDt"),
    }
    for place, leg in enumerate(message.all("TrdLeg"), 1):
        facts[f"terms of leg {place}"] = f"{leg.text('Qty')} {leg.first('Leg').text('MMY')} at {leg.text('LastPx')}"
    for name, side in zip(("buyer", "seller"), message.all("RptSide"), strict=True):
        facts[name] = side.party(Party.FIRM).text("ID")
        facts[f"{name}'s account"] = side.party(Party.ACCOUNT).text("ID")
        facts[f"{name}'s order"] = side.text("ClOrdID")
    return {name: value or "" for name, value in facts.items()}
