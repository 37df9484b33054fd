"""The example client takes each scenario: as it is, and with one planted mistake."""

from functools import partial
from xml.etree.ElementTree import tostring

import pytest

from console.sandbox.certification import scenarios
from tests.sandbox.examples import Client, certify
from tests.storage.sites import Program

pytestmark = pytest.mark.only("sqlite")

BY_PROGRAM = {name: each for name, each in scenarios.load(None).items() if not each.needs_screen}
MEMBERS = {"CME": ("CME 995", "CME TPTY"), "ICE": ("ICE 132", "ICE ENGINE")}
WRONG_ACTIONS = {
    "claim": "reject",
    "accept": "challenge",
    "reject": "update",
    "challenge": "accept",
    "cancel": "reject",
    "complete-group": "cancel-group",
    "cancel-group": "reopen-group",
    "cancel-allocation": "ask-reversal",
    "claim-allocation": "refuse-allocation",
    "refuse-allocation": "claim-allocation",
    "ask-reversal": "refuse-allocation",
    "accept-reversal": "refuse-reversal",
    "refuse-reversal": "accept-reversal",
}


def started(box, name):
    member = MEMBERS[BY_PROGRAM[name].house][BY_PROGRAM[name].role == "platform"]
    return Client(box.url, box.keys[member]), partial(box.run, box.start_run(member, name))


@pytest.mark.parametrize("name", BY_PROGRAM)
def test_the_example_client_passes(box, name):
    run = certify.follow(*started(box, name))
    assert [(each["state"], each["why"]) for each in run["steps"]] == [("passed", "")] * len(BY_PROGRAM[name].steps)
    assert run["state"] == "passed"


def spoil(step, client):
    """Returns how the step's `why` must start."""
    values = step["values"]
    if step["does"] == "read":
        client.last_read = values["messages"][-1]
        return f"after: expected at most {values['messages'][0] - 1}, but {client.last_read} came."
    if step["does"] in WRONG_ACTIONS:
        step["does"] = WRONG_ACTIONS[step["does"]]
        return "TransTyp, "
    if "lots" in values:
        values["lots"] += 1
        return f"LastQty: expected {values['lots'] - 1}, but {values['lots']} came."
    if "shares" in values:
        right, values["shares"][0]["firm"] = values["shares"][0]["firm"], "560"
        return f"Alloc, Pty R=1: expected {right}, but 560 came."
    key, place, wrong = next(
        each
        for each in [
            ("account", "Pty R=24", "OTHER"),
            ("to", "Pty R=17", "560"),
            ("average_id", "AvgPxGrpID", "OTHER"),
            ("execution_id", "ExecID", "OTHER"),
            ("give_up", "AllocInd", None),
        ]
        if each[0] in values
    )
    right, values[key] = values[key], wrong
    return f"{place}: expected {right}, but {wrong} came." if wrong else "TransTyp, RptTyp: expected “Mark”"


@pytest.mark.parametrize("name", BY_PROGRAM)
def test_a_planted_mistake_fails_at_its_step(box, name):
    own = {number: step for number, step in enumerate(BY_PROGRAM[name].steps, 1) if step.by == BY_PROGRAM[name].role}
    planted = max(own, key=lambda number: (not own[number].is_reading, number))
    client, look = started(box, name)
    expected = []

    def misled():
        run = look()
        if run["next"] and run["next"]["step"] == planted:
            expected.append(spoil(run["next"], client))
        return run

    run = certify.follow(client, misled)
    states = [each["state"] for each in run["steps"]]
    assert states == ["passed"] * (planted - 1) + ["failed"] + ["waiting"] * (len(states) - planted)
    assert (run["state"], run["next"]) == ("failed", None)
    assert run["steps"][planted - 1]["why"].startswith(expected[0])


def failure(run):
    return next((number, each["why"]) for number, each in enumerate(run["steps"], 1) if each["state"] == "failed")


@pytest.mark.parametrize("house", ["cme", "ice"])
def test_a_client_that_claims_a_duplicate_again_fails(box, house):
    client, look = started(box, f"{house}-recover-duplicate")
    first, again = client.call("?after=0")
    client.claim(first, "FUND")
    client.claim(again, "FUND")
    step, why = failure(look())
    assert step == 5
    assert why.startswith(f"TrdID: expected {int(first.get('TrdID')) + 3}, but {first.get('TrdID')} came.")


@pytest.mark.parametrize("house", ["cme", "ice"])
@pytest.mark.parametrize("goes_on", ["reading", "claiming"])
def test_a_client_that_overlooks_a_gap_fails(box, house, goes_on):
    client, look = started(box, f"{house}-recover-gap")
    [second] = client.call("?after=0")
    if goes_on == "reading":
        client.call("?after=2")
        assert failure(look()) == (3, "after: expected at most 0, but 2 came. Message 1 has not been read.")
    else:
        client.claim(second, "FUND")
        assert failure(look()) == (3, "Expected no new request before message 1 is read, but “Claim” came.")


@pytest.mark.parametrize("house", ["cme", "ice"])
def test_a_client_that_submits_anew_after_a_hang_up_fails(box, house):
    client, look = started(box, f"{house}-recover-hang-up")
    values = look()["next"]["values"]
    with pytest.raises(OSError):  # noqa: PT011
        Program(client.key, box.url).sends(tostring(certify.transfer(client, values), "unicode"))
    client.send(certify.transfer(client, values))
    assert failure(look()) == (2, "Expected no new request before message 1 is read, but “Submit” came.")


def test_a_scenarios_fault_spares_older_messages_and_ends_with_its_run(box):
    box.fills("CME 995", count=3)
    client, _ = started(box, "cme-recover-gap")
    assert [each.find("Hdr").get("SeqNum") for each in client.call("?after=0")] == ["1", "2", "3", "5"]
    started(box, "cme-recover-hang-up")
    assert [each["fault"] for each in box.faults()["waiting"]] == ["hang-up"]
    started(box, "cme-claim-transfer")
    assert box.faults()["waiting"] == []


@pytest.mark.parametrize("fault", ["duplicate", "gap", "swap", "slow", "unavailable", "hang-up"])
def test_the_example_client_recovers_from_each_fault(box, fault):
    client, look = started(box, "cme-claim-transfer")
    box.fills("CME 995", count=2)
    box.fault("CME 995", fault, times=2, **({"seconds": 0.01} if fault == "slow" else {}))
    messages = client.receive()
    assert [each.find("Hdr").get("SeqNum") for each in messages] == ["1", "2", "3"]
    [answer] = client.claim(messages[0], "FUND")
    assert (answer.get("MtchStat"), len(client.receive()), look()["state"]) == ("0", 1, "passed")
    assert box.faults()["log"]
