from django.urls import include, path

from console.sandbox import controls, screen
from console.sandbox.calls import call
from console.sandbox.certification import controls as certification
from console.urls import handler500

__all__ = ["handler500", "urlpatterns"]

urlpatterns = [
    path("sandbox/", screen.screen, name="sandbox"),
    path("sandbox/report", screen.report, name="sandbox-report"),
    path("sandbox/reset", call(POST=controls.reset)),
    path("sandbox/clock", call(GET=controls.clocks, POST=controls.move_clocks)),
    path("sandbox/end-of-day", call(POST=controls.end_day)),
    path("sandbox/fills", call(POST=controls.report_fills)),
    path("sandbox/robots", call(PUT=controls.replace_robots)),
    path("sandbox/faults", call(GET=controls.list_faults, POST=controls.add_fault)),
    path("sandbox/scenarios", call(GET=certification.list_scenarios)),
    path("sandbox/runs", call(GET=certification.list_runs, POST=certification.start_run)),
    path("sandbox/runs/<str:run_id>", call(GET=certification.show_run)),
    path("", include("console.urls")),
]
