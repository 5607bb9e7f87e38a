from django.core.files.uploadedfile import SimpleUploadedFile

from apps.defects import activity, bulk_edits, decisions
from apps.defects.custom.services import save_field
from apps.defects.models import Cause, CustomField, DefectType, Label, Occurrence, Severity
from apps.defects.services import change_defect, delete_defect
from tests.defects.factories import make_defect
from tests.projects.samples import PRIVATE_TEXT

URL_VALUES = {"defect_number": lambda cast: cast.project.defects.last().number}


def populate(cast):
    project = cast.project
    for model in (Severity, DefectType, Cause, Label):
        model.objects.create(project=project, name=PRIVATE_TEXT, description=PRIVATE_TEXT)
    texts = dict.fromkeys(("severity", "type", "cause", "component", "release", "external_key"), PRIVATE_TEXT)
    defect = make_defect(project, PRIVATE_TEXT, assignee=cast.manager, phase_found="Code", **texts)
    change_defect(
        defect, cast.member, {"description": PRIVATE_TEXT, "type": None, "labels": project.labels.all()}
    )
    save_field(
        CustomField(project=project, name=PRIVATE_TEXT, key="own", kind="choice", choices=[PRIVATE_TEXT]),
        None,
    )
    bulk_edits.edit(project, [defect.pk], cast.member, {"custom_own": PRIVATE_TEXT})
    delete_defect(make_defect(project, PRIVATE_TEXT), cast.manager)
    decisions.accept(defect.release, [defect.pk], cast.manager, PRIVATE_TEXT)
    activity.add_comment(defect, cast.member, PRIVATE_TEXT)
    activity.add_occurrence(Occurrence(defect=defect, note=PRIVATE_TEXT), cast.member)
    activity.attach(defect, cast.member, [SimpleUploadedFile("<u>xyzzy.html", PRIVATE_TEXT.encode())])
