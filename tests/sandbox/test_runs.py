import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from lxml import etree

from console.sandbox.certification import scenarios
from console.sandbox.certification.verbs import VERBS
from console.sandbox.inputs import BadInput
from console.testing import SandboxError
from tests.processes import ROOT
from tests.sandbox.examples import Client, certify
from tests.storage.sites import Visitor

pytestmark = pytest.mark.only("sqlite")

CLAIM = '<TrdCaptRpt RptID="1" TrdID="{}" TransTyp="2" RptTyp="2"{}'


@pytest.fixture
def birch(box):
    return Client(box.url, box.keys["CME 995"])


def why(box, run):
    return next(each["why"] for each in box.run(run)["steps"] if each["state"] == "failed")


def test_the_list_has_each_scenarios_house_role_and_section(box):
    listed = {each["name"]: each for each in box.scenarios()}
    assert listed["cme-claim-transfer"] == {
        "name": "cme-claim-transfer",
        "house": "CME",
        "role": "claiming firm",
        "section": "Allocate/Claim 2.1",
        "title": "A transfer is claimed",
        "needs_screen": False,
    }
    sections = {each["section"] for each in listed.values()}
    assert {f"Allocate/Claim 2.{n}" for n in range(1, 11)} <= sections
    assert {f"Trade Capture 7.1.{n}" for n in range(1, 17)} <= sections
    assert listed["cme-fungible-entry"]["needs_screen"]


@pytest.mark.parametrize("rest", ["/>", '><RptSide><Pty ID="ANY" R="24"/></RptSide></TrdCaptRpt>'])
def test_the_plainest_claim_passes(box, birch, rest):
    run = box.start_run("CME 995", "cme-claim-transfer")
    [allege], waiting = birch.receive(), box.run(run)
    assert (waiting["state"], [each["state"] for each in waiting["steps"]]) == ("waiting", ["passed", "waiting"])
    assert waiting["next"]["values"]["trade_id"] == allege.get("TrdID")
    assert f"trade {allege.get('TrdID')} (TrdID)" in waiting["steps"][1]["why"]
    birch.send(CLAIM.format(allege.get("TrdID"), rest))
    assert box.run(run)["state"] == "passed"


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (f'<FIXML v="9.9">{CLAIM.format(100003, "/>")}</FIXML>', "Lint, line 1: "),
        (f"""<FIXML>{CLAIM.format(100003, ' LastQty="11"/>')}</FIXML>""", "The house refused it: "),
        (f"<FIXML>{CLAIM.format(7, '/>')}</FIXML>", "TrdID: expected 100003, but 7 came."),
        ("<FIXML><TrdCaptRptReq/></FIXML>", "TrdCaptRptReq is not taken here"),
        ("<FIXML><TrdCaptRpt", "The house refused the document: "),
    ],
)
def test_a_finding_or_a_refusal_fails_the_step_for_good(box, birch, document, cause):
    run = box.start_run("CME 995", "cme-claim-transfer")
    Visitor().asks(f"{box.url}/api/v1/fixml", document, Authorization=f"Bearer {birch.key}")
    assert cause in why(box, run)
    birch.send(CLAIM.format(100003, "/>"))
    assert box.run(run)["state"] == "failed"


def test_a_request_that_should_be_refused_and_is_not_fails(box, birch):
    run = box.start_run("CME 995", "cme-correct-refused-transfer")
    birch.send(certify.transfer(birch, box.run(run)["next"]["values"] | {"to": "010"}))
    assert why(box, run).endswith("010 came. The house should have refused this request, and accepted it.")


def test_a_contract_may_be_named_in_any_way_but_must_be_the_right_one(box, birch):
    for period, state in ("20160600", "passed"), ("20160613", "passed"), ("201609", "failed"):
        run = box.start_run("CME 995", "cme-submit-transfer")
        values = box.run(run)["next"]["values"]
        assert (values["contract"]["product"], values["contract"]["period"]) == ("ED", "201606")
        values["contract"]["period"], values["price"] = period, f"{values['price']}00"
        birch.send(certify.transfer(birch, values))
        assert box.run(run)["steps"][0]["state"] == state
    assert why(box, run) == "Instrmt: expected CME ED FUT 201606, but CME ED FUT 201609 came."


def test_a_members_robot_stands_aside_during_its_run(box, birch):
    box.robots([{"member": "CME 995"}])
    run = box.start_run("CME 995", "cme-claim-transfer")
    box.robots([{"member": "CME 995", "after_seconds": 1}])
    box.clock(advance_seconds=5)
    [allege] = birch.receive()
    assert box.run(run)["state"] == "waiting"
    birch.claim(allege, "FUND")
    assert box.run(run)["state"] == "passed"
    alder = Client(box.url, box.keys["CME 010"])
    values = box.run(box.start_run("CME 010", "cme-submit-transfer"))["next"]["values"]
    alder.send(certify.transfer(alder, values | {"to": "995"}))
    box.clock(advance_seconds=5)
    assert birch.receive()[-1].get("MtchStat") == "0"


def test_runs_of_two_members_go_on_side_by_side_and_a_members_next_ends_its_last(box, birch):
    first, other = box.start_run("CME 995", "cme-claim-transfer"), box.start_run("CME 560", "cme-give-up")
    second = box.start_run("CME 995", "cme-reject-transfer")
    assert why(box, first) == "Run 3 was started before this step was done."
    assert certify.follow(Client(box.url, box.keys["CME 560"]), lambda: box.run(other))["state"] == "passed"
    assert certify.follow(birch, lambda: box.run(second))["state"] == "passed"


@pytest.mark.parametrize("name", ["cme-submit-transfer", "cme-give-up", "cme-give-up-cross-exchange"])
def test_the_other_firms_account_may_be_left_out(box, birch, name):
    run = box.start_run("CME 995", name)

    def without_it():
        shown = box.run(run)
        values = shown["next"]["values"] if shown["next"] else {}
        values["their_account"] = None
        for share in values.get("shares", []):
            del share["account"]
        return shown

    assert certify.follow(birch, without_it)["state"] == "passed"


def test_a_feed_that_was_left_waiting_before_a_reset_fails_no_run(box, birch):
    with ThreadPoolExecutor() as pool:
        left = pool.submit(birch.call, "?after=1&wait=30")
        time.sleep(0.5)
        box.reset()
        run = box.start_run("CME 995", "cme-see-transfer-cancelled")
        box.fills("CME 995", count=1)
        assert len(left.result()) == 1
    assert box.run(run)["state"] == "waiting"


def test_a_batch_can_take_several_steps(box, birch):
    run = box.start_run("CME 995", "cme-update-before-claim")
    [allege] = birch.receive()
    update = certify.about_a_trade(birch, allege, "update", box.run(run)["next"]["values"])
    birch.send(certify.element("FIXML", certify.element("Batch", update, birch.about(allege, TransTyp=2, RptTyp=2))))
    assert box.run(run)["state"] == "passed"


def test_runs_repeat_byte_for_byte_after_a_reset(box):
    def day():
        client = Client(box.url, box.keys["CME 995"])
        for name in "cme-give-up-average", "cme-auto-accept-transfer", "cme-recover-gap":
            run = box.start_run("CME 995", name)
            assert certify.follow(client, lambda run=run: box.run(run))["state"] == "passed"
        feed = Visitor().asks(f"{box.url}/api/v1/fixml", Authorization=f"Bearer {client.key}")
        return feed, [box.run(run, format) for run in (1, 2, 3) for format in ("json", "junit", "html")]

    first = day()
    box.reset()
    with pytest.raises(SandboxError, match="There is no run 1"):
        box.run(1)
    assert day() == first


def test_junit_is_green_only_for_a_run_that_has_passed(box, birch):
    def counted(run):
        suite = etree.fromstring(box.run(run, "junit").encode())[0]
        return [suite.get(name) for name in ("tests", "failures", "skipped")], suite.xpath("//failure/@message")

    run = box.start_run("CME 995", "cme-update-before-claim")
    counts, [message] = counted(run)
    assert (counts, message[:18]) == (["3", "1", "1"], "Not done yet. Send")
    birch.send(certify.about_a_trade(birch, birch.receive()[0], "update", {"account": "<b>&"}))
    assert counted(run) == (["3", "1", "1"], [why(box, run)])
    assert "but &lt;b&gt;&amp; came" in box.run(run, "html")
    run = box.start_run("CME 995", "cme-claim-transfer")
    birch.claim(birch.receive()[-1], "FUND")
    assert counted(run) == (["2", "0", "0"], [])


@pytest.mark.parametrize(
    ("member", "name", "cause"),
    [
        ("CME 995", "cme-claim-tranfser", "scenario: there is no “cme-claim-tranfser”. Did you mean “cme-claim-tra"),
        ("ICE 132", "cme-claim-transfer", "It is for a member at CME."),
        ("CME 995", "cme-report-block", "It is for a platform at CME."),
        ("CME 148", "cme-claim-transfer", "The reference data has no live future that CME 148 can trade."),
        ("CME 898", "cme-claim-transfer", "one of the sandbox's own members"),
        ("CME 123", "cme-claim-transfer", "member: there is no member"),
    ],
)
def test_a_run_that_cannot_be_played_is_refused_and_leaves_no_trace(box, birch, member, name, cause):
    with pytest.raises(SandboxError, match=cause):
        box.start_run(member, name)
    assert box.start_run("CME 995", "cme-claim-transfer") == 1
    assert [each.get("TrdID") for each in birch.receive()] == ["100003"]


FLOW = """
house = "CME"
title = "Ours"
steps = [
  { by = "seller", does = "submit", to = "buyer", side = "sell", lots = 5 },
  { by = "buyer", does = "claim" },
]
scenarios = { buyer = "ours" }
"""


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("title", "titel", "titel: there is no such key. Did you mean “title”?"),
        ('"CME"', '"LME"', "house: “LME” is none of CME, ICE."),
        ('"claim"', '"clam"', "steps[2].does: “clam” is none of read, submit"),
        ("lots = 5", "lots = 0", "steps[1].lots: this must be from 1 to"),
        ('to = "buyer"', 'to = ""', "steps[1].to: name a role"),
        (", lots = 5", "", "steps[1].lots: this is needed with does = “submit”."),
        ('"claim"', '"claim", lots = 5', "steps[2].lots: this does not go with does = “claim”."),
        ('"claim"', '"claim-allocation"', "steps[2].does: no earlier step makes the allocation"),
        ('"claim"', '"break"', "steps[2].by: “break” is a step of the “platform”."),
        ('"claim"', '"claim", fault = "fire"', "steps[2].fault: “fire” is none of duplicate"),
        ("{ buyer =", "{ byer =", "scenarios.byer: no step is by this role."),
        ('"ours"', '"cme-give-up"', "scenarios.buyer: there is a scenario “cme-give-up” already."),
        ('"ours"', '"Our/s"', "scenarios.buyer: a name has small letters"),
        ('{ buyer = "ours" }', "{}", "scenarios: name one for a role"),
        ("steps = [", "steps [", "this is not TOML"),
    ],
)
def test_a_wrong_scenario_names_its_file_key_and_cause(tmp_path, right, wrong, cause):
    (file := tmp_path / "ours.toml").write_text(FLOW.replace(right, wrong))
    with pytest.raises(BadInput) as fault:
        scenarios.load(tmp_path)
    assert str(fault.value).startswith(f"scenarios: {file}: {cause}")


def test_the_manual_names_every_scenario_and_verb():
    manual = Path(ROOT, "docs/certification.md").read_text("utf-8")
    assert [name for name in [*scenarios.load(None), *VERBS] if f"`{name}`" not in manual] == []
