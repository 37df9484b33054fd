from types import SimpleNamespace

from console.api import rates
from console.reference.models import ApiKey
from tests.browsing import Browser
from tests.desks import books
from tests.xml import messages_in, tag, transfer


def test_a_key_shows_its_last_use_to_the_minute(alder, operator, clock):
    admin, first = alder.user("administrator"), clock.now
    assert "Never" in admin.opens("/firm/keys/").text("table")
    for _ in range(2):
        alder.feed()
        assert ApiKey.objects.get().used_at == first
        clock.passes(seconds=40)
    alder.feed()
    assert ApiKey.objects.get().used_at == clock.now
    assert admin.opens("/firm/keys/").texts("td")[4].endswith(f"{clock.now:%b %Y %H:%M}")
    assert str(clock.now.year) in Browser(operator).opens("/admin/reference/apikey/").text(".field-used_at")


def test_a_key_over_its_rate_waits_and_no_other(alder, birch, settings, monkeypatch):
    time = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(rates, "time", time)
    settings.REQUESTS_PER_SECOND, before = 1, books()
    for _ in range(rates.BURST_SECONDS):
        assert alder.api.get("/api/v1/fixml").status_code == 200
    answer = alder.post(tag("FIXML", transfer()))
    [rejection] = messages_in(answer.content)
    assert (answer.status_code, answer["Retry-After"], rejection.kind, books()) == (429, "1", "BizMsgRej", before)
    birch.transfers(to=alder)
    time.monotonic = lambda: 1
    assert [alder.api.get("/api/v1/fixml").status_code for _ in range(2)] == [200, 429]
