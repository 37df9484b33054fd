"""The commands as real processes."""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from tests.processes import ROOT, Console
from tests.starts import filled, opened
from tests.xml import messages_in, tag, transfer


def fetch(url, key="", body=None, **headers):
    request = Request(url, body and body.encode(), {"Authorization": f"Bearer {key}", **headers})
    with build_opener(ProxyHandler({})).open(request, timeout=60) as answer:
        return answer.read().decode()


def exports(printed):
    return dict(re.findall(r"export (\w+)=(\S+)", printed))


def test_setup_prepares_real_use_and_the_demo_leaves_it_alone(tmp_path):
    console = Console(tmp_path)
    assert "Run “setup”" in console.run("serve").stderr
    assert "Password, shown this once" in console.run("setup").stdout
    assert "Password" not in console.does("setup")
    before = console.contents()
    refused = console.run("demo", "--fresh")
    assert (refused.returncode, "not a demo's" in refused.stderr) == (1, True)
    assert console.contents() == before
    with console.serving("serve") as (_, url):
        assert "alder-clerk" not in fetch(f"{url}/login/")
        assert "Cannot listen" in console.run("serve", "--bind", url.removeprefix("http://")).stderr


def test_the_readmes_example_works_and_the_demo_keeps_it_unless_fresh(tmp_path):
    [example] = [block for block in (ROOT / "README.md").read_text().split("```") if "curl" in block]
    console, lengths = filled(tmp_path), []
    for flags in [], [], ["--fresh"]:
        with console.serving("demo", *flags) as (printed, url):
            lengths.append(len(messages_in(fetch(f"{url}/api/v1/fixml", exports(printed)["BIRCH"]))))
            assert "ExecID" in fetch(f"{url}/api/v1/fixml", exports(printed)["HAZEL"])
            environment = {**os.environ, **exports(printed), "no_proxy": "127.0.0.1"}
            shown = subprocess.check_output(["sh", "-ec", example.removeprefix("sh")], env=environment, text=True)
            assert re.search(r'<AllocRpt [^>]*Stat="9"[^>]*Qty="146"', shown)
    assert lengths[1] - lengths[0] == 1
    assert lengths[2] == lengths[0]


def test_one_click_login_is_for_loopback_names_only(tmp_path):
    with filled(tmp_path, CONSOLE_HOSTS="console.example").serving("demo") as (_, url):
        assert "alder-clerk" in fetch(f"{url}/login/")
        assert "alder-clerk" not in fetch(f"{url}/login/", Host="console.example")


def test_waiting_feeds_wake_and_racing_writers_leave_no_gap(tmp_path):
    console, keys = opened(tmp_path)
    with console.serving("serve") as (_, url), ThreadPoolExecutor(30) as pool:
        api = f"{url}/api/v1/fixml"
        waits = [pool.submit(fetch, f"{api}?wait=30&limit=1", keys["995"]) for _ in range(20)]
        twice_each = [tag("FIXML", transfer(RptID=number // 2)) for number in range(40)]
        assert len(set(pool.map(lambda body: fetch(api, keys["010"], body), twice_each))) == 20
        assert [len(messages_in(wait.result())) for wait in waits] == [1] * 20
        assert [int(each["Hdr/SeqNum"]) for each in messages_in(fetch(api, keys["995"]))] == list(range(1, 21))
        with pytest.raises(HTTPError, match="413"):
            fetch(api, keys["010"], " " * 33 * 2**20)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The package, built as a wheel and installed into a folder of its own."""
    folder = tmp_path_factory.mktemp("site")
    install = ["install", "--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--target", folder]
    subprocess.run([sys.executable, "-m", "pip", *install, ROOT], check=True, capture_output=True)
    return folder


def pytest_in(project, site):
    """As in a project that has nothing of Django's or of this checkout."""
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("DJANGO_", "PYTEST_"))}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:django", "-p", "no:hypothesispytest"]
    environment = plain | {"PYTHONPATH": str(site), "HOME": str(project)}
    return subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True).stdout


@pytest.mark.only("sqlite")
def test_installed_from_a_wheel_the_sandboxs_tutorial_passes_in_another_project(tmp_path, site):
    for name in "client.py", "test_client.py":
        shutil.copy(ROOT / "docs/examples" / name, tmp_path)
    [shown] = re.findall(r"```python\n(.*?)```", (ROOT / "docs/sandbox.md").read_text("utf-8"), re.DOTALL)
    assert shown in (tmp_path / "test_client.py").read_text("utf-8")
    assert re.search(r"^6 passed in", pytest_in(tmp_path, site), re.MULTILINE)
    assert not (tmp_path / ".clearing-console").exists()


@pytest.mark.only("sqlite")
def test_the_fixture_imports_no_django_and_passes_on_what_is_wrong_with_its_file(tmp_path, site):
    (tmp_path / "pytest.ini").write_text("[pytest]\nclearing_sandbox_file = box.toml")
    (tmp_path / "box.toml").write_text("sede = 1")
    (tmp_path / "test_it.py").write_text(
        "import sys\n"
        "def test_idle(): assert 'console.testing' in sys.modules and 'django' not in sys.modules\n"
        "def test_used(clearing_sandbox): assert clearing_sandbox.url\n"
    )
    printed = pytest_in(tmp_path, site)
    assert ("1 passed, 1 error" in printed, "sede: there is no such key" in printed) == (True, True), printed


def test_installed_from_a_wheel_the_demo_serves_its_pages_with_their_styles(tmp_path, site):
    command = [site / "bin/clearing-console"]
    console = Console("", command, server="", PYTHONPATH=str(site), HOME=str(tmp_path))
    with console.serving("demo") as (_, url):
        assert "--accent" in fetch(url + re.search(r'href="(\S+\.css)"', fetch(f"{url}/login/"))[1])
    assert (tmp_path / ".clearing-console/demo/console.sqlite3").exists()
    menu = (
        "from django.shortcuts import render; print(render(None, 'admin/base_site.html', {'has_permission': 1}).text)"
    )
    assert console.does("shell", "--command", menu).count("One-time codes") == 1
