"""The rating rules, as properties over every way of rating SW-CMM's 52 goals."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.assessments import rules
from apps.assessments.frameworks.built_in import built_in
from apps.assessments.rules import Rating

CMM, ISO = built_in("sw-cmm"), built_in("iso-9001")
YES, NO, NA, UNRATED = Rating.SATISFIED, Rating.UNSATISFIED, Rating.NOT_APPLICABLE, Rating.UNRATED
GOALS = list(CMM.goals)
AREAS_AT = {2: "RM PP PT SM QA CM", 3: "PF PD TP IM PE IC PR", 4: "QP QM", 5: "DP TM PC"}
LEVEL_OF = {code: level for level, codes in AREAS_AT.items() for code in codes.split()}

# Uniformly random ratings would nearly always give level 1, so a few goals are changed from all satisfied.
ratings = st.dictionaries(st.sampled_from(GOALS), st.sampled_from([YES, NO, NA, UNRATED]), max_size=6).map(
    lambda changes: dict.fromkeys(GOALS, YES) | changes
)
goals = st.sampled_from(GOALS)


def level(goal_ratings, scope=CMM):
    return rules.maturity_level(scope, rules.area_ratings(scope, goal_ratings))


def reached(goal_ratings, scope=CMM):
    return rules.level_reached(scope, rules.area_ratings(scope, goal_ratings))


def passes(goal, rating):
    return rating is YES or (rating is NA and goal.startswith("SM"))


def level_of(goal):
    return LEVEL_OF[goal[:2]]


@settings(max_examples=300)
@given(ratings)
def test_the_level_reached_is_the_highest_with_every_goal_there_and_below_met_or_rightly_ruled_out(rated):
    met = [n for n in range(1, 6) if all(passes(g, rated[g]) for g in GOALS if level_of(g) <= n)]
    assert reached(rated) == max(met)


@settings(max_examples=300)
@given(ratings)
def test_there_is_a_level_only_if_no_rating_of_the_open_or_wrongly_excluded_goals_could_change_it(rated):
    undecided = [goal for goal, rating in rated.items() if rating is not NO and not passes(goal, rating)]
    worst, best = (reached(rated | dict.fromkeys(undecided, rating)) for rating in (NO, YES))
    assert level(rated) == (worst if worst == best else None)


@given(ratings, goals)
def test_a_goal_without_any_rating_is_unrated(rated, goal):
    assert level({g: r for g, r in rated.items() if g != goal}) == level(rated | {goal: UNRATED})


@given(ratings, goals)
def test_satisfying_a_goal_never_lowers_the_level_and_ruling_it_out_never_does_more(rated, goal):
    assert max(reached(rated), reached(rated | {goal: NA})) <= reached(rated | {goal: YES})


@given(ratings, st.integers(2, 5))
def test_the_level_never_passes_the_target(rated, target):
    assert reached(rated, CMM.up_to(target)) == min(target, reached(rated))


@given(ratings)
def test_the_gaps_are_exactly_what_stands_before_the_next_level(rated):
    now = reached(rated)
    gaps = rules.blocking_areas(CMM, rules.area_ratings(CMM, rated))
    assert bool(gaps) == (now < 5)

    def closing(areas):
        return reached(rated | {goal.code: YES for area in areas for goal in area.goals})

    assert not gaps or closing(gaps) > now
    assert all(closing([other for other in gaps if other is not area]) == now for area in gaps)


@given(st.lists(st.sampled_from([YES, NO, NA, UNRATED]), min_size=1, max_size=4))
def test_an_area_follows_its_goals(rated):
    area = rules.combined(rated)
    assert (area is NO) == (NO in rated)
    assert (area is NA) == all(rating is NA for rating in rated)
    assert (area is YES) == (YES in rated and all(rating in (YES, NA) for rating in rated))


def test_a_framework_without_levels_has_no_level_and_every_unmet_clause_is_a_gap():
    areas = dict.fromkeys((clause.code for clause in ISO.areas), YES) | {"4.3": NO, "4.19": UNRATED}
    assert rules.maturity_level(ISO, areas) is None
    assert [clause.code for clause in rules.blocking_areas(ISO, areas)] == ["4.3", "4.19"]


@pytest.mark.parametrize(
    ("clause", "areas", "state"),
    [
        ("4.12", {"PE": YES, "CM": YES}, "supported"),
        ("4.12", {"PE": NA, "CM": YES}, "partly-supported"),
        ("4.12", {"CM": YES}, "not-assessed"),
        ("4.12", {"CM": NO}, "gap"),
        ("4.6", {"SM": NA}, "not-assessed"),
        ("4.7", {"IM": YES}, "partly-supported"),
        ("4.9", {"PP": YES}, "indirect"),
        ("4.9", {"PP": NO}, "gap"),
        ("4.20", dict.fromkeys(LEVEL_OF, YES), "indirect"),
        ("4.15", dict.fromkeys(LEVEL_OF, YES), "not-covered"),
    ],
)
def test_a_clause_is_supported_only_as_far_as_the_mapping_reaches(clause, areas, state):
    assert rules.clause_state(ISO.area(clause), areas) == state
