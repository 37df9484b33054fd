"""TRACE's reference files. `FILES` has them together with the futures' files."""

from console.fix.models import HOUSE, FixSession
from console.reference import loading
from console.reference.loading import File
from console.reference.models import Member
from console.reference.records import existing_or_new, one, saved
from console.reference.tables import Row
from console.trace.models import Bond


def _bond(row: Row) -> Bond:
    # A spreadsheet drops the leading zeros of a CUSIP that is all digits.
    cusip = row["cusip"].zfill(9) if row["cusip"].isdecimal() else row["cusip"].upper()
    return saved(row, existing_or_new(Bond, cusip=cusip), "symbol name reference_price reportable")


def _session(row: Row) -> FixSession:
    session = existing_or_new(FixSession, comp_id=row["comp_id"])
    if "member" in row or not session.pk:
        session.member = one(row, "member", Member.objects.filter(house=HOUSE), code=Member.full_code(row["member"]))
    if "copy_of" in row:
        session.copy_of = None
    return saved(row, session, "user_id allowed_addresses")


def _link_session(row: Row, session: FixSession) -> None:
    if row["copy_of"]:
        session.copy_of = FixSession.objects.filter(comp_id=row["copy_of"]).first()
        if session.copy_of is None:
            raise row.fault("copy_of", f"there is no session “{row['copy_of']}”.")
        saved(row, session)


FILES = {
    **loading.FILES,
    "bonds.csv": File(("cusip",), _bond),
    "fix_sessions.csv": File(("comp_id",), _session, _link_session),
}
