"""Sends input past each stated limit, and shows what its refusal cost the server.

Run it as `python -m tests.benchmarks.limits [WORD]`, on Linux. Each input gets a fresh process. Its processor time is
counted from the first byte to the answer, and its memory is the peak of the whole process.
"""

import contextlib
import io
import os
import re
import socket
import subprocess
import sys
import zipfile
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

from tests.benchmarks import uploads
from tests.processes import ROOT, Console
from tests.xml import transfer

MB = 2**20
MOST_SECONDS, MOST_MB = 1, 300
ADD_CLERK = "User.objects.create_user('clerk', password='clerk', firm=Member.objects.get(code='010').firm)"
HEADER = (",".join(uploads.HEADER) + "\n").encode()


def batch(*parts):
    return b"".join([b"<FIXML><Batch>", *parts, b"</Batch></FIXML>"])


def filled(part, size=32 * MB - 100):
    return part * (size // len(part))


def attributes(count):
    return b"".join(b' a%x=""' % n for n in range(count))


DOCUMENTS = {
    "over 32 MB": lambda: batch(b" " * 33 * MB),
    "20,001 transfers": lambda: batch(transfer().encode() * 20_001),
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
    uploads.write(folder, 20_001)
    return (folder / f"20001.{kind}").read_bytes()


def workbook(folder, sheet):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(table(folder, "xlsx"))) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, sheet if name.endswith("sheet1.xml") else old.read(name), zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def sheet(rows):
    return b"<worksheet><sheetData>%s</sheetData></worksheet>" % rows


FILES = {
    "20,001 rows of CSV": lambda folder: table(folder, "csv"),
    "20,001 rows of XLSX": lambda folder: table(folder, "xlsx"),
    "20,001 transfers": lambda _: DOCUMENTS["20,001 transfers"](),
    "over 100 MB": lambda _: b"x" * 101 * MB,
    "over 100 MB unpacked": lambda folder: workbook(folder, b" " * 101 * MB),
    "99 MB of CSV rows": lambda _: HEADER + filled(b"5/10/2016,GC,Aug16,B,1,1280,A,C,E,995," + b"x" * 70 + b"\n", 99 * MB),
    "99 MB of CSV cells in one row": lambda _: HEADER + filled(b"1,", 99 * MB),
    "99 MB of XLSX rows": lambda folder: workbook(folder, sheet(filled(b"<row><c><v>1</v></c></row>", 99 * MB))),
    "99 MB of XLSX cells in one row": lambda folder: workbook(
        folder, sheet(b"<row>%s</row>" % filled(b"<c><v>1</v></c>", 99 * MB))
    ),
    "99 MB of FIXML documents": lambda _: filled(b"<FIXML><a/></FIXML>", 99 * MB),
    "99 MB of tiny elements": lambda _: batch(filled(b"<a>" + b"<b/>" * 9_000 + b"</a>", 99 * MB)),
}
STREAMS = {
    "a message over 32 KB": b"8=FIX.4.4\x019=40000\x01" + b"x" * 40_000,
    "a message that never ends": filled(b"8=FIX.4.4\x019=", 8 * MB),
}


class Server:
    """A process of the console, with one client."""

    def __init__(self, process):
        self.port, self._stats = int(re.search(r":(\d+)", process.stdout.readline())[1]), Path(f"/proc/{process.pid}")
        self._cookies = {}

    def seconds(self):
        return sum(map(int, (self._stats / "stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")

    def peak(self):
        return int(re.search(r"VmHWM:\s+(\d+)", (self._stats / "status").read_text())[1]) // 1024

    def asks(self, path, body=None, **headers):
        cookies = "; ".join(map("=".join, self._cookies.items()))
        headers |= {"Cookie": cookies, "X-CSRFToken": self._cookies.get("csrftoken", "")}
        with contextlib.closing(HTTPConnection("127.0.0.1", self.port)) as connection:
            # The server may answer and hang up before it has heard everything.
            with contextlib.suppress(ConnectionError):
                connection.request("POST" if body else "GET", path, body, headers)
            answer = connection.getresponse()
            self._cookies |= re.findall(r"(csrftoken|sessionid)=(\w+)", answer.getheader("Set-Cookie", ""))
            cause = re.search(r'(?:Txt="|cannot be read: )([^"<]*)', answer.read().decode())
        return f"{answer.status} {cause[1] if cause else answer.reason}"

    def logs_in(self):
        self.asks("/login/")
        form = urlencode({"username": "clerk", "password": "clerk"})
        self.asks("/login/", form, **{"Content-Type": "application/x-www-form-urlencoded"})
        self.asks("/uploads/")

    def uploads(self, content, member):
        field = b'--edge\r\nContent-Disposition: form-data; name="%s"%s\r\n\r\n%s\r\n'
        body = field % (b"member", b"", member) + field % (b"file", b'; filename="file"', content) + b"--edge--\r\n"
        return self.asks("/uploads/", body, **{"Content-Type": "multipart/form-data; boundary=edge"})

    def streams(self, content):
        with socket.create_connection(("127.0.0.1", self.port), 5) as client, contextlib.suppress(ConnectionError):
            client.sendall(content)
            assert not client.recv(1)
        return "Cut off"


def cases(console, folder):
    """Each has a name, a command to serve it, and what its client does."""
    key = {"Authorization": f"Bearer {console.run('api_key', 'CME', '010').stdout.split()[1]}"}
    member = console.run("shell", "-v0", "-c", f"print({ADD_CLERK}.firm.members.get(code='010').pk)").stdout.strip()
    for name, make in DOCUMENTS.items():
        yield f"API: {name}", "serve", lambda server, make=make: server.asks("/api/v1/fixml", make(), **key)
    for size in 127, 500:
        yield f"API: {size} MB, no key", "serve", lambda server, size=size: server.asks("/api/v1/fixml", b" " * size * MB)
    for name, make in FILES.items():
        yield f"Upload: {name}", "serve", lambda server, make=make: server.uploads(make(folder), member.encode())
    for name, content in STREAMS.items():
        yield f"FIX: {name}", "fix_gateway", lambda server, content=content: server.streams(content)


def is_within_bounds(console, name, command, send):
    arguments = [*console.command, command, "--bind", "127.0.0.1:0"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, **console.options) as process:
        try:
            server = Server(process)
            if command == "serve":
                server.logs_in()
            before = server.seconds()
            answer, seconds, peak = send(server), server.seconds() - before, server.peak()
        finally:
            process.kill()
    within = seconds <= MOST_SECONDS and peak <= MOST_MB
    print(f"{'' if within else 'OVER':4} {name:46} {seconds:5.2f} s {peak:4} MB  {answer[:80]}", flush=True)
    return within


if __name__ == "__main__":
    with TemporaryDirectory() as path:
        console = Console(path)
        console.run("migrate")
        console.run("business_date", "CME", "--set", "2016-05-11")
        console.run("load_reference", ROOT / "tests" / "data")
        chosen = (case for case in cases(console, Path(path)) if "".join(sys.argv[1:]) in case[0])
        sys.exit(not all([is_within_bounds(console, *case) for case in chosen]))  # noqa: C419 - Each one is shown.
