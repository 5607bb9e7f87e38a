"""Measures that are arithmetic on counts. Each expected value is worked out by hand beside it."""

import math

import pytest

from apps.calculators.declaring import calculators
from tests.measures.calculating import check, column, example, rows, run


def test_all_39_are_declared_in_order():
    assert [slug for slug in calculators() if slug.startswith("ieee-")] == [f"ieee-{n}" for n in range(1, 40)]


def test_1_fault_density_predicts_what_is_left():
    check(
        run(1, faults=30, size=12, failures=42, expected_density=4),
        value=2.5,
        failure_density=3.5,
        remaining=18,
    )
    check(run(1, faults=30, size=12, expected_density=2), remaining=0, failure_density=None)


def test_2_defect_density_pools_the_inspections_and_does_not_average_them():
    results = run(2, inspections=rows("defects size", (10, 1), (6, 3)))
    check(results, value=4, defects=16, size=4)
    assert column(results["by_inspection"], "density") == [10, 2]


def test_3_the_profile_accumulates_and_cuts_the_last_quarter_in_proportion():
    results = run(3, failures=[10, 6, 4], lengths=[2, 2, 4])  # the last 2 of 8 hold half of the last 4
    check(results, value=20, late_share=0.1)
    assert (results["times"], results["cumulative"]) == ([2, 4, 8], [10, 16, 20])
    assert run(3, failures=[0, 0])["late_share"] is None


JANUARY = rows("name start end", ("Design", "2023-01-01", "2023-01-31"))


def test_4_a_dated_fault_counts_from_its_date_and_an_undated_one_from_mid_phase():
    faults = [
        {"phase": "Design", "introduced": "2023-01-30", "removed": "2023-02-09"},  # 10 days
        {"phase": "design", "removed": "2023-02-15", "count": 2},  # from 16 January: 30 days each
        {"phase": "Design"},
    ]
    check(run(4, faults=faults, phases=JANUARY), value=70, faults=3, assumed=2, not_removed=1, mean=70 / 3)
    check(run(4, faults=faults, phases=JANUARY, delivered="2023-02-09"), value=10, not_removed=3)


def test_4_a_fault_removed_early_in_its_own_phase_never_has_a_negative_stay():
    check(run(4, faults=[{"phase": "Design", "removed": "2023-01-07"}], phases=JANUARY), value=3)


def test_5_functional_coverage():
    check(run(5, tested=27, total=36), value=0.75, untested=9)


def test_7_traceability_from_a_mapping_names_what_is_missing_and_extra():
    mapping = rows(
        "requirement item",
        ("A", "x"),
        ("a", "y"),
        ("B", None),
        ("C", None),
        ("C", "y"),
        (4, "x"),
        (None, "z"),
    )
    results = run(7, mapping=mapping)
    check(results, value=0.75, met=3, original=4)
    assert (results["missing"], results["extra"]) == (["B"], ["z"])
    check(run(7, met=18, original=20), value=0.9)


def test_8_later_phases_weigh_more_and_an_empty_phase_keeps_its_place():
    phases = rows("serious medium trivial size", (1, 1, 2, 5), (0, 0, 0), (1, 0, 0))
    results = run(8, phases=phases, size=10)  # PI = 15 / 4, none, 10
    assert column(results["by_phase"], "phase_index") == [3.75, None, 10]
    assert column(results["by_phase"], "index") == [0.75, 0.375, 3.375]
    check(run(8, phases=phases, size=10, serious_weight=1, medium_weight=1), value=(1 + 3) / 10)


def test_9_errors_are_added_up_and_ranked_within_each_classification():
    errors = rows(
        "name count classification", ("Data", 2), ("Logic", None), ("logic", 5), ("Code", 4, "Phase")
    )
    results = run(9, errors=errors)
    check(results, value=0.75, total=8, commonest="Logic")
    assert column(results["classes"], "share") == [0.75, 0.25, 1]


def test_10_maturity_in_both_of_its_forms():
    check(
        run(10, modules=80, added=4, changed=10, deleted=6),
        value=0.75,
        simple_index=0.875,
        previous_modules=82,
    )


def test_11_hours_per_major_defect():
    check(
        run(11, inspections=rows("preparation meeting major", (5, 4, 0), (7, 8, 6))),
        value=4,
        hours=24,
        size=None,
    )


def test_12_conflicts_are_sought_in_both_directions_until_cleared():
    links = [("A", "x"), ("B", "x"), ("B", "y"), ("C", "z"), ("C", "z"), ("D", "w", "yes"), ("E", "w", "yes")]
    results = run(12, mapping=rows("requirement item cleared", *links))
    check(results, value=2, requirements=2)
    assert results["shared_items"] == [{"name": "x", "linked": ["A", "B"]}]
    assert results["split_requirements"] == [{"name": "B", "linked": ["x", "y"]}]


def test_13_entries_and_exits():
    results = run(13, modules=rows("name entries exits", ("a", 1, 1), ("b", 2, 4), ("c", 1, 3), ("d", 1, 1)))
    check(results, value=6, mean=3.5, single_share=0.5)
    assert column(results["by_module"], "name") == ["b", "c", "a", "d"]


def test_14_software_science_on_powers_of_two():
    results = run(14, distinct_operators=4, distinct_operands=4, operators=18, operands=12, stroud=10)
    check(
        results,
        vocabulary=8,
        length=30,
        volume=90,
        difficulty=6,
        level=1 / 6,
        effort=540,
        seconds=54,
        errors=0.03,
    )
    check(results, estimated_length=16, factorial_length=math.log2(24 * 24))


def test_19_design_structure():
    check(example(19), value=(0 + 0.25 + 0.15 + 0.15 + 0.04 + 0.05) / 6)
    check(example(19, top_down="no", weights=[0.5, 0.2, 0, 0, 0, 0.3]), value=0.5 + 0.05 + 0.015)


def test_19_a_design_without_a_database_can_weigh_its_terms_at_nothing():
    results = example(19, elements=0, repeated_elements=0, segments=0, weights=[0, 1, 0, 0, 0, 0])
    check(results, value=0.25)
    assert results["terms"][3]["ratio"] is None


def test_23_shares_of_requirement_errors_and_leads_from_the_diagram():
    elements = rows(
        "name stimulus responses external",
        (1, "a", "b, c", "yes"),
        (2, "B", "d"),
        (3, "b", None),
        (4, "e", "a"),
    )
    results = run(23, inconsistent=2, incomplete=5, misinterpreted=1, elements=elements)
    check(results, value=8, inconsistent_share=0.25, incomplete_share=0.625, misinterpreted_share=0.125)
    assert (results["unreachable"], results["silent"], results["competing"]) == (["4"], ["3"], ["b"])
    check(run(23, inconsistent=0, incomplete=0, misinterpreted=0), value=0, incomplete_share=None)


def test_24_coverage_is_the_product_of_two_shares():
    check(run(24, implemented=3, required=4, tested=60, total=100), value=0.45)


def test_25_information_flow():
    procedures = rows(
        "flows_in data_in flows_out data_out length", (1, 1, 2, 1, 10), (4, 0, 0, 0, 50), (1, 0, 1, 1, 5)
    )
    check(run(25, procedures=procedures), value=36 + 0 + 4, weighted=360 + 20)


@pytest.mark.parametrize(
    ("found", "verdict"),
    [(9, "fewer-than-expected"), (10, "adequate"), (30, "adequate"), (31, "more-than-expected")],
)
def test_29_sufficiency_at_the_edges_of_its_tolerance(found, verdict):
    results = run(29, predicted=100, found_before=60, found=found, modules_integrated=5, modules=10)
    check(results, expected=20, verdict=verdict, value=found / 20)


def test_32_unanswered_questions_are_left_out_and_reported():
    modules = [{"one_job": 6, "few_links": 4, "size": 1}, {"one_job": 2, "no_tricks": 1, "size": 1}]
    results = run(32, separate_topics=6, data_owners=5, same_terms="2", modules=modules, size=40)
    # Documents: modularity 0.9 and consistency 0.2. Source: modularity 0.6 and simplicity 0.
    check(results, documentation=0.55, source=0.3, value=0.425, weakest="Simplicity", sample_share=0.05)
    check(results, answered=(3 / 12 + 4 / 24) / 2)
    check(run(32, separate_topics=6), value=1, source=None)


@pytest.mark.parametrize(
    ("rating", "overall", "effort"),
    [
        ("very-low", 0.75, 48 + 24),
        ("low", 0.88, 54 + 32),
        ("nominal", 1, 100),
        ("high", 1.15, 66 + 52),
        ("very-high", 1.4, 78 + 68),
    ],
)
def test_33_rely_scales_each_phase(rating, overall, effort):
    results = run(
        33, rating=rating, requirements_effort=10, design_effort=20, code_effort=30, integration_effort=40
    )
    check(results, value=overall, effort=effort, extra_effort=effort - 100)


def test_33_practice_supports_the_rating_of_its_weakest_phase():
    practice = {"requirements_practice": "high", "design_practice": "very-high", "code_practice": "low"}
    assert run(33, rating="high", **practice)["supported"] is None
    results = run(33, rating="high", integration_practice="high", **practice)
    assert (results["supported"], results["shortfalls"]) == ("low", ["Code and unit test"])


def test_34_an_issue_takes_on_the_risk_of_those_that_it_depends_on():
    # The first depends wholly on the second, and not the other way round: (0 + 0.8) / 2 and 0.8.
    results = run(34, effectiveness=[1, 0.2], weights=[0.75, 0.25], influence=[[1, 1], [0, 1]])
    check(results, value=0.75 * 0.4 + 0.25 * 0.8, band="medium")
    check(run(34, effectiveness=[0.9, 0.7]), value=0.2, band="low")
    check(run(34, effectiveness=[0.33]), band="high")


def test_35_completeness_pairs_each_count_with_its_own_whole():
    results = example(35)
    assert column(results["terms"], "ratio") == pytest.approx(
        [0.9, 0.95, 0.95, 0.8, 0.8, 0.9, 0.95, 0.95, 0.75, 0.9]
    )
    check(results, value=0.885)
    check(example(35, weights=[0] * 8 + [0.6, 0.4]), value=0.45 + 0.36)
