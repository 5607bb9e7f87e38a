import pytest

from apps.calculators.declaring import find
from apps.core.errors import InputError


def run(number, **inputs):
    return find(f"ieee-{number}").run(inputs)


def example(number, **changes):
    return run(number, **{**find(f"ieee-{number}").example, **changes})


def rows(names, *values):
    return [dict(zip(names.split(), row, strict=False)) for row in values]


def edges(text):
    return [{"source": pair[0], "target": pair[1]} for pair in text.split()]


def column(table, name):
    return [row[name] for row in table]


def check(results, **expected):
    close = {n: pytest.approx(x, rel=1e-5) if isinstance(x, int | float) else x for n, x in expected.items()}
    assert {name: results[name] for name in expected} == close


def refusal(number, **changes):
    with pytest.raises(InputError) as caught:
        example(number, **changes)
    return caught.value
