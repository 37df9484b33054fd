from console.journal.models import Entry
from tests.xml import EURO_CALLS, messages_in, transfer


def sentences(page):
    return [" ".join(step.text.split()) for step in page.tree.cssselect(".history li")]


def test_each_firm_has_its_own_history(alder, birch):
    calls = alder.transfers(EURO_CALLS, buy=25, at="0.035")
    birch.rejects(calls, Txt="Too cheap")
    alder.updates(calls, at="0.036", account="A2")
    birch.claims(calls)
    assert sentences(alder.clerk.opens(alder.page_of(calls))) == [
        "Birch claimed it",
        "You changed the price from 0.035 to 0.036 and the account from ALDER-1 to A2",
        "Birch rejected it: “Too cheap”",
        "You sent the transfer to Birch",
    ]
    page = birch.clerk.opens(birch.page_of(calls))
    assert sentences(page) == [
        "You claimed it into BIRCH-1",
        "Alder changed the price from 0.035 to 0.036",
        "You rejected it: “Too cheap”",
        "Alder alleged the transfer to you",
    ]
    assert "Premium you receive$112,500.00" in page.text(".terms")
    assert "Match status MtchStat=0Matched" in page.text(".words")


def test_a_claim_of_terms_that_have_changed_does_nothing(alder, birch):
    gold = alder.transfers()
    page = birch.clerk.opens(birch.page_of(gold))
    alder.updates(gold, sell=460)
    stopped = page.press("Claim", account="B")
    assert "nothing was done. Alder changed the quantity from 46 to 460" in stopped.text(".notice")
    assert birch.positions() == {}
    stopped.press("Claim")
    assert birch.positions() == {("B", "GCQ6"): 460}


def test_a_double_click_on_claim_is_one_claim(alder, birch):
    page = birch.clerk.opens(birch.page_of(alder.transfers()))
    page.press("Claim", account="BIRCH-OWN")
    assert page.press("Claim", account="BIRCH-OWN").texts(".notice.warning, .notice.error") == []
    assert birch.received() == ["alleged", "claimed"]


def test_a_refusal_is_shown_on_the_form_and_kept_out_of_the_feed(alder, birch):
    page = birch.clerk.opens(birch.page_of(alder.transfers())).press("Claim")
    assert page.text("#field-account .errorlist") == "An account is needed."
    assert birch.received() == ["alleged"]
    assert "Refused: An account is needed." in birch.clerk.opens("/messages/").text("#rows")


def test_users_text_stays_text(alder, birch):
    attack = "<i id=x>\"&'{0}"
    gold = alder.transfers(order=attack, theirs=[attack])
    birch.rejects(gold, Txt=attack)
    for desk in alder, birch:
        for address in desk.page_of(gold), "/trades/", f"/messages/{Entry.objects.feed(desk.member).last().pk}/":
            assert "<i id=x>" not in desk.clerk.opens(address).html
        assert attack in desk.clerk.opens(desk.page_of(gold)).text(".history")


def test_downloads_give_the_bytes_of_the_feed(alder, birch):
    gold = alder.transfers()
    alder.transfers()
    birch.claims(gold)
    first, second, third = entries = Entry.objects.feed(alder.member)
    download, feed = alder.clerk.download, alder.api.get("/api/v1/fixml").content
    assert download("/messages/fixml?kind=out") == feed
    assert download(f"/messages/selection?{'&'.join(f'id={entry.pk}' for entry in entries)}") == feed
    assert download(alder.page_of(gold) + "fixml") == feed.replace(f"{second.body}\n".encode(), b"")
    assert third.body.encode() in download(f"/messages/{third.pk}/fixml")
    assert len(messages_in(download(f"/messages/fixml?q={first.subject}"))) == 3


def test_any_request_that_was_stored_can_be_shown(alder):
    alder.sends('<x:Odd xmlns:x="urn:x" x:a="1"><Pty/><Sub Typ="26"/>text</x:Odd>', transfer(sell="many"))
    assert len(alder.clerk.opens("/messages/").texts("[data-row]")) == 4
    for entry in Entry.objects.all():
        assert alder.clerk.opens(f"/messages/{entry.pk}/").text(".words")
