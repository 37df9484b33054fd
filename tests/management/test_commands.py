import re

import pytest
from django.core.management import CommandError, call_command

from console.reference.models import ApiKey
from console.security.models import AuditEntry

pytestmark = pytest.mark.django_db


def test_business_date_shows_and_sets(capsys):
    call_command("business_date", "cme", "--set", "2016-05-12", "--time", "9:05")
    call_command("business_date", "CME")
    assert capsys.readouterr().out == "CME 2016-05-12 09:05 CT\n" * 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["CME", "--set", "2016-05-10"], "recorded activity on 2016-05-11"),
        (["CME", "--set", "tomorrow"], "not a date"),
        (["CME", "--set", "9999-01-01"], "must lie in"),
        (["CME", "--set", "2016-05-15"], "is a Sunday. The next business day is 2016-05-16"),
        (["CME", "--time", "25:00"], "not a time"),
        (["LCH"], "The houses are CME, ICE, TRACE"),
    ],
)
def test_business_date_refuses(alder, arguments, cause):
    alder.transfers()
    with pytest.raises(CommandError, match=cause):
        call_command("business_date", *arguments)


def test_business_date_takes_a_weekend_on_purpose_and_notes_both_dates():
    call_command("business_date", "CME", "--set", "2016-05-14", "--time", "9:00", "--even-if-closed")
    call_command("business_date", "CME", "--time", "9:30")
    assert re.search("Set from 2016-05-11 .* to 2016-05-14 09:00 CT", AuditEntry.objects.last().text)


def test_api_key_prints_keys_and_stores_only_their_hashes(capsys):
    call_command("api_key", "CME", "010", "995")
    keys = dict(line.split() for line in capsys.readouterr().out.splitlines())
    assert {code: ApiKey.find(key).member.code for code, key in keys.items()} == {"010": "010", "995": "995"}
    assert keys["010"] not in str(list(ApiKey.objects.values()))


def test_api_key_makes_all_or_none():
    with pytest.raises(CommandError, match="no member 777"):
        call_command("api_key", "CME", "010", "777")
    assert not ApiKey.objects.exists()
