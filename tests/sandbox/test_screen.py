"""The sandbox's screen, and the scenarios that need one. This sandbox has the demo's data, and a firm's own flows."""

import json
import re
import subprocess
import sys
from functools import partial
from pathlib import Path
from urllib.parse import urlencode, urljoin

import lxml.html
import pytest

from console.testing import Sandbox, SandboxError
from tests.processes import ROOT
from tests.sandbox.examples import Client, certify
from tests.storage.sites import Visitor

pytestmark = pytest.mark.only("sqlite")

TOO_MANY = """
house = "CME"
title = "Too many"
contract = "ESH2"
steps = [
  { by = "platform", does = "report", buyer = "giver", lots = 5 },
  { by = "giver", does = "mark", shares = [{ to = "taker", lots = 6 }] },
]
scenarios = { giver = "too-many" }
"""


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (folder / "flows").mkdir()
    [in_the_manual] = re.findall(r"```toml\n(.*?)```", Path(ROOT, "docs/certification.md").read_text("utf-8"), re.S)
    (folder / "flows" / "manual.toml").write_text(in_the_manual, "utf-8")
    (folder / "flows" / "too-many.toml").write_text(TOO_MANY)
    (folder / "box.toml").write_text('date = 2031-12-31\nscenarios = "flows"')
    binds = "--bind", "127.0.0.1:0", "--fix-bind", "127.0.0.1:0"
    command = [sys.executable, ROOT / "manage.py", "sandbox", folder / "box.toml", *binds]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        try:
            yield Sandbox(json.loads(server.stdout.readline()))
        finally:
            server.terminate()


@pytest.fixture
def box(demo):
    demo.reset()
    return demo


class User(Visitor):
    def __init__(self, box, name):
        super().__init__()
        self.url = box.url
        self.posts(f"{box.url}/demo/switch/", self.asks(f"{box.url}/login/")[1], user=name)

    def opens(self, address="/sandbox/"):
        status, text = self.asks(self.url + address)
        assert status == 200
        return lxml.html.fromstring(text, base_url=self.url + address)

    def presses(self, page, label, **typed):
        """Returns the status, and the next page's words."""
        button = next(
            each for each in page.cssselect("form button:not([data-opens])") if each.text_content().strip() == label
        )
        form = next(button.iterancestors("form"))
        values = dict(form.form_values()) | {button.get("name", ""): button.get("value", "")} | typed
        address = button.get("hx-post") or form.get("hx-post") or form.action
        status, text = self.asks(urljoin(page.base_url, address), urlencode(values))
        return status, words(lxml.html.fromstring(text))


def words(page):
    return " ".join(page.text_content().split())


@pytest.fixture
def birch(box):
    return User(box, "birch-clerk")


def test_every_shipped_scenario_can_start_with_the_demos_data(box):
    for each in box.scenarios()[:-1]:
        code = "HAZEL" if each["role"] == "platform" else {"CME": "011", "ICE": "092"}[each["house"]]
        if each["name"] == "cme-accept-listed-spread":
            code = "995"
        assert box.run(box.start_run(f"{each['house']} {code}", each["name"]))["state"] == "waiting"


def test_a_firms_own_scenario_runs_or_says_why_it_cannot(box):
    look = partial(box.run, box.start_run("CME 995", "our-late-correction"))
    assert certify.follow(Client(box.url, box.keys["CME 995"]), look)["state"] == "passed"
    with pytest.raises(SandboxError, match=r"Step 2, “The giver marks the trade for give-up”, cannot be played. .*5"):
        box.start_run("CME 995", "too-many")


def test_a_clerk_starts_a_run_once_however_often_the_page_is_sent(box, birch):
    page = birch.opens()
    for _ in range(2):
        _, text = birch.presses(page, "Start a run", scenario="CME 995/cme-claim-transfer")
    assert "Run 1: A transfer is claimed Waiting" in text
    assert "to claim the transfer: trade 100003 (TrdID)." in text
    assert "0 of 1 passed" in text


def test_a_poll_redraws_only_after_a_change(box, birch):
    def polled(page):
        query = urlencode({name: page.cssselect(f"[name={name}]")[0].value for name in ("stamp", "news")})
        return "sandbox-faults" in birch.asks(f"{box.url}/sandbox/?{query}", **{"HX-Trigger": "poll"})[1]

    # Once a minute, every page is redrawn.
    assert not (polled(birch.opens()) and polled(birch.opens()))
    page = birch.opens()
    box.fault("CME 995", "gap")
    assert polled(page)


def test_the_controls_do_what_their_page_showed_and_only_once(box, birch):
    page = birch.opens()
    birch.presses(page, "Advance", by=2, unit=3600)
    birch.presses(page, "Advance", by=2, unit=3600)
    assert box.clock()["houses"]["CME"]["time"].startswith("2031-12-31T12:00:00")
    assert "At most 31 days" in birch.presses(birch.opens(), "Advance", by=999, unit=3600)[1]
    assert "Running" in birch.presses(birch.opens(), "Run")[1]
    assert "Standing still" in birch.presses(birch.opens(), "Stop")[1]
    page, old = birch.opens(), birch.opens()
    assert "CME closed 2031-12-31 and opened 2032-01-02." in birch.presses(page, "End day")[1]
    assert "That business day is over" in birch.presses(old, "End day")[1]
    birch.presses(birch.opens(), "Add the fault", fault="unavailable", times=2)
    Client(box.url, box.keys["CME 995"]).receive()
    assert words(birch.opens()).count("Unavailable for CME 995: A GET got 503") == 2
    assert "back at its start" in birch.presses(birch.opens(), "Reset it")[1]
    assert (box.clock()["houses"]["CME"]["business_date"], box.faults()["log"]) == ("2031-12-31", [])


def test_a_firm_sees_and_steers_only_its_own_runs_and_faults(box, birch):
    box.robots([{"member": "CME 010", "account": "SECRET"}, {"member": "CME 995", "account": "OURS"}])
    theirs = box.start_run("CME 010", "cme-recover-gap")
    box.start_run("CME 995", "cme-claim-transfer")
    text = words(birch.opens(f"/sandbox/?run={theirs}").cssselect("#runs")[0])
    assert "CME 010" not in text
    assert "0 of 1 passed" in text
    text = words(birch.opens())
    assert ("SECRET" in text, "OURS" in text, "for CME 010" in text) == (False, True, False)
    assert birch.asks(f"{box.url}/sandbox/report?run={theirs}")[0] == 404
    for format in "html", "junit":
        report = birch.asks(f"{box.url}/sandbox/report?format={format}")[1]
        assert ("cme-claim-transfer" in report, "cme-recover-gap" in report) == (True, False)
    assert "valid choice" in birch.presses(birch.opens(), "Start a run", scenario="CME 010/cme-give-up")[1]
    assert "valid choice" in birch.presses(birch.opens(), "Add the fault", member="CME 560")[1]
    assert (box.run(theirs)["state"], len(box.faults()["waiting"])) == ("waiting", 1)


def test_a_viewer_only_looks_and_a_stranger_must_log_in(box):
    box.start_run("CME 995", "cme-claim-transfer")
    viewer = User(box, "birch-viewer")
    page = viewer.opens()
    assert page.cssselect("main button, aside button") == []
    for verb in "start", "fault", "advance", "run", "stop", "reset", "end-day":
        assert viewer.posts(f"{box.url}/sandbox/", lxml.html.tostring(page, encoding="unicode"), verb=verb)[0] == 403
    assert "cme-claim-transfer" in viewer.asks(f"{box.url}/sandbox/report")[1]
    for address in "", "report":
        text = Visitor().asks(f"{box.url}/sandbox/{address}")[1]
        assert ("cme-claim-transfer" in text, 'name="password"' in text) == (False, True)


def press_transfer(clerk, values, is_wrong):
    page = clerk.opens(f"/trades/CME/{values['original_id']}/transfer/")
    return clerk.presses(page, "Send transfer", opposite_firm=values["to"], quantity=values["lots"] - is_wrong)


def enter_fungible(clerk, values, is_wrong):
    typed = {"contract": "ESH2", "price": values["price"], "quantity": values["lots"], "account": values["account"]}
    return clerk.presses(clerk.opens("/new/fungible/"), "Convert", direction="buy" if is_wrong else "sell", **typed)


def change_account(clerk, values, is_wrong):
    page = clerk.opens(f"/trades/ICE/{values['trade_id']}/")
    return clerk.presses(page, "Save", account="OTHER" if is_wrong else values["account"])


def challenge(clerk, values, is_wrong):
    if is_wrong:
        return change_account(clerk, values, is_wrong)
    return clerk.presses(clerk.opens(f"/trades/ICE/{values['trade_id']}/"), "Challenge it", note="Not ours")


@pytest.mark.parametrize("is_wrong", [False, True])
@pytest.mark.parametrize(
    ("member", "name", "act", "field"),
    [
        ("CME 995", "cme-transfer-button", press_transfer, "LastQty: expected 10, but 9 came."),
        ("CME 995", "cme-fungible-entry", enter_fungible, "Side: expected sell (2), but buy (1) came."),
        ("ICE 132", "ice-change-on-screen", change_account, "Pty R=24: expected CERT-2, but OTHER came."),
        ("ICE 132", "ice-challenge-on-screen", challenge, "TransTyp, RptTyp: expected “Reject”"),
    ],
)
def test_a_clerk_takes_the_step_that_needs_a_screen(box, birch, member, name, act, field, is_wrong):
    client, look = Client(box.url, box.keys[member]), partial(box.run, box.start_run(member, name))
    step = certify.follow(client, look)["next"]
    assert (step["by"], step["text"][:10]) == ("clerk", "On screen,")
    act(birch, step["values"], is_wrong)
    run = certify.follow(client, look)
    assert run["state"] == ("failed" if is_wrong else "passed")
    assert run["steps"][step["step"] - 1]["why"].startswith(field) == is_wrong


def test_neither_a_clerk_nor_a_claim_rule_passes_a_step_for_the_client(box, birch):
    run = box.start_run("CME 995", "cme-claim-transfer")
    birch.presses(birch.opens("/trades/CME/100003/"), "Claim")
    assert box.run(run)["steps"][1]["why"] == "Expected a request by API, but one on screen came, from “birch-clerk”."
    admin = User(box, "birch-admin")
    admin.presses(admin.opens("/rules/new/"), "Save and switch on", name="All", answer="claim")
    run = box.start_run("CME 995", "cme-claim-transfer")
    assert box.run(run)["steps"][1]["why"] == "Expected a request by API, but one by rule came, from “All”."
