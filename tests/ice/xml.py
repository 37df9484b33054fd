"""ICE's messages as a client would write them. An action is TransTyp then RptTyp, with a dash for one left out."""

from tests.xml import CUSTOMER, future, party, tag

TODAY = "2016-05-11"
SUGAR, JUICE = future("SB", "201607", "IFUS"), future("OJ", "201607", "IFUS")
SUGAR_PUTS = tag("Instrmt", ID="SB", SecTyp="OOF", MMY="201607", PutCall=0, StrkPx="16.5", Exch="IFUS")
CALENDAR = (
    tag("Instrmt", ID="SB", SecTyp="MLEG", MMY="201607", Exch="IFUS")
    + tag("TrdLeg", tag("Leg", ID="SB", MMY="201607", Side=1), Qty=10, LastPx="16.77")
    + tag("TrdLeg", tag("Leg", ID="SB", MMY="201610", Side=2), Qty=10, LastPx="17.02")
)
MARKET = party(22, "IFUS") + party(21, " ICUS")
NEW, REPLACE, REVERSE, CANCEL, ALLEGE, ACCEPT, DECLINE = "00", "20", "40", "10", "01", "22", "23"


def actions(*messages):
    return [each["TransTyp"] + each["RptTyp"] if each.kind == "TrdCaptRpt" else each.kind for each in messages]


def booking(report):
    return report.party(24), report.party(24, 26), report["RptSide/CustCpcty"]


def account_party(name, origin):
    return tag("Pty", origin and tag("Sub", ID=origin, Typ=26), ID=name, R=24) if name or origin else None


def report(action, *inside, **attributes):
    transaction, kind = (None if code == "-" else code for code in action)
    return tag("TrdCaptRpt", *inside, TransTyp=transaction, RptTyp=kind, **attributes)


def side(direction, firm, *inside, account=None, origin=None, cti=None, **attributes):
    named = party(1, firm), account_party(account, origin)
    return tag("RptSide", *named, *inside, Side=direction, CustCpcty=cti, **attributes)


def alloc(firm, lots, account=None, origin=None, cti=None, market=MARKET):
    return tag("Alloc", market, party(1, firm), account_party(account, origin), Qty=lots, CustCpcty=cti)


def own(lots, account):
    """A part that Juniper keeps."""
    return alloc("090", lots, account, CUSTOMER, 4)


def execution(contract=SUGAR, *, lots=10, at="16.77", **attributes):
    """Juniper buys from Maple."""
    people = party(12, "7001"), party(44, "DESK-9"), party(55, "LINE-2")
    buyer = side(1, "090", *people, account="J1", origin=CUSTOMER, cti=4, ClOrdID="BID-1", AgrsrInd="Y")
    seller = side(2, "092", party(12, "7002"), account="M1", origin=2, cti=2, ClOrdID="ASK-1", AgrsrInd="N")
    usual = {"ExecID": "E1", "TrdTyp": 0, "LastQty": lots, "LastPx": at, "TrdDt": TODAY}
    return report(NEW, contract, buyer, seller, **usual | attributes)


def transfer(*receivers, contract=SUGAR, lots=10, at="16.77", direction=2, amount=None, **attributes):
    """From Juniper, and to Larch unless receivers are given."""
    receivers = receivers or [alloc("132", lots, "L1", CUSTOMER, 4)]
    sender = side(direction, "090", *receivers, account="J1", origin=CUSTOMER, cti=4, SesSub="X")
    usual = {"TrdTyp": 3, "LastQty": lots, "LastPx": at, "TrdDt": TODAY}
    return report(NEW, contract, residual(amount), sender, **usual | attributes)


def residual(amount):
    return amount and tag("Amt", Typ="CRES", Amt=amount)


def request(action, trade, *beside, inside=(), account=None, origin=None, cti=None, give_up=None, **attributes):
    """Quotes the terms of the firm's own report, as the specification's requests do."""
    named = {name: trade[f"Instrmt/{name}"] for name in ("CFI", "SecTyp", "Exch", "ID", "MMY", "PutCall", "StrkPx")}
    quoted = {name: trade[name] for name in ("TrdID", "LastPx", "LastQty", "TrdDt", "TxnTm")}
    booked = {"account": account, "origin": origin, "cti": cti}
    ours = side(trade["RptSide/Side"], trade["Hdr/TID"], *inside, **booked, AllocInd=give_up)
    return report(action, tag("Instrmt", **named), ours, *beside, **quoted | attributes)


def change(trade, *beside, **changes):
    return request(REPLACE, trade, *beside, **changes)


def accept(trade, **changes):
    return request("-2", trade, **changes)


def challenge(trade, **attributes):
    return request("-3", trade, **attributes)


def split(trade, *parts, **changes):
    return change(trade, *parts, give_up=2, **changes)


def broken(trade):
    return report(CANCEL, ExecID=trade["ExecID"])
