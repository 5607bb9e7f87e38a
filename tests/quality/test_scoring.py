import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.core.errors import InputError
from apps.quality.catalogue import standard_models
from apps.quality.hierarchy import Attribute, Hierarchy
from apps.quality.scoring import Score, influences, roll_up, score_of_measure
from tests.quality.samples import SMALL


def names(attributes):
    return [attribute.name for attribute in attributes]


@pytest.mark.parametrize(
    ("slug", "top", "factors", "criteria"),
    [
        ("mccall", 3, 11, 25),
        ("boehm", 3, 7, 15),
        ("dunn", 4, 4, 16),
        ("iso-9126", 6, 6, 20),
        ("iso-25010", 9, 9, 40),
    ],
)
def test_each_standard_model_has_its_published_shape(slug, top, factors, criteria):
    model = standard_models()[slug].hierarchy
    assert (len(model["overall"].parts), len(model.factors), len(model.criteria)) == (top, factors, criteria)
    assert all(attribute.description for attribute in list(model)[1:])


def test_a_criterion_of_mccalls_serves_several_factors():
    parents = names(standard_models()["mccall"].hierarchy.parents("consistency"))
    assert parents == ["Correctness", "Reliability", "Maintainability"]


def test_scores_roll_up_by_weight_and_what_is_unrated_lowers_only_the_coverage():
    scores = roll_up(SMALL, {"x": 6, "y": 7.5})
    assert scores["a"] == Score((6 + 3 * 7.5) / 4, 1)
    assert (scores["b"], scores["z"]) == (Score(7.5, 0.5), Score(None, 0))
    assert scores["overall"] == Score(7.21875, 0.875)
    assert roll_up(SMALL, {})["overall"] == Score(None, 0)
    assert roll_up(SMALL, {"z": 0})["overall"] == Score(0, 0.125)


def test_a_part_without_weight_counts_for_nothing():
    without_b = SMALL.with_weights({("overall", "b"): 0})
    assert roll_up(without_b, {"z": 9})["overall"] == Score(None, 0)


MCCALL = standard_models()["mccall"].hierarchy


@given(st.dictionaries(st.sampled_from([c.key for c in MCCALL.criteria]), st.floats(0, 10), min_size=1))
def test_the_score_lies_among_the_ratings_and_moves_by_each_ones_influence(ratings):
    scores = roll_up(MCCALL, ratings)
    overall, influence = scores["overall"].value, influences(MCCALL, scores)
    assert min(ratings.values()) - 1e-9 <= overall <= max(ratings.values()) + 1e-9
    for key, rating in ratings.items():
        raised = roll_up(MCCALL, ratings | {key: rating + 1})["overall"].value
        assert raised - overall == pytest.approx(influence[key])


@pytest.mark.parametrize(
    ("value", "worst", "target", "score"),
    [(70, 50, 100, 4), (2, 5, 1, 7.5), (9, 5, 1, 0), (0, 5, 1, 10), (0, -1.7e308, 1.7e308, 5)],
)
def test_a_measure_scores_on_the_line_from_worst_to_target(value, worst, target, score):
    assert score_of_measure(value, worst, target) == pytest.approx(score)


def test_removing_an_attribute_keeps_the_criteria_that_others_share():
    assert [attribute.key for attribute in SMALL.without("b")] == ["overall", "a", "x", "y"]


def test_a_new_part_weighs_as_much_as_its_siblings_do_on_average():
    assert SMALL.with_attribute(Attribute("w", "W"), ["a"])["a"].parts == {"x": 1, "y": 3, "w": 2}


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"overall": {"a": 1}, "a": {"b": 1}, "b": {"a": 1}}, "“a” cannot be part of itself"),
        ({"overall": {"a": 1}}, "has a part “a” that is not an attribute"),
        ({"overall": {"a": 1}, "a": {}, "stray": {}}, "“stray” does not lead up"),
        ({"overall": {"a": 0}, "a": {}}, "weight above zero"),
        ({"overall": {"a": float("nan")}, "a": {}}, "weights from 0 to 1000"),
        ({"a": {}}, "needs a top attribute"),
        ({"overall": {"0": 1}, **{f"{n}": {f"{n + 1}": 1} for n in range(5)}, "5": {}}, "5 levels"),
        (
            {"overall": dict.fromkeys(map(str, range(200)), 1), **{f"{n}": {} for n in range(200)}},
            "200 attributes",
        ),
    ],
)
def test_what_is_no_hierarchy_is_refused_with_its_cause(parts, cause):
    with pytest.raises(InputError, match=cause):
        Hierarchy(Attribute(key, key, parts=own) for key, own in parts.items())
