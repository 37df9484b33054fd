"""Each house's habits, and what a damaged or oversized file gets."""

import io
from datetime import date
from decimal import Decimal

import pytest

from console.reconciliation.lines import TradeLine
from console.reconciliation.reading import messages, unpacking
from console.reconciliation.reading.files import holds_house_reports
from console.tabular.raw import BadFile
from tests import xml
from tests.reconciliation.files import (
    CORN,
    copied,
    export,
    fed,
    feed,
    gzipped,
    leg,
    position,
    register,
    registered,
    spread,
    zipped,
)
from tests.reconciliation.outcomes import reading, trades
from tests.xml import tag

MAY_11 = date(2016, 5, 11)


def ids(*contents):
    return [each.trade_id for each in trades(*contents)]


def refusal(content):
    with pytest.raises(BadFile) as refused:
        reading(content)
    return str(refused.value)


def test_a_replace_without_a_new_stands_in_the_clearing_account():
    option = {"ID": "LO", "MMY": "20160700", "PutCall": 0, "StrkPx": "40.0", "Exch": "NYMEX"}
    terms = "LO", "201607", "put", Decimal(40), "sell", 5, Decimal("3.775"), "00123", "O1", "trade", "LONG1", MAY_11
    assert trades(feed(fed(1, contract=option, side=2))) == [TradeLine(MAY_11, "NYMEX", "330", "1", *terms)]


def test_a_period_keeps_its_day():
    assert trades(feed(fed(1, contract=CORN | {"MMY": "20160715"})))[0].period == "20160715"


def test_later_messages_replace_and_cancel():
    moved = fed(1, account="00999", TrdDt="2016-05-10")
    [stands] = trades(feed(fed(1, TransTyp=0), fed(2), moved, fed(2, TransTyp=1)))
    assert (stands.trade_id, stands.account, stands.trade_date) == ("1", "00999", date(2016, 5, 10))


def test_a_cancel_needs_only_the_unique_id():
    assert ids(feed(fed(1), fed(2)), feed(tag("TrdCaptRpt", RptTyp=101, TransTyp=1, TrdID2="LONG1"))) == ["2"]


@pytest.mark.parametrize("unique", [None, "OTHER"])
@pytest.mark.parametrize("elsewhere", [{"firm": "331"}, {"TrdDt": "2016-05-10"}, {"contract": CORN | {"Exch": "CME"}}])
def test_a_trade_id_is_unique_only_within_firm_exchange_and_day(elsewhere, unique):
    assert ids(feed(fed(1), fed(1, TrdID2=unique, **elsewhere))) == ["1", "1"]


def test_files_may_come_in_any_order_and_twice():
    new = feed(fed(1, LastUpdateTm="2016-05-11T10:00:00.5-05:00"), fed(2))
    cancel = feed(fed(1, TransTyp=1, LastUpdateTm="2016-05-11T15:00:01Z"))
    assert ids(new, cancel) == ids(cancel, new) == ids(new, cancel, gzipped(new)) == ["2"]


def test_a_trade_in_both_the_feed_and_the_register_counts_once():
    assert ids(feed(fed(1)), register(registered(1))) == ids(register(registered(1)), feed(fed(1))) == ["1"]


LEGS = leg(11), leg(12, side=2, lots=10, price="0.125", MMY="20160900", PutCall=1, Strk="4.00")


def test_a_spread_gives_its_legs():
    assert [each.headline for each in trades(feed(spread(10, *LEGS)))] == [
        "Buy 5 C Jul16 at 3.775",
        "Sell 10 C Sep16 C4 at 0.125",
    ]


def test_legs_that_also_come_singly_count_once():
    single = fed(11, MLegRptTyp=2)
    assert ids(feed(spread(10, *LEGS), single)) == ids(feed(single, spread(10, *LEGS))) == ["11", "12"]
    assert ids(feed(spread(10), single)) == ["11"]


@pytest.mark.parametrize(
    ("later", "left"),
    [
        (spread(10, *LEGS, TransTyp=1), []),
        (spread(10, TransTyp=1), []),
        (tag("TrdCaptRpt", RptTyp=101, TransTyp=1, TrdID2="LONG10"), []),
        (spread(10, LEGS[0]), ["11"]),
        (spread(10), ["11", "12"]),
        (fed(12, MLegRptTyp=2, TransTyp=1), ["11"]),
    ],
)
def test_what_follows_a_spread_reaches_its_legs(later, left):
    assert ids(feed(spread(10, *LEGS), fed(11, MLegRptTyp=2), later)) == left


def test_heartbeats_errors_and_the_unknown_are_counted():
    error = tag("FIXML", tag("TrdCaptRptReqAck", ReqStat=2, ReqRslt=9, Txt="Not yours")).encode()
    read = reading(feed(), error, feed(fed(1, tag("Novel", Hue="red"), Colour="blue"), tag("Gossip"), tag("Gossip")))
    assert len(read.source().trades) == 1
    assert read.summary.errors == ["The house refused to send trades: Not yours"]
    assert list(read.summary.sentences()) == [
        "Left out: heartbeats (1), answers to a subscription (1).",
        "Unknown kinds of message: Gossip (2).",
        "Unknown fields: TrdCaptRpt/@Colour (1), Novel/@Hue (1).",
    ]


LINES = register(registered(1, CORN | {"ID": "06"}), position(long=7, short=2), registered(2, account="É"))
NAMESPACE = b'<FIXML xmlns="http://www.fixprotocol.org/FIXML-5-0-SP2">'


@pytest.mark.parametrize(
    "content",
    [
        LINES,
        LINES.replace(b"\n", b"\r\n") + b"\x1a",
        b'\xef\xbb\xbf\n<?xml version="1.0"?>\n<!-- Register -->\n<FIXML><Batch>\n' + LINES + b"</Batch></FIXML>",
        NAMESPACE + LINES + b"</FIXML>",
        b"".join(b'<?xml version="1.0"?><FIXML>%s</FIXML>\n' % line for line in LINES.splitlines()),
        ('<?xml version="1.0" encoding="UTF-16"?>' + LINES.decode()).encode("utf-16"),
        LINES.decode().encode("utf-16-be"),
        b'<?xml version="1.0" encoding="utf-16"?>' + LINES,
        b'<?xml version="1.0" encoding="ISO-8859-1"?>' + LINES.decode().encode("latin-1"),
        zipped(register_xml=LINES),
        zipped(**{"a/register_xml": LINES, "README_txt": b"Daily.", "terms_pdf": b"%PDF", "MACOSX/_a": b"\0\5"}),
        zipped(register_xml_gz=gzipped(LINES)),
        gzipped(LINES),
        zipped(inner_zip=zipped(register_xml=LINES)),
    ],
    ids=range(14),
)
@pytest.mark.parametrize("chunk", [64, 2**18])
def test_the_register_however_it_is_saved(content, chunk, monkeypatch):
    monkeypatch.setattr(messages, "CHUNK_BYTES", chunk)
    source = reading(content).source()
    assert [(each.trade_id, each.firm, each.product, each.account, each.trade_date) for each in source.trades] == [
        ("1", "330", "06", "00123", MAY_11),
        ("2", "330", "C", "É", MAY_11),
    ]
    assert [(each.firm, each.origin, each.lots) for each in source.positions] == [("330", "customer", 5)]


def test_an_original_id_in_the_register_offsets_nothing():
    assert ids(register(registered(1), registered(2, OrigTrdID=1, side=2))) == ["1", "2"]


def test_ices_copies():
    unmatched, reversed_ = copied(3, MtchStat=1), copied(2) + copied(2, TransTyp=4)
    [stands] = trades(copied(1) + reversed_ + unmatched + copied(4, TrdRptStat=1))
    assert (stands.trade_id, stands.firm, stands.account, stands.side, stands.order_id) == (
        "1",
        "ABC",
        "E0877",
        "sell",
        "",
    )


def test_cmes_own_give_up_states_the_side_that_each_firm_books():
    def report(role, side, number, status=9):
        share = tag("Alloc", xml.party(1, "800"), xml.party(24, "CARRY"), IndAllocID2=number, Qty=22, TrdID2="12A6")
        terms = {"Stat": status, "ExecOrClaimInd": role, "Side": side, "AvgPx": "95.5", "TrdDt": "2016-05-11"}
        return tag("AllocRpt", tag("Instrmt", **CORN), xml.party(1, "560"), xml.party(24, "FILLS"), share, **terms)

    found = trades(register(report(0, 1, 7), report(1, 2, 8), report(1, 2, 9, status=6)))
    assert [(each.firm, each.account, each.lots, each.kind) for each in found] == [
        ("560", "FILLS", 22, "give-up"),
        ("800", "CARRY", -22, "take-up"),
    ]


def test_a_firms_requests_are_no_trades():
    read = reading(register(xml.transfer(), xml.instruction("claim")))
    assert (read.source().trades, read.summary.left_out) == ([], {"requests": 2})


GOOD = [registered(number) for number in range(1, 4)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (register(*GOOD, GOOD[0].replace('"5"', '"5'), *GOOD), "line 4"),
        (register(*GOOD) + GOOD[0][:200].encode(), "cut off at line 4"),
        (feed(fed(1), fed(2))[:-20], "at line 4"),
        (register(*GOOD, registered(9, LastQty="five")), "at line 4, a quantity is “five”, which is not a number"),
        (register(*GOOD, registered(9, LastQty="2.5")), "at line 4, the quantity 2.5 is not a whole number"),
        (register(registered(9, LastPx="NaN")), "at line 1, LastPx is “NaN”"),
        (register(registered(9, TrdDt="2016-13-01")), "at line 1, TrdDt is “2016-13-01”, which is not a date"),
        (register(*GOOD, registered(9, LastQty=None)), "at line 4, the trade 9 has no quantity"),
        (register(*GOOD, 'Qty="5" Side', *GOOD), 'after the TrdCaptRpt at line 3, “Qty="5" Side” is not FIXML'),
        (b'<!DOCTYPE a [<!ENTITY b "c">]>\n<FIXML/>', "line 1 is not XML"),
        (b'<?xml version="1.0" encoding="martian"?><FIXML/>', "encoding martian"),
        (zipped(day_xml=register(*GOOD, "<Broken")), "day.xml in file cannot be read"),
        (zipped(day_xml=LINES)[:-30], "the archive is damaged or cut off"),
        (gzipped(LINES)[:-9], "the archive is damaged or cut off"),
        (gzipped(gzipped(gzipped(gzipped(LINES)))), "archives inside archives"),
        (zipped(notes_txt=b"Nothing today."), "holds neither FIXML nor a table"),
        (b"<html><body>Log in</body></html>", "a web page"),
        (b"", "it is empty"),
        (b"<FIXML><TrdCaptRpt>" + b"<a/>" * 1_200_000, "in a message of more than 4 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_names_its_line(content, cause):
    assert cause in refusal(content)


def test_a_line_is_named_far_into_a_file():
    content = register(GOOD[0], *["<Gossip/>"] * 70_000, GOOD[1], registered(9, LastPx="?"), GOOD[2])
    assert "at line 70003, LastPx" in refusal(content)


@pytest.mark.parametrize("pack", [bytes, gzipped, lambda content: zipped(day_xml=content)])
def test_a_file_past_a_limit_is_refused_before_it_is_parsed(monkeypatch, pack):
    content = pack(register("<Broken", *GOOD))
    monkeypatch.setattr(unpacking, "MAX_MESSAGES", 2)
    assert "more than 2 messages" in refusal(content)
    monkeypatch.setattr(unpacking, "MAX_UNPACKED_BYTES", 100)
    assert "GB, unpacked" in refusal(content)


def test_unknown_messages_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_MESSAGES", 2)
    assert "more than 2 messages" in refusal(register(*["<Gossip/>"] * 3))


def test_a_houses_reports_are_told_from_requests():
    for content in feed(fed(1)), zipped(day_xml=LINES), copied(1):
        assert holds_house_reports(io.BytesIO(content))
    for content in tag("FIXML", xml.transfer(TrdRptStat=0)).encode(), export({}), b"PK\3\4", b"<FIXML":
        assert not holds_house_reports(io.BytesIO(content))


def test_a_spread_whose_date_is_corrected_keeps_its_legs_once():
    def day(**terms):
        return spread(10, *LEGS, **terms), fed(11, MLegRptTyp=2, **terms), fed(12, MLegRptTyp=2, side=2, **terms)

    assert (
        ids(feed(*day(), *day(TrdDt="2016-05-10"))) == ids(feed(*day(), *day(TrdDt="2016-05-10")[::-1])) == ["11", "12"]
    )


def test_one_id_on_two_different_trades_loses_neither():
    assert ids(register(registered(1), registered(1, side=2), registered(1, side=2))) == ["1", "1"]
    assert ids(export({"trade_id": 1}), export({"trade_id": 1, "product": "GC"})) == ["1", "1"]


def test_messages_under_a_collectors_own_root():
    assert ids(b"<Messages>" + LINES + b"</Messages>", b"<Log><Entry>" + copied(3)[21:] + b"</Entry></Log>") == [
        "1",
        "2",
        "3",
    ]
