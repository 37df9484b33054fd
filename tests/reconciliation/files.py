"""Files with the habits of each source."""

import csv
import gzip
import io
import random
import zipfile
from decimal import Decimal

from tests.xml import tag

DAY = "2016-05-11"
CORN = {"ID": "C", "SecTyp": "FUT", "MMY": "201607", "Exch": "CBT"}
ROW = {
    "trade_date": DAY,
    "trade_id": "",
    "product": "C",
    "period": "201607",
    "side": "buy",
    "quantity": 5,
    "price": "3.775",
    "account": "00123",
    "order_id": "",
}


def _report(defaults, attributes, *children):
    terms = {"TrdDt": DAY, "BizDt": DAY, "LastQty": 5, "LastPx": "3.775", "MLegRptTyp": 1}
    return tag("TrdCaptRpt", *children, **terms | defaults | attributes)


def fed(number, *inside, contract=CORN, firm="330", account="00123", side=1, **attributes):
    """A message of CME's trade feed."""
    accounts = tag("Pty", R=24, Src="H", ID="AS-TYPED") + tag("Pty", R=24, Src="C", ID=account)
    own = tag("RptSide", tag("Pty", R=1, ID=firm), tag("Pty", R=4, ID="353"), accounts, Side=side, ClOrdID="O1")
    defaults = {"RptTyp": 101, "TransTyp": 2, "TrdID": number, "TrdID2": f"LONG{number}", "TrdRptStat": 0}
    return _report(defaults, attributes, tag("Instrmt", **contract), *inside, own)


def spread(number, *legs, **attributes):
    contract = {"ID": "C", "SecTyp": "MLEG", "MMY": "20160700", "Exch": "CBT"}
    return fed(number, *legs, contract=contract, **{"MLegRptTyp": 3, "LastPx": "-0.02"} | attributes)


def leg(number, side=1, lots=5, price="3.775", **contract):
    return tag("TrdLeg", tag("Leg", Side=side, **CORN | contract), RefID=number, Qty=lots, LastPx=price, RptID="R")


def feed(*messages):
    batch = tag("Batch", tag("Hdr", SID="CME", SSub="STP", TID="FIRM"), *(f"\n{each}" for each in messages))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tag("FIXML", batch, v="5.0 SP2")}\n'.encode()


def registered(number, contract=CORN, account="00123", side=1, order="O1", **attributes):
    """A line of CME's daily register."""
    roles = ("CME", 21), ("353", 4), (contract["Exch"], 22), ("330", 1)
    parties = [tag("Pty", ID=name, R=role) for name, role in roles]
    parties += [tag("Pty", tag("Sub", ID=1, Typ=26), ID=name, R=role) for name, role in ((account, 24), ("330B", 38))]
    defaults = {"RptID": f"9{number}", "TrdTyp": 0, "MtchStat": 0, "MsgEvtSrc": "REG", "TrdID": number}
    defaults |= {"OrigTrdID": f"ORIG{number}", "TxnTm": "2016-05-10T19:01:39-05:00", "ExecID": f"E{number}"}
    own = tag("RptSide", *parties, Side=side, ClOrdID=order or None, CustCpcty=4, SesID="EOD", SesSub="E")
    return _report(defaults, attributes, tag("Instrmt", **contract), tag("Amt", Typ="TVAR", Amt="87.5"), own)


def position(long=0, short=0, contract=CORN, day=DAY, origin=1):
    parties = tag("Pty", ID="330", R=1), tag("Pty", tag("Sub", ID=origin, Typ=26), ID="330B", R=38)
    sizes = tag("Qty", Typ="SOD", Long=99), tag("Qty", Typ="FIN", Long=long, Short=short)
    return tag("PosRpt", *parties, tag("Instrmt", **contract), *sizes, BizDt=day)


def register(*lines):
    return "".join(f"{each}\n" for each in lines).encode()


def copied(number, **attributes):
    """One of ICE's copies: a document of its own, with the firm outside the side."""
    side = tag("RptSide", tag("Pty", R=24, ID="E0877"), Side=2, ClOrdID="NONE")
    contract = tag("Instrmt", ID="SB", SecTyp="FUT", MMY="201607", Exch="IFUS")
    defaults = {"CopyMsgInd": "Y", "TrdRptStat": 0, "TrdID": number, "MtchStat": 0, "RptTyp": 0, "TransTyp": 0}
    report = _report(defaults, attributes, tag("Hdr", SID="ICE", TID="ABC"), tag("Pty", R=1, ID="ABC"), contract, side)
    return f'<?xml version="1.0"?>{tag("FIXML", report)}\n'.encode()


def export(*rows, **shared):
    """Each row is what differs from ROW."""
    rows, text = [ROW | shared | row for row in rows], io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows or [ROW] for name in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def zipped(**parts):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name.replace("_", "."), content)
    return packed.getvalue()


def gzipped(content):
    return gzip.compress(content, mtime=0)


def random_rows(count, seed):
    dice = random.Random(seed)
    markets = [("C", "CBT", "3.775", "0.0025"), ("06", "CBT", "340.1", "0.1"), ("ES", "CME", "2058.25", "0.25")]
    for number in range(count):
        product, exchange, price, tick = dice.choice(markets)
        yield {
            **ROW,
            "trade_id": str(100_001 + number),
            "product": product,
            "exchange": exchange,
            "period": dice.choice(["201607", "201609", "201612"]),
            "side": dice.choice(["buy", "sell"]),
            "quantity": dice.randint(1, 60),
            "price": Decimal(price) + Decimal(tick) * dice.randint(-80, 80),
            "account": f"{dice.randint(1, 150):05}",
        }


def as_registered(row):
    contract = {"ID": row["product"], "SecTyp": "FUT", "MMY": row["period"], "Exch": row["exchange"]}
    terms = {"LastQty": row["quantity"], "LastPx": row["price"], "TrdDt": row["trade_date"]}
    side = 1 if row["side"] == "buy" else 2
    return registered(row["trade_id"], contract, row["account"], side, row["order_id"], **terms)
