"""Certification's control calls, which the sandbox's screen uses too."""

from difflib import get_close_matches

from console.sandbox.calls import NotFound
from console.sandbox.certification import reports
from console.sandbox.inputs import BadInput, Inputs
from console.sandbox.state import Sandbox


def list_scenarios(sandbox: Sandbox, body: object = None) -> object:
    shown = ("name", "house", "role", "section", "title", "needs_screen")
    return [{key: getattr(scenario, key) for key in shown} for scenario in sandbox.scenarios.values()]


def start_run(sandbox: Sandbox, body: object) -> dict[str, object]:
    inputs = Inputs(body, ("member", "scenario"))
    member, name = inputs.member("member"), inputs.text("scenario")
    if name not in sandbox.scenarios:
        alike = "".join(f" Did you mean “{each}”?" for each in get_close_matches(name, sandbox.scenarios, n=1))
        raise inputs.fault("scenario", f"there is no “{name}”.{alike}")
    try:
        run = sandbox.runs.start(sandbox.scenarios[name], member, sandbox.casts[member.house_id])
    except BadInput as cause:
        raise inputs.fault("scenario", f"{member} cannot run “{name}”. {cause}") from None
    sandbox.catch_up()
    return reports.as_json(run)


def list_runs(sandbox: Sandbox, body: object) -> object:
    format, runs = _format(body), sandbox.runs.all
    return [reports.as_json(run) for run in runs] if format == "json" else reports.document(runs, format)


def show_run(sandbox: Sandbox, body: object, run_id: str) -> object:
    format, run = _format(body), next((each for each in sandbox.runs.all if str(each.id) == run_id), None)
    if run is None:
        raise NotFound(f"There is no run {run_id[:20]}. A reset forgets the runs.")
    return reports.as_json(run) if format == "json" else reports.document([run], format)


def _format(query: object) -> str:
    return Inputs(query, ("format",)).choice("format", reports.FORMATS, "json")
