"""Sends input past each stated limit, and shows what its refusal cost the server.

Run it as `python -m tests.benchmarks.limits [PATTERN]`, on Linux. Each input gets a fresh process. Its processor time
is counted from the first byte to the answer, and its memory is the peak of the whole process.
"""

import contextlib
import io
import os
import re
import socket
import subprocess
import sys
import zipfile
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory

from openpyxl.xml.constants import SHEET_MAIN_NS

from tests.benchmarks import uploads
from tests.processes import ROOT, Console
from tests.xml import transfer

MB = 2**20
MAX_SECONDS, MAX_MB = 5, 500
SET_UP = f"""
from django.core.management import call_command
from django.test import Client
call_command("migrate")
call_command("business_date", "CME", "--set", "2016-05-11")
call_command("load_reference", {str(ROOT / "tests" / "data")!r})
member = Member.objects.get(code="010")
client = Client()
client.force_login(member.firm.users.create(username="clerk"))
print(ApiKey(member=member).issue(), member.pk, client.session.session_key)
"""
ROCKET = "\N{ROCKET}"
TOKEN = "x" * 32
HEADER = (",".join(uploads.HEADER) + "\n").encode()


def batch(*parts):
    return b"".join([b"<FIXML><Batch>", *parts, b"</Batch></FIXML>"])


def filled(part, size=32 * MB - 100):
    return part * (size // len(part))


def attributes(count):
    return b"".join(b' a%x=""' % n for n in range(count))


def mixed(count, last=b""):
    inside = b'<Pty ID="a>b" R="1"><Sub ID="1"/></Pty>' * 39
    return batch(*(b"<Kind%d>%s</Kind%d>" % (n % 9, inside, n % 9) for n in range(count)), last)


DOCUMENTS = {
    "over 32 MB": lambda: batch(b" " * 33 * MB),
    "20,001 transfers": lambda: batch(transfer().encode() * 20_001),
    "20,001 messages of mixed kinds": lambda: mixed(20_001),
    "20,001 messages in UTF-16": lambda: batch(transfer().encode() * 20_001).decode().encode("utf-16"),
    "33 levels at the end of 32 MB": lambda: mixed(19_999, b"<a>" * 31 + b"</a>" * 31),
    "10,001 elements at the end of 32 MB": lambda: mixed(19_999, b"<a>" + b"<b/>" * 10_000 + b"</a>"),
    "a long message at the end of 32 MB": lambda: mixed(19_999, b'<a b="' + b"x" * 10**6 + b'"/>'),
    "32 MB of tiny messages": lambda: batch(filled(b"<a/>")),
    "32 MB of tiny elements in one message": lambda: batch(b"<a>", filled(b"<b/>"), b"</a>"),
    "32 MB of tiny elements in many messages": lambda: batch(filled(b"<a>" + b"<b/>" * 9_000 + b"</a>")),
    "32 MB of headers": lambda: batch(filled(b"<Hdr/>")),
    "32 MB of attributes in one element": lambda: batch(b"<a", attributes(3_000_000), b"/>"),
    "9 MB of attributes in one element": lambda: batch(b"<a", attributes(950_000), b"/>"),
    "32 MB of attributes in one message": lambda: batch(b"<a>", filled(b"<b" + attributes(900) + b"/>"), b"</a>"),
    "32 MB of attributes in 20,001 messages": lambda: batch((b"<a" + attributes(230) + b"/>") * 20_001),
    "32 MB of one value": lambda: batch(b'<a b="', filled(b"x"), b'"/>'),
    "32 MB of text": lambda: batch(b"<a>", filled(b"&lt;"), b"</a>"),
    "32 MB of levels": lambda: batch(filled(b"<a>")),
    "32 MB of DOCTYPE": lambda: b"<!DOCTYPE FIXML [%s]><FIXML/>" % b"".join(b'<!ENTITY e%x "">' % n for n in range(MB)),
}


def table(folder, kind):
    if not (path := folder / f"20001.{kind}").exists():
        uploads.write(folder, 20_001)
    return path.read_bytes()


def workbook(folder, part, ending="sheet1.xml"):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(table(folder, "xlsx"))) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, part if name.endswith(ending) else old.read(name), zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def reworked(folder, old, new):
    with zipfile.ZipFile(io.BytesIO(table(folder, "xlsx"))) as book:
        return workbook(folder, book.read("xl/worksheets/sheet1.xml").replace(old, new))


def sheet(rows):
    return b'<worksheet xmlns="%s"><sheetData>%s</sheetData></worksheet>' % (SHEET_MAIN_NS.encode(), rows)


def long_row(letter):
    return f"5/10/2016,GC,Aug16,B,1,1280,A,C,E,995,{letter:x<70}\n"


FILES = {
    "20,001 rows of CSV": lambda folder: table(folder, "csv"),
    "20,001 rows of XLSX": lambda folder: table(folder, "xlsx"),
    "20,001 rows with formulas": lambda folder: reworked(folder, b"<v>995", b"<f>994+1</f><v>995"),
    "20,001 hidden rows": lambda folder: reworked(folder, b" spans=", b' hidden="1" spans='),
    "20,001 rows of 18 columns": lambda folder: reworked(folder, b"</row>", b"<c><v>1</v></c>" * 7 + b"</row>"),
    "20,001 rows of 100 columns": lambda folder: reworked(folder, b"</row>", b"<c><v>1</v></c>" * 89 + b"</row>"),
    "49 MB of shared strings": lambda folder: workbook(folder, filled(b"<si><t>a</t></si>", 49 * MB), "Strings.xml"),
    "20,001 documents": lambda _: f"<FIXML>{transfer()}</FIXML>\n".encode() * 20_001,
    "20,001 transfers": lambda _: DOCUMENTS["20,001 transfers"](),
    "over 100 MB": lambda _: b"x" * 101 * MB,
    "over 100 MB unpacked": lambda folder: workbook(folder, b" " * 101 * MB),
    "99 MB of CSV": lambda _: HEADER + filled(long_row(ROCKET).encode(), 99 * MB),
    "49 MB of CSV in short cells": lambda _: HEADER + filled(f"{'ab,' * 999}{ROCKET}\n".encode(), 49 * MB),
    "49 MB of CSV in cells with emoji": lambda _: HEADER + filled(f"{f'{ROCKET:x<20},' * 110}\n".encode(), 49 * MB),
    "49 MB of messages with emoji": lambda _: batch(f'<a b="{ROCKET:x<2500}"/>'.encode() * 20_001),
    "99 MB of XLSX in cells with emoji": lambda folder: workbook(
        folder, sheet(f'<row><c t="str"><v>{ROCKET:x<5000}</v></c></row>'.encode() * 20_001)
    ),
    "99 MB of XLSX text outside any row": lambda folder: workbook(
        folder, sheet(filled(f"<a>{ROCKET:x<5000}</a>".encode(), 99 * MB))
    ),
    "45 MB of XLSX elements between rows": lambda folder: workbook(
        folder, sheet(filled(b"<a/>" * 500_000 + b"<row/>", 45 * MB))
    ),
    "49 MB of CSV rows": lambda _: HEADER + filled(long_row("x").encode(), 49 * MB),
    "49 MB of CSV rows in Windows-1252": lambda _: HEADER + filled(long_row("€").encode("cp1252"), 49 * MB),
    "49 MB of CSV rows with euro signs": lambda _: HEADER + filled(long_row("€").encode(), 49 * MB),
    "49 MB of CSV rows with emoji": lambda _: HEADER + filled(long_row(ROCKET).encode(), 49 * MB),
    "49 MB of CSV cells in one row": lambda _: HEADER + filled(b"1,", 49 * MB),
    "99 MB of XLSX rows": lambda folder: workbook(folder, sheet(filled(b"<row><c><v>1</v></c></row>", 99 * MB))),
    "99 MB of XLSX cells in one row": lambda folder: workbook(
        folder, sheet(b"<row>%s</row>" % filled(b"<c><v>1</v></c>", 99 * MB))
    ),
    "49 MB of FIXML documents": lambda _: filled(b"<FIXML><a/></FIXML>", 49 * MB),
    "49 MB of empty batches": lambda _: filled(batch(), 49 * MB),
    "49 MB of tiny elements": lambda _: batch(filled(b"<a>" + b"<b/>" * 9_000 + b"</a>", 49 * MB)),
}
STREAMS = {
    "a message over 32 KB": lambda: b"8=FIX.4.4\x019=40000\x01" + b"x" * 40_000,
    "a message that never ends": lambda: filled(b"8=FIX.4.4\x019=", 8 * MB),
}


class Server:
    """A process of the console, with one client."""

    def __init__(self, process):
        self.port, self._stats = int(re.search(r":(\d+)", process.stdout.readline())[1]), Path(f"/proc/{process.pid}")

    def is_within_bounds(self, name, send, content):
        if send is not Server.streams:
            self.asks("/healthz")  # The first request imports the views.
        before = self.seconds()
        answer, seconds, peak = send(self, content), self.seconds() - before, self.peak()
        within = seconds <= MAX_SECONDS and peak <= MAX_MB and not answer.startswith("500")
        print(f"{'' if within else 'OVER':4} {name:48} {seconds:5.2f} s {peak:4} MB  {answer[:80]}", flush=True)
        return within

    def seconds(self):
        return sum(map(int, (self._stats / "stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")

    def peak(self):
        return int(re.search(r"VmHWM:\s+(\d+)", (self._stats / "status").read_text())[1]) // 1024

    def asks(self, path, body=None, **headers):
        with contextlib.closing(HTTPConnection("127.0.0.1", self.port)) as connection:
            # The server may answer and hang up before it has heard everything.
            with contextlib.suppress(ConnectionError):
                connection.request("POST" if body else "GET", path, body, headers)
            answer = connection.getresponse()
            cause = re.search(r'(?:Txt="|cannot be read: )([^"<]*)', answer.read().decode())
        return f"{answer.status} {cause[1] if cause else answer.reason}"

    def posts(self, document, key=""):
        return self.asks("/api/v1/fixml", document, Authorization=f"Bearer {key}")

    def uploads(self, content, member, session):
        field = b'--edge\r\nContent-Disposition: form-data; name="%s"%s\r\n\r\n%s\r\n'
        parts = field % (b"member", b"", member.encode()), field % (b"file", b'; filename="file"', content)
        headers = {
            "Content-Type": "multipart/form-data; boundary=edge",
            "Cookie": f"sessionid={session}; csrftoken={TOKEN}",
            "X-CSRFToken": TOKEN,
        }
        return self.asks("/uploads/", b"".join([*parts, b"--edge--\r\n"]), **headers)

    def streams(self, content):
        with socket.create_connection(("127.0.0.1", self.port), 5) as client, contextlib.suppress(ConnectionError):
            client.sendall(content)
            assert not client.recv(1)
        return "Cut off"


@contextlib.contextmanager
def serving(console, command):
    arguments = [*console.command, command, "--bind", "127.0.0.1:0"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, **console.options) as process:
        try:
            yield Server(process)
        finally:
            process.kill()


def verdicts(console, folder, word):
    key, member, session = console.run("shell", "-v0", "-c", SET_UP).stdout.split()[-3:]
    cases = [
        *((f"API: {name}", make, partial(Server.posts, key=key)) for name, make in DOCUMENTS.items()),
        *((f"API: {size} MB without a key", partial(bytes, size * MB), Server.posts) for size in (127, 500)),
        *(
            (f"Upload: {name}", partial(make, folder), partial(Server.uploads, member=member, session=session))
            for name, make in FILES.items()
        ),
        *((f"FIX: {name}", make, Server.streams) for name, make in STREAMS.items()),
    ]
    for name, make, send in cases:
        if re.search(word, name):
            with serving(console, "fix_gateway" if send is Server.streams else "serve") as server:
                yield server.is_within_bounds(name, send, make())


if __name__ == "__main__":
    with TemporaryDirectory() as path:
        sys.exit(False in list(verdicts(Console(path), Path(path), "".join(sys.argv[1:]))))
