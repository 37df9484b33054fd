"""FIX as the tests write and read it, with bars for separators and none of the product's code."""

import re
from datetime import UTC, datetime
from itertools import count

PAPER, POWER = "48=992001AB3|22=1", "48=992002AC9|22=1"
_IDS = count(1)


def frame(text, version="FIX.4.4", length=None, checksum=None):
    body = f"{text}|".replace("|", "\x01").encode("latin-1")
    head = f"8={version}\x019={length or len(body)}\x01".encode() + body
    return head + f"10={checksum or format(sum(head) % 256, '03')}\x01".encode()


def stamp(moment=None):
    return f"{moment or datetime.now(UTC):%Y%m%d-%H:%M:%S}"


def addressed(text, comp_id, number, moment=None, **header):
    """`t49=None` leaves tag 49 out of the header."""
    kind, _, rest = text.partition("|")
    usual = {"t49": comp_id, "t50": f"{comp_id}U", "t56": "FNRA", "t57": "CA", "t34": number, "t52": stamp(moment)}
    fields = [f"{tag[1:]}={value}" for tag, value in (usual | header).items() if value is not None]
    return "|".join(filter(None, [kind, *fields, rest]))


class Message:
    def __init__(self, raw):
        self.text = raw.decode("ascii").replace("\x01", "|")
        assert frame(self.text.split("|", 2)[2][:-8]) == raw

    def __repr__(self):
        return self.text

    def __getitem__(self, tag):
        return next(iter(self.all(tag)), None)

    def all(self, tag):
        return re.findall(rf"\|{tag}=([^|]*)", self.text)

    def says(self, pattern):
        """Each field of the pattern, where `58=` means that there is none."""
        wanted = dict(field.split("=", 1) for field in pattern.split("|"))
        assert {tag: self[tag] or "" for tag in wanted} == wanted, self
        return self

    @property
    def body(self):
        return re.sub(r"\|(9|34|43|52|122|10)=[^|]*", "", self.text)


def split(data):
    """The whole messages, and what is left."""
    *whole, rest = re.split(rb"(?<=\x0110=[0-9]{3}\x01)", data)
    return list(map(Message, whole)), rest


def side(direction, *parties, more=""):
    """A party is `ABCD:1`, or with its branch `ABCD:1:NY`."""
    written = [
        f"448={code}|447=C|452={role}" + (f"|802={len(branches)}" if branches else "")
        + "".join(f"|523={branch}|803=24" for branch in branches)
        for code, role, *branches in (party.split(":") for party in parties)
    ]  # fmt: skip
    return "|".join(filter(None, [f"54={direction}|37=NONE|453={len(parties)}", *written, more]))


OAK_SELLS = side(2, "ABCD:1", "0123:83", more="528=P")
PINE_BUYS, CUSTOMER_BUYS = side(1, "EFGH:17"), side(1, "C:17")
_USUAL = f"487=0|856=0|570=N|{PAPER}|32=250000|31=101.5|75=20160511|60=20160511-14:00:00|64=20160516|22016=S1"


def report(changes="", sides=(OAK_SELLS, PINE_BUYS)):
    """A report by Oak, executed a minute before the tests' clock starts. `31=` leaves the price out."""
    text = f"571=R{next(_IDS)}|{_USUAL}|22007=13:59:00|{changes}"
    fields = dict(field.split("=", 1) for field in text.split("|") if field)
    written = [f"{tag}={value}" for tag, value in fields.items() if value]
    return "|".join(["35=AE", *written[:6], f"552={len(sides)}", *sides, *written[6:]])


def naming(answer):
    return f"1003={answer[1003]}|22011={answer[22011]}"


def correction(answer, changes="32=300000", sides=(OAK_SELLS, PINE_BUYS)):
    return report(f"487=2|856=5|{naming(answer)}|{changes}", sides)


def cancel(answer, changes="", parties=("ABCD:1",)):
    return report(f"487=1|856=6|64=|22016=|22007=|{naming(answer)}|{changes}", [side(2, *parties)])


def reversal(changes="", sides=(OAK_SELLS, PINE_BUYS)):
    return report(f"487=1|856=6|1015=1|1003=1000000777|22011=20160301|75=20160301|{changes}", sides)
