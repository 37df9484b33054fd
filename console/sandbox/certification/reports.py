"""Runs as JSON, as JUnit XML and as a page that stands alone."""

from collections.abc import Sequence

from django.http import HttpResponse
from django.template.loader import render_to_string
from lxml import etree

from console.fixml.elements import printable
from console.sandbox.certification.runs import Run, State

FORMATS = ("json", "junit", "html")


def as_json(run: Run) -> dict[str, object]:
    current = run.current
    to_do = {"step": run.number, "by": current.player, "does": current.step.does, "text": current.why}
    to_do |= {"last_message": run.last_message, "values": run.values}
    return {
        "id": run.id,
        "scenario": run.scenario.name,
        "member": str(run.member),
        "state": run.state,
        "next": to_do if run.state == State.WAITING else None,
        "steps": [
            {"title": each.step.title, "by": each.player, "state": each.state, "why": each.why} for each in run.results
        ],
    }


def document(runs: Sequence[Run], format: str) -> HttpResponse:
    if format == "junit":
        response = HttpResponse(_junit(runs), "application/xml; charset=utf-8")
    else:
        passed = sum(run.state == State.PASSED for run in runs)
        response = HttpResponse(render_to_string("sandbox/report.html", {"runs": runs, "passed": passed}))
    response["Cache-Control"] = "no-store"
    return response


def _junit(runs: Sequence[Run]) -> bytes:
    """A run that still waits counts as failed, so that a build which did nothing is not green."""
    root = etree.Element("testsuites", name="Certification")
    for run in runs:
        suite = etree.SubElement(root, "testsuite", name=run.scenario.name, id=str(run.id))
        for number, result in enumerate(run.results, 1):
            name = f"{number}. {result.step.title}"
            case = etree.SubElement(suite, "testcase", classname=f"{run.member}.{run.scenario.name}", name=name)
            if number == run.number:
                why = printable(f"Not done yet. {result.why}" if result.state == State.WAITING else result.why)
                etree.SubElement(case, "failure", message=why, type=result.state).text = why
            elif result.state == State.WAITING:
                etree.SubElement(case, "skipped", message="An earlier step has not passed.")
            if result.conversation:
                etree.SubElement(case, "system-out").text = "\n".join(each.body for each in result.conversation)
    for each in (root, *root):
        for name, tag in ("tests", "testcase"), ("failures", "failure"), ("errors", "error"), ("skipped", "skipped"):
            each.set(name, str(len(each.findall(f".//{tag}"))))
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
