"""Each test plants one mistake in a request that is right. None needs a database."""

import re
from datetime import date
from random import Random

import pytest

from console.fixml.lint import findings_in
from tests.processes import ROOT, Console

CME_ROOT = '<FIXML v="5.0 SP2" xv="109" cv="CME.0001">'
CME_HEADER = '<Hdr SID="010" TID="CME" SSub="NYMEX" TSub="CME" Snt="2016-05-11T10:00:00-05:00"/>'
CRUDE_PUTS = '<Instrmt ID="LO" SecTyp="OOF" MMY="201607" PutCall="0" StrkPx="42.5" Exch="NYMEX"/>'
SUGAR = '<Instrmt ID="SB" CFI="FXXXXX" SecTyp="FUT" MMY="201607" Exch="IFUS"/>'
ACCOUNT = '<Pty ID="A1" R="24"><Sub ID="1" Typ="26"/></Pty>'
ICE_MARKET = '<Pty ID="IFUS" R="22"/><Pty ID=" ICUS" R="21"/>'
REQUESTS = {
    "CME transfer": f"""<TrdCaptRpt RptID="R1" TransTyp="0" RptTyp="0" TrdTyp="3" TrdDt="2016-05-11" BizDt="2016-05-11"
        TrdHandlInst="8" LastQty="7" LastPx=".61">{CME_HEADER}{CRUDE_PUTS}<Amt Typ="CRES" Amt="-1.50" Ccy="USD"/>
        <RptSide Side="2" ClOrdID="O1" CustCpcty="4" OrdTyp="E"><Pty ID="CME" R="21"/><Pty ID="NYMEX" R="22"/>
        <Pty ID="010" R="1"/>{ACCOUNT}<Pty ID="011" R="17"/><Pty ID="B1" R="48"><Sub ID="2" Typ="4000"/></Pty>
        <TrdRegTS TS="2016-05-11T09:15-05:00" Typ="1"/></RptSide></TrdCaptRpt>""",
    "CME claim": f"""<TrdCaptRpt TrdID="7" TransTyp="2" RptTyp="2">{CME_HEADER}
        <RptSide CustCpcty="4">{ACCOUNT}</RptSide></TrdCaptRpt>""",
    "CME mark": """<TrdCaptRpt TrdID="7" TransTyp="0" RptTyp="0" TrdTyp="0" LastQty="3.00"><RptSide AllocInd="2"
        OrdTyp="M" SesSub="P"><Alloc><Pty ID="SX" R="22"/><Pty ID="714" R="1"/></Alloc></RptSide></TrdCaptRpt>""",
    "CME spread": """<TrdCaptRpt ExecID="X1" TransTyp="0" RptTyp="0" TrdTyp="1" LastQty="5" LastPx="-0.25"
        MLegRptTyp="3"><Instrmt ID="ED" SecTyp="MLEG" MMY="20160600"/>
        <TrdLeg Qty="5" LastPx="99.25"><Leg ID="ED" MMY="201606" Side="1"/></TrdLeg>
        <RptSide Side="1" SideQty="5"><Pty ID="560" R="1"/></RptSide>
        <RptSide Side="2"><Pty ID="800" R="1"/></RptSide></TrdCaptRpt>""",
    "CME allocation": f"""<AllocInstrctn ID="A1" GrpID="9" TransTyp="0" Typ="17" Qty="8" ExecOrClaimInd="0">
        {CME_HEADER}<OrdAlloc ClOrdID="O1"/><Alloc Qty="5"><Pty ID="714" R="1"/>{ACCOUNT}</Alloc>
        <Alloc Qty="3"><Pty ID="800" R="1"/></Alloc></AllocInstrctn>""",
    "ICE transfer": f"""<TrdCaptRpt RptID="R1" TransTyp="0" RptTyp="0" TrdTyp="3" TrdTyp2="6" TrnsfrRsn="APT"
        TrdDt="2016-05-11" LastQty="9" LastPx="16.7712" AvgPx="16.7712" AvgPxGrpID="G1"><Hdr SID="090" TID="ICE"/>
        {SUGAR}<Amt Typ="CRES" Amt="0.4"/><RptSide Side="1" SesSub="X"><Pty ID="090" R="1"/>{ACCOUNT}
        <Alloc Qty="9">{ICE_MARKET}<Pty ID="132" R="1"/></Alloc></RptSide></TrdCaptRpt>""",
    "ICE answer": f"""<TrdCaptRpt TrdID="7" RptTyp="3" TrdTyp="3" TrdDt="2016-05-11" BizDt="2016-05-11">{SUGAR}
        <RptSide><Pty ID="132" R="1"/></RptSide></TrdCaptRpt>""",
    "ICE change": f"""<TrdCaptRpt TrdID="7" TransTyp="2" RptTyp="0" TrdDt="2016-05-11" AvgPxInd="1" LinkID="">{SUGAR}
        <RptSide><Pty R="24"><Sub ID="2" Typ="26"/></Pty></RptSide></TrdCaptRpt>""",
    "ICE split": f"""<TrdCaptRpt TrdID="7" TransTyp="2" RptTyp="0" TrdDt="2016-05-11" LastQty="9">{SUGAR}
        <RptSide AllocInd="2"><Pty ID="090" R="1"/></RptSide>
        <Alloc Qty="4" CustCpcty="4">{ICE_MARKET}<Pty ID="090" R="1"/>{ACCOUNT}</Alloc>
        <Alloc Qty="5">{ICE_MARKET}<Pty ID="132" R="1"/></Alloc></TrdCaptRpt>""",
}
# These take any text, in the places where these requests have them.
FREE_TEXT = {"ID", "SID", "RptID", "TrdID", "ExecID", "GrpID", "ClOrdID", "AvgPxGrpID", "LinkID"}


def document(name):
    """In a batch, with each attribute on a line of its own."""
    root = CME_ROOT if name.startswith("CME") else "<FIXML>"
    return re.sub(r'\s+(?=\w+=")|(?<=>)\s*(?=<)', "\n", f"{root}<Batch>{REQUESTS[name]}</Batch></FIXML>")


def findings(text, name="CME"):
    return findings_in(text, name[:3], business_date=date(2016, 5, 11))


def planted(name, pattern, mistake):
    """For each match: the match, its line, and the findings once it is replaced."""
    text = document(name)
    for found in re.finditer(pattern, text):
        spoilt = text[: found.start()] + found.expand(mistake) + text[found.end() :]
        yield found, text.count("\n", 0, found.start()) + 1, findings(spoilt, name)


@pytest.mark.parametrize("name", REQUESTS)
def test_a_right_request_has_none(name):
    assert findings(document(name), name) == findings(REQUESTS[name], name) == []


@pytest.mark.parametrize("name", REQUESTS)
def test_any_misspelt_attribute_is_one_finding_on_its_line(name):
    for found, line, [finding] in planted(name, r'\b(\w*)(\w)="', r'\1\2\2="'):
        assert (finding.line, finding.text.rpartition("”. ")[2]) == (line, f"Did you mean {found[0][:-2]}?")


@pytest.mark.parametrize("name", REQUESTS)
def test_any_misspelt_element_is_one_finding(name):
    for tag in set(re.findall(r"<(\w+)", REQUESTS[name])):
        text = re.sub(rf"(</?){tag}\b", rf"\1{tag.lower()}", document(name))
        lines = [number for number, line in enumerate(text.split("\n"), 1) if re.match(rf"<{tag.lower()}\b", line)]
        found = [(each.line, each.text.rpartition("”. ")[2]) for each in findings(text, name)]
        assert found == [(line, f"Did you mean {tag}?") for line in lines]


@pytest.mark.parametrize("name", REQUESTS)
def test_any_spoilt_code_or_format_is_found_on_its_line(name):
    for found, line, each in planted(name, r'(\w+)="[^"]*"', r'\1="9?"'):
        if found[1] not in FREE_TEXT:
            assert any(one.line == line and one.text.startswith(f"{found[1]} of ") for one in each), found[0]


@pytest.mark.parametrize(
    ("name", "right", "wrong", "said"),
    [
        ("CME transfer", "TrdDt=", "TradeDate=", "Did you mean TrdDt? (CME Allocate/Claim 3.8.1)"),
        ("CME transfer", "ClOrdID=", "ClOrdId=", "RptSide has no attribute “ClOrdId”. Did you mean ClOrdID?"),
        ("CME transfer", "LastPx=", "Price=", "Did you mean LastPx?"),
        ("CME transfer", 'RptID="R1"', 'ClOrdID="O1"', "It belongs in RptSide."),
        ("CME transfer", 'RptID="R1"', 'Zebra="1"', "TrdCaptRpt has no attribute “Zebra”. ("),
        ("CME transfer", "<TrdRegTS", "<Txt>Hi</Txt><TrdRegTS", "Txt is an attribute of RptSide"),
        ("CME transfer", "<TrdRegTS", "7<TrdRegTS", "RptSide holds the text “7”"),
        ("CME transfer", "<Amt ", f"{CRUDE_PUTS}<Amt ", "only one Instrmt"),
        ("CME transfer", '"5.0 SP2"', '"9.9"', "v of FIXML is “9.9”, and must be “5.0 SP2”."),
        ("CME transfer", "<Batch>", '<Batch><Hdr TID="ICE"/>', "TID of Hdr is “ICE”, and must be CME."),
        ("CME transfer", 'SID="010"', 'SID="CME"', "must be the firm or platform that sends"),
        ("CME transfer", 'SSub="NYMEX"', 'SSub="COMEX"', "must be CME, CBT or NYMEX"),
        ("CME transfer", 'SSub="NYMEX"', 'SSub="CBT"', "but SSub of Hdr names CBT. (our rule)"),
        ("CME transfer", 'ID="CME" R="21"', 'ID="NYMEX" R="21"', "ID of Pty R=21 is “NYMEX”, and must be CME."),
        ("CME transfer", 'ID="NYMEX" R="22"', 'ID="SX" R="22"', "ID of Pty R=22 is “SX”"),
        ("CME transfer", 'BizDt="2016-05-11"', 'BizDt="2016-05-12"', "but the business date is 2016-05-11"),
        ("CME transfer", 'TrdDt="2016-05-11"', 'TrdDt="2016-05-12"', "before the trade date"),
        ("CME transfer", 'TrdDt="2016-05-11"', 'TrdDt="20160511"', "a date, like 2016-05-11"),
        ("CME transfer", 'TrdDt="2016-05-11"', 'TrdDt="2016-02-30"', "a date, like 2016-05-11"),
        ("CME transfer", 'TrdHandlInst="8"', 'TrdHandlInst="2"', "send 8. (CME Allocate/Claim 5, version 1.7)"),
        ("CME transfer", 'OrdTyp="E"', 'OrdTyp="V"', "must be a transfer reason"),
        ("CME transfer", 'LastQty="7"', 'LastQty="7.5"', "a whole number above 0"),
        ("CME transfer", 'LastQty="7"', "", "TrdCaptRpt lacks LastQty (Quantity), which a new trade needs."),
        ("CME transfer", 'MMY="201607"', 'MMY="201613"', "a month, like 201609"),
        ("CME transfer", 'StrkPx="42.5"', "", "which an option needs"),
        ("CME transfer", '<Pty ID="011" R="17"/>', "", "lacks Pty R=17 (Opposite Firm)"),
        ("CME transfer", 'ID="011"', 'ID=""', "ID of Pty R=17 is empty"),
        ("CME transfer", 'Sub ID="1"', 'Sub ID="3"', "must be 1 (Customer) or 2 (House)"),
        ("CME claim", 'TrdID="7"', "", "which a claim needs. (CME Allocate/Claim 3.1.4)"),
        ("CME claim", 'TransTyp="2"', 'TransTyp="1"', "TransTyp 1 with RptTyp 2 is not a request."),
        ("CME claim", 'TransTyp="2"', "", "lacks TransTyp"),
        ("CME mark", 'AllocInd="2"', 'AllocInd="1"', "but there is an Alloc"),
        ("CME spread", 'Side="2"', 'Side="1"', "one buys, and one sells. (CME Clearing360 3.0)"),
        ("CME spread", 'ExecID="X1"', "", "lacks ExecID"),
        ("CME allocation", 'Qty="8"', 'Qty="9"', "add up to 8. (CME Allocation Management 1.1.3)"),
        ("CME allocation", '<Pty ID="800" R="1"/>', "", "Alloc lacks Pty R=1"),
        ("ICE transfer", "<FIXML>", '<FIXML v="9.9">', "a version of FIX"),
        ("ICE transfer", 'TID="ICE"', 'TID="ICUS"', "must be ICE. (ICE Trade Capture 4.1.1)"),
        ("ICE transfer", 'ID="IFUS" R="22"', 'ID="ICUS" R="22"', "must be IFUS. (ICE Trade Capture A.1)"),
        ("ICE transfer", 'ID=" ICUS"', 'ID="ICE"', "must be ICUS"),
        ("ICE transfer", '"APT"', '"E"', "must be POS (Position transfer)"),
        ("ICE transfer", 'RptID="R1"', "", "lacks RptID"),
        ("ICE transfer", 'AvgPx="16.7712"', "", "lacks AvgPx"),
        ("ICE transfer", '"G1"', '"SEVEN77"', "at most 6 characters"),
        ("ICE transfer", 'SesSub="X"', 'SesSub="E"', "must be X"),
        ("ICE transfer", 'Typ="CRES"', 'Typ="PREM"', "must be CRES"),
        ("ICE transfer", '<Sub ID="1" Typ="26"/>', "", "lacks Sub Typ=26 (Origin) in Pty R=24"),
        ("ICE answer", 'BizDt="2016-05-11"', "", "lacks BizDt"),
        ("ICE answer", "</RptSide>", '<Pty ID="090" R="17"/></RptSide>', "18 (Opposite Clearing Firm)"),
        ("ICE change", 'TrdDt="2016-05-11"', "", "lacks TrdDt"),
        ("ICE change", 'RptTyp="0"', 'RptTyp="1"', "0 (Submit), 2 (Accept) or 3 (Reject)"),
        ("ICE split", 'CustCpcty="4"', "", "which a split within the firm needs. (ICE Trade Capture 6.1.1)"),
        ("ICE split", 'Qty="5"', 'Qty="6"', "add up to 10"),
    ],
)
def test_one_mistake_is_one_finding(name, right, wrong, said):
    text = " ".join(document(name).split()).replace("> <", "><")
    [finding] = findings(text.replace(right, wrong, 1), name)
    assert said in str(finding)


@pytest.mark.parametrize(
    "written",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: f'<?xml version="1.0" encoding="UTF-16"?>{text}'.encode("utf-16"),
        lambda text: f'<?xml version="1.0" encoding="ISO-8859-1"?><!-- Zoë -->{text}'.encode("latin-1"),
        lambda text: text.replace("<RptSide", "<!-- <Pty R='0'> </FIXML> --><?note <a>?><RptSide"),
        lambda text: text.replace('"R1"', "'a > b ClOrdId=\"1\"'"),
        lambda text: text.replace("<FIXML", '<FIXML xmlns="urn:fixml" xmlns:x="urn:x" x:schemaLocation="here"'),
        lambda text: re.sub("<(/?)", r"<\1f:", text).replace("<f:FIXML", '<f:FIXML xmlns:f="urn:fixml"'),
        lambda text: text.replace("<Batch>", f"<Batch><Hdr SID='010'/>{' '.join(REQUESTS['CME claim'].split())}"),
        lambda text: f"<FIXML>{' '.join(REQUESTS['CME claim'].split())}</FIXML>{text}",
    ],
)
def test_lines_are_right_however_the_file_is_written(written):
    text = document("CME transfer").replace("ClOrdID", "ClOrdId").replace("109", "1")
    lines = [text[: text.index(mistake)].count("\n") + 1 for mistake in ("xv=", "ClOrdId")]
    assert [each.line for each in findings(written(text))] == lines


def test_a_batch_tells_of_its_root_once_and_counts_lines_past_65535():
    claims = "\n" * 70_000 + REQUESTS["CME claim"] + REQUESTS["CME claim"].replace("CustCpcty", "CTI")
    assert [each.line for each in findings(f'<FIXML v="4.4"><Batch>{claims}</Batch></FIXML>')] == [1, 70_003]


def test_other_valid_fix_passes():
    more = REQUESTS["ICE change"].replace("<RptSide>", '<RptSide PosEfct="O"><Comm Comm="1"/>')
    assert findings(more.replace("TrdID=", 'PrevlyRpted="N" PxTyp="1" TrdID='), "ICE") == []


def test_a_houses_message_is_left_alone_but_a_firm_may_not_send_one():
    assert findings('<AllocRpt Stat="6"><Hdr SID="CME" TID="010"/></AllocRpt>') == []
    assert findings('<TrdCaptRpt TrdRptStat="0"><Hdr SID="CME" TID="010"/></TrdCaptRpt>') == []
    [finding] = findings('<TrdCaptRptAck><Hdr SID="090" TID="ICE"/></TrdCaptRptAck>', "ICE")
    assert finding.text.startswith("TrdCaptRptAck is not a request")


@pytest.mark.parametrize(
    ("text", "line", "said"),
    [
        ("<FIXML>\n<TrdCaptRpt>\n</FIXML>", 3, "This is not XML"),
        ("", 1, "This holds no message"),
        ("<!DOCTYPE FIXML><FIXML><A/></FIXML>", 1, "A DOCTYPE is not allowed"),
    ],
)
def test_a_bad_document_is_one_finding(text, line, said):
    [finding] = findings(text)
    assert (finding.line, finding.text[: len(said)]) == (line, said)


def test_no_jumble_of_real_names_and_values_breaks_it():
    random, everything = Random(1), " ".join(REQUESTS.values())
    tags, values = re.findall(r"<(\w+)", everything), [*re.findall(r'"[^"]*"', everything), '"X7"', '"9" ID2=""']
    for name in list(REQUESTS) * 60:
        text = re.sub(
            r'"[^"]*"', lambda found: random.choice(values) if random.random() < 0.1 else found[0], document(name)
        )
        text = re.sub(r'\n\w+="[^"]*"', lambda found: "" if random.random() < 0.1 else found[0], text)
        text = re.sub(rf"(</?){random.choice(tags)}\b", rf"\1{random.choice([*tags, 'Batch', 'PosRpt'])}", text)
        for finding in findings(text, random.choice(["CME", "ICE"])):
            assert 1 <= finding.line <= text.count("\n") + 1
            assert finding.source != "None"


def test_the_manuals_example_gets_the_printed_findings():
    request, printed = re.findall(r"```\w+\n(.*?)```", (ROOT / "docs/lint.md").read_text("utf-8"), re.DOTALL)
    assert [f"transfer.xml:{each.line}: {each}" for each in findings(request)] == printed.splitlines()[1:]


def test_the_command_needs_no_database_and_makes_no_folder(tmp_path):
    console = Console(tmp_path / "data", server=None, url="postgresql:///none")
    right, wrong = tmp_path / "right.xml", tmp_path / "wrong.xml"
    right.write_text(document("CME transfer"))
    wrong.write_text(f"{CME_ROOT}\n{REQUESTS['CME claim'].replace('TrdID', 'TradeID')}</FIXML>")
    runs = [console.run("lint", str(file), "--house", "cme") for file in (right, wrong, tmp_path / "none.xml")]
    assert [run.returncode for run in runs] == [0, 1, 2]
    assert (runs[0].stdout, runs[1].stdout.partition(" TrdCaptRpt ")[0]) == ("", f"{wrong}:2:")
    assert runs[1].stdout.endswith("Did you mean TrdID? (CME Allocate/Claim 3.1.4)\n")
    assert sorted(tmp_path.iterdir()) == [right, wrong]
