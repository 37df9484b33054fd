from itertools import count

import pytest

from console.fixml import glossary
from console.fixml.elements import parsed
from console.journal.models import Entry, Receipt
from console.reference.models import Member
from console.screens.inspector import Explained
from console.screens.lists.messages import row_of
from console.screens.viewer import as_fixml
from tests import xml
from tests.desks import books
from tests.ice import xml as ice
from tests.positions.days import end
from tests.trace import wire
from tests.trace.conftest import Peer, move_to
from tests.xml import share, tag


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
    sender = "010" if "SID" in pasted else "A firm"
    assert page.text("main h2") == f"{sender} asks the house to submit a transfer: Sell 46 GC 201608 at 1285.3."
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
        ("<PosRpt/>", "The house tells a firm its position."),
    ],
)
def test_sentences(alder, message, sentence):
    assert explain(alder, message).text("main h2") == sentence


UNMARKED = tag("RptSide", AllocInd=0, AvgPxInd=0)
TO_HOUSE, FROM_HOUSE = tag("Hdr", SID="010", TID="CME"), tag("Hdr", SID="CME", TID="010")


def report(action, *inside, **attributes):
    return ice.report(action, *inside, TrdID=7, **attributes)


@pytest.mark.parametrize(
    ("message", "sentence"),
    [
        (tag("TrdCaptRpt", UNMARKED, TransTyp=2, RptTyp=101), "The house tells a firm that a trade has cleared"),
        (tag("TrdCaptRpt", TransTyp=1, RptTyp=101), "The house tells a firm that a trade is cancelled"),
        (tag("TrdCaptRpt", RptTyp=101, TrdRptStat=101), "The house tells a firm of a trade"),
        (report("20", FROM_HOUSE, UNMARKED, MtchStat=0), "CME tells 010 that a trade has cleared"),
        (report("20", UNMARKED, TrdRptStat=0), "The house tells a firm of a trade"),
        (report("01"), "The house tells a firm that a trade waits for its claim"),
        (
            report("23", FROM_HOUSE, MtchStat=0, TrdTyp=3),
            "CME tells 010 that a transfer is declined, and stands until it is cancelled",
        ),
        (report("21", TO_HOUSE, TrdRptStat=0, MtchStat=1), "010 asks CME to change a trade"),
        (report("20", tag("Hdr", SID="010"), TrdRptStat=0), "Trade report from 010"),
        (report("57", TO_HOUSE), "Trade report from 010 to CME"),
        (report("22", UNMARKED), "A firm asks the house to claim or accept a trade"),
        (report("-3"), "A firm asks the house to reject or challenge a trade"),
        (report("20", TrdTyp=3, AvgPxInd=1, LinkID="G"), "A firm asks the house to change a transfer"),
        (report("20", LinkID=""), "A firm asks the house to take a trade out of its average"),
        (report("20", AvgPxGrpID="G", LinkID=""), "A firm asks the house to put a trade into an average"),
        (
            report("20", ice.side(None, "90", AllocInd=2), ice.own(3, "A"), ice.own(7, "B")),
            "A firm asks the house to split a trade between its own accounts",
        ),
        (
            report("20", ice.side(None, "090", ice.own(3, "A"), ice.alloc("456", 7), AllocInd=2)),
            "A firm asks the house to split a trade, and give up part of it",
        ),
        (xml.instruction("claim", FROM_HOUSE), "Instruction from CME to 010"),
        (tag("AllocInstrctn", TransTyp=2, Typ=18), "Instruction"),
        (
            xml.instruction("allocate", share("995", 3), share("800", 4)),
            "A firm asks the house to allocate from a group",
        ),
        (tag("AllocInstrctnAck", FROM_HOUSE, Stat=0), "Answer to an instruction from CME to 010"),
        (tag("TrdCaptRptAck", TO_HOUSE, TrdRptStat=1), "Acknowledgement from 010 to CME"),
        (tag("AllocRpt", Stat=9, RvrslStat=1), "The house tells a firm that the reversal of a give-up is refused"),
        (tag("AllocRpt", Stat=14, RptTyp=15), "The house tells a firm that the reversal of a give-up is pending"),
        (tag("AllocRpt", Stat=3, RptTyp=15), "The house tells a firm of its give-up"),
        (tag("AllocInstrctnAlert", TransTyp=0, Qty=2, GrpQty=5), "The house tells a firm that a group has changed: 5"),
        (
            tag("AllocInstrctnAlert", TransTyp=1, Typ=13, PostTrdTyp=1),
            "The house tells a firm that a group is complete",
        ),
        (tag("AllocInstrctnAlert"), "The house tells a firm of a group"),
    ],
    ids=count(),
)
def test_a_sentence_claims_only_what_the_message_shows(message, sentence):
    assert Explained(message).sentence == f"{sentence}."


def test_a_batchs_header_says_which_way_its_messages_go(alder):
    batch = tag("Batch", tag("Hdr", SID="CME", TID="OURS"), report("20", UNMARKED, MtchStat=0), report("10", TO_HOUSE))
    sentences = explain(alder, tag("FIXML", batch)).texts("main h2")
    assert sentences == ["CME tells OURS that a trade has cleared.", "010 asks CME to cancel a trade."]


def test_each_message_at_ice_gets_its_sentence(engine, juniper, larch):
    engine.does(ice.execution())
    juniper.does(ice.challenge(juniper.last))
    juniper.is_refused(ice.report("-2", TrdID=987654))
    juniper.does(ice.transfer())
    larch.does(ice.accept(larch.last))
    sentences = explain(juniper, juniper.api.get("/api/v1/fixml").content.decode()).texts("main h2")
    assert [each.removeprefix("ICE tells 090 that ").split(":")[0] for each in sentences] == [
        "a trade has cleared",
        "a trade is taken out of the books",
        "its request is refused. TrdID",
        "a transfer waits to be matched",
        "a transfer has cleared",
    ]
    assert [row_of(each).what for each in larch.member.journal.filter(direction="in")] == ["Claim"]


def test_bond_messages_as_fixml_get_traces_words(alder):
    move_to()
    oak = Peer("OAK").logs_on()
    oak.does(wire.cancel(oak.does(wire.correction(oak.does(wire.report())))))
    oak.does(wire.reversal())
    oak.is_refused(wire.report("31="))
    entries = Entry.objects.filter(house="TRACE").order_by("position")
    page = explain(alder, "".join(as_fixml(each.format, each.body) for each in entries))
    sentences = page.texts("main h2")
    assert sentences[1] == "FNRA tells ABCD that a bond trade is reported: ABCD sells 250,000 RVRM.GA at 101.5."
    assert [each.split(":")[0] for each in sentences[2:]] == [
        "FNRA tells EFGH that another firm has reported a bond trade with it",
        *(
            sentence
            for wish, news in [("correct", "corrected"), ("cancel", "cancelled"), ("reverse", "reversed")]
            for sentence in [
                f"OAK asks FNRA to {wish} a bond report",
                *(f"FNRA tells {firm} that a bond report is {news}" for firm in ("ABCD", "EFGH")),
            ]
        ),
        "OAK asks FNRA to record a bond trade",
        "FNRA tells ABCD that its request is refused. !REJ - PRICE REQUIRED",
    ]
    assert {"Face amount LastQty250000", "Kind RptTyp=5Correction"} <= set(page.texts(".words dl div"))


def test_a_bond_confirmation_without_its_header_is_no_request():
    confirmation = tag("TrdCaptRpt", TransTyp=0, RptTyp=0, MsgEvtSrc="CAEN", LastQty="many")
    assert Explained(confirmation).sentence == "TRACE tells a firm that a bond trade is reported."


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
    assert page.text(".notice.error b") == "ICE 090 would be refused."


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
