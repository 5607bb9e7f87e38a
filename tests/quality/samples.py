from apps.measures.models import TrackedMeasure
from apps.measures.services import record
from apps.quality import services
from apps.quality.hierarchy import Attribute, Hierarchy
from apps.quality.models import Evaluation, QualityModel
from tests.projects.samples import PRIVATE_TEXT

URL_VALUES = {"quality_model": "mccall", "attribute": "a"}

SMALL = Hierarchy(
    [
        Attribute("overall", "Overall", parts={"a": 3, "b": 1}),
        Attribute("a", "A", parts={"x": 1, "y": 3}),
        Attribute("b", "B", parts={"y": 1, "z": 1}),
        *(Attribute(key, key.upper()) for key in "xyz"),
    ]
)


def measure_with_value(release, value, **target):
    """A defect density that someone typed in."""
    record(release, "ieee-2", {"inspections": [{"defects": value, "size": 1}]}, None)
    tracked = TrackedMeasure.objects.get_or_create(project=release.project, measure="ieee-2", defaults=target)
    return tracked[0]


def populate(cast):
    attributes = [entry | {"name": PRIVATE_TEXT, "description": PRIVATE_TEXT} for entry in SMALL.to_json()]
    model = QualityModel.objects.create(project=cast.project, name=PRIVATE_TEXT, attributes=attributes)
    release = cast.project.releases.order_by("pk").first()
    evaluation = Evaluation(project=cast.project, release=release, own_model=model, description=PRIVATE_TEXT)
    services.start_evaluation(evaluation, cast.manager, [cast.manager])
    evaluation.bindings.create(criterion="z", measure=measure_with_value(release, 2), worst=5, target=1)
    services.rate(evaluation.scorecards.get(), {"x": {"score": 5, "note": PRIVATE_TEXT}}, submit=True)
