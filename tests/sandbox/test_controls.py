import json
import re
import socket
import time
from http.client import RemoteDisconnected
from urllib.error import URLError

import pytest

from console.testing import SandboxError
from tests import xml
from tests.ice import xml as ice
from tests.storage.sites import Visitor, eventually

ORDER = {"contract": "ESM6", "side": "buy", "order": "O1", "account": "A1"}
CLAIMS = {"member": "CME 995", "does": "claim", "account": "B-FUND"}


def gives_up(box, cedar, lots=3):
    [fill] = box.fills("CME 560", **ORDER, fills=[{"lots": lots, "price": "2058.25"}])
    cedar.does(xml.trade_report("00", TrdID=fill["trade_id"], side={"AllocInd": 2}, inside=xml.share("995", lots)))
    return cedar.feed()[-1]


def test_every_member_has_a_key_and_the_file_names_some(box):
    assert (box.keys["CME 010"], {"CME TPTY", "ICE 090", "TRACE ABCD"} <= set(box.keys)) == ("alder-key", True)


def test_the_clock_stands_still_until_it_is_moved(box, program):
    alder = program("010")
    times = [alder.does(xml.transfer())["Hdr/Snt"]]
    time.sleep(0.02), times.append(alder.does(xml.transfer())["Hdr/Snt"])
    box.clock(advance_seconds=300), times.append(alder.does(xml.transfer())["Hdr/Snt"])
    assert [each[:19] for each in times] == ["2016-05-11T10:00:00"] * 2 + ["2016-05-11T10:05:00"]
    box.clock(runs=True)
    eventually(lambda: box.clock()["houses"]["CME"]["time"] > "2016-05-11T10:05:00.050")
    stopped = box.clock(runs=False)
    time.sleep(0.02)
    assert box.clock() == stopped


def test_the_day_ends_when_asked_and_when_the_clock_passes_the_cut_off(box):
    assert box.end_of_day("cme")["opened"] == "2016-05-12"
    houses = box.clock(advance_seconds=10 * 3600)["houses"]
    assert (houses["CME"], houses["ICE"]["business_date"]) == (
        {"business_date": "2016-05-13", "time": "2016-05-12T20:00:00.000-05:00"},
        "2016-05-12",
    )


def whole_day(box, program):
    alder, birch, cedar, juniper = map(program, ("010", "995", "560", "090"))
    box.robots(
        [
            CLAIMS | {"after_seconds": 5, "up_to_lots": 40},
            {"member": "CME 995", "does": "reject"},
            {"member": "ICE 132"},
        ]
    )
    box.fault("CME 010", "duplicate")
    answers = [box.fills("CME 560", count=30), box.fills("ICE 090", count=10), gives_up(box, cedar)]
    answers += [alder.does(xml.transfer(sell=lots)) for lots in (10, 50)], juniper.does(ice.transfer())
    answers += box.clock(advance_seconds=60), alder.does(xml.transfer(to="560")), *map(box.end_of_day, ("CME", "ICE"))
    feeds = [
        Visitor().asks(f"{box.url}/api/v1/fixml", Authorization=f"Bearer {each.key}")
        for each in (alder, birch, cedar, juniper)
    ]
    return repr(answers), feeds


def test_a_whole_day_repeats_byte_for_byte_after_a_reset(box, program):
    first = whole_day(box, program)
    assert all(status == 200 and "<PosRpt " in text for status, text in first[1])
    box.clock(runs=True), box.fault("CME 995", "gap"), box.reset()
    assert (program("995").feed(), box.faults(), box.clock()["runs"]) == ([], {"waiting": [], "log": []}, False)
    assert whole_day(box, program) == first


def test_a_reset_keeps_a_login_and_ends_a_fix_connection(box):
    clerk = Visitor()
    _, page = clerk.posts(f"{box.url}/demo/switch/", clerk.asks(f"{box.url}/login/")[1], user="birch-clerk")
    host, port = box.fix.split(":")
    with socket.create_connection((host, port), timeout=30) as line:
        time.sleep(0.3), box.reset()
        assert line.recv(100) == b""
    socket.create_connection((host, port)).close()
    assert "Log out" in page
    assert "Log out" in clerk.asks(f"{box.url}/")[1]


def test_the_first_robot_that_fits_answers_at_its_time(box, program):
    alder = program("010")
    box.robots(
        [
            CLAIMS | {"up_to_lots": 20, "after_seconds": 5},
            {"member": "CME 995", "does": "reject", "reason": "Too large"},
        ]
    )
    alder.does(xml.transfer(sell=20)), alder.does(xml.transfer(sell=21))
    assert (len(alder.feed()), alder.feed()[-1]["Txt"]) == (3, "Too large")
    box.clock(advance_seconds=4)
    assert len(alder.feed()) == 3
    box.clock(advance_seconds=100)
    claimed = program("995").feed()[-1]
    assert (claimed["MtchStat"], claimed.party(24), claimed["Hdr/Snt"][11:19]) == ("0", "B-FUND", "10:00:05")


def test_a_robot_answers_by_itself_while_the_clock_runs(box, program):
    box.robots([CLAIMS | {"after_seconds": 0.2}]), box.clock(runs=True)
    program("010").does(xml.transfer())
    assert program("010").page(1, wait=30)[0]["MtchStat"] == "0"


def test_a_robot_leaves_what_was_cancelled_and_waits_again_for_new_terms(box, program):
    alder = program("010")
    box.robots([CLAIMS | {"after_seconds": 10}])
    gone, changed = alder.does(xml.transfer()), alder.does(xml.transfer())
    box.clock(advance_seconds=6)
    (
        alder.does(xml.trade_report("10", TrdID=gone["TrdID"])),
        alder.does(xml.trade_report("20", TrdID=changed["TrdID"], at="1290")),
    )
    box.clock(advance_seconds=6)
    assert len(alder.feed()) == 4
    box.clock(advance_seconds=6)
    assert [each["MtchStat"] for each in alder.feed()[4:]] == ["0"]


@pytest.mark.parametrize("delay", [0, 5])
@pytest.mark.parametrize(("does", "ends"), [("claim", "reversed"), ("reject", "claimed")])
def test_a_robot_answers_a_reversal(box, program, does, ends, delay):
    cedar = program("560")
    box.robots(
        [{"member": "CME 995", "answers": ["give-up"]}, {"member": "CME 995", "does": does, "after_seconds": delay}]
    )
    claimed = gives_up(box, cedar)
    assert (claimed["Stat"], claimed.party(24, under="Alloc")) == ("9", "DEFAULT")
    asked = cedar.does(xml.instruction("reverse", xml.share(IndAllocID2=claimed["Alloc/IndAllocID2"])))
    box.clock(advance_seconds=5)
    answer = cedar.feed()[-1]
    assert (answer != asked, answer["Stat"] == "9") == (True, ends == "claimed")


def test_fills_come_as_given_and_reach_only_their_member(box, program):
    fills = box.fills("CME 560", **ORDER, fills=[{"lots": 3, "price": "2058.25"}, {"lots": 4, "price": 2058.5}])
    told = [
        (each["TrdID"], each["LastQty"], each["LastPx"], each["RptSide/ClOrdID"], each.party(24))
        for each in program("560").feed()
    ]
    assert told == [
        (fills[0]["trade_id"], "3", "2058.25", "O1", "A1"),
        (fills[1]["trade_id"], "4", "2058.5", "O1", "A1"),
    ]
    assert [program(code).feed() for code in ("010", "995", "800", "TPTY")] == [[]] * 4


def test_seeded_fills_differ_from_call_to_call(box, program):
    first, second = (box.fills("CME 560", count=50) for _ in range(2))
    assert (len(program("560").feed()), len({each["contract"] for each in first}) > 1) == (100, True)
    assert [each["lots"] for each in first] != [each["lots"] for each in second]


@pytest.mark.parametrize(("fault", "spoilt"), [("duplicate", [1, 1, 2, 3]), ("gap", [2, 3]), ("swap", [2, 1, 3])])
def test_a_fault_spoils_so_many_deliveries_of_one_member(box, program, fault, spoilt):
    def numbers(code):
        return [int(each["Hdr/SeqNum"]) for each in program(code).page(0)]

    box.fault("CME 995", fault, times=2)
    assert numbers("995") == []
    program("010").sends(*[xml.transfer()] * 3)
    assert [numbers(code) for code in ("010", "995", "995", "995")] == [[1, 2, 3], spoilt, spoilt, [1, 2, 3]]
    assert [(each["member"], each["fault"]) for each in box.faults()["log"]] == [("CME 995", fault)] * 2


def test_unavailable_books_nothing_and_a_hang_up_books_once(box, program):
    alder, transfer = program("010"), xml.transfer(RptID="R1")
    box.fault("CME 010", "unavailable"), box.fault("CME 010", "hang-up")
    assert (alder.tries(transfer)[0], program("995").feed()) == (503, [])
    with pytest.raises((RemoteDisconnected, ConnectionError, URLError)):
        alder.tries(transfer)
    assert len(program("995").feed()) == 1
    assert [alder.does(transfer)] == alder.feed()


def test_a_slow_answer_holds_up_nobody_else(box, program):
    box.fault("CME 010", "slow", seconds=60)
    with socket.create_connection(box.url.removeprefix("http://").split(":")) as line:
        line.sendall(b"GET /api/v1/fixml HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer alder-key\r\n\r\n")
        eventually(lambda: box.faults()["log"])
        program("995").does(xml.transfer(to="010"))
        line.setblocking(False)
        with pytest.raises(BlockingIOError):
            line.recv(1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda box: box.clock(advance_seconds=-1), "advance_seconds: this must be from 0 to"),
        (lambda box: box.clock(runs="yes"), "runs: this must be true or false"),
        (lambda box: box.end_of_day("NYSE"), "house: “NYSE” is none of CME, ICE, TRACE"),
        (lambda box: box.fills("CME 561", count=1), "member: there is no member “CME 561”. CME has 010"),
        (lambda box: box.fills("CME 560", cuont=1), "cuont: there is no such key. Did you mean “count”?"),
        (lambda box: box.fills("CME 560", count=True), "count: this must be a whole number"),
        (lambda box: box.fills("CME TPTY", count=1), "can trade no live future"),
        (
            lambda box: box.fills("CME 560", **ORDER, fills=[{"lots": 1, "price": "2058"}, {"lots": 1}]),
            "fills[2].price: this is needed",
        ),
        (
            lambda box: box.fills(
                "CME 560", **ORDER, fills=[{"lots": 1, "price": "2058"}, {"lots": 1, "price": "2058.1"}]
            ),
            "multiple of 0.25",
        ),
        (lambda box: box.robots([CLAIMS, CLAIMS | {"answers": ["giveup"]}]), "robots[2].answers: “giveup” is none of"),
        (lambda box: box.robots([CLAIMS | {"reason": "No"}]), "robots[1].reason: this goes only with"),
        (lambda box: box.robots({"member": "CME 995"}), "robots: this must be a list"),
        (lambda box: box.fault("TRACE ABCD", "gap"), "member: this must be a member of CME or ICE"),
        (lambda box: box.fault("CME 995", "gap", times=0), "times: this must be from 1"),
    ],
)
def test_a_wrong_call_names_its_key_and_changes_nothing(box, program, call, cause):
    with pytest.raises(SandboxError, match=re.escape(cause)):
        call(box)
    program("010").does(xml.transfer())
    assert (program("560").feed(), len(program("995").feed()), box.faults()["waiting"]) == ([], 1, [])


def test_only_the_control_key_steers(box):
    for address in "reset", "clock", "end-of-day", "fills", "robots", "faults":
        for key in "", "alder-key", "\N{LATIN SMALL LETTER E WITH ACUTE}":
            assert Visitor().asks(f"{box.url}/sandbox/{address}", "{}", Authorization=f"Bearer {key}")[0] == 401
    status, text = Visitor().asks(f"{box.url}/sandbox/clock", "{", Authorization=f"Bearer {box.control_key}")
    assert (status, json.loads(text)["error"].startswith("The body is not JSON")) == (400, True)
    assert Visitor().asks(f"{box.url}/api/v1/fixml", Authorization=f"Bearer {box.control_key}")[0] == 401
