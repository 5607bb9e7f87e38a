from datetime import UTC, datetime

import pytest

from apps.core.errors import InputError
from apps.defects.filters import filtered_defects
from tests.defects.factories import make_defect


def numbers(project, query):
    return sorted(filtered_defects(project, query).values_list("number", flat=True))


def test_reports_that_are_no_defects_stay_out_unless_asked_for(project):
    for resolution in ("", "fixed", "wont-fix", "duplicate", "invalid", "not-reproducible"):
        make_defect(project, resolution=resolution)
    assert numbers(project, "") == [1, 2, 3]
    assert numbers(project, "counted=false") == [4, 5, 6]
    assert numbers(project, "resolution=invalid&resolution=null") == [1, 5]
    assert numbers(project, "state=open") == [1]
    assert numbers(project, "state=closed") == [2, 3]


def test_several_values_and_not_set_combine(cast, project):
    first = make_defect(project, component="Booking", severity="Critical", assignee=cast.member)
    make_defect(project, component="Payments", severity="Minor", how_found="test")
    make_defect(project)
    assert numbers(project, {"component": [first.component_id, "null"]}) == [1, 3]
    assert numbers(project, {"component": first.component_id}) == [1]
    assert numbers(project, "component=&level=1&level=2") == [1]
    assert numbers(project, "assignee=member") == [1]
    assert numbers(project, "assignee=null&how_found=null") == [3]


def test_from_phase_takes_that_phase_and_later_ones(project):
    defects = [make_defect(project, phase_found=name) for name in ("Code", "Unit test", "Field")]
    assert numbers(project, {"from_phase": defects[1].phase_found_id}) == [2, 3]


def test_days_begin_and_end_in_the_projects_zone(project):
    project.time_zone = "Asia/Tokyo"
    for hour in (14, 15):  # 23:00 on the 1st, and midnight, in Tokyo
        make_defect(project, found_at=datetime(2024, 3, 1, hour, tzinfo=UTC))
    assert numbers(project, "found_to=2024-03-01") == [1]
    assert numbers(project, "found_from=2024-03-02") == [2]


@pytest.mark.parametrize(
    "query", ["component=" + "9" * 30, "from_phase=" + "9" * 30, "type=x", "found_to=9999-12-31", "level=7"]
)
def test_a_bad_filter_names_its_field(project, query):
    with pytest.raises(InputError) as refusal:
        filtered_defects(project, query)
    assert refusal.value.field == query.partition("=")[0]


def test_another_projects_rows_are_no_choice(cast):
    theirs = make_defect(cast.other_project, component="Theirs")
    with pytest.raises(InputError):
        filtered_defects(cast.project, {"component": theirs.component_id})
