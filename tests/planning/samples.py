from apps.planning.models import DayOff, Demonstration, Operation, Part, Profile, Resource
from apps.planning.services.profiles import save_profile
from tests.planning.factories import make_objective
from tests.projects.samples import PRIVATE_TEXT
from tests.reliability.samples import make_dataset

URL_VALUES = {"release_pk": lambda cast: cast.project.releases.order_by("pk").first().pk}


def populate(cast):
    project = cast.project
    release = project.releases.order_by("pk").first()
    dataset = make_dataset(project, name=PRIVATE_TEXT, release=release)
    make_objective(release, dataset=dataset)
    Part.objects.create(release=release, name=PRIVATE_TEXT, dataset=dataset)
    Resource.objects.create(release=release, kind="team", available=2, per_hour=3)
    DayOff.objects.create(project=project, name=PRIVATE_TEXT, starts_on=project.today())
    Demonstration.objects.create(
        project=project, release=release, name=PRIVATE_TEXT, unit=PRIVATE_TEXT, failures=1, failure_times=[1]
    )
    operation = Operation(name=PRIVATE_TEXT, mode=PRIVATE_TEXT, initiator=PRIVATE_TEXT, rate=1)
    save_profile(Profile(project=project, name=PRIVATE_TEXT), [operation])
