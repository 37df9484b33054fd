"""Lint on a request's way in, and afterwards on screen."""

from io import StringIO

import pytest
from django.core.management import call_command

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.engine.pipeline import perform
from console.fixml.dialects import dialect_of, shown_draft
from console.fixml.documents import Message
from console.fixml.lint import findings_in, findings_of
from console.journal.models import Entry
from console.reference.models import ApiKey
from console.verify import first_fault
from tests import xml
from tests.desks import books
from tests.ice import xml as ice
from tests.lint import findings_in_journal
from tests.uploads.files import SUGAR, dry_run, run, table

CARELESS = (
    xml.transfer(TradeDate="2016-05-10", side={"ClOrdId": "O1"})
    .replace("<Instrmt", '<Hdr SID="010" TID="NYSE"/>\n<Instrmt')
    .join(['<FIXML v="9.9">\n', "</FIXML>"])
)
MISTAKES = ["9.9", "TradeDate", "NYSE", "ClOrdId"]


def make_strict(desk):
    ApiKey.objects.filter(member=desk.member).update(is_strict=True)


def requests():
    return Entry.objects.filter(direction="in").order_by("pk")


def quoted(texts):
    return [text.partition("“")[2].partition("”")[0] for text in texts]


def test_by_default_a_careless_request_is_booked_and_its_findings_show_under_messages(alder):
    assert not xml.messages_in(alder.post(CARELESS).content)[0].refusal
    page = alder.clerk.opens(f"/messages/?open={requests().get().pk}")
    assert page.texts("tbody .tag.attention") == ["4 findings"]
    assert quoted(page.texts(".findings li")) == MISTAKES
    assert page.texts(".findings li > b") == ["Line 1", "Line 2", "Line 3", "Line 5"]
    assert all(mistake in line for mistake, line in zip(MISTAKES, page.texts(".xml .marked"), strict=True))
    assert first_fault() is None


def test_the_inspector_gives_the_lines_of_what_was_pasted(alder):
    page = alder.clerk.opens("/inspector/").press("Explain", fixml=f"\n{CARELESS}")
    assert quoted(page.texts(".findings li")) == MISTAKES
    assert page.texts(".findings li > b") == ["Line 2", "Line 3", "Line 3", "Line 4"]


def test_the_inspector_holds_a_request_to_the_house_it_is_addressed_to(alder):
    request = ice.transfer(RptID="R1", BizDt="2016-05-10").replace("<Instrmt", '<Hdr TID="ICE"/><Instrmt')
    page = alder.clerk.opens("/inspector/").press("Explain", fixml=request)
    assert page.texts(".findings li span") == [
        "BizDt is 2016-05-10, but the business date is 2016-05-11. ICE Trade Capture 4.1.1"
    ]
    page = alder.clerk.opens("/inspector/").press("Explain", fixml=xml.transfer() + repr(alder.does(xml.transfer())))
    assert page.texts(".inspected > p") == ["No findings against CME's specification."]


@pytest.mark.parametrize("how", ["key", "setting"])
def test_strictness_refuses_with_every_finding(alder, settings, how):
    settings.STRICT_LINT = how == "setting"
    if how == "key":
        make_strict(alder)
    before = books()
    [answer] = xml.messages_in(alder.post(CARELESS).content)
    assert (answer.kind, books()) == ("TrdCaptRptAck", before)
    assert all(mistake in answer.refusal for mistake in MISTAKES)


def test_a_refusal_is_the_houses_own_and_leaves_the_rest_of_the_batch_alone(juniper, larch):
    make_strict(juniper)
    instruction = xml.instruction("claim", xml.share(IndAllocId2="7"))
    batch = ice.transfer(RptID="1"), ice.transfer(), instruction, ice.transfer(RptID="2")
    first, unnamed, misspelt, last = juniper.sends(*batch)
    assert (first.refusal, last.refusal, len(larch.feed())) == (None, None, 2)
    assert (unnamed.kind, misspelt.kind) == ("TrdCaptRpt", "AllocInstrctnAck")
    assert "lacks RptID" in unnamed["RejTxt"]
    assert "Did you mean IndAllocID2?" in misspelt.refusal


def test_what_was_booked_before_the_key_became_strict_is_still_answered_as_a_repeat(alder):
    request = xml.transfer(RptID="R1", TradeDate="2016-05-11")
    first = alder.does(request)
    make_strict(alder)
    assert alder.does(request) == first


def test_a_batchs_header_is_kept_with_each_request_at_a_bounded_size(alder):
    alder.sends(xml.tag("Hdr", SID="010", TID="N" * 5_000), xml.transfer(), xml.transfer())
    assert [[each.text[:10] for each in findings_of(entry)] for entry in requests()] == [["TID of Hdr"]] * 2
    assert len(requests().first().wrapper) < 200


def test_an_administrator_makes_a_key_strict_and_lenient_again(alder, birch):
    key = ApiKey.objects.get(member=alder.member)
    address = f"/firm/keys/?open={key.pk}"
    birch.user("administrator").post(address, {"strict": "on"})
    alder.does(xml.transfer(TradeDate="x"))
    page = alder.user("administrator").opens(address)
    page.press("Make strict")
    page = page.press("Make strict")
    assert page.texts("tbody .tag") == ["Live", "Strict"]
    alder.is_refused(xml.transfer(TradeDate="x"))
    page.press("Stop being strict")
    alder.does(xml.transfer(TradeDate="x"))


def test_the_command_makes_a_strict_key(db):
    for flags in [], ["--strict"]:
        call_command("api_key", "CME", "010", *flags, stdout=(out := StringIO()))
        assert ApiKey.find(out.getvalue().split()[1]).is_strict == bool(flags)


def test_a_sheets_rows_are_journalled_without_findings(alder, juniper):
    assert not run(alder, table(trade_date=None)).failed
    assert not run(juniper, table({}, {}, trade_date=None, **SUGAR)).failed
    assert (requests().count(), findings_in_journal(), first_fault()) == (3, [], None)


def test_a_dry_run_prints_requests_without_findings_and_never_one_id_twice(juniper):
    printed = [dry_run(juniper, table({}, {}, trade_date=None, **SUGAR)) for _ in range(2)]
    assert findings_in(printed[0].out, "ICE") == []
    assert len({each["RptID"] for one in printed for each in one.messages}) == 4


def test_a_drafted_split_is_journalled_as_it_was_booked_and_is_a_repeat_by_its_bare_form(juniper, engine):
    engine.does(ice.execution())
    parts = ice.alloc("090", 4, "J-HOUSE", market=None), ice.own(6, "NEW")
    bare = ice.report(ice.REPLACE, ice.side(None, None, *parts, AllocInd=2), TrdID=juniper.last["TrdID"])
    command = dialect_of(juniper.member).read(Message(bare), juniper.member, "").command
    actor = Actor(juniper.member, Channel.SCREEN, "clerk")
    _, *made = perform(command, actor, "token")
    [journalled] = xml.messages_in(xml.tag("FIXML", requests().last().body))
    stated = [
        (each.party(24), each.party(24, 26), each["CustCpcty"])
        for each in map(xml.Message, journalled.element.iter("Alloc"))
    ]
    assert stated == [ice.booking(*xml.messages_in(xml.tag("FIXML", each.body))) for each in made]
    assert findings_in_journal() == []
    assert "Instrmt" not in dialect_of(juniper.member).draft(command, juniper.member, "token").text
    assert [each.body for each in perform(command, actor, "token")[1:]] == [each.body for each in made]


def test_a_draft_is_shown_as_a_strict_house_takes_it(juniper, larch):
    make_strict(juniper)
    make_strict(larch)
    dialect = dialect_of(juniper.member)

    def through_a_draft(desk, bare):
        command = dialect.read(Message(bare), desk.member, "").command
        assert findings_in(dialect.draft(command, desk.member, "token").text, "ICE")
        return desk.does(shown_draft(command, desk.member))

    through_a_draft(
        juniper,
        ice.report(
            ice.NEW, ice.SUGAR, ice.side(1, None, ice.alloc("132", 4), account="J1"), TrdTyp=3, LastQty=4, LastPx=17
        ),
    )
    assert through_a_draft(larch, ice.report("-2", TrdID=larch.last["TrdID"]))["MtchStat"] == "0"
