"""An example FIXML client, on the standard library alone. It recovers from each of the sandbox's faults."""

import time
import uuid
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener
from xml.etree.ElementTree import Element, fromstring, tostring

ATTEMPTS = 8
WITHOUT_PROXY = build_opener(ProxyHandler({}))


def element(tag, *children, **attributes):
    """Whatever is None is left out."""
    made = Element(tag, {name: str(value) for name, value in attributes.items() if value is not None})
    made.extend(child for child in children if child is not None)
    return made


def party(role, name):
    return element("Pty", ID=name, R=role) if name else None


class Client:
    def __init__(self, url, key):
        self.url, self.key = url, key
        # A real program stores both, so that after a restart it misses no message and uses no ID twice.
        self.last_read = self.last_id = 0

    def send(self, xml):
        """Posts a document, or one message, as text or as an element. Returns the messages of the answer."""
        document = xml if isinstance(xml, Element) else fromstring(xml)
        if not document.tag.endswith("FIXML"):
            document = element("FIXML", document, v="5.0 SP2")
        # Under one key, the house books it once, however often a dropped connection makes us send it.
        return self.call("", tostring(document), {"Idempotency-Key": str(uuid.uuid4())})

    def receive(self, wait=0):
        """The feed's new messages, each once and in order. If there are none, it waits up to `wait` seconds."""
        new = []
        for attempt in range(ATTEMPTS):
            messages = self.call(f"?after={self.last_read}&wait={0 if new else wait}")
            numbered = {int(message.find("Hdr").get("SeqNum")): message for message in messages}
            while self.last_read + 1 in numbered:
                self.last_read += 1
                new.append(numbered[self.last_read])
            # A higher number shows a gap, and an empty answer may hide one. Asking again fills it.
            if max(numbered, default=0) <= self.last_read and (numbered or attempt):
                break
            wait = 0
        return new

    def claim(self, report, account):
        """Claims the trade that a report alleges, into an account."""
        request = self.about(report, TransTyp=2, RptTyp=2)
        request.find("RptSide").append(party(24, account))
        return self.send(request)

    def about(self, report, **codes):
        """A request that names a report's trade and quotes its terms, so that it fails if they have changed."""
        header, side = report.find("Hdr"), report.find("RptSide")
        quoted = ("TrdID", "TrdTyp", "TrdDt", "BizDt", "LastQty", "LastPx")
        contract = ("ID", "SecTyp", "MMY", "PutCall", "StrkPx", "Exch")
        return element(
            "TrdCaptRpt",
            element("Hdr", SID=header.get("TID"), TID=header.get("SID"), SSub=header.get("TSub")),
            element("Instrmt", **{name: report.find("Instrmt").get(name) for name in contract}),
            element("RptSide", party(1, header.get("TID")), Side=side.get("Side")),
            RptID=self.new_id(),
            **codes,
            **{name: report.get(name) for name in quoted},
        )

    def new_id(self):
        self.last_id += 1
        return f"R{self.last_id}"

    def call(self, query, body=None, headers=None):
        """Tries again after a dropped connection, a timeout, 429 or 503."""
        headers = {"Authorization": f"Bearer {self.key}", "Content-Type": "application/xml", **(headers or {})}
        request = Request(f"{self.url}/api/v1/fixml{query}", body, headers)
        attempt = 0
        while True:
            attempt += 1
            try:
                with WITHOUT_PROXY.open(request, timeout=60) as answer:
                    return list(fromstring(answer.read()).find("Batch"))
            except (OSError, HTTPException) as error:
                if attempt == ATTEMPTS or (isinstance(error, HTTPError) and error.code not in (429, 503)):
                    raise
            time.sleep(0.02 * 2**attempt)
