"""FIXML as a client would write and read it, sharing no code with the console."""

from decimal import Decimal
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr


def tag(name, /, *children, **attributes):
    written = "".join(f" {key}={quoteattr(str(value))}" for key, value in attributes.items() if value is not None)
    return f"<{name}{written}>{''.join(filter(None, children))}</{name}>"


def party(role, name, origin=None, cti=None):
    if name is None:
        return None
    return tag("Pty", origin and tag("Sub", ID=origin, Typ=26), cti and tag("Sub", ID=cti, Typ=4000), ID=name, R=role)


def future(code, period, exchange):
    return tag("Instrmt", ID=code, SecTyp="FUT", MMY=period, Exch=exchange)


GOLD = future("GC", "201608", "COMEX")
CRUDE = future("CL", "201607", "NYMEX")
NOTES = future("21", "201609", "CBT")
MINIS = future("ES", "201606", "CME")
EURODOLLARS = future("ED", "201609", "CME")
EURO_CALLS = tag("Instrmt", ID="EC", SecTyp="OOF", MMY="201609", PutCall=1, StrkPx="1.125", Exch="CME")
SWAP = tag("Instrmt", ID="CY25V2", SecTyp="CDS", MMY="202012", Exch="CMD")
CUSTOMER, HOUSE = 1, 2


def trade_report(
    action,
    contract=None,
    *,
    buy=None,
    sell=None,
    at=None,
    to=None,
    account=None,
    origin=None,
    cti=None,
    order=None,
    reason=None,
    theirs=(None,),
    amounts=(),
    firm=None,
    side=(),
    inside=None,
    **attributes,
):
    """`action` is TransTyp and RptTyp, a digit each. `side` adds attributes to RptSide, and `inside` children."""
    quantity = sell if buy is None else buy
    report_side = tag(
        "RptSide",
        party(1, firm),
        party(24, account, origin),
        party(17, getattr(to, "code", to)),
        party(48, *theirs),
        inside,
        Side=None if quantity is None else 1 if sell is None else 2,
        ClOrdID=order,
        CustCpcty=cti,
        OrdTyp=reason,
        **dict(side),
    )
    money = (tag("Amt", Typ=kind, Amt=amount) for kind, amount in dict(amounts).items())
    attributes = {"TransTyp": action[0], "RptTyp": action[1], "LastQty": quantity, "LastPx": at, **attributes}
    return tag("TrdCaptRpt", contract, *money, report_side, **attributes)


def transfer(contract=GOLD, **terms):
    usual = {"at": "1285.3", "to": "995", "account": "ALDER-1", "reason": "E", "TrdTyp": 3}
    return trade_report("00", contract, **{**usual, **({} if "buy" in terms else {"sell": 46}), **terms})


def reported_side(side, firm, account="FILLS", *inside, **attributes):
    return tag("RptSide", party(1, getattr(firm, "code", firm)), party(24, account), *inside, Side=side, **attributes)


def execution(contract=MINIS, *inside, action="00", lots=10, at="2058", buyer="560", seller="800", **attributes):
    sides = (reported_side(side, firm, ClOrdID="O1") for side, firm in ((1, buyer), (2, seller)) if firm)
    usual = {"TransTyp": action[0], "RptTyp": action[1], "ExecID": "X1", "TrdTyp": 0, "LastQty": lots, "LastPx": at}
    return tag("TrdCaptRpt", contract, *inside, *sides, **{**usual, **attributes})


def amendment(action, *inside, **attributes):
    """A platform's correction or cancellation, which states only what is given here."""
    return tag("TrdCaptRpt", *inside, **{"TransTyp": action[0], "RptTyp": action[1], "ExecID": "X1", **attributes})


def spread(period="201606", **attributes):
    return tag("Instrmt", ID="ED", SecTyp="MLEG", MMY=period, Exch="CME", **attributes)


def leg(period, side, lots, at):
    return tag("TrdLeg", tag("Leg", ID="ED", MMY=period, Side=side), Qty=lots, LastPx=at)


def share(firm=None, lots=None, account=None, **attributes):
    return tag("Alloc", party(1, getattr(firm, "code", firm)), party(24, account), Qty=lots, **attributes)


INSTRUCTIONS = {
    "allocate": (0, 17),
    "change": (1, 17),
    "cancel": (2, 17),
    "claim": (0, 18),
    "rebook": (1, 18),
    "refuse": (0, 19),
    "complete": (1, 13),
    "reopen": (1, 15),
    "cancel group": (2, 16),
    "sub-allocate": (0, 23),
    "reverse": (0, 20),
    "withdraw": (2, 20),
    "accept reversal": (0, 21),
    "refuse reversal": (0, 22),
}


def instruction(verb, *inside, **attributes):
    return tag("AllocInstrctn", *inside, TransTyp=INSTRUCTIONS[verb][0], Typ=INSTRUCTIONS[verb][1], **attributes)


class Message:
    def __init__(self, element):
        self.element, self.kind = element, element.tag

    def __repr__(self):
        return ElementTree.tostring(self.element, encoding="unicode").strip()

    def __eq__(self, other):
        return repr(self) == repr(other)

    def __getitem__(self, path):
        """`message["LastPx"]`, `message["Hdr/TID"]`; None where there is no such attribute."""
        parent, _, name = path.rpartition("/")
        found = self.element.find(parent or ".")
        return None if found is None else found.get(name)

    def pick(self, *paths):
        return tuple(self[path] for path in paths)

    def party(self, role, sub=None, under="."):
        return self[f"{under}//Pty[@R='{role}']/" + (f"Sub[@Typ='{sub}']/ID" if sub else "ID")]

    @property
    def shares(self):
        return [Message(each) for each in self.element.findall("Alloc")]

    @property
    def amounts(self):
        return {each.get("Typ"): Decimal(each.get("Amt")) for each in self.element.findall("Amt")}

    @property
    def refusal(self):
        refused = self["TrdRptStat"] == "1" or self.kind in ("BizMsgRej", "AllocInstrctnAck")
        return self["RejTxt"] or self["Txt"] if refused else None


def messages_in(document):
    root = ElementTree.fromstring(document)
    batch = root.find("Batch")
    return [Message(each) for each in (root if batch is None else batch)]
