"""What the fuzzer starts from. The requests are about things that these functions have put in the books."""

from datetime import date
from itertools import pairwise

from tests import xml
from tests.desks import Desk
from tests.ice import xml as ice
from tests.trace import wire
from tests.uploads import files

PRICES = [
    "2,058.25",
    "2058,25",
    "1 285,3",
    "-37.63",
    "$5",
    "USD 5-",
    "129'19+",
    "129 19/32",
    "377 1/2",
    "250K",
    "gold c1.5",
]
DATES = ["May 11th, 2016", "Wed 11.05.2016 10:00 AM", "2016-09", "9/16", "2:05 pm", "20160511-14:00:05.123", "14:00:05"]


def _documents(*sent):
    """Each sender's requests, alone and in pairs."""
    return [
        xml.tag("FIXML", xml.tag("Batch", *batch), **{"from": desk.code}).encode()
        for desk, *requests in sent
        for batch in (*zip(requests), *pairwise(requests))
    ]


def at_cme():
    alder, birch, cedar, hazel = map(Desk, ["010", "995", "560", "TPTY"])
    waiting, matched = alder.transfers(), alder.transfers(xml.EURO_CALLS, at="0.036", amounts={"CRES": "5"})
    birch.claims(matched)
    hazel.does(xml.execution(TrdTyp=1, ExecID="X1", seller="995"))
    block, fill = birch.last, cedar.fills(buy=10)
    average = cedar.marks(cedar.fills(buy=7, at="2058.25"), average="A")
    group = cedar.marks(cedar.fills(sell=30))
    pending, claimed, reversing = (cedar.instructs("allocate", group, xml.share(birch, 5, "B")) for _ in range(3))
    for each in claimed, reversing:
        birch.instructs("claim", each)
    cedar.instructs("reverse", reversing)
    legs = xml.leg("201606", 1, 10, "99.25"), xml.leg("201609", 2, 10, "99.2")
    return _documents(
        [
            alder,
            xml.transfer(RptID="R", TrdDt="2016-05-10", origin=1, cti=4, order="O"),
            xml.transfer(xml.SWAP, sell=1_000_000, at="101.5", amounts={"IPMT": "-5"}),
            xml.transfer(xml.EURO_CALLS, PxTyp=10, to="011", theirs=("A", 1, 4), TrdHandlInst=8),
            xml.transfer(xml.EURO_CALLS, buy=4, at="0.036", OrigTrdID=matched["TrdID"]),
            alder.about("20", waiting, xml.CRUDE, buy=3, at="47", to="560"),
            alder.about("10", waiting),
        ],
        [
            birch,
            *(
                birch.about(action, trade, account="B", Txt="No")
                for action in ("22", "23")
                for trade in (waiting, block)
            ),
            *(birch.instruction(verb, pending, lots=5, account="C") for verb in ("claim", "refuse")),
            birch.instruction("sub-allocate", claimed, xml.share("800", 2)),
            *(birch.instruction(verb, reversing) for verb in ("accept reversal", "refuse reversal")),
        ],
        [
            cedar,
            cedar.mark(fill, xml.share(birch, 10, "B")),
            cedar.mark(fill, average="A"),
            *(cedar.instruction(verb, average) for verb in ("complete", "reopen", "cancel group")),
            xml.instruction("allocate", xml.MINIS, xml.share(birch, 3), Side=2, AvgPx="2058", TrdDt="2016-05-11"),
            *(cedar.instruction(verb, pending, lots=5) for verb in ("change", "cancel")),
            cedar.instruction("withdraw", reversing),
        ],
        [
            hazel,
            xml.execution(xml.spread(), *legs, at="0.05", ExecID="X2"),
            xml.execution(xml.spread(SubTyp="BF"), at="0.05", ExecID="X3"),
            xml.execution(action="20", TrdTyp=1, lots=11),
            xml.amendment("10"),
        ],
    )


def at_ice():
    juniper, larch, engine = map(Desk, ["090", "132", "ENGINE"])
    engine.does(ice.execution())
    trade = juniper.last
    waiting, accepted = ((juniper.does(ice.transfer()), larch.last) for _ in range(2))
    larch.does(ice.accept(accepted[1]))
    return _documents(
        [
            juniper,
            ice.transfer(ice.alloc("132", 4, "L1"), ice.own(6, "J2"), amount="1.25"),
            ice.transfer(contract=ice.SUGAR_PUTS, at="0.5", TrnsfrRsn="APT", AvgPx="0.51", RndPx="0.52"),
            ice.transfer(TrnsfrRsn="ADJ", OrigTrdID=trade["TrdID"]),
            ice.challenge(trade),
            ice.accept(trade, account="J2", origin=1, cti=3, inside=[xml.party(36, "9999")]),
            ice.change(trade, AvgPxInd=1, AvgPxGrpID="A"),
            ice.change(trade, AvgPxInd=0),
            ice.split(trade, ice.own(6, "J2"), ice.alloc("132", 4)),
            ice.request(ice.CANCEL, waiting[0]),
        ],
        [larch, ice.accept(waiting[1]), ice.challenge(waiting[1]), ice.challenge(accepted[1])],
        [
            engine,
            ice.execution(ice.CALENDAR, at="-0.25", ExecID="E2"),
            ice.execution(TrdTyp=15, TrdTyp2=1, ExecID="E3", TxnTm="2016-05-11T10:00:00-04:00"),
            ice.report(ice.REPLACE, ExecID="E1", LastQty=11),
            ice.broken(trade),
        ],
    )


def fix(oak):
    answer = oak.does(wire.report())
    both = (
        wire.side(2, "ABCD:1:NY", "0123:83", more="528=A|12=5.5|13=3|58=OURS"),
        wire.side(1, "ABCD:17", "MNOP:14", "0560:83", more="528=P"),
    )
    return [
        wire.report(),
        wire.report("22013=Y|22006=Y|5149=FLAT|9854=Y|22004=W|22005=Y|1042=A|22009=13:59:30|1015=1|75=20160510", both),
        wire.correction(answer),
        wire.cancel(answer),
        wire.cancel(answer, f"1003=|572={answer[572]}|20453=1|20448=ABCD"),
        wire.reversal(),
        *("35=0", "35=1|112=A", "35=2|7=1|16=0", "35=3|45=1", "35=4|123=Y|36=5", "35=5|354=3|355=a|b", "35=D|11=1"),
        "35=A|98=0|108=30|141=Y|95=1|96=A",
        "35=4|43=Y|122=20160511-14:00:00|115=A|36=9",
    ]


def tables():
    option = {"product": "6E", "period": "U6", "price": "0.036", "put_call": "C", "strike": "1.125", "residual": "(5)"}
    allocations = "Group,To firm,Qty,Their account\n100001,Birch,5,B"
    return [
        text.encode()
        for text in (
            files.table({}, {"product": "ZN", "period": "9/16", "price": "129'19"}),
            files.table(option),
            files.table(
                {"Status": "Filled", "Filled qty": "46", "Avg price": "1285.3", "Expiry date": "2016-08-29"},
                {"Status": "Void", "Volume": "4600", "Description": "GC 20160829", "Currency": "USD"},
                price=None,
                **{"Price ($/oz)": "1'285.3"},
            ),
            allocations,
        )
    ]


def workbook():
    def vary(book, sheet):
        sheet.write_formula("E2", "=40+6", None, 46)
        sheet.write("G2", 123, book.add_format({"num_format": "00000"}))
        sheet.merge_range("B2:B3", "GC")

    return files.workbook(files.grid({"trade_date": date(2016, 5, 10)}, {"quantity": 4}), vary)
