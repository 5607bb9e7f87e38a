import json
import math

import pytest

from apps.calculators.declaring import calculators, find
from apps.core.errors import InputError

OURS = [
    slug for slug, entry in calculators().items() if entry.compute.__module__.startswith("apps.planning.")
]
BASIC = {"initial_intensity": 20, "total_failures": 200}


def run(slug, **inputs):
    return find(slug).run(inputs)


def test_every_published_planning_example_comes_out_right(reference_data):
    examples = json.loads((reference_data / "worked-examples.json").read_text())
    planning = [example for example in examples if not example["calculator"].startswith("ieee-")]
    assert len(planning) >= 11
    for example in planning:
        results = run(example["calculator"], **example["inputs"])
        for name, expected in example["expected"].items():
            close = expected if isinstance(expected, str) else pytest.approx(expected, rel=1e-9)
            assert results[name] == close, (example, name)


@pytest.mark.parametrize("slug", OURS)
def test_each_example_gives_a_sentence_and_charts_that_can_be_sent(slug):
    entry = find(slug)
    results = entry.run(entry.example)
    assert any(character.isdigit() for character in entry.headline(results))
    charts = entry.draw(entry.example, results)
    assert bool(charts) == bool(entry.charts)
    json.dumps([chart.figure() for chart in charts], allow_nan=False)


def test_the_basic_model_gives_its_slope_and_needs_nothing_once_the_objective_is_met():
    results = run("musa-basic", **BASIC, failures=100, objective=12)
    assert (results["slope"], results["more_time"], results["more_failures"]) == (-0.1, 0, 0)
    assert results["time"] == pytest.approx(10 * math.log(2))
    assert run("musa-basic", **BASIC, failures=200)["time"] is None


def test_jelinski_moranda_adds_up_the_waits_to_an_objective():
    results = run("jelinski-moranda", faults=10, phi=0.03, failure_number=6, objective=0.09)
    assert (results["more_failures"], results["more_time"]) == (2, pytest.approx(1 / 0.15 + 1 / 0.12))


def test_two_models_side_by_side_match_the_textbook():
    models = [
        {"model": "musa-basic", "initial_intensity": 10, "total_failures": 100},
        {"model": "musa-logarithmic", "initial_intensity": 30, "decay": 0.025},
    ]
    basic, logarithmic = run("compare-models", models=models, objective=0.5)["models"]
    assert (basic["more_failures"], basic["more_time"]) == pytest.approx((95, 30), rel=0.002)
    assert (logarithmic["more_failures"], logarithmic["more_time"]) == pytest.approx((164, 78.66), rel=0.002)


def test_resource_use_matches_the_textbooks():
    assert run("resource-use", time=10, per_hour=5, failures=25, per_failure=2)["usage"] == 100
    results = run("resource-use", time=10, per_hour=8, failures=25, per_failure=4, available=3)
    assert (results["usage"], results["working_hours"], results["ratio"]) == (180, 60, 18)


def test_cost_needs_every_price():
    testers = {"name": "Testers", "per_hour": 2, "available": 1, "hourly_cost": 50}
    fixers = {"name": "Fixers", "per_failure": 1, "available": 1}
    given = {"model": "musa-basic", **BASIC, "objective": 10}
    assert run("calendar-time", **given, resources=[testers, fixers])["cost"] is None
    priced = run("calendar-time", **given, resources=[testers, fixers | {"hourly_cost": 10}])
    assert priced["cost"] == pytest.approx(50 * 2 * 10 * math.log(2) + 10 * 100)


def test_mean_failures_match_the_published_table():
    chances = [0.10, 0.18, 0.22, 0.16, 0.11, 0.08, 0.05, 0.04, 0.03, 0.02, 0.01]
    table = [{"failures": count, "probability": chance} for count, chance in enumerate(chances)]
    assert run("mean-failures", table=table)["mean"] == pytest.approx(3.04)


def test_any_one_statement_of_reliability_gives_the_others():
    assert run("availability", availability=0.99, downtime=0.1)["mttf"] == pytest.approx(9.9)
    results = run("availability", reliability=0.95, duration=10)
    assert (results["intensity"], results["availability"]) == (pytest.approx(0.00513, abs=5e-6), None)


def test_series_reliabilities_multiply_and_groups_are_weighted():
    parts = [{"name": "A", "intensity": -math.log(0.9)}, {"name": "B", "intensity": -math.log(0.8)}]
    assert run("system-reliability", parts=parts, duration=1)["reliability"] == pytest.approx(0.72)
    groups = [{"name": "A", "intensity": 4, "share": 0.25}, {"name": "B", "intensity": 2, "share": 0.75}]
    results = run("system-reliability", parts=groups, objective=2)
    assert (results["intensity"], results["ratio"], results["verdict"]) == (2.5, 1.25, "not-met")


@pytest.mark.parametrize(
    ("slug", "inputs", "field"),
    [
        ("musa-basic", BASIC | {"failures": 201}, "failures"),
        ("musa-basic", BASIC | {"failures": 1, "time": 1}, "time"),
        ("musa-basic", BASIC | {"present_intensity": 21}, "present_intensity"),
        ("jelinski-moranda", {"faults": 3, "phi": 1, "failure_number": 5}, "failure_number"),
        ("mean-failures", {"table": [{"failures": 1, "probability": 0.5}]}, "table"),
        ("availability", {"availability": 0.9}, "downtime"),
        ("availability", {"intensity": 1, "mttf": 2}, "mttf"),
        ("demonstration", {"failure_times": [5, 2], "objective": 1}, "failure_times"),
        ("demonstration", {"failure_times": [5], "end": 4, "objective": 1}, "end"),
        ("demonstration", {"objective": 1}, "end"),
        ("two-teams", {"first": 3, "second": 9, "common": 4}, "common"),
    ],
)
def test_impossible_input_names_its_field(slug, inputs, field):
    with pytest.raises(InputError) as refusal:
        run(slug, **inputs)
    assert refusal.value.field == field
