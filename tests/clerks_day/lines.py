"""Every firm's trades and give-ups, as its own FIXML tells them."""

from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, Decimal
from typing import NamedTuple

from console.journal.models import Entry
from tests import xml
from tests.clerks_day.families import Families
from tests.reader import Reader

OFFERED, BOOKED, VOID = "offered", "booked", "void"
SIGNS = {"1": 1, "2": -1}
ORIGINS = {"1": "customer", "2": "house"}

# The execution ID that clerks give an adjustment on ICE's plain ticket. It names a trade, but need not obey it.
ADJUSTMENT = "ADJUSTMENT"
# Where ICE alleges a transfer that names no account.
ICE_DEFAULT = "DEFAULT"


class Booking(NamedTuple):
    account: str
    origin: str | None
    cti: str | None

    def __str__(self):
        return "/".join(map(str, self))


@dataclass(frozen=True)
class Line:
    """One firm's end of a trade or a give-up. Lots above zero are bought, and cash above zero is received."""

    number: str
    firm: str
    against: str
    symbol: str
    lots: int
    price: Decimal
    cash: Decimal
    booking: Booking
    standing: str
    kind: str
    match: str
    # Whether its firm made the offer.
    ours: bool
    # The platform's ID, which a spread's legs share.
    execution: str | None = None
    # The firm's own trade that this one offsets, or its group that this one gives up from.
    source: str | None = None
    # The group that it is marked into, and how many of its lots are.
    group: str | None = None
    marked: int = 0
    # Whether it is the claiming end of a reversal.
    reverses: bool = False
    # Each account's booking and lots, for a give-up that is claimed into several. `booking` is then the first.
    rows: tuple = ()
    # The word for its last message. It only helps clerks to find work.
    news: str = ""

    def parts(self):
        """Each account's booking, lots and cash. The first has the odd cents."""
        others = [
            (booking, lots, (self.cash * lots / abs(self.lots)).quantize(Decimal("0.01"), ROUND_DOWN))
            for booking, lots in self.rows[1:]
        ]
        first = self.booking, abs(self.lots) - sum(each[1] for each in others), self.cash - sum(e[2] for e in others)
        return [(booking, lots if self.lots > 0 else -lots, cash) for booking, lots, cash in (first, *others)]

    def __str__(self):
        deal = f"{self.lots:+} {self.symbol} at {self.price}, cash {self.cash}, {self.booking}"
        more = "".join(
            f", {name} {value}" for name in ("source", "group", "marked", "rows") if (value := getattr(self, name))
        )
        return f"{self.number}: {self.firm}'s {self.standing} {self.kind} with {self.against}, {deal}{more}"


class Lines(dict):
    """By their numbers."""

    def ends(self, line):
        """The other ends of a transfer or give-up."""
        return [each for each in self.standing() if each.match == line.match and each.lots * line.lots < 0]

    def legs(self, line):
        """With the other legs of its spread, at both firms."""
        return [each for each in self.values() if line.execution and each.execution == line.execution]

    def standing(self):
        return (each for each in self.values() if each.standing != VOID)

    def free_in(self, group):
        held = sum(each.marked for each in self.values() if each.group == group)
        return held - sum(abs(each.lots) for each in self.standing() if each.source == group)


class Feeds:
    def __init__(self, desks):
        self.house = desks[0].member.house_id
        self.readers = {desk.code: Reader() for desk in desks}
        self.lines, self._position = Lines(), 0
        # CME names the original of a transfer by its long ID.
        self._numbers = {}

    def read(self):
        """What the new messages changed, as {number: (before, after)}: those of the request, and those of rules.

        None for the first if the request caused no message.
        """
        asked, ruled = None, {}
        entries = Entry.objects.filter(house=self.house, direction="out", position__gt=self._position)
        columns = "position", "member__code", "channel", "event_type", "body"
        for position, firm, channel, news, body in entries.order_by("position").values_list(*columns):
            self._position = position
            if firm not in self.readers:
                continue
            [message] = xml.messages_in(f"<FIXML>{body}</FIXML>")
            self.readers[firm].read(message)
            asked = asked or {}
            changes = ruled if channel == "rule" else asked
            for line in self._told(firm, message, news):
                before = changes[line.number][0] if line.number in changes else self.lines.get(line.number)
                changes[line.number] = before, line
                self.lines[line.number] = line
        return asked, ruled

    def _told(self, firm, message, news):
        if message.kind == "AllocInstrctnAlert":
            return self._regrouped(message)
        if message.kind == "PosRpt":
            return []
        line = self._trade(firm, message) if message.kind == "TrdCaptRpt" else _give_up(firm, message)
        if known := self.lines.get(line.number):
            line = replace(line, ours=known.ours, group=known.group, marked=known.marked)
        if line.kind == "transfer" and not line.source:
            line = replace(line, reverses=self._reverses(line, known, news, message["TrnsfrRsn"]))
        return [replace(line, news=news)]

    def _reverses(self, line, known, news, reason):
        """A reversal is alleged where the lots are held. The other firm of a fill may claim it as new lots instead."""
        families = Families(self.lines)
        if not known or (news == "terms-changed" and line.booking != known.booking):
            return families.is_where_held(line) and (line.booking.account != ICE_DEFAULT or reason == "REV")
        if known.reverses and (known.standing, line.standing) == (OFFERED, BOOKED):
            return families.original(line).kind == "transfer" or families.is_where_held(line)
        return known.reverses

    def _regrouped(self, alert):
        group, fill = alert["GrpID"], alert["AllExc/TrdID"]
        if alert["TransTyp"] == "2":
            return [replace(each, group=None, marked=0) for each in self.lines.values() if each.group == group]
        joins = max(0, int(alert["Qty"]))
        return [replace(self.lines[fill], group=group if joins else None, marked=joins)] if fill else []

    def _trade(self, firm, report):
        number, lots = report["TrdID"], SIGNS[report["RptSide/Side"]] * int(report["LastQty"])
        self._numbers[firm, report["TrdID2"] or number] = number
        is_transfer = report["TrdTyp"] == "3"
        original = self.lines.get(self._numbers.get((firm, report["OrigTrdID"]))) if is_transfer else None
        offsets = original and original.lots * lots < 0 and report["ExecID"] != ADJUSTMENT
        return Line(
            number,
            firm,
            report.party(17) or report.party(18),
            report["Instrmt/Sym"],
            lots,
            Decimal(report["LastPx"]),
            _cash(report, lots),
            _booking(report, "RptSide", report["RptSide/CustCpcty"]),
            VOID if report["TransTyp"] in ("1", "4") else BOOKED if report["MtchStat"] == "0" else OFFERED,
            "transfer" if is_transfer else "fill",
            report["MtchID"],
            ours=is_transfer and report["RptTyp"] != "1",
            execution=None if is_transfer else report["ExecID"],
            source=original.number if offsets else None,
        )


def _give_up(firm, report):
    gives = report["ExecOrClaimInd"] != "1"
    lots = (-1 if gives else 1) * SIGNS[report["Side"]] * int(report["Qty"])
    rows = tuple((_booking(each, ".", each["CustCpcty"]), int(each["Qty"])) for each in report.shares)
    return Line(
        report["Alloc/IndAllocID2"],
        firm,
        report.party(1, under="Alloc" if gives else "."),
        report["Instrmt/Sym"],
        lots,
        Decimal(report["RndPx"] or report["AvgPx"]),
        _cash(report, lots),
        _booking(report, ".", None) if gives else _booking(report, "Alloc", report["Alloc/CustCpcty"]),
        {"6": OFFERED, "10": OFFERED, "9": BOOKED, "14": BOOKED}.get(report["Stat"], VOID),
        "give-up",
        report["MtchID"],
        ours=gives,
        source=report["GrpID"],
        rows=rows if len(rows) > 1 else (),
    )


def _cash(message, lots):
    """ICE quotes it by the contract."""
    return message.amounts.get("CRES", Decimal(0)) * (abs(lots) if message["Hdr/SID"] == "ICE" else 1)


def _booking(message, under, cti):
    account = f"{under}/Pty[@R='24']"
    return Booking(message[f"{account}/ID"] or "", ORIGINS.get(message[f"{account}/Sub[@Typ='26']/ID"]), cti)
