"""What steers a sandbox, for the control calls and for its screen alike. Each reads a body, and returns an answer."""

from collections.abc import Mapping
from datetime import timedelta

from console.exact import plain
from console.reference.models import House
from console.sandbox import faults, fills, robots
from console.sandbox.inputs import Inputs
from console.sandbox.state import Sandbox

MAX_ADVANCE_SECONDS = 31 * 24 * 60 * 60

Answer = Mapping[str, object]


def reset(sandbox: Sandbox, body: object) -> Answer:
    Inputs(body, ())
    sandbox.reset()
    return clocks(sandbox)


def clocks(sandbox: Sandbox, body: object = None) -> Answer:
    houses = {
        house.code: {"business_date": str(house.business_date), "time": house.now().isoformat(timespec="milliseconds")}
        for house in House.objects.all()
    }
    return {"runs": sandbox.clock_runs, "houses": houses}


def move_clocks(sandbox: Sandbox, body: object) -> Answer:
    inputs = Inputs(body, ("advance_seconds", "runs"))
    if "advance_seconds" not in inputs and "runs" not in inputs:
        raise inputs.fault("advance_seconds", "give this, or “runs”.")
    seconds, runs = (
        inputs.number("advance_seconds", 0, most=MAX_ADVANCE_SECONDS),
        inputs.flag("runs", sandbox.clock_runs),
    )
    # Stopped first, so that what falls due happens at its exact time.
    sandbox.run_clocks(False)
    sandbox.advance(timedelta(milliseconds=int(1000 * seconds)))
    sandbox.run_clocks(runs)
    return clocks(sandbox)


def end_day(sandbox: Sandbox, body: object) -> Answer:
    houses = House.objects.in_bulk()
    report = sandbox.end_day(houses[Inputs(body, ("house",)).choice("house", houses)])
    assert report is not None, "Nobody else can have closed the day, since this holds the sandbox's lock."
    return {"house": report.house, "closed": str(report.closed), "opened": str(report.opened), "steps": report.steps}


def report_fills(sandbox: Sandbox, body: object) -> Answer:
    sides = fills.report(Inputs(body, fills.KEYS), sandbox.casts, sandbox.random)
    return {
        "fills": [
            {
                "trade_id": str(side.number),
                "contract": str(side.trade.instrument),
                "side": side.direction,
                "order": side.order_id,
                "account": side.account,
                "lots": side.quantity,
                "price": plain(side.trade.price),
            }
            for side in sides
        ]
    }


def replace_robots(sandbox: Sandbox, body: object) -> Answer:
    listed = robots.listed_in(Inputs({"robots": body}, None), "robots")
    robots.replace_all(listed)
    sandbox.runs.excuse_robots()
    sandbox.changes += 1
    return {"robots": len(listed)}


def add_fault(sandbox: Sandbox, body: object) -> Answer:
    sandbox.faults.add(faults.Fault.of(Inputs(body, faults.KEYS)))
    sandbox.changes += 1
    return list_faults(sandbox)


def list_faults(sandbox: Sandbox, body: object = None) -> Answer:
    return {
        "waiting": [
            {"member": str(each.member), "fault": each.kind, "times": each.times} for each in sandbox.faults.waiting
        ],
        "log": [
            {
                "time": each.at.isoformat(timespec="milliseconds"),
                "member": str(each.member),
                "fault": each.kind,
                "what": each.what,
            }
            for each in sandbox.faults.log
        ],
    }
