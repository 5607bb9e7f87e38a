from apps.core.deletion import consequences_of_deleting
from apps.defects import decisions
from apps.defects.services import change_defect
from apps.projects.models import Release
from tests.defects.factories import make_defect
from tests.testruns.factories import make_run


def test_what_goes_with_a_release_and_what_loses_it_is_counted(cast):
    project = cast.project
    first, second = (make_defect(project, release="2.0") for _ in range(2))
    release = first.release
    change_defect(
        make_defect(project, release="1.0"), None, {"target_release": release, "also_affects": [release]}
    )
    decisions.accept(release, [second.pk], cast.manager, "Rare")
    make_run(project, release=release)
    found = consequences_of_deleting(release)
    assert (found.obstacles, found.deleted) == ([], ["1 decision"])
    assert set(found.detached) == {
        "2 defects",
        "1 defect (target release)",
        "1 defect (also affects)",
        "1 test run",
    }
    assert not consequences_of_deleting(Release.objects.create(project=project, name="3.0"))
