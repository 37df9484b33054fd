from console.fixml.lint import findings_of
from console.journal.models import Entry


def findings_in_journal(*, drafts_only=False):
    """Of the accepted FIXML requests, each with its request, so that a failure shows what was drafted."""
    accepted = Entry.objects.filter(direction="in", format="fixml", refusal="").order_by("pk")
    accepted = accepted.exclude(channel="api") if drafts_only else accepted
    assert accepted
    return [(str(finding), entry.body) for entry in accepted for finding in findings_of(entry)]
