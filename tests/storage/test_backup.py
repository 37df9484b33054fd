import sqlite3
import subprocess
from unittest.mock import Mock

import pytest

from console.storage import backup
from tests import postgres, xml
from tests.processes import Console
from tests.starts import opened
from tests.storage.sites import Load, Program


def restored(console, folder):
    """Backed up and restored as the manual says."""
    folder.mkdir()
    copy = Console(folder)
    if console.url:
        assert "pg_dump" in console.run("backup", folder / "dump").stderr
        subprocess.run([postgres.programs() / "pg_dump", "-Fc", "-f", folder / "dump", console.url], check=True)
        subprocess.run([postgres.programs() / "pg_restore", "-1", "-O", "-d", copy.url, folder / "dump"], check=True)
    else:
        console.does("backup", folder / "console.sqlite3")
        assert [each.name for each in folder.iterdir()] == ["console.sqlite3"]
    return copy


def test_a_backup_under_load_verifies_and_serves(tmp_path):
    console, keys = opened(tmp_path / "live")
    load = Load(keys)
    with console.serving("serve") as (_, url):
        load.aim_at(url)
        with load.running():
            load.gets_on(20)
            answered = len(load.answers)
            copy = restored(console, tmp_path / "copy")
            assert "hold" in console.does("verify")
            load.gets_on()
        assert load.resent == 0
        whole = load.alder.feed()
    assert "hold" in copy.does("verify")
    with copy.serving("serve") as (_, url):
        alder = Program(keys["010"], url)
        kept = alder.feed()
        assert answered <= len(kept) < len(whole)
        assert kept == whole[: len(kept)]
        assert alder.does(xml.transfer())["Hdr/SeqNum"] == str(len(kept) + 1)


@pytest.mark.only("sqlite")
def test_a_backup_is_private_and_replaces_nothing(tmp_path):
    file = tmp_path / "copy"
    assert "holds no data to back up" in Console(tmp_path / "mistyped").run("backup", file).stderr
    console, _ = opened(tmp_path / "live")
    assert "No such file or directory" in console.run("backup", tmp_path / "absent/copy").stderr
    console.does("backup", file)
    assert file.stat().st_mode & 0o077 == 0
    file.write_text("earlier")
    refused = console.run("backup", file)
    assert (refused.returncode, "exists already" in refused.stderr, file.read_text()) == (1, True, "earlier")


def test_a_backup_that_fails_half_way_leaves_no_file(tmp_path, monkeypatch):
    def half_way(copy):
        copy.execute("CREATE TABLE half (way)")
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(backup, "connection", Mock(**{"connection.backup": half_way}))
    with pytest.raises(sqlite3.OperationalError):
        backup.write_to(tmp_path / "copy")
    assert list(tmp_path.iterdir()) == []
