import pytest

from tests.measures.calculating import edges, refusal, rows

NAMES = [f"c{number}" for number in range(12)]
# Each effect copies its own cause, so no two combinations are alike.
UNLIKE = {
    "causes": [{"name": name} for name in NAMES],
    "nodes": [{"name": name.upper(), "inputs": name} for name in NAMES],
    "constraints": None,
}
CASES = [
    (1, {"size": 0}, "size", "above 0"),
    (3, {"lengths": [1, 2]}, "lengths", "each of the 8 intervals"),
    (4, {"phases": None}, "faults", "Row 1 needs a date"),
    (
        4,
        {"faults": [{"introduced": "2024-02-02", "removed": "2024-02-01"}]},
        "faults",
        "before it was introduced",
    ),
    (4, {"phases": rows("name start end", ("A", "2024-02-02", "2024-02-01"))}, "phases", "ends before"),
    (4, {"delivered": "2024-01-01"}, "faults", "No fault has been removed"),
    (5, {"tested": 61}, "tested", "more than the 60"),
    (6, {"nodes": rows("name inputs", ("A", "B"), ("B", "A"))}, "nodes", "depends on itself"),
    (6, {"nodes": rows("name inputs", ("A", "cash"))}, "nodes", "“cash” is neither"),
    (
        6,
        {
            "constraints": rows(
                "rule members", ("one", "card, seat"), ("requires", "card, seat"), ("requires", "seat, card")
            )
        },
        "constraints",
        "No combination",
    ),
    (6, UNLIKE, "nodes", "over 1,000 test cases"),
    (7, {"mapping": [{"item": "x"}]}, "mapping", "no requirement"),
    (7, {"mapping": None, "met": 5, "original": 4}, "met", "more than the 4"),
    (7, {"original": 4}, "mapping", "only one"),
    (8, {"phases": rows("serious medium trivial", (0, 0, 0))}, "phases", "divides"),
    (8, {"size": None}, "size", "needed"),
    (9, {"errors": [{"name": "A", "count": 0}]}, "errors", "divides"),
    (10, {"changed": 142}, "changed", "more than all 150"),
    (11, {"inspections": rows("preparation meeting major", (1, 1, 0))}, "inspections", "divides"),
    (12, {"mapping": [{"requirement": "A"}]}, "mapping", "No row links"),
    (14, {"operands": 15}, "operands", "at least once"),
    (15, {"resources": None}, "calls", "“Lock”"),
    (
        15,
        {"periods": [{"duration": 1, "inactive": "Store > Search"}]},
        "periods",
        "neither a module nor a call",
    ),
    (16, {"regions": 4}, "regions", "other inputs give 3"),
    (16, {"flows": None, "edges": 3, "nodes": 5}, "edges", "at least as many edges"),
    (17, {"flows": edges("ab cb")}, "flows", "to “c”"),
    (17, {"flows": edges("ab ac cd dc")}, "flows", "from “c” to an exit"),
    (18, {"correct": 501}, "correct", "more than the 500"),
    (19, {"weights": [0.2] * 6}, "weights", "sum to 1.2"),
    (19, {"elements": 0}, "elements", "divides"),
    (20, {"gaps": None, "intensity": 1, "remaining": 2}, "next_faults", "about 2 faults"),
    (21, {"gaps": [1, 2]}, "gaps", "cannot be fitted"),
    (22, {"seeded_found": 26}, "seeded_found", "more than the 25"),
    (22, {"seeded_found": 0}, "seeded_found", "divides"),
    (22, {"others_found": 0}, "others_found", "no estimate"),
    (24, {"tested": 2101}, "tested", "more than the 2,100"),
    (26, {"successes": [22, 41, 41, 43]}, "successes", "Stage 2"),
    (26, {"reinserted": 41}, "reinserted", "more than the 40"),
    (27, {"gaps": None, "total": 3, "failures": 4}, "failures", "More faults"),
    (29, {"found_before": 150}, "predicted", "leaves none"),
    (29, {"modules_integrated": 21}, "modules_integrated", "more than the 20"),
    (30, {"gaps": [0, 0]}, "gaps", "No time"),
    (31, {"counts": [3, 2]}, "gaps", "only one"),
    (32, {"size": 3}, "size", "larger than all"),
    (34, {"weights": [0.5, 0.3, 0.1]}, "weights", "sum to 0.9"),
    (34, {"influence": [[1]]}, "influence", "each of the 3"),
    (34, {"influence": [[0, 0, 0], [0, 1, 0], [0, 0, 1]]}, "influence", "Row 1"),
    (35, {"unused": 41}, "unused", "more than the 40"),
    (36, {"found": [30, 20]}, "found", "more than the 40"),
    (36, {"found": [2, 4, 8]}, "found", "not begun to slow"),
    (37, {"arrivals": 14_400}, "servers", "Database is offered 100 %"),
    (37, {"routing": [[0, 1], [1, 0]]}, "routing", "no way to the end"),
    (38, {"transfers": [[0, 0.5, 0.3], [0, 0, 1], [0, 0, 0]]}, "transfers", "Row 1 must sum to 1"),
    (38, {"transfers": [[0, 1, 0], [1, 0, 0], [0, 0, 0]]}, "transfers", "no way to the end"),
    (39, {"faults": 201}, "faults", "0 to 200"),
    (39, {"time": 1e12}, "time", "over a billion"),
]


@pytest.mark.parametrize(("number", "changes", "field", "reason"), CASES)
def test_a_refusal_names_the_field_and_the_reason(number, changes, field, reason):
    error = refusal(number, **changes)
    assert error.field == field and reason in error.message, error.message
