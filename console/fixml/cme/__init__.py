"""CME's FIXML."""

from console.fixml.cme.drafts import draft
from console.fixml.cme.events import write_event
from console.fixml.cme.headers import HOUSE, ROOT
from console.fixml.cme.reading import read, read_booking, read_terms
from console.fixml.cme.refusals import write_refusal

__all__ = ["HOUSE", "ROOT", "draft", "read", "read_booking", "read_terms", "write_event", "write_refusal"]
