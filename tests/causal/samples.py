from datetime import UTC, datetime, time, timedelta
from uuid import uuid4

from apps.actions.services import save_action
from apps.causal import services
from apps.causal.editing import Change, apply_changes
from apps.causal.models import CausalAnalysis, ClassificationSample
from apps.causal.sampling import draw_sample
from apps.causal.tagging import TagChange, change_tags
from apps.defects.models import Defect
from apps.defects.services import reserve_numbers
from tests.projects.samples import PRIVATE_TEXT


def days_ago(days):
    return datetime.now(UTC).date() - timedelta(days)


def log_defects(project, count, kind=None, ago=0, **fields):
    """`count` defects of the type named `kind`, found at noon `ago` days ago."""
    fields = {
        "title": "It fails",
        "type": kind and project.defect_types.get_or_create(name=kind)[0],
        "found_at": datetime.combine(days_ago(ago), time(12), UTC),
    } | fields
    numbers = reserve_numbers(project, count)
    return Defect.objects.bulk_create(Defect(project=project, number=number, **fields) for number in numbers)


def make_analysis(project, kind="Interface", **fields):
    fields.setdefault("targets", [project.defect_types.get(name=kind).pk])
    return services.start_analysis(CausalAnalysis(project=project, **fields))


def add_cause(analysis, text, under="Process"):
    change = Change("add", uuid4(), text, analysis.causes.get(text=under).pk)
    apply_changes(analysis, [change])
    return change.id


def add_action(analysis, done_ago=None, cause="Process", **fields):
    action = services.blank_action(analysis)
    if done_ago is not None:
        fields |= {"status": "done", "completed_on": days_ago(done_ago)}
    for name, value in ({"title": "Review the contracts"} | fields).items():
        setattr(action, name, value)
    save_action(action).causes.set([analysis.causes.get(text=cause)])
    return action


def populate(cast):
    defects = [
        log_defects(cast.project, 1, PRIVATE_TEXT, ago, title=PRIVATE_TEXT, description=PRIVATE_TEXT)[0]
        for ago in (90, 5)
    ]
    analysis = make_analysis(
        cast.project, PRIVATE_TEXT, notes=PRIVATE_TEXT, defect_filter=f"q={PRIVATE_TEXT}"
    )
    change_tags(analysis, [TagChange(defects[0].number, add_cause(analysis, PRIVATE_TEXT))])
    add_action(analysis, 30, PRIVATE_TEXT, title=PRIVATE_TEXT)
    log_defects(
        cast.project, 1, title=PRIVATE_TEXT, description=PRIVATE_TEXT, external_key=f"{PRIVATE_TEXT}-s"
    )
    draw_sample(ClassificationSample(project=cast.project))
