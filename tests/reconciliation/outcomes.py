"""Short ways to read and compare files, without a database."""

import io
from datetime import date

from console.reconciliation.comparing import compare
from console.reconciliation.profiles import Profile
from console.reconciliation.reading.files import Reading, measure


def reading(*contents, profile=None):
    read = Reading(date(2016, 5, 12), profile or Profile())
    for content in contents:
        read.read(measure(io.BytesIO(content), "file"))
    return read


def trades(*contents, **options):
    return reading(*contents, **options).source().trades


def compared(ours, theirs, by="trade", profile=None):
    return compare(reading(ours, profile=profile).source(), reading(theirs).source(), by)


def breaks(*arguments, **options):
    findings = compared(*arguments, **options).findings
    return sorted((each.kind.value, each.trade_id, " ".join(each.fields)) for each in findings)
