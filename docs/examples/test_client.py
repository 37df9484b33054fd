"""Tests of a FIXML client, against the sandbox. Copy this and client.py into a project, and run pytest."""

import pytest
from client import Client, element, party


def test_a_give_up_is_claimed(clearing_sandbox):
    cedar = Client(clearing_sandbox.url, clearing_sandbox.keys["CME 560"])
    clearing_sandbox.robots([{"member": "CME 995", "account": "B-FUND", "after_seconds": 5}])
    clearing_sandbox.fills("CME 560", count=1)

    [fill] = cedar.receive()
    mark = cedar.about(fill, TransTyp=2, RptTyp=0)
    mark.find("RptSide").set("AllocInd", "2")
    mark.find("RptSide").append(element("Alloc", party(1, "995"), Qty=fill.get("LastQty")))
    cedar.send(mark)
    assert cedar.receive()[-1].get("Stat") == "6"  # Pending

    clearing_sandbox.clock(advance_seconds=5)
    assert cedar.receive()[-1].get("Stat") == "9"  # Claimed


@pytest.mark.parametrize("fault", ["duplicate", "gap", "swap", "unavailable"])
def test_each_fill_is_read_once_and_in_order(clearing_sandbox, fault):
    cedar = Client(clearing_sandbox.url, clearing_sandbox.keys["CME 560"])
    clearing_sandbox.fault("CME 560", fault)
    fills = clearing_sandbox.fills("CME 560", count=5)

    assert [report.get("TrdID") for report in cedar.receive()] == [fill["trade_id"] for fill in fills]


def test_the_client_is_certified_to_claim_a_transfer(clearing_sandbox):
    birch = Client(clearing_sandbox.url, clearing_sandbox.keys["CME 995"])
    run = clearing_sandbox.start_run("CME 995", "cme-claim-transfer")

    [allege] = birch.receive()
    birch.claim(allege, "B-FUND")

    assert clearing_sandbox.run(run)["state"] == "passed"
