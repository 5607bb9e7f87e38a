import csv
import io

import openpyxl
import pytest

from apps.reliability.models import Dataset
from tests.reliability.samples import GROWING, make_dataset

API, PAGES = "/api/v1/projects/apollo/datasets/", "/projects/apollo/datasets/"
SETTINGS = {
    "draws": 100,
    "seed": 0,
    "next_failures": 2,
    "fault_reduction": 0.9,
    "group_size": 5,
    "models": "gamma",
}


@pytest.fixture
def dataset(cast, run_jobs):
    severities = [{"minor" if number % 3 else "major": 1} for number in range(len(GROWING))]
    made = make_dataset(cast.project, end=200, severities=severities)
    run_jobs()
    return made


def test_the_page_leads_with_the_forecast_and_its_track_record_and_the_models_follow(cast, as_user, dataset):
    client = as_user(cast.viewer)
    page = client.get(dataset.get_absolute_url()).text
    landmarks = [
        "The next 40 hours should bring",
        "Chart: Failures so far",
        "held what then happened 6 of 6",
        "u-plot",
    ]
    assert sorted(landmarks, key=page.index) == landmarks
    model = client.get(f"{PAGES}{dataset.pk}/models/musa-okumoto/").text
    assert "No upper bound" in model and "100 of 100" in model and "Time to 5 more failures" in model
    assert client.get(f"{PAGES}{dataset.pk}/models/weibull/").status_code == 404


def test_two_failures_make_no_trend(cast, as_user, run_jobs):
    make_dataset(cast.project, [1.0, 500.0])
    run_jobs()
    assert "Too little data" in as_user(cast.viewer).get(PAGES).text


def test_a_record_too_short_to_test_shows_no_trend(cast, as_user, run_jobs):
    dataset = make_dataset(cast.project, [5.0])
    run_jobs()
    for url in (dataset.get_absolute_url(), PAGES):
        page = as_user(cast.viewer).get(url).text
        assert "Too little data" in page
        assert "No clear change" not in page and "Chart: Trend" not in page


def test_a_release_with_nothing_logged_shows_no_zeros(
    cast, as_user, django_capture_on_commit_callbacks, run_jobs
):
    with django_capture_on_commit_callbacks(execute=True):
        as_user(cast.manager).post("/projects/apollo/releases/new/", {"name": "3.0"})
    run_jobs()
    client = as_user(cast.viewer)
    page = client.get(Dataset.objects.get().get_absolute_url()).text
    assert "no testing or failure to analyse yet" in page
    assert "0 hours" not in page and "0 hours" not in client.get(PAGES).text


def test_a_range_severities_and_a_combination_are_chosen_in_the_browser(cast, as_user, dataset, run_jobs):
    client, url = as_user(cast.member), dataset.get_absolute_url()
    client.post(f"{url}combination/", {"weibull": 3, "power-law": 1})
    refused = client.post(f"{url}settings/", SETTINGS | {"range_start": 500})
    assert "run from 0 to 200" in refused.context["form"].errors["range_start"][0]
    client.post(f"{url}settings/", SETTINGS | {"range_start": 20, "severities": "major"})
    run_jobs()
    assert dataset.latest_analysis().result["data"]["failures"] == sum(time > 20 for time in GROWING[::3])
    page = client.get(url).text
    assert (
        "from 20 to 200 hours" in page
        and "severity major" in page
        and "Weibull 75\N{NO-BREAK SPACE}%" in page
    )


def test_the_api_takes_the_same_settings_and_a_form_leaves_the_weights_alone(cast, api, dataset, run_jobs):
    client, url = api(cast.member), f"{API}{dataset.pk}/"
    client.patch(url, {"weights": {"gamma": 2}, "range_end": 150, "severities": ["minor"]})
    changed = client.patch(url, {"mission": 8}, format="multipart").json()
    assert (changed["weights"], changed["severities"], changed["mission"]) == ({"gamma": 2}, ["minor"], 8)
    run_jobs()
    result = client.get(f"{url}analysis/").json()["result"]
    assert (result["range"]["end"], result["combination"]["weights"]) == (150, {"gamma": 1})
    for field, value in (
        ("weights", {"nope": 1}),
        ("weights", {"gamma": -1}),
        ("severities", ["fatal"]),
        ("range_start", 160),
        ("next_failures", 10**30),
        ("fault_reduction", "nan"),
    ):
        assert client.patch(url, {field: value}).status_code == 400, field


def test_results_export_with_the_same_figures_in_each_format(cast, as_user, api, dataset):
    client, url, result = as_user(cast.viewer), dataset.get_absolute_url(), dataset.latest_analysis().result
    assert client.get(f"{url}results.json").json() == result
    content = client.get(f"{url}results.csv").content
    assert api(cast.viewer).get(f"{API}{dataset.pk}/results/?file_format=csv").content == content
    rows = {(row[0], row[1]): row[3:] for row in csv.reader(io.StringIO(content.decode("utf-8-sig")))}
    assert float(rows["Musa basic (Goel-Okumoto)", "Failures in all"][0]) == pytest.approx(80, rel=0.01)
    assert rows["Musa-Okumoto logarithmic", "Failures in all"] == ["No upper bound"] * 4 + ["100"]
    assert float(rows["SRel forecast", "Failures within the horizon"][3]) == result["forecast"]["high"]
    workbook = openpyxl.load_workbook(io.BytesIO(client.get(f"{url}results.xlsx").content))
    assert [cell.value for cell in workbook["Track record"]["A"][1:]] == [60, 80, 100, 120, 140, 160]


def test_results_without_a_forecast_export_their_reason(cast, as_user, run_jobs):
    client, url = as_user(cast.viewer), make_dataset(cast.project, [1, 2]).get_absolute_url()
    assert client.get(f"{url}results.csv").status_code == 404
    run_jobs()
    assert "too few failures" in client.get(f"{url}results.csv").text
    assert "at least 3 failures" in client.get(f"{url}models/goel-okumoto/").text


def test_a_view_converts_the_data_and_leaves_them_intact(cast, as_user, api, dataset):
    query, url = "?kind=counts&unit=minutes&interval=6000&smoothing=1", dataset.get_absolute_url()
    early = sum(time <= 100 for time in GROWING)
    viewed = api(cast.viewer).get(f"{API}{dataset.pk}/view/{query}").json()
    assert (viewed["times"], viewed["values"]) == ([6000, 12000], [early, 69 - early])
    assert viewed["smoothed"][0] == pytest.approx(0.75 * early + 0.25 * (69 - early))
    client = as_user(cast.member)
    assert "69 failures in 12,000 minutes" in client.get(f"{url}view/{query}").text
    assert f"6000.0,{early}.0" in client.get(f"{url}view.csv{query}").text
    assert "more than 100,000 intervals" in client.get(f"{url}view/?kind=counts&interval=1e-9").text
    assert api(cast.viewer).get(f"{API}{dataset.pk}/view/?scale=nan").status_code == 400

    client.post(f"{url}view/{query}")
    original, copy = Dataset.objects.order_by("pk")
    assert (original.stored_data, original.revision) == (dataset.stored_data, 1)
    assert (copy.unit, copy.stored_data["counts"]) == ("minutes", [early, 69 - early])
