from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.defects.models import Defect
from apps.defects.services import change_defect
from apps.inspections.history import History, histories
from apps.inspections.metrics import figures_of, summarise
from apps.inspections.models import Inspection
from apps.inspections.services import add_finding
from apps.projects.models import Release
from tests.defects.factories import make_defect
from tests.inspections.factories import make_inspection

API, PAGES = "/api/v1/projects/apollo", "/projects/apollo/inspections"


def find(inspection, *severities, by=()):
    project, people = inspection.project, list(inspection.participants.all())
    for name in severities:
        defect = Defect(
            project=project, title="Unclear", severity=project.severities.filter(name=name).first()
        )
        add_finding(inspection, defect, [people[index] for index in by], None)


def typed(*people, stored=0, **fields):
    data = {
        "work_product": "Parser",
        "kind": "code",
        "size_unit": "lines",
        "held_on": "2025-03-03",
        "outcome": "open",
    }
    data |= {"participants-TOTAL_FORMS": len(people), "participants-INITIAL_FORMS": stored}
    for row, person in enumerate(people):
        data |= {
            f"participants-{row}-{name}": value for name, value in ({"role": "inspector"} | person).items()
        }
    return data | fields


def test_from_the_form_to_findings_and_the_defects_left(cast, as_user, project):
    client, code = as_user(cast.member), project.phases.get(name="Code")
    release = Release.objects.create(project=project, name="2.0")
    team = (
        {"user": cast.member.pk, "preparation_hours": 2},
        {"name": "Supplier", "preparation_hours": 1},
        {},
    )
    client.post(f"{PAGES}/new/", typed(*team, release=release.pk, phase=code.pk))
    inspection = Inspection.objects.get()
    own, guest = (person.pk for person in inspection.participants.all())
    for found_by in ([own], [own], [guest], [guest], [guest], [own, guest], []):
        page = client.post(
            f"{PAGES}/{inspection.pk}/findings/new/", {"title": "Vague", "found_by": found_by}, follow=True
        )
    assert "It found 7 defects" in page.text
    assert "About 2 more may be left" in page.text  # Chapman: 4 × 5 / 2 − 1 in all, less the 7 found
    assert [person.found for person in page.context["participants"]] == [3, 4]
    defect = project.defects.first()
    assert (defect.release, defect.phase_found, defect.how_found) == (release, code, "inspection")
    assert defect.found_at.date() == date(2025, 3, 3)
    assert "by member, Supplier" in client.get(project.defects.get(number=6).get_absolute_url()).text


def test_a_bad_participant_loses_nothing_that_was_typed(cast, as_user):
    client, twice = as_user(cast.member), {"user": cast.member.pk}
    for people, problem in [
        (({"preparation_hours": 2},), "Choose a member"),
        ((twice, twice), "takes part already"),
    ]:
        page = client.post(f"{PAGES}/new/", typed(*people)).text
        assert problem in page and 'value="Parser"' in page
    assert "at most 30" in client.post(f"{PAGES}/new/", typed(*[{"name": "Guest"}] * 31)).text
    assert not Inspection.objects.exists()


def test_removing_a_participant_or_the_inspection_keeps_the_defects(cast, as_user, project):
    client, inspection = as_user(cast.member), make_inspection(project, preparation=[1])
    find(inspection, "Major", by=[0])
    leaving = {"id": inspection.participants.get().pk, "DELETE": "on"}
    client.post(f"{PAGES}/{inspection.pk}/edit/", typed(leaving, {"name": "New"}, stored=1))
    assert [person.name for person in inspection.participants.all()] == ["New"]
    client.post(f"{PAGES}/{inspection.pk}/delete/")
    assert not Inspection.objects.exists() and project.defects.count() == 1


def test_the_figures_by_hand(cast, api, project):
    inspection = make_inspection(project, preparation=[3, 1, 0], size=500, meeting_hours=2)
    find(inspection, "Critical", "Major", "Minor", "", "Major")
    change_defect(project.defects.first(), None, {"resolution": "invalid"})
    assert api(cast.viewer).get(f"{API}/inspections/{inspection.pk}/analysis/").json()["figures"] == {
        "participants": 3,
        "defects": 4,
        "major_defects": 2,
        "preparation_hours": 4,
        "effort_hours": 10,
        "preparation_rate": 250,
        "meeting_rate": 250,
        "density": 8,
        "portion": "1,000 lines",
        "hours_per_major_defect": 5,
    }


def test_what_is_not_entered_is_not_zero(project):
    (row,) = figures_of([make_inspection(project, preparation=[2, None], outcome="open")])
    assert row.effort_hours is row.preparation_rate is row.density is row.hours_per_major_defect is None
    assert figures_of([make_inspection(project)])[0].density == 0


def test_hours_per_major_defect_pools_the_inspections_that_are_timed(project):
    find(make_inspection(project), "Major", "Critical", "Minor")  # 6 hours to prepare and 3 × 2 to meet
    make_inspection(project)
    find(make_inspection(project, meeting_hours=None), "Major")
    find(make_inspection(project, outcome="open"), "Major")
    summary = summarise(project.inspections.all())
    assert (summary.inspections, summary.major_defects, summary.hours_per_major_defect) == (3, 3, 12)


def test_an_inspection_is_judged_by_earlier_ones_of_its_kind(cast, as_user, project):
    for day, hours in enumerate([2, 2.2, 1.9, 2.1, 2], 1):
        fifth = make_inspection(project, held_on=date(2025, 3, day), meeting_hours=hours)
    design = make_inspection(project, held_on=date(2025, 3, 8), meeting_hours=0.2, kind="design")
    hurried = make_inspection(project, held_on=date(2025, 3, 9), meeting_hours=0.5, work_product="Hurried")
    signals = [History.around(row).point_of(row).signals for row in (fifth, design, hurried)]
    assert [[(check.measure, check.side) for check in row] for row in signals] == [
        [],
        [],
        [("meeting_rate", "above")],
    ]
    page = as_user(cast.viewer).get(f"{PAGES}/charts/").text
    assert "1 of the 1 inspections" in page and "The meeting was unusually fast" in page


def test_the_four_readings(project):
    cases = {"best": (4, 1), "not-bad": (4, 3), "unsure": (1, 1), "worst": (1, 3)}
    for key, (hours, defects) in cases.items():
        assert all(history.medians is None for history in histories(project))
        find(make_inspection(project, work_product=key, meeting_hours=hours), *["Minor"] * defects)
    (history,) = histories(project)
    assert {row.inspection.work_product: history.reading(row).key for row in history.timed} == {
        key: key for key in cases
    }


def test_a_correction_reaches_the_findings_that_were_not_changed_since(cast, api, project):
    wrong, right, other = (Release.objects.create(project=project, name=name) for name in "ABC")
    inspection = make_inspection(project, release=wrong)
    find(inspection, "Minor", "Minor")
    change_defect(project.defects.get(number=2), None, {"release": other})
    api(cast.member).patch(
        f"{API}/inspections/{inspection.pk}/", {"release": right.pk, "held_on": "2025-02-03"}
    )
    assert [(row.release, row.found_at.month) for row in project.defects.order_by("number")] == [
        (right, 2),
        (other, 2),
    ]


def test_the_api_logs_an_inspection_and_keeps_its_parts_together(cast, api, project):
    client, known, stranger = (
        api(cast.member),
        make_defect(project),
        make_inspection(project).participants.first(),
    )
    inspection = client.post(f"{API}/inspections/", {"work_product": "Manual"}).json()["id"]
    person = client.post(
        f"{API}/inspection-participants/", {"inspection": inspection, "user": "viewer"}
    ).json()
    url, sent = f"{API}/inspection-findings/", {"inspection": inspection, "number": known.number}
    assert "another inspection" in client.post(url, sent | {"found_by": [stranger.pk]}).json()["found_by"][0]
    assert "at most 30" in client.post(url, sent | {"found_by": [person["id"]] * 31}).json()["found_by"][0]
    finding = client.post(url, sent).json()
    assert "already" in client.post(url, sent).json()["number"][0]
    assert client.patch(f"{url}{finding['id']}/", {"found_by": [person["id"]]}).json()["found_by"] == [
        person["id"]
    ]
    for change in ({"title": "Other"}, {"inspection": stranger.inspection_id}):
        assert list(client.patch(f"{url}{finding['id']}/", change).json()) == list(change)


@pytest.mark.parametrize("field", ["size", "meeting_hours"])
@pytest.mark.parametrize("value", ["NaN", -1, 1e-320, 1e300])
def test_an_impossible_amount_names_the_field(cast, api, field, value):
    assert list(api(cast.member).post(f"{API}/inspections/", {"work_product": "A", field: value}).json()) == [
        field
    ]


def test_query_counts_do_not_grow_with_the_rows(cast, as_user, project):
    client, first = as_user(cast.member), make_inspection(project)
    urls = [f"{PAGES}/{page}" for page in ("", "charts/", "export.csv", f"{first.pk}/")]
    urls += [f"{API}/{route}/" for route in ("inspections", "inspection-findings", "inspection-participants")]

    def queries_with_more(rows):
        for _ in range(rows):
            find(make_inspection(project), "Major")
            find(first, "Minor", by=[0, 1])
        with CaptureQueriesContext(connection) as captured:
            assert {client.get(url).status_code for url in urls} == {200}
        return len(captured)

    assert queries_with_more(1) == queries_with_more(6)
