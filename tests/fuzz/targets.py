"""Each target gives its bytes to a reader. Whatever it raises is a finding: bad input must end in a refusal."""

import io
import re
from contextlib import contextmanager, suppress
from datetime import UTC, date, time
from decimal import Decimal
from zipfile import ZipFile
from zlib import crc32

from django.db import transaction
from lxml import etree

from console import verify
from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.engine.pipeline import execute
from console.exact import is_price
from console.fix import explaining
from console.fix.frames import Framer, MessageTooLong
from console.fix.messages import Fault, parse
from console.fix.values import Kind
from console.fixml import documents
from console.fixml.dialects import dialect_of
from console.fixml.elements import element, parsed
from console.fixml.files import read_messages
from console.fixml.limits import BadDocument
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.reference import finder
from console.reference.models import Member, Product
from console.reference.quotes import quote, read_price
from console.refusals import Field, Refused
from console.screens.bonds import inputs
from console.screens.inspector import Explained
from console.screens.lists.messages import row_of
from console.tabular import parsing
from console.tabular.raw import BadFile
from console.trace import reading as bond_reading
from console.trace.commands import Rejected
from console.uploads import reading, steps
from tests.fuzz import mutations, samples
from tests.trace import wire
from tests.trace.conftest import Peer
from tests.uploads.files import repacked


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def show(row):
    """All that the Messages screen and the Inspector make of a stored message."""
    return row.what, row.about, row.viewer.highlighted, row.viewer.sections


class Target:
    seeds: list[bytes]
    change = staticmethod(mutations.spliced)

    def mutate(self, data, dice):
        return self.change(data, self.seeds, dice)


class Documents(Target):
    """Both dialects' readers, and a file of several documents."""

    change = staticmethod(mutations.xml)

    def __init__(self):
        self.seeds = [*samples.at_cme(), *samples.at_ice()]
        self.senders = list(Member.objects.filter(code__in=["010", "090"]).select_related("house"))

    def __call__(self, data):
        with suppress(BadDocument, parsing.Unreadable):
            list(read_messages(data))
        with suppress(BadDocument):
            for message in documents.split(data):
                for sender in self.senders:
                    assert len(dialect_of(sender).read(message, sender, "").idempotency_keys) == 2
                assert Explained(message.text).sentence


class Requests(Target):
    """From the bytes to the books, and back as messages. The root's `from` names the sender."""

    change = staticmethod(mutations.xml)

    def __init__(self, house, seeds):
        self.seeds = seeds
        self.senders = {each.code: each for each in Member.objects.filter(house=house).select_related("house")}

    def __call__(self, data):
        named = re.search(rb'from="(\w+)"', data)
        if sender := self.senders.get(named and named[1].decode()):
            with suppress(BadDocument), undone():
                self._send(documents.split(data), sender, verified=crc32(data) % 16 == 0)

    def _send(self, messages, sender, *, verified):
        head = Entry.objects.latest("pk").pk
        requests = [dialect_of(sender).read(message, sender, "") for message in messages]
        outcomes = list(execute(requests, Actor(sender, Channel.API, "fuzz")))
        assert all(outcome.answer for outcome in outcomes)
        for entry in Entry.objects.filter(pk__gt=head):
            show(row_of(entry))
        # It takes ten times as long as all the rest.
        if verified and any(outcome.events for outcome in outcomes):
            assert [fault for check in verify.books.CHECKS for fault in check()] == []


class Frames(Target):
    """Bytes as they come from a socket, and again as a body with the right length and checksum."""

    change = staticmethod(mutations.separated(b"|", b"="))

    def __init__(self):
        self.seeds = [wire.addressed(text, "OAK", 1).encode() for text in samples.fix(Peer("OAK").logs_on())]
        self.seeds += [wire.frame(seed.decode()) for seed in self.seeds[:3]]

    def __call__(self, data):
        stream, framer = data + wire.frame(data.decode("latin-1")), Framer()
        with suppress(MessageTooLong):
            for frame in filter(None, [*framer.feed(stream[:40]), *framer.feed(stream[40:])]):
                with suppress(Fault, Rejected):
                    if (message := parse(frame))[35] == "AE":
                        parsed(explaining.as_fixml(message))
                        list(explaining.in_words(message))
                        bond_reading.read(message)


class Session(Target):
    """A line is a message of a session that is logged on. Only a fault of the console's own gives 4069."""

    change = staticmethod(mutations.separated(b"|", b"="))

    def __init__(self):
        texts = samples.fix(Peer("OAK").logs_on())
        self.seeds = [text.encode() for text in (*texts, *map("\n".join, zip(texts, reversed(texts), strict=True)))]

    def __call__(self, data):
        with undone(), suppress(MessageTooLong):
            head, oak = Entry.objects.latest("pk").pk, Peer("OAK")
            oak.asks("35=A|98=0|108=30|141=Y")
            for line in data.decode("latin-1").split("\n")[:4]:
                assert "4069" not in [answer[751] for answer in oak.sends(line)]
            for entry in Entry.objects.filter(pk__gt=head):
                show(row_of(entry))


class Prices(Target):
    """A price that is read must be shown in a way that reads the same."""

    def __init__(self):
        self.seeds = [text.encode() for text in (*samples.PRICES, *mutations.ODD)]
        self.products = list({product.quoted_in: product for product in Product.objects.all()}.values())

    def __call__(self, data):
        text = data.decode(errors="ignore")
        for product in self.products:
            with suppress(parsing.Unreadable):
                price = read_price(text, product)
                assert not is_price(price) or read_price(quote(price, product), product) == price
        for read in (
            inputs.bond_price,
            inputs.face_amount,
            parsing.whole_number,
            lambda text: parsing.number(text, ","),
        ):
            with suppress(parsing.Unreadable):
                assert Decimal(read(text)).is_finite()
        with suppress(Refused):
            _attribute(text).integer("A", Field.PRICE)
        finder.parse(text)


class Dates(Target):
    def __init__(self):
        self.seeds = [text.encode() for text in (*samples.DATES, *mutations.ODD)]

    def __call__(self, data):
        text = data.decode(errors="ignore")
        for day_first in None, True, False:
            with suppress(parsing.Unreadable):
                assert parsing.day((day := parsing.day(text, day_first)).isoformat()) == day
        with suppress(parsing.Unreadable):
            assert re.fullmatch("20[0-9]{2}(0[1-9]|1[0-2])", parsing.period(text, 2016))
        with suppress(parsing.Unreadable):
            assert isinstance(inputs.clock_time(text), time)
        with suppress(Refused):
            _attribute(text).day("A", Field.TRADE_DATE)
        with suppress(Refused):
            moment = _attribute(text).moment("A", Field.EXECUTED_AT, UTC)
            assert moment is None or moment.astimezone(UTC).date() > date.min
        parsing.is_day(text), parsing.excel_day(text), [kind.fits(text) for kind in Kind]


class Tables(Target):
    """An upload of CSV, as far as its preview."""

    change = staticmethod(mutations.separated(b","))

    def __init__(self):
        self.seeds, self.member = samples.tables(), Member.objects.get(code="010")

    def __call__(self, data):
        with suppress(BadFile):
            steps.check(*reading.read(io.BytesIO(data), "file", self.member, "fuzz"))


class Sheets(Tables):
    """The same with a workbook, whose one sheet is the input."""

    change = staticmethod(mutations.xml)

    def __init__(self):
        super().__init__()
        self.workbook = samples.workbook()
        self.seeds = [ZipFile(io.BytesIO(self.workbook)).read("xl/worksheets/sheet1.xml")]

    def __call__(self, data):
        super().__call__(repacked(self.workbook, lambda _: data))


def _attribute(text):
    with suppress(ValueError):
        return Node(parsed(element("Any", A=text)))
    return Node(None)


def mutated(target, data, dice):
    """None if it is past what the target's own mutation can read."""
    with suppress(etree.XMLSyntaxError, SyntaxError, ValueError):
        return target.mutate(data, dice)
    return None


TARGETS = {
    "documents": Documents,
    "cme": lambda: Requests("CME", samples.at_cme()),
    "ice": lambda: Requests("ICE", samples.at_ice()),
    "frames": Frames,
    "session": Session,
    "prices": Prices,
    "dates": Dates,
    "tables": Tables,
    "sheets": Sheets,
}
