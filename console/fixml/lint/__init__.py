"""Lint: what a house's specification does not allow in a firm's requests. It needs no database."""

from console.fixml.lint.findings import Finding
from console.fixml.lint.reading import findings_in, findings_of, strictly

__all__ = ["Finding", "findings_in", "findings_of", "strictly"]
