import shutil

import pytest

from tests.processes import Console
from tests.storage.sites import Visitor
from tests.storage.test_releases import RELEASES, unpacked

pytestmark = pytest.mark.only("postgresql")

EVERY_VALUE = """
import json
from django.apps import apps
for model in apps.get_models(include_auto_created=True):
    for row in sorted(json.dumps(row, default=str, sort_keys=True) for row in model._base_manager.values()):
        print(model, row)
"""
QUEUES = """
from console.queues.gateway import enrol
Resend.objects.create(pair=enrol(Member.objects.get(house="CME", code="010"), 1), first=1, last=1, after=1)
Delivery.objects.create(fingerprint="a" * 64, answered=2)
"""


@pytest.fixture(scope="module")
def migrated(tmp_path_factory):
    console = unpacked(RELEASES[-1], tmp_path_factory.mktemp("embedded"))
    console.does("migrate")
    console.does("shell", "-c", QUEUES)
    return console.folder


@pytest.fixture
def source(migrated, tmp_path):
    return Console(shutil.copytree(migrated, tmp_path / "data"), server="")


def test_every_value_arrives_and_a_second_move_is_refused(source):
    target, before = Console(source.folder), source.does("shell", "-c", EVERY_VALUE)
    assert "as many rows as before" in target.does("move_to_postgresql")
    assert "holds data already" in target.run("move_to_postgresql").stderr
    assert target.does("shell", "-c", EVERY_VALUE).splitlines() == before.splitlines()


def test_a_source_with_a_fault_leaves_the_target_empty_for_another_try(source):
    target = Console(source.folder)
    source.sql(f"UPDATE reference_firm SET name = '{'x' * 81}' WHERE id = 1")
    assert "reference_firm, line 1, column name" in target.run("move_to_postgresql").stderr
    source.sql("UPDATE reference_firm SET name = 'x' WHERE id = 1")
    source.sql("DROP TRIGGER entry_never_changed")
    source.sql("UPDATE journal_entry SET body = body || ' ' WHERE id = 1")
    refused = target.run("move_to_postgresql")
    assert (refused.returncode, "Nothing was moved. Entry 1 of CME's journal" in refused.stderr) == (1, True)
    assert target.sql("SELECT count(*) FROM reference_firm") == [(0,)]


def test_a_source_that_is_missing_outdated_or_in_use_is_refused(source, tmp_path):
    assert "Name the PostgreSQL database" in source.run("move_to_postgresql").stderr
    assert "holds no embedded database" in Console(tmp_path).run("move_to_postgresql").stderr
    unpacked(RELEASES[0], tmp_path)
    assert "Run “migrate” without DATABASE_URL" in Console(tmp_path).run("move_to_postgresql").stderr
    with source.serving("serve") as (_, url):
        Visitor().asks(f"{url}/healthz")
        assert "Stop what uses it" in Console(source.folder).run("move_to_postgresql").stderr


def test_neither_the_move_nor_the_demo_touches_somebody_elses_database(source):
    target = Console(source.folder)
    target.sql("CREATE TABLE invoices (number integer)")
    for command in ["move_to_postgresql"], ["demo", "--fresh"]:
        assert "was left alone" in target.run(*command).stderr
    assert target.contents() == {"invoices": []}
