import json
import os
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command
from django.db import transaction

from console.office.models import ClaimRule
from console.sandbox import opening, plan
from console.sandbox.inputs import BadInput
from tests.processes import ROOT
from tests.storage.sites import Program, Visitor

pytestmark = pytest.mark.only("sqlite")


def test_without_a_file_it_has_the_demos_firms_and_leaves_nothing_behind(tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    elsewhere = {"CONSOLE_DATA_DIR": str(tmp_path / "live"), "DATABASE_URL": "postgresql://127.0.0.1:1/live"}
    command = [sys.executable, ROOT / "manage.py", "sandbox", "--bind", "127.0.0.1:0", "--fix-bind", "127.0.0.1:0"]
    with subprocess.Popen(
        command, env=os.environ | elsewhere | {"TMPDIR": str(scratch)}, stdout=subprocess.PIPE
    ) as server:
        try:
            ready = json.loads(server.stdout.readline())
            control = {"Authorization": f"Bearer {ready['control_key']}"}
            assert Program(ready["keys"]["ICE 092"], ready["url"]).feed() == []
            assert (
                Visitor().asks(f"{ready['url']}/sandbox/fills", '{"member": "ICE 092", "count": 3}', **control)[0]
                == 200
            )
            assert len(Program(ready["keys"]["ICE 092"], ready["url"]).feed()) == 3
            assert "cedar-clerk" in Visitor().asks(f"{ready['url']}/login/")[1]
        finally:
            server.terminate()
        assert server.stdout.read() == b""
    assert sorted(tmp_path.rglob("*")) == [scratch]


def test_a_wrong_file_stops_it_with_the_files_name(tmp_path):
    (file := tmp_path / "box.toml").write_text("dtae = 2016-05-11")
    done = subprocess.run([sys.executable, ROOT / "manage.py", "sandbox", file], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    assert f"{file}: dtae: there is no such key" in done.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date = 2016-05-11\nseed = one\n", "not TOML.*line 2"),
        ('date = "tomorrow"', "date: this must be a date"),
        ("date = 2016-05-11T10:00:00", "date: this must be a date"),
        ("time = 10", "time: this must be a time"),
        ("seed = 1.5", "seed: this must be a whole number"),
        ('strict = "no"', "strict: this must be true or false"),
        ('reference = "nowhere"', "reference: .* is not a folder"),
        ("keys = 1", "keys must be a table"),
        ('[[robots]]\nmember = "CME 995"\nafter = 5', r"robots\[1\].after: there is no such key"),
    ],
)
def test_a_wrong_file_names_its_key_and_cause(tmp_path, text, cause):
    (file := tmp_path / "box.toml").write_text(text)
    with pytest.raises(BadInput, match=cause):
        plan.read(file)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[keys]\n"CME 999" = "k"', "keys.CME 999: there is no member"),
        ('[keys]\n"CME 010" = "k"\n"CME 995" = "k"', "keys.CME 995: each member has one key"),
        ('[keys]\n"CME 010" = "two words"', "one word"),
        ('[[robots]]\nmember = "CME 995"\ndoes = "cliam"', r"robots\[1\].does: “cliam” is none of"),
    ],
)
def test_a_file_that_names_what_is_not_there_says_so(db, tmp_path, text, cause):
    (file := tmp_path / "box.toml").write_text(
        f"date = 2016-05-11\nreference = '{ROOT / 'tests/data'}'\n{text}", "utf-8-sig"
    )
    with pytest.raises(BadInput, match=cause), transaction.atomic():
        opening.fill(plan.read(file))


def test_none_of_it_is_reachable_in_another_database(birch, client):
    for address in "reset", "clock", "end-of-day", "fills", "robots", "faults", "scenarios", "runs", "runs/1", "":
        for browser in client, birch.api, birch.clerk:
            assert {browser.generic(how, f"/sandbox/{address}").status_code for how in ("GET", "POST", "PUT")} == {404}
    birch.clerk.post("/rules/new/", {"name": "Sly", "kind": "reversal", "answer": "claim", "is_robot": "on"})
    assert not ClaimRule.objects.exists()
    with pytest.raises(CommandError, match="keep it off your data"):
        call_command("sandbox")
