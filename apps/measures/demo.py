import io
import random
import zipfile
from datetime import datetime, time

from apps.measures.formulas.questionnaires import DOCUMENTATION, LISTINGS
from apps.measures.models import SourceScan, TrackedMeasure
from apps.measures.organisation import demo as organisation
from apps.measures.services import record
from apps.measures.source.scanning import scan
from apps.projects.demo import Demo
from apps.projects.models import Release

TRACKED: list[tuple[str, dict[str, object]]] = [
    ("ieee-1", {"at_most": 7, "purpose": "An early sign that a release is rougher than those before it."}),
    ("ieee-1", {"severities": "critical", "at_most": 0.5}),
    ("ieee-2", {}),
    ("ieee-2", {"severities": "major"}),
    ("ieee-4", {"output": "mean", "at_most": 60, "purpose": "Shows whether reviews catch faults sooner."}),
    ("ieee-5", {"at_least": 0.95}),
    ("ieee-8", {}),
    ("ieee-10", {"at_least": 0.7}),
    ("ieee-11", {"at_most": 8}),
    ("ieee-16", {"at_most": 15}),
    ("ieee-18", {"at_least": 0.97}),
    ("ieee-24", {"at_least": 0.8}),
    ("ieee-27", {}),
    ("ieee-31", {"at_most": 0.03}),
    ("ieee-34", {"at_most": 0.33}),
]
# For each release whose code is written: functions fully tested of 120, the usual answer on
# maintainability, and the files of the sample that it changes and adds.
RELEASES = {"1.0": (112, 4, 0, 40), "1.1": (116, 4, 9, 3), "2.0": (119, 5, 6, 2), "2.1": (104, 4, 14, 5)}
NOTE = "Simulated."


def load(demo: Demo) -> None:
    organisation.load(demo)
    for measure, fields in TRACKED:
        TrackedMeasure.objects.create(project=demo.simulated, measure=measure, **fields)
    payments = demo.simulated.components.get(name="Payments")
    TrackedMeasure.objects.create(project=demo.simulated, measure="ieee-3", component=payments)
    rng, lead = random.Random(6), demo.people["process-lead"]
    files: dict[str, str] = {}
    for name, (tested, answer, changed, added) in RELEASES.items():
        release = demo.releases[name]
        record(release, "ieee-5", {"tested": tested, "total": 120}, demo.people["tester"], note=NOTE)
        record(release, "ieee-32", _answers(rng, answer), lead, note=NOTE)
        for path in rng.sample(sorted(files), changed) + [f"rule_{len(files) + n}.py" for n in range(added)]:
            files[path] = _module(rng, most_branches=12)
        if name == "2.1":
            files["rule_0.py"] += _function(rng, "settle_refund", 21)
        _add_scan(release, files)


def _answers(rng: random.Random, usual: int) -> dict[str, object]:
    def sheet(questionnaire: dict[str, dict[str, str]]) -> dict[str, object]:
        return {name: usual + rng.choice([-1, 0, 0, 1]) for part in questionnaire.values() for name in part}

    modules = [{"name": name} | sheet(LISTINGS) for name in ("Booking", "Payments", "Timetable")]
    return sheet(DOCUMENTATION) | {"modules": modules}


def _module(rng: random.Random, most_branches: int) -> str:
    return _function(rng, "fare", min(most_branches, int(rng.expovariate(1 / 3))))


def _function(rng: random.Random, name: str, branches: int) -> str:
    cases = "".join(
        f"    if zone == {zone}:\n        return {rng.randrange(900)}\n" for zone in range(branches)
    )
    return f"def {name}(zone):\n{cases}    return {rng.randrange(900)}\n"


def _add_scan(release: Release, files: dict[str, str]) -> None:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, text in files.items():
            archive.writestr(f"fares/{path}", text)
    day = release.released_on or release.project.today()
    SourceScan.objects.create(
        release=release,
        name=f"simulated-sample-{release}.zip",
        uploaded_at=datetime.combine(day, time(), release.project.zone),
        **vars(scan(packed.getvalue())),
    )
