"""What goes to a member's OUT queue next: its feed after its place, and in between the answers to its repeats."""

from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from django.db import transaction

from console.journal.models import Entry
from console.queues.models import QueuePair, Resend

# A page is one transaction at the broker, and what a crash can make the gateway send twice.
MESSAGES_PER_PAGE = 200
# A page ends with the message that reaches this. The broker keeps a transaction in memory.
CHARACTERS_PER_PAGE = 1_000_000


class Outgoing(NamedTuple):
    number: int
    body: str


@dataclass(frozen=True)
class Page:
    messages: list[Outgoing] = field(default_factory=list)
    # Set if the messages answer repeats. Otherwise they are the next of the feed.
    resends: list[Resend] = field(default_factory=list)

    def fill(self, pair: QueuePair, first: int, last: int) -> bool:
        """Adds these numbers of the feed, as far as they fit. Returns whether there is room for more."""
        last = min(last, first + MESSAGES_PER_PAGE - len(self.messages) - 1)
        characters = sum(len(message.body) for message in self.messages)
        for row in Entry.objects.feed(pair.member).filter(number__range=(first, last)).values_list("number", "body"):
            self.messages.append(message := Outgoing(*row))
            if (characters := characters + len(message.body)) >= CHARACTERS_PER_PAGE:
                return False
        return len(self.messages) < MESSAGES_PER_PAGE


def next_page(pair: QueuePair) -> Page:
    # The feed first, so that no resend can be committed unseen in front of these messages.
    (feed := Page()).fill(pair, pair.place + 1, pair.place + MESSAGES_PER_PAGE)
    resends = list(pair.resends.order_by("pk")[:MESSAGES_PER_PAGE])
    if not resends or resends[0].after > pair.place:
        return Page([each for each in feed.messages if not resends or each.number <= resends[0].after])
    page = Page()
    for resend in takewhile(lambda each: each.after <= pair.place, resends):
        page.resends.append(resend)
        if not page.fill(pair, resend.first, resend.last):
            break
    return page


def confirm(pair: QueuePair, page: Page) -> None:
    """Once the broker has stored the page."""
    last = page.messages[-1].number
    if not page.resends:
        # Not if the operator has moved the place meanwhile, or another gateway has taken over.
        QueuePair.objects.filter(pk=pair.pk, holder=pair.holder, place=pair.place).update(place=last)
        return
    *whole, final = page.resends
    with transaction.atomic():
        # Of a long answer, the rest stays for the next page.
        pair.resends.filter(pk=final.pk).update(first=last + 1)
        pair.resends.filter(pk__in=[each.pk for each in (page.resends if last == final.last else whole)]).delete()
