"""The least work that books a transfer. It checks nothing and serves no HTTP.

lxml reads the request and builds a report for each firm, element by element. sqlite3 stores the request, the reports
and the two sides, and waits for the disk as the console does.
"""

import sqlite3

from lxml import etree

_SCHEMA = """
PRAGMA journal_mode=WAL;
PRAGMA synchronous=FULL;
CREATE TABLE sides (id INTEGER PRIMARY KEY, firm, product, lots, price, account);
CREATE TABLE journal (id INTEGER PRIMARY KEY, firm, body);
CREATE INDEX sides_of_firm ON sides (firm, id);
CREATE INDEX journal_of_firm ON journal (firm, id);
"""


class Floor:
    def __init__(self, path, answer):
        """Its reports have the shape of the console's own `answer`."""
        self._shape = etree.fromstring(answer).find("{*}Batch/*")
        self._database = sqlite3.connect(path)
        self._database.executescript(_SCHEMA)

    def post(self, body):
        sides, journal = [], []
        for request in etree.fromstring(body).find("Batch"):
            named = {party.get("R"): party.get("ID") for party in request.iter("Pty")}
            deal = request.find("Instrmt").get("ID"), request.get("LastQty"), request.get("LastPx"), named["24"]
            firms = named["1"], named["17"]
            sides += [(firm, *deal) for firm in firms]
            journal += [(firms[0], etree.tostring(request)), *((firm, self._report()) for firm in firms)]
        with self._database:
            self._database.executemany("INSERT INTO sides VALUES (NULL, ?, ?, ?, ?, ?)", sides)
            self._database.executemany("INSERT INTO journal VALUES (NULL, ?, ?)", journal)

    def _report(self):
        root = etree.Element("FIXML")
        _add(self._shape, root)
        return etree.tostring(root)


def _add(shape, parent):
    added = etree.SubElement(parent, shape.tag, dict(shape.attrib))
    for child in shape:
        _add(child, added)
