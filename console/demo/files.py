"""Two files that Alder's clerk has uploaded, and not booked: one is right, and one has mistakes."""

from io import BytesIO

from console.demo.members import DemoMember, contract
from console.uploads import steps
from console.uploads.reading import read

_HEADER = "Product,Month,B/S,Qty,Price,Account,Reason,To Firm,Order ID"


def upload_files() -> None:
    gold, notes, crude, corn = (contract(symbol).period for symbol in ("GC", "ZN", "CL", "ZC"))
    _upload(
        "error-account.csv",
        f"CL,{crude},Sell,12,61.35,A-ERROR,E,995,A5201",
        f"ZN,{notes},Buy,40,112'37,A-ERROR,E,560,A5202",
        f"GC,{gold},Long,5,4314.3,A-ERROR,E,959,A5203",
    )
    _upload(
        "pension-move.csv",
        f'GC,{gold},S,18,"4,314.30",A-PENSION,C,995,A5211',
        f"ZN,{notes},S,250,112'17,A-PENSION,C,995,A5212",
        f"ZC,{corn},B,60,454'4,A-PENSION,C,995,A5213",
        f"CL,{crude},S,35,61.35,A-PENSION,C,20,A5214",
    )


def _upload(name: str, *lines: str) -> None:
    upload, rows = read(BytesIO("\n".join([_HEADER, *lines]).encode()), name, DemoMember("010").member, "alder-clerk")
    steps.check(upload, rows)
    steps.store(upload, rows)
