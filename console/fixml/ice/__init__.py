"""ICE Clear US's FIXML."""

from console.fixml.ice.completing import in_full
from console.fixml.ice.drafts import draft
from console.fixml.ice.events import write_event
from console.fixml.ice.headers import HOUSE, ROOT
from console.fixml.ice.reading import read, read_booking, read_terms
from console.fixml.ice.refusals import write_refusal

__all__ = ["HOUSE", "ROOT", "draft", "in_full", "read", "read_booking", "read_terms", "write_event", "write_refusal"]
