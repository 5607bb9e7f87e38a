"""Gates of a manager's choosing, known issues, and the sign-off of a shipped one."""

from datetime import datetime, time

from apps.defects.decisions import accept, defer
from apps.defects.models import Severity
from apps.jobs.running import run_job
from apps.projects.demo import Demo
from apps.projects.models import Release
from apps.readiness.blockers import blocking
from apps.readiness.choosing import choose_gates, thresholds_of
from apps.readiness.models import SignOff
from apps.readiness.report import report_on
from apps.readiness.signing import sign_off
from apps.reliability.live.refreshes import REFRESH


def load(demo: Demo) -> None:
    functions_tested = demo.simulated.tracked_measures.get(measure="ieee-5")
    for release in (demo.releases["2.0"], demo.releases["2.1"]):
        choose_gates(release, thresholds_of(release) | {f"measure-{functions_tested.pk}": None})

    late = demo.releases["2.1"]
    choose_gates(late, thresholds_of(late) | {"escapes": 40})
    distant = demo.releases["3.0"]  # months from shipping, it may carry the open defects of 2.1 for now
    choose_gates(distant, thresholds_of(distant) | {"open-critical": 5, "open-major": 10})
    _decide_on_open_defects(demo)
    shipped = demo.releases["1.1"]
    assert shipped.released_on
    _analyse_now(shipped)
    reason = "Simulated: accepted so as to ship before the new timetable, and to be made good in 2.0."
    waivers = {gate["key"]: reason for gate in blocking(report_on(shipped, in_full=False)["gates"])}
    signed = sign_off(shipped, demo.people["manager"], "A simulated sign-off.", waivers)
    signed_at = datetime.combine(shipped.released_on, time(10), demo.simulated.zone)
    SignOff.objects.filter(pk=signed.pk).update(signed_at=signed_at)


def _decide_on_open_defects(demo: Demo) -> None:
    release, manager = demo.releases["2.1"], demo.people["manager"]
    first, second, *_ = (
        release.defects.open().filter(severity__level=Severity.Level.MAJOR).values_list("pk", flat=True)
    )
    accept(release, [first], manager, "Simulated: the release notes give a workaround.")
    defer(
        release, [second], manager, "Simulated: the fix needs the new booking engine.", demo.releases["3.0"]
    )


def _analyse_now(release: Release) -> None:
    """The workers start only after the demo is loaded, and a sign-off needs its evidence."""
    for subject in (REFRESH, *(objective.dataset.job_subject for objective in release.objectives.all())):
        for job in release.project.jobs.filter(subject=subject):
            run_job(job.pk)
