"""Birch's morning: a house's register against its bookkeeping, and the bookkeeping against the console's books."""

from io import BytesIO

from console import folders
from console.demo.members import DemoMember
from console.reconciliation import books, runs, storing
from console.reconciliation.comparing import By
from console.reconciliation.models import Break, OutsideFile, Reconciliation
from console.reconciliation.sheets import trades_sheet
from console.reconciliation.sides import Side
from console.reference.models import Member, User
from console.tabular.sheets import csv_lines

_CLERK = "birch-clerk"


def reconcile() -> None:
    birch = DemoMember("995").member
    _against_the_register(birch)
    _against_the_books(birch)


def _against_the_register(birch: Member) -> None:
    clerk, samples = User.objects.get(username=_CLERK), folders.ASSETS / "static" / "demo"
    profile = birch.firm.profiles.create(name="Our bookkeeping", prices="C = cents")
    export, register = (
        _store(birch, name, (samples / name).read_bytes()) for name in ("bookkeeping.csv", "register.xml")
    )
    reconciliation = Reconciliation(firm=birch.firm, name="Bookkeeping against CME")
    runs.run(reconciliation, Side(files=[export], profile=profile), Side(files=[register]), By.TRADE, None, _CLERK)
    reconciliation.breaks.update(found_on=birch.house.business_days_ago(1))
    doubled = reconciliation.breaks.get(kind="only ours")
    runs.annotate(doubled, 0, clerk, clerk, "Keyed twice. It is taken out in tonight's run.", explained=True)
    runs.annotate(Break.objects.get(fields="quantity"), 0, clerk, clerk, "Asked the desk for the ticket.")


def _against_the_books(birch: Member) -> None:
    """The bookkeeping has one trade in another account, and has yet to hear of the last."""
    first, *trades, _ = books.source_of([birch], birch.house.business_date, (), ()).trades
    moved = first._replace(account="B-RATES" if first.account == "B-HOUSE" else "B-HOUSE")
    export = _store(birch, "bookkeeping-today.csv", "".join(csv_lines(trades_sheet([moved, *trades]))).encode())
    reconciliation = Reconciliation(firm=birch.firm, name="Console against bookkeeping")
    runs.run(reconciliation, Side(members=[birch]), Side(files=[export]), By.TRADE, None, _CLERK)


def _store(member: Member, name: str, content: bytes) -> OutsideFile:
    return storing.store(BytesIO(content), name, member.firm, _CLERK)[0]
