from tests.xml import EURO_CALLS, HOUSE, SWAP, future, transfer


def test_an_acknowledgement_carries_every_field(alder):
    ack = alder.transfers(
        EURO_CALLS, buy=25, at="0.036", account="A1", origin=HOUSE, order="O1", amounts={"CRES": "25.5"}, RptID="R1"
    )
    stamped = {"RptID", "MtchID", "TrdID", "TrdID2", "TxnTm", "LastUpdateTm"}
    assert all(ack[name] for name in stamped)
    assert {name: value for name, value in ack.element.items() if name not in stamped} == {
        "RptRefID": "R1",
        "TransTyp": "0",
        "RptTyp": "0",
        "TrdTyp": "3",
        "TrnsfrRsn": "E",
        "PxTyp": "2",
        "TrdDt": "2016-05-11",
        "BizDt": "2016-05-11",
        "OrigTrdDt": "2016-05-11",
        "MLegRptTyp": "1",
        "MtchStat": "1",
        "MsgEvtSrc": "CMESys",
        "TrdRptStat": "0",
        "LastQty": "25",
        "LastPx": "0.036",
        "TrdHandlInst": "3",
        "VenueTyp": "X",
        "VenuTyp": "X",
    }
    assert ack.element.find("Instrmt").attrib == {
        "Sym": "6EU6 C1125",
        "ID": "EC",
        "CFI": "OCAXPS",
        "SecTyp": "OOF",
        "Src": "H",
        "MMY": "20160900",
        "MatDt": "2016-09-09",
        "StrkPx": "1.125",
        "Mult": "125000",
        "Exch": "CME",
        "PxQteCcy": "USD",
        "PutCall": "1",
    }
    assert ack.pick("Undly/MMY", "Amt/Amt", "Amt/Ccy", "Hdr/SeqNum") == ("201609", "25.50", "USD", "1")
    assert [(each.get("R"), each.get("ID")) for each in ack.element.iter("Pty")] == [
        *(("21", "CME"), ("4", "010"), ("22", "CME"), ("1", "010")),
        *(("24", "A1"), ("17", "995"), ("38", "010"), ("200", "API")),
    ]
    assert ack["TxnTm"].startswith("2016-05-11T10:")
    assert ack["TxnTm"].endswith("-05:00")
    assert ack["RptSide/RegTrdID/ID"].endswith(ack["TrdID2"])


def test_an_allege_has_an_empty_account_and_no_user(alder, birch):
    alder.transfers(order="O1", RptID="R1")
    allege = birch.last
    assert (allege.party(24), allege.party(38), allege.party(200)) == ("", "995N", None)
    assert allege.pick("RptSide/ClOrdID", "Hdr/TSub", "RptRefID") == ("O1", "NYMEX", None)


def test_a_swap_is_described_in_full(alder):
    ack = alder.transfers(SWAP, at="96.5")
    assert ack.pick("SettlCcy", "PxNeg", "PxTyp", "Instrmt/AID/AltID") == ("USD", "0", None, "PAIR00001")
    terms = (f"Instrmt/{name}" for name in ("CpnRt", "IntAcrl", "CpnPmt", "Snrty", "RstrctTyp"))
    assert ack.pick(*terms) == ("5", "2016-03-21", "2016-06-20", "SR", "XR")
    assert {each.get("EventTyp"): each.get("Dt") for each in ack.element.iter("Evnt")} == {
        "9": "2020-12-20",
        "8": "2016-05-10",
        "111": "2016-06-20",
        "112": "2016-03-20",
        "113": "2015-12-20",
    }


def test_a_refusal_repeats_the_request_but_not_what_is_unreadable(alder):
    ack = alder.is_refused(transfer(future("SP", "201609", "CBT"), sell=99, at="1e3", RptID="R1"))
    assert ack.pick("LastQty", "LastPx", "Instrmt/Exch", "RptRefID", "TrnsfrRsn") == ("99", None, "CBT", "R1", "E")
    assert all(ack.pick("TrdID", "TrdID2", "MtchID", "RptSide/RegTrdID/ID"))
    assert ack.party(24) == "ALDER-1"


def test_tiny_and_round_numbers_have_no_exponent(alder):
    assert alder.transfers(at="0.000000001", sell="1000.00").pick("LastPx", "LastQty") == ("0.000000001", "1000")
