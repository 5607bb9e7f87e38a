import pytest
from scipy import stats

from apps.causal.models import ClassificationSample
from apps.causal.statistics.shares import count_in_pool
from tests.causal.samples import add_cause, log_defects, make_analysis

API, PAGE = "/api/v1/projects/apollo/classification-samples/", "/projects/apollo/pareto/"


@pytest.mark.parametrize("truth", [0, 7, 150, 500, 990])
def test_the_range_holds_the_true_count_at_least_95_times_in_100(truth):
    ranges = [count_in_pool(found, 50, 0, 1000) for found in range(51)]
    chances = stats.hypergeom.pmf(range(51), 1000, truth, 50)
    assert sum(p for p, r in zip(chances, ranges, strict=True) if r.low <= truth <= r.high) >= 0.95


def test_a_pool_that_is_classified_whole_leaves_no_doubt_but_for_the_skipped():
    assert tuple(vars(count_in_pool(4, 10, 0, 10)).values()) == (4, 4, 4)
    assert tuple(vars(count_in_pool(4, 8, 2, 10)).values()) == (5, 4, 6)


def test_a_sample_is_classified_into_the_log_and_gives_shares_with_ranges(cast, api, as_user):
    project, client = cast.project, api(cast.member)
    log_defects(project, 100, "Data")
    pool = {defect.number for defect in log_defects(project, 900)}
    log_defects(project, 50, status="closed", resolution="duplicate")
    sample = client.post(API, {"by": "type", "size": 30}).json()
    numbers, ids = sample["numbers"], dict(project.defect_types.values_list("name", "pk"))
    assert (
        len(set(numbers) & pool) == 30 and numbers != sorted(numbers) and sample["estimate"]["results"] == []
    )

    def classify(*pairs):
        changes = [{"defect": number, "category": ids[name]} for number, name in pairs]
        return client.post(f"{API}{sample['id']}/classify/", {"changes": changes}).json()["estimate"]

    log_defects(project, 500, "Timing")  # not drawn at random, so no part of the estimate
    logic, data = classify(*zip(numbers, ["Logic"] * 8 + ["Data"] * 2, strict=False))["results"][:2]
    # Printed tables give 0.4439 to 0.9748 for 8 of 10.
    assert list(logic["share"].values()) == pytest.approx([0.72, 0.9 * 0.4439, 0.9 * 0.9748], abs=1e-4)
    assert (data["label"], data["share"]["value"]) == ("Data", pytest.approx(0.28))
    assert project.defects.get(number=numbers[0]).changes.get().new == "Logic"
    page = as_user(cast.viewer).get(f"{PAGE}?by=type").text
    assert "Logic has about 72\xa0% of the 1,000 defects" in page and "cannot yet tell it from Data" in page
    assert classify((numbers[13], "Logic"))["skipped"] == 3


def test_bad_requests_name_their_cause_and_change_nothing(cast, api, as_user):
    client = api(cast.member)
    assert "has a type already" in client.post(API, {"by": "type"}).text
    log_defects(cast.project, 2)
    assert "no component to choose" in client.post(API, {"by": "component"}).text
    assert "no filter named" in client.post(API, {"by": "type", "defect_filter": "colour=red"}).text
    browser = as_user(cast.member)
    assert "Classify a random sample" in browser.get(PAGE).text
    response = browser.post(f"{PAGE}samples/new/", {"by": "type", "size": 100})
    sample = ClassificationSample.objects.get()
    assert response.url == sample.get_absolute_url()
    own, foreign = (project.defect_types.first().pk for project in (cast.project, cast.other_project))
    for defect, category, words in ((2, foreign, "has no type"), (3, own, "not in this sample")):
        changes = [{"defect": 1, "category": own}, {"defect": defect, "category": category}]
        assert words in client.post(f"{API}{sample.pk}/classify/", {"changes": changes}).text
    assert not cast.project.defects.exclude(type=None).exists()


def test_triage_shows_the_whole_description_and_the_trackers_key(cast, as_user):
    log_defects(
        cast.project, 1, "Interface", description="A long story. " * 200 + "The end.", external_key="APO-7"
    )
    analysis = make_analysis(cast.project)
    add_cause(analysis, "No contract")
    page = as_user(cast.viewer).get(f"{analysis.get_absolute_url()}triage/").text
    assert "The end." in page and "APO-7" in page
