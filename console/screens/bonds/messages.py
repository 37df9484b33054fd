"""A FIX message as a row of the Messages screen."""

from dataclasses import dataclass
from functools import cached_property

from django.urls import reverse

from console.fix.codes import Event, PartyRole, SideCode
from console.fix.fields import Tag
from console.fix.messages import Block, parse_stored
from console.fixml.summaries import phrase, with_commas
from console.journal.models import Entry
from console.screens.viewer import FixViewer
from console.trace.commands import Submit
from console.trace.reading import kind_of


@dataclass
class FixRow:
    entry: Entry

    template = "panels/message.html"

    @property
    def title(self) -> str:
        return f"{self.entry.member} {self.entry}"

    @cached_property
    def message(self) -> Block:
        return parse_stored(self.entry.body)

    @property
    def what(self) -> str:
        if self.entry.is_request:
            kind = kind_of(self.message)
            return "Report" if kind in (Submit, None) else kind.__name__
        return "Refused" if self.entry.refusal else str(Event(self.message[Tag.MessageEventSource]).label)

    @property
    def about(self) -> str:
        """The trade as the message itself gives it, from the reporter's side."""
        message = self.message
        bond = next((name[Tag.SecurityAltID] for name in message.group(Tag.NoSecurityAltID)), message[Tag.SecurityID])
        if len(message.group(Tag.NoSides)) != 2:
            # The answer to a cancel names no bond.
            return phrase(bond or f"Report {message[Tag.TradeID]}")
        face = with_commas(message[Tag.LastQty])
        return phrase(self._reporter_and_verb(), face, bond, "at", message[Tag.LastPx] or "no price")

    def _reporter_and_verb(self) -> str:
        verbs = {SideCode.BUY.value: "buys", SideCode.SELL.value: "sells"}
        for side in self.message.group(Tag.NoSides):
            for party in side.group(Tag.NoPartyIDs):
                if party[Tag.PartyRole] == PartyRole.REPORTER:
                    return f"{party[Tag.PartyID]} {verbs.get(side[Tag.Side], 'trades')}"
        return ""

    @property
    def viewer(self) -> FixViewer:
        return FixViewer(self.entry.body)

    @property
    def address(self) -> str | None:
        return reverse("bond", args=[self.entry.subject]) if self.entry.subject else None
