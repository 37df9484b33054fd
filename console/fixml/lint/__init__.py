"""Lint: what a house's specification does not allow in a firm's requests. It needs no database.

- `vocabulary` says what each element may hold, and each attribute's format or codes, at any house.
- `cme` and `ice` say what their house takes in place of that, and what each *kind* of request needs.
- `names` and `checks` find *faults*, and `reading` gives each its line, which makes it a *finding*.
- One mistake should make one finding.
"""

from console.fixml.lint.findings import Finding
from console.fixml.lint.reading import (
    SPECIFICATIONS,
    document_of,
    findings_by_message,
    findings_in,
    findings_of,
    strictly,
)

__all__ = ["SPECIFICATIONS", "Finding", "document_of", "findings_by_message", "findings_in", "findings_of", "strictly"]
