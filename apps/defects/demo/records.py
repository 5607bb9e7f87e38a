"""Labels, custom fields, regressions, a bulk edit and something in the trash."""

import random
from datetime import timedelta

from apps.defects import bulk_edits, regressions
from apps.defects.custom.kinds import CustomKind
from apps.defects.custom.services import save_field
from apps.defects.models import CustomField, CustomValue, Defect, Occurrence
from apps.defects.services import create_defect, delete_defect, labels_named
from apps.projects.demo import Demo

_CHANNELS = {
    "Web shop": 9,
    "Mobile app": 6,
    "Ticket machine": 3,
    "Counter": 1,
    "Partner API": 1,
}  # and weights
_LABELS = {"accessibility": 17, "data-loss": 29, "needs-logs": 11}  # one in so many defects has it


def add_records(demo: Demo, defects: list[Defect]) -> None:
    failures = [
        defect for defect in defects if defect.how_found in (Defect.HowFound.TEST, Defect.HowFound.FIELD)
    ]
    _add_custom_fields(demo, failures)
    for label, step in zip(labels_named(demo.simulated, _LABELS), _LABELS.values(), strict=True):
        label.defects.add(*failures[::step])
    _add_regressions(demo, failures)
    waiting = [defect.pk for defect in failures if defect.is_open][:5]
    bulk_edits.edit(demo.simulated, waiting, demo.people["tester"], {"add_labels": ["retest"]})
    trial = Defect(project=demo.simulated, title="Trying out the form", resolution=Defect.Resolution.INVALID)
    trial.status = Defect.Status.CLOSED
    delete_defect(create_defect(trial, demo.people["tester"]), demo.people["manager"])


def _add_custom_fields(demo: Demo, failures: list[Defect]) -> None:
    channel = CustomField(name="Sales channel", kind=CustomKind.CHOICE.value, choices=list(_CHANNELS))
    customers = CustomField(name="Customers affected", kind=CustomKind.NUMBER.value)
    for field in (channel, customers):
        field.project = demo.simulated
        save_field(field, None)
    draws = random.Random(0)
    channels = draws.choices(list(_CHANNELS), list(_CHANNELS.values()), k=len(failures))
    values = [
        CustomValue(defect=d, field=channel, text=text) for d, text in zip(failures, channels, strict=True)
    ]
    values += [
        CustomValue(defect=defect, field=customers, text=str(draws.randint(1, 400)))
        for defect in failures
        if defect.how_found == Defect.HowFound.FIELD
    ]
    CustomValue.objects.bulk_create(values)


def _add_regressions(demo: Demo, failures: list[Defect]) -> None:
    Defect.objects.filter(pk__in=[defect.pk for defect in failures[7::40]]).update(regression=True)
    release = demo.releases["2.1"]
    tested = [defect for defect in failures if defect.release_id == release.pk]
    fixed = next((defect for defect in tested if defect.resolution == Defect.Resolution.FIXED), None)
    if fixed:
        moment, tester = tested[-1].created_at - timedelta(seconds=1), demo.people["tester"]
        note = "Failed again in the regression tests."
        Occurrence.objects.create(
            defect=fixed, author=tester, occurred_at=moment, created_at=moment, note=note
        )
        regressions.note_failure(fixed, moment, tester, release)
