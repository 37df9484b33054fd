"""What CME asks of a request.

Its three specifications show samples, and mark only TransTyp and RptTyp as required. So a kind of request needs what
all of its samples have and the house cannot do without.
"""

from collections.abc import Iterator

from console.clearing.profiles import PROFILES
from console.fixml import codes
from console.fixml.allocations.codes import AllocTyp
from console.fixml.cme.codes import HANDLING, REASON, TRADE_TYPE
from console.fixml.cme.headers import HOUSE, ROOT
from console.fixml.cme.reading import KINDS
from console.fixml.codes import Party, RptTyp, TransTyp
from console.fixml.formats import Format
from console.fixml.lint import checks, shared
from console.fixml.lint.findings import OURS, Fault
from console.fixml.lint.specification import Allowed, Kind, Specification
from console.fixml.nodes import Node

CLAIMS, ALLOCATIONS, PLATFORMS = "CME Allocate/Claim", "CME Allocation Management", "CME Clearing360"
_CODES, _SAMPLE, _CROSS_EXCHANGE = f"{CLAIMS} 4.1", f"{CLAIMS} 3.1.1", f"{ALLOCATIONS} 1.6"
_FIRM_EXCHANGES = ("CME", "CBT", "NYMEX")
_SINGAPORE = "SX"
_OUTDATED_AUTO_ACCEPT = "2"

_ALLOWED = shared.ALLOWED | {
    "FIXML.v": Allowed(Format(f"“{ROOT['v']}”", r"(FIX\.)?5\.0 ?SP2"), f"{ALLOCATIONS} 1.1.1"),
    "FIXML.xv": Allowed([ROOT["xv"]], f"{ALLOCATIONS} 1.1.1"),
    "FIXML.cv": Allowed([ROOT["cv"]], f"{ALLOCATIONS} 1.1.1"),
    "Hdr.TID": Allowed([HOUSE], _SAMPLE),
    "Hdr.SSub": Allowed(_FIRM_EXCHANGES, _SAMPLE),
    "Hdr.TSub": Allowed(_FIRM_EXCHANGES, _CODES),
    "Pty=21.ID": Allowed([HOUSE], _SAMPLE),
    "Pty=22.ID": Allowed(_FIRM_EXCHANGES, _CODES),
    **{f"{tag}/Pty=21.ID": Allowed([HOUSE, _SINGAPORE], _CROSS_EXCHANGE) for tag in ("Alloc", "AllocInstrctn")},
    **{
        f"{tag}/Pty=22.ID": Allowed([*_FIRM_EXCHANGES, _SINGAPORE], _CROSS_EXCHANGE)
        for tag in ("Alloc", "AllocInstrctn")
    },
    "Sub=26.ID": Allowed(codes.ORIGIN.meanings, _CODES),
    "Sub=4000.ID": Allowed(codes.CTI.meanings, f"{CLAIMS} 3.8.1"),
    "TransTyp": Allowed(TransTyp.values[:3], _CODES),
    "RptTyp": Allowed(RptTyp.values, _CODES),
    "TrdTyp": Allowed(TRADE_TYPE.meanings),
    "TrnsfrRsn": Allowed(REASON.meanings, _CODES),
    # 2 has a finding of its own.
    "TrdHandlInst": Allowed(Format(f"one of {HANDLING}", "[0238]"), _CODES),
    "SecTyp": Allowed(["FUT", "OOF", "CDS", codes.SPREAD], _CODES),
    "Exch": Allowed(["CBT", "CME", "CMD", "NYMEX", "COMEX", "DME"], _CODES),
    "PutCall": Allowed(codes.PUT_CALL.meanings, _CODES),
    "Side": Allowed(codes.SIDE.meanings, _CODES),
    "CustCpcty": Allowed(codes.CTI.meanings, _CODES),
    "PxTyp": Allowed(codes.PRICE_TYPE.meanings, _CODES),
    "AvgPxGrpID": Allowed(Format("1 to 20 characters", f".{{1,{PROFILES[HOUSE].average_id_length}}}"), OURS),
}
_INSTRUCTIONS: dict[str, str] = {
    purpose: f"{ALLOCATIONS} {section}"
    for purpose, section in {
        AllocTyp.GIVE_UP: "1.1.3",
        AllocTyp.CLAIM: "1.2.1",
        AllocTyp.REFUSE: "1.2.4",
        AllocTyp.COMPLETE_GROUP: "1.3.3",
        AllocTyp.REOPEN_GROUP: "1.3.4",
        AllocTyp.CANCEL_GROUP: "1.3.5",
        AllocTyp.SUB_ALLOCATE: "1.4.1",
        AllocTyp.REVERSE: "1.5.1",
        AllocTyp.ACCEPT_REVERSAL: "1.5.4",
        AllocTyp.REFUSE_REVERSAL: "1.5.4",
    }.items()
}


def _any_report(message: Node) -> Iterator[Fault]:
    yield from shared.unknown_action(KINDS, f"{CLAIMS} 2")(message)
    if message.text("TrdHandlInst") == _OUTDATED_AUTO_ACCEPT:
        text = "TrdHandlInst 2 is outdated, and no longer accepts the other side. To auto-accept, send 8."
        yield Fault(message.element, "TrdHandlInst", text, f"{CLAIMS} 5, version 1.7")
    side = message.first("RptSide")
    routed, named = message.first("Hdr").text("SSub"), side.party(Party.EXCHANGE)
    if routed in _FIRM_EXCHANGES and named.text("ID") in set(_FIRM_EXCHANGES) - {routed}:
        text = f"Pty R=22 names {named.text('ID')} as the firm's exchange, but SSub of Hdr names {routed}."
        yield Fault(named.element, "ID", text, OURS)
    if message.text("TrdTyp") == shared.TRANSFER:
        # The house gives the other two reasons itself, and a firm may only quote them.
        reasons = REASON if message.text("TrdID") else REASON.only(PROFILES[HOUSE].reasons)
        if len(side.text("OrdTyp") or "") == 1:
            allowed = Format(f"a transfer reason: {', '.join(reasons.meanings)}", "|".join(reasons.meanings))
            yield from checks.wrong_value(side.element, "OrdTyp", Allowed(allowed, _CODES))


def _new_trade(message: Node) -> Kind:
    side, section = "Side Pty=24 Pty=17", "3.1.1"
    if message.text("TrdTyp") == shared.TRANSFER and not message.text("TrnsfrRsn"):
        side += " OrdTyp"
    if message.text("TrdHandlInst") == "8":
        side, section = f"{side} Pty=48", "3.8.1"
    return Kind(
        "a new trade",
        f"{CLAIMS} {section}",
        _any_report,
        checks.incomplete_option,
        TrdCaptRpt="TransTyp RptTyp TrdTyp LastQty LastPx|PxTyp Instrmt RptSide",
        Instrmt=shared.CONTRACT,
        RptSide=side,
    )


def _kind_of(message: Node) -> Kind:
    if message.element.tag != "TrdCaptRpt":
        return shared.instruction_kind(message, _INSTRUCTIONS, f"{ALLOCATIONS} 1.0")
    if shared.is_from_platform(message):
        is_spread = message.first("Instrmt").text("SecTyp") == codes.SPREAD
        kind = shared.platform_kind(message, f"{PLATFORMS} {'3.0' if is_spread else '2.0'}")
        kind.checks += (_any_report,)
        return kind
    transaction, purpose, side = message.text("TransTyp"), message.text("RptTyp"), message.first("RptSide")
    named = "TransTyp RptTyp TrdID|TrdID2"
    if side.text("AvgPxInd") == "1" or side.text("AllocInd") in ("1", "2"):
        source = f"{ALLOCATIONS} {'1.3.1' if side.text('AvgPxInd') == '1' else '1.1.1'}"
        return Kind("a mark", source, _any_report, checks.mark_without_its_shares, TrdCaptRpt=named, Alloc="Pty=1")
    if purpose == RptTyp.ACCEPT:
        title, section = "a claim", "3.1.4"
    elif purpose == RptTyp.REJECT:
        title, section = "a rejection", "3.4.4"
    elif transaction == TransTyp.CANCEL:
        title, section = "a cancellation", "3.3.4"
    elif transaction == TransTyp.UPDATE or message.text("TrdID") or message.text("TrdID2"):
        title, section = "an update", "3.2.4"
    else:
        return _new_trade(message)
    return Kind(title, f"{CLAIMS} {section}", _any_report, TrdCaptRpt=named)


SPECIFICATION = Specification(HOUSE, _ALLOWED, _kind_of)
