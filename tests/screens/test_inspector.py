import pytest

from console.fixml import glossary
from console.fixml.elements import parsed
from console.journal.models import Entry, Receipt
from console.reference.models import Member
from tests import xml
from tests.desks import books
from tests.positions.days import end
from tests.xml import share


def explain(desk, text, button="Explain", **typed):
    return desk.clerk.opens("/inspector/").press(button, fixml=text, **typed)


def stored():
    return books(), Entry.objects.count(), Receipt.objects.count()


@pytest.mark.parametrize(
    "pasted",
    [
        "{}",
        "\ufeff\n <?xml version='1.0' encoding='ISO-8859-1'?>\r\n<!-- sent --><FIXML v='5.0 SP2'>{}</FIXML>\n",
        "<?xml version='1.0' encoding='UTF-16'?><FIXML xmlns='urn:any'><Batch><Hdr SID='010'/>{}</Batch></FIXML>",
    ],
)
def test_a_request_is_put_in_words_however_it_was_copied(alder, pasted):
    page = explain(alder, pasted.format(xml.transfer(account="Zoë <b>")))
    assert page.text("main h2") == "A firm asks the house to submit a transfer: Sell 46 GC 201608 at 1285.3."
    words = page.texts(".words dl div")
    assert {"Account Pty R=24Zoë <b>", "Transfer reason OrdTyp=EClerical error"} <= set(words)


def test_each_message_of_a_feed_gets_its_sentence(cedar, birch):
    fill = cedar.fills(buy=3)
    cedar.marks(fill, share(birch, 3, "B"))
    birch.instructs("reverse", birch.instructs("claim", birch.last))
    cedar.is_refused(xml.instruction("complete", GrpID=1))
    cedar.fills(sell=2)
    end()
    sentences = explain(cedar, cedar.api.get("/api/v1/fixml").content.decode()).texts("main h2")
    assert [each.removeprefix("CME tells 560 ").split(":")[0].split(". ")[0] for each in sentences] == [
        *["that a trade has cleared"] * 2,
        f"that group {cedar.member.groups.get().number} is opened",
        "that its give-up is pending",
        "that its give-up is claimed",
        "that the other firm has asked to reverse a give-up",
        "that its request is refused",
        "that a trade has cleared",
        "its position at the end of the day",
    ]


@pytest.mark.parametrize(
    ("message", "sentence"),
    [
        (xml.instruction("withdraw"), "A firm asks the house to withdraw a reversal."),
        (xml.instruction("cancel group"), "A firm asks the house to cancel a group."),
        (xml.trade_report("20", TrdID=1, side={"AllocInd": 0}), "A firm asks the house to unmark a trade."),
        (xml.trade_report("00", TrdID=1, side={"AvgPxInd": 1}), "A firm asks the house to mark a trade for averaging."),
        ("<Order Qty='x'><Qty/></Order>", "Order is no message that the console takes or sends."),
        ("<PosRpt/>", "The house tells a firm its position at the end of the day: Flat."),
    ],
)
def test_sentences(alder, message, sentence):
    assert explain(alder, message).text("main h2") == sentence


def test_an_order_type_is_a_reason_only_on_a_transfer():
    side = list(glossary.explain(parsed(xml.trade_report("00", TrdTyp=0, reason="M"))))[1]
    assert (side.lines[0].name, side.lines[0].value) == ("Order type", "Market order")


def test_a_trial_gives_the_apis_answer_and_leaves_nothing(alder, birch):
    request, before = xml.transfer(RptID="R1"), stored()
    page = explain(alder, request + xml.transfer(to="999"), "Try without booking")
    assert stored() == before
    assert page.texts(".notice b") == ["CME 010 would be accepted.", "CME 010 would be refused."]
    accepted, refused = page.texts("summary")[-2:]
    assert accepted == "Answer. CME tells 010 that a transfer waits to be matched: Sell 46 GCQ6 at 1285.3."
    assert 'TID="995"' not in page.text()
    assert f'TrdID="{alder.does(request)["TrdID"]}"' in page.text("details .xml")
    assert alder.is_refused(xml.transfer(to="999")).refusal in refused


def test_only_a_clerk_tries_and_only_as_the_firms_own_member(alder, birch, juniper):
    typed = {"fixml": xml.transfer(), "try": "", "member": alder.member.pk}
    for browser in birch.clerk, alder.user("viewer"):
        assert b"would be" not in browser.post("/inspector/", typed).content
    Member.objects.filter(pk=juniper.member.pk).update(firm=alder.member.firm)
    page = explain(alder, xml.transfer(), "Try without booking", member=juniper.member.pk)
    assert page.text(".notice b") == "ICE 090 would be refused."


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("\n<?xml version='1.0'?>\n<FIXML>\n<A x=1/>\n</FIXML>", "Line 4: this is not XML. AttValue"),
        ("<A>\n<B x='1' x='2'/></A>", "That line starts: <B x='1' x='2'/></A>"),
        ("8=FIX.4.4|9=12", "Line 1: this is not XML"),
        ("  ", "Line 1: this is not XML"),
        ("<!DOCTYPE FIXML><FIXML><A/></FIXML>", "a DOCTYPE is not allowed"),
        ("<FIXML><Batch/></FIXML>", "This holds 0 messages"),
        ("<A/>" * 51, "This holds 51 messages"),
        ("<A/>" * 50_001, "up to 200,000 characters"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_gets_its_line_and_cause_and_stays_in_the_box(alder, text, fault):
    page = explain(alder, text)
    assert fault in page.text(".errorlist")
    assert page.value("fixml").strip() == text.strip()


def test_several_documents_may_be_pasted_one_a_line(alder):
    lines = (f'<?xml version="1.0"?><FIXML>{xml.transfer(sell=lots)}</FIXML>' for lots in (17, 18))
    text = explain(alder, "\n".join(lines)).text()
    assert "Sell 17" in text
    assert "Sell 18" in text
