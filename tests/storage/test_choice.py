import stat

import pytest
from django.db import connection

from console.storage import choice
from tests.processes import SERVER, Console


@pytest.mark.parametrize("url", ["mysql://u:SECRET@h/d", "postgres://u:SECRET@h", "postgres://u:SEC/RET@h/d", "SECRET"])
def test_a_wrong_url_is_explained_without_being_repeated(url):
    with pytest.raises(SystemExit, match="must read postgresql://") as refusal:
        choice.postgresql(url)
    assert "SEC" not in str(refusal.value)


def test_the_urls_own_options_are_kept():
    named = choice.postgresql("postgres://u:a%2Fb@h:6432/d?sslmode=require&options=-c%20work_mem%3D8MB")
    assert (named["PASSWORD"], named["PORT"], named["OPTIONS"]["sslmode"]) == ("a/b", 6432, "require")
    assert named["OPTIONS"]["options"].startswith("-c work_mem=8MB -c ")


@pytest.mark.only("postgresql")
@pytest.mark.parametrize(("asked", "used"), [("off", "on"), ("local", "on"), ("remote_apply", "remote_apply")])
def test_a_commit_is_made_stronger_and_never_weaker(tmp_path, asked, used):
    console = Console(tmp_path, url=f"{SERVER}?options=-c%20synchronous_commit%3D{asked}")
    show = "cursor = connection.cursor(); cursor.execute('SHOW synchronous_commit'); print(*cursor.fetchone())"
    assert console.does("shell", "-v0", "-c", f"from django.db import connection; {show}") == f"{used}\n"


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        pytest.param("PRAGMA synchronous", 2, marks=pytest.mark.only("sqlite")),
        pytest.param("SHOW synchronous_commit", "on", marks=pytest.mark.only("postgresql")),
        pytest.param("SHOW transaction_isolation", "read committed", marks=pytest.mark.only("postgresql")),
    ],
)
def test_a_commit_does_not_depend_on_the_databases_defaults(db, question, answer):
    with connection.cursor() as cursor:
        cursor.execute(question)
        assert cursor.fetchone() == (answer,)


@pytest.mark.only("sqlite", "linux")
def test_the_embedded_database_is_private_in_a_folder_that_is_not(tmp_path):
    tmp_path.chmod(0o755)
    Console(tmp_path).does("migrate", "sessions")
    assert {stat.S_IMODE(each.stat().st_mode) for each in tmp_path.iterdir()} == {0o600}
