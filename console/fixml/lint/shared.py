"""The requests that both houses take alike: a platform's reports, and instructions about allocations."""

from collections.abc import Iterator, Mapping

from console.fixml.allocations.codes import INSTRUCTIONS, AllocTransTyp, AllocTyp
from console.fixml.codes import RptTyp, TransTyp
from console.fixml.lint import checks
from console.fixml.lint.findings import OURS, Fault
from console.fixml.lint.specification import Allowed, Check, Kind
from console.fixml.nodes import Node

TRANSFER = "3"
CONTRACT = "ID MMY"
_PURPOSES = sorted({purpose.value for _, purpose in INSTRUCTIONS.values()})

ALLOWED = {
    "AllocInstrctn.TransTyp": Allowed(AllocTransTyp.values),
    "AllocInstrctn.Typ": Allowed(_PURPOSES),
}


def is_from_platform(message: Node) -> bool:
    is_new = message.text("TransTyp") in (TransTyp.NEW, None)
    by_execution_id = not is_new and message.text("ExecID") and not message.text("TrdID")
    return len(message.all("RptSide")) > 1 or bool(by_execution_id)


def platform_kind(message: Node, source: str) -> Kind:
    if message.text("TransTyp") not in (TransTyp.NEW, None):
        return Kind("a platform's correction", OURS, TrdCaptRpt="TransTyp RptTyp ExecID")
    return Kind(
        "a platform's report",
        source,
        checks.incomplete_option,
        checks.mark_without_its_shares,
        _not_one_buyer_and_one_seller,
        TrdCaptRpt="TransTyp RptTyp ExecID TrdTyp LastQty LastPx|PxTyp|TrdLeg Instrmt",
        Instrmt=CONTRACT,
        RptSide="Side Pty=1",
        TrdLeg="Qty LastPx Leg",
        Leg=f"{CONTRACT} Side",
        Alloc="Pty=1",
    )


def instruction_kind(message: Node, sections: Mapping[str, str], otherwise: str) -> Kind:
    purpose = message.text("Typ") or ""
    needs = shares = ""
    if purpose in (AllocTyp.COMPLETE_GROUP, AllocTyp.REOPEN_GROUP, AllocTyp.CANCEL_GROUP):
        needs = "GrpID"
    elif purpose == AllocTyp.GIVE_UP and message.text("TransTyp") == AllocTransTyp.NEW:
        needs, shares = "GrpID|AvgPxGrpID|Instrmt Alloc", "Pty=1"
    elif purpose == AllocTyp.SUB_ALLOCATE:
        needs, shares = "Alloc", "IndAllocID2|Pty=1"
    elif purpose in _PURPOSES:
        needs, shares = "Alloc", "IndAllocID2|IndAllocID"
    source = sections.get(purpose, otherwise)
    return Kind("this instruction", source, _wrong_instruction, AllocInstrctn=f"TransTyp Typ {needs}", Alloc=shares)


def unknown_action(known: Mapping[object, type], source: str) -> Check:
    """Each of the two codes may be right, and the pair still mean nothing."""

    def check(message: Node) -> Iterator[Fault]:
        transaction, purpose = action = message.text("TransTyp"), message.text("RptTyp")
        if transaction in TransTyp.values[:3] and purpose in RptTyp.values and action not in known:
            text = f"TransTyp {transaction} with RptTyp {purpose} is not a request."
            yield Fault(message.element, "RptTyp", text, source)

    return check


def _not_one_buyer_and_one_seller(message: Node) -> Iterator[Fault]:
    sides = message.all("RptSide")
    directions = [side.text("Side") for side in sides]
    if len(sides) != 2 or directions in (["1", "1"], ["2", "2"]):
        yield Fault(
            (sides or [message])[-1].element, "Side", "A platform's report has two RptSides: one buys, and one sells."
        )


def _wrong_instruction(message: Node) -> Iterator[Fault]:
    purpose, transaction = message.text("Typ"), message.text("TransTyp")
    fitting = [action for action, typ in INSTRUCTIONS.values() if typ == purpose]
    if fitting and transaction in AllocTransTyp.values and transaction not in fitting:
        yield Fault(message.element, "TransTyp", f"Typ {purpose} takes TransTyp {' or '.join(fitting)}.")
    # In a sub-allocation, the first Alloc is the one that is passed on.
    yield from checks.wrong_total(message, "Qty", message.all("Alloc")[purpose == AllocTyp.SUB_ALLOCATE :])
