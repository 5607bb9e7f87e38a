"""Graphs, checked by hand and against brute force."""

from collections import Counter
from itertools import pairwise, product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tests.measures.calculating import check, column, edges, example, rows, run

# McCabe's graph of 1976, whose complexity is 5.
MCCABE = edges("ab ac ad be eb ea cf dc ef")


def test_15_all_three_complexities():
    results = example(15)
    check(results, value=6 - 4 + 1, generalised=1 + (2 + 3) + 1 + (1 + 1) + (2 + 3 + 1))
    # Without Booking one loop is left, through Search and Store; without one call, two are.
    assert results["by_period"] == [3, 1, 2]
    check(results, dynamic=(6 * 3 + 3 * 1 + 1 * 2) / 10)


def test_15_a_network_that_falls_into_pieces_never_has_a_negative_complexity():
    results = run(15, calls=edges("ab bc cd de"), periods=[{"duration": 1, "inactive": "b -> c, e > a"}])
    check(results, value=1, dynamic=0)


def test_16_a_graph_and_each_of_its_counts_agree():
    check(run(16, flows=MCCABE), value=5, edges=10, nodes=6, splitting_nodes=4)
    check(run(16, flows=[*MCCABE, *edges("fa")]), value=5, edges=10)
    for counts in ({"edges": 10, "nodes": 6}, {"splitting_nodes": 4}, {"regions": 5}):
        check(run(16, **counts), value=5)


def test_16_an_early_return_is_one_more_path():
    check(run(16, flows=edges("ab ac cd ce")), value=3)


@st.composite
def flow_graphs(draw):
    """A line of nodes, so that all lie between entry and exit, with jumps both ways."""
    size = draw(st.integers(2, 8))
    jumps = draw(st.sets(st.tuples(st.integers(0, size - 2), st.integers(0, size - 1)), max_size=10))
    line = list(pairwise(range(size)))
    return size, [(str(a), str(b)) for a, b in line + sorted(jumps - set(line))]


@given(flow_graphs())
def test_17_basis_paths_are_real_independent_and_take_every_edge(graph):
    size, links = graph
    results = run(17, flows=rows("source target", *links))
    paths = column(results["paths"], "nodes")
    taken = [Counter(pairwise(path)) for path in paths]
    assert {(path[0], path[-1]) for path in paths} == {("0", str(size - 1))}
    assert set().union(*taken) == set(links)
    rank = np.linalg.matrix_rank([[count[link] for link in links] for count in taken])
    assert rank == len(paths) == results["value"] == len(links) - size + 2


def test_17_the_paths_of_two_decisions_in_a_row():
    paths = column(run(17, flows=edges("ab bc ac cd de ce"))["paths"], "nodes")
    assert ["".join(path) for path in paths] == ["ace", "abce", "acde"]


def causes(names):
    return [{"name": name} for name in names]


def test_6_the_decision_table_agrees_with_the_logic_in_every_possible_combination():
    nodes = rows(
        "name inputs logic role",
        ("either", "a, b", "or", "intermediate"),
        ("X", "either, c"),
        ("Y", "a, b", "nor"),
        ("Z", "not c, !d", "nand"),
    )
    constraints = rows("rule members", ("exclusive", "a, b"), ("requires", "d, a"), ("masks", "Y, Z"))
    results = run(6, causes=causes("abcd"), nodes=nodes, constraints=constraints)
    possible = [
        row for row in product([False, True], repeat=4) if not (row[0] and row[1]) and (row[0] or not row[3])
    ]
    for a, b, c, d in possible:
        true = {name for name, value in zip("abcd", (a, b, c, d), strict=True) if value}
        expected = {"X": (a or b) and c, "Y": not (a or b), "Z": (c or d) and (a or b)}
        [test] = [t for t in results["tests"] if set(t["present"]) <= true and true.isdisjoint(t["absent"])]
        assert test["effects"] == [name for name, occurs in expected.items() if occurs]
    check(results, combinations=len(possible), without_effect=2, existing=0, value=1)


def test_6_each_kind_of_ambiguity_is_found():
    nodes = rows(
        "name inputs logic",
        ("never", "a, b"),
        ("always", "a, not a", "or"),
        ("orphan", None),
        ("X", "a"),
        ("Y", "c"),
    )
    constraints = rows("rule members", ("exclusive", "a, b"), ("exclusive", "X, Y"), ("requires", "e, a, b"))
    results = run(
        6, causes=causes("abcde"), nodes=nodes, constraints=constraints, eliminated=3, other_ambiguities=1
    )
    assert column(results["ambiguities"], "name") == [
        "d",
        "e",
        "never",
        "always",
        "orphan",
        "exclusive: X, Y",
    ]
    check(results, existing=7, value=0.3)


def test_6_sixteen_causes_need_only_as_many_tests_as_their_logic_has_cases():
    names = [f"c{number}" for number in range(16)]
    results = run(6, causes=causes(names), nodes=[{"name": "E", "inputs": ", ".join(names)}])
    assert (results["combinations"], len(results["tests"])) == (65_536, 17)
