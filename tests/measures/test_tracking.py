"""Choosing measures, setting targets and recording values, on the pages and through the API."""

from datetime import date

import pytest

from apps.measures.catalogue import CATEGORIES
from apps.measures.models import Measurement, TrackedMeasure
from apps.measures.queries import reading
from apps.measures.services import record
from tests.defects.factories import make_defect
from tests.measures.factories import make_release, track

PAGES, API = "/projects/apollo/measures/", "/api/v1/projects/apollo/"


@pytest.fixture
def release(project):
    release = make_release(project, "2.0", size=4, planned_on=date(2025, 6, 1))
    make_defect(project, release=release)
    return release


def test_the_catalogue_has_every_measure_in_nine_categories(cast, as_user, api):
    assert len(CATEGORIES) == 9
    assert {number for category in CATEGORIES for number in category.numbers} == set(range(1, 40))
    assert f"{PAGES}catalogue/ieee-39/" in as_user(cast.manager).get(f"{PAGES}catalogue/").text
    assert f"{PAGES}catalogue/ieee-39/" not in as_user(cast.member).get(f"{PAGES}catalogue/").text
    fourth = api(cast.viewer).get("/api/v1/measures/").json()["results"][3]
    assert (fourth["slug"], fourth["categories"], fourth["fills_itself"]) == (
        "ieee-4",
        ["faults", "control"],
        True,
    )


def test_only_a_manager_picks_a_measure_and_only_once(cast, as_user):
    url, form = f"{PAGES}catalogue/ieee-5/", {"output": "value", "at_least": "92,5 %"}
    assert as_user(cast.member).post(url, form).status_code == 403
    client = as_user(cast.manager)
    assert "is a share" in client.post(url, form | {"at_least": "92"}).text
    assert client.post(url, form).status_code == 302
    tracked = TrackedMeasure.objects.get()
    assert tracked.at_least == 0.925 and "already tracks" in client.post(url, form).text
    client.post(f"{PAGES}{tracked.pk}/edit/", {"output": "untested", "at_least": "0.9"})
    assert TrackedMeasure.objects.values_list("output", "at_least").get() == ("value", 0.9)


@pytest.mark.parametrize(
    ("sent", "field"),
    [
        ({"measure": "ieee-40"}, "measure"),
        ({"measure": "ieee-1", "output": "volume"}, "output"),
        ({"measure": "ieee-5", "severities": "major"}, "severities"),
        ({"measure": "ieee-1", "at_least": 3, "at_most": 2}, "at_most"),
        ({"measure": "ieee-1", "at_most": "NaN"}, "at_most"),
    ],
)
def test_the_api_refuses_what_cannot_be_tracked(cast, api, sent, field):
    response = api(cast.manager).post(f"{API}measures/", sent)
    assert (response.status_code, list(response.json())) == (400, [field])


def test_the_api_tracks_a_measure_and_reports_it_against_its_target(cast, api, release):
    client = api(cast.manager)
    made = client.post(f"{API}measures/", {"measure": "ieee-1", "at_most": 0.2}).json()
    assert (made["name"], made["output"]) == ("Fault density", "value")
    assert client.post(f"{API}measures/", {"measure": "ieee-1"}).status_code == 400
    url = f"{API}measures/{made['id']}/"
    assert client.patch(url, {"measure": "ieee-2"}).status_code == 400
    [row] = client.get(f"{API}releases/{release.pk}/measures/").json()["results"]
    assert (row["value"], row["unit"], row["status"], row["source"]) == (0.25, "per KLOC", "missed", "logs")
    client.patch(url, {"at_most": 0.25})
    assert [row["status"] for row in client.get(f"{url}trend/").json()["results"]] == ["met"]


def test_a_recorded_value_follows_the_logs_until_it_is_frozen_or_removed(cast, api, release):
    client, url = api(cast.member), f"{API}releases/{release.pk}/measures/ieee-1/"
    answer = client.put(url, {"inputs": {"size": 10}}).json()
    assert (answer["results"]["value"], answer["source"], list(answer["origins"])) == (
        0.1,
        "both",
        ["faults"],
    )
    make_defect(cast.project, release=release)
    assert client.get(url).json()["results"]["value"] == 0.2
    client.put(url, {"inputs": {"size": 10}, "follows_logs": False})
    make_defect(cast.project, release=release)
    frozen = client.get(url).json()
    assert (frozen["results"]["value"], frozen["recorded"]["by"]) == (0.2, "member")
    assert client.put(url, {"inputs": {"size": 0}}).json() == {"size": ["Enter a number above 0, not 0."]}
    assert client.delete(url).status_code == 204
    assert client.get(url).json()["results"]["value"] == 0.75


def test_a_followed_input_that_leaves_the_logs_makes_the_value_missing(cast, release):
    record(release, "ieee-1", {"faults": 8}, cast.member)
    release.size = None
    assert "size" in reading(track(cast.project, 1), release).reason


def test_an_input_left_alone_in_the_form_stays_with_the_logs_though_they_changed_meanwhile(
    cast, as_user, release
):
    client, url = as_user(cast.member), f"{PAGES}releases/{release.pk}/ieee-1/"
    offered = client.get(f"{url}record/").context["form"].initial
    assert (offered["faults"], offered["size"]) == ("1", "4")
    make_defect(cast.project, release=release)
    page = client.post(f"{url}record/", offered | {"size": "0,5"}, follow=True)
    assert "Fault density: 4 per KLOC." in page.text
    assert list(Measurement.objects.get().stored["origins"]) == ["faults"]


def test_the_pages_show_trends_and_misses_and_never_count_a_gap_as_met(cast, as_user, release):
    coverage = track(cast.project, 5, at_least=0.9)
    track(cast.project, 7, at_least=0.9)
    earlier = make_release(cast.project, "1.0", released_on=date(2025, 1, 1))
    make_release(cast.project, "3.0")
    record(earlier, "ieee-5", {"tested": 19, "total": 20}, cast.member)
    record(release, "ieee-5", {"tested": 16, "total": 20}, cast.member)
    client = as_user(cast.viewer)
    assert "Release 2.0 misses 1 of 2 targets." in client.get(PAGES).text
    verdict = client.get(f"{PAGES}?release={earlier.pk}").context["verdict"]
    assert (verdict.tone, verdict.headline) == ("unknown", "Release 1.0 meets 1 of 2 targets.")
    trend = client.get(coverage.get_absolute_url())
    assert "down from 95" in trend.context["verdict"].detail
    assert trend.context["chart"].figure()["data"][0]["y"] == [95, 80, None]
    assert "misses 1 of 2" in client.get(release.get_absolute_url()).text
    assert (
        "2.0,ieee-5,Functional or modular test coverage,0.8,,,,0.9,,Missed,entered,"
        in client.get(f"{PAGES}export.csv").text
    )


def test_an_estimate_is_shown_with_its_interval(cast, as_user, release):
    record(release, "ieee-18", {"runs": 10, "correct": 8, "level": 0.95}, cast.member)
    page = as_user(cast.viewer).get(f"{PAGES}releases/{release.pk}/ieee-18/")
    assert "Run reliability: 80 % (44.4 % to 97.5 %)." in page.text.replace("\N{NO-BREAK SPACE}", " ")


def test_every_measure_can_be_recorded_and_shown(cast, as_user, release):
    client = as_user(cast.member)
    for measure in (f"ieee-{number}" for number in range(1, 40)):
        example = TrackedMeasure(measure=measure).calculator.example
        record(release, measure, example, cast.member)
        page = client.get(f"{PAGES}releases/{release.pk}/{measure}/")
        assert page.context["value"].source == "entered" and "Entered." in page.text, measure
