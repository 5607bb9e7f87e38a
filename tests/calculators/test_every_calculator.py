"""What must hold for each declared calculator, whichever app declares it."""

import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.calculators.declaring import Choice, Matrix, Number, Numbers, Table, calculators, find
from apps.calculators.declaring.showing import show
from apps.calculators.forms import CalculatorForm, as_typed
from apps.core.errors import InputError

every_calculator = pytest.mark.parametrize("slug", calculators())


@every_calculator
def test_the_example_gives_the_same_results_typed_into_the_form_as_sent_as_json(slug):
    calculator = find(slug)
    form = CalculatorForm(as_typed(calculator, calculator.example), calculator=calculator)
    assert form.is_valid(), form.errors
    assert form.results == calculator.run(calculator.example)
    assert any(value is not None for value in form.results.values())


def test_every_page_shows_its_example_and_its_reference(cast, as_user):
    client = as_user(cast.viewer)
    for slug, calculator in calculators().items():
        page = client.get(f"/calculators/{slug}/?example")
        assert page.context["shown"].headline == calculator.headline(calculator.run(calculator.example))
        assert all(f"<code>{entry.name}</code>" in page.text for entry in calculator.inputs)


def allowed_values(entry):
    """Values that pass the input's own check, with a taste for its extremes."""
    if isinstance(entry, Number):
        limits = [entry.minimum, entry.maximum, entry.default]
        edges = [
            0,
            1e-15,
            0.001,
            0.5,
            1 - 1e-15,
            1,
            2,
            7,
            1000,
            1e15,
            -1,
            *(x for x in limits if x is not None),
        ]
        return st.sampled_from([x for x in edges if entry._in_range(x) and not (entry.whole and x % 1)])
    if isinstance(entry, Choice):
        return st.sampled_from(list(entry.options))
    if isinstance(entry, Numbers):
        return st.lists(allowed_values(entry.each), min_size=entry.fewest, max_size=entry.fewest + 3)
    if isinstance(entry, Matrix):
        row = lambda size: st.lists(allowed_values(entry.each), min_size=size, max_size=size)  # noqa: E731
        return st.integers(1, 4).flatmap(lambda size: st.lists(row(size), min_size=size, max_size=size))
    if isinstance(entry, Table):
        cells = {
            c.name: allowed_values(c) if c.required else st.none() | allowed_values(c) for c in entry.columns
        }
        return st.lists(st.fixed_dictionaries(cells), min_size=entry.fewest, max_size=entry.fewest + 3)
    return st.sampled_from(["a", "b", "c", "2024-02-29"])


@every_calculator
@settings(max_examples=12)
@given(data=st.data())
def test_inputs_in_range_give_strict_json_or_a_clear_refusal(slug, data):
    calculator = find(slug)
    changed = data.draw(st.sets(st.sampled_from([entry.name for entry in calculator.inputs]), min_size=1))
    inputs = dict(calculator.example) | {
        n: data.draw(allowed_values(calculator.input(n))) for n in sorted(changed)
    }
    try:
        results = calculator.run(inputs)
    except InputError as error:
        assert error.field is None or calculator.input(error.field)
    else:
        figures = [chart.figure() for chart in calculator.draw(inputs, results)]
        assert json.dumps([results, figures], allow_nan=False) and show(calculator, results).headline


def test_the_published_examples_come_out_right(reference_data):
    examples = json.loads((reference_data / "worked-examples.json").read_text())
    for example in examples:
        results = find(example["calculator"]).run(example["inputs"])
        for name, expected in example["expected"].items():
            close = expected if isinstance(expected, str) else pytest.approx(expected, rel=1e-9)
            assert results[name] == close, (example["calculator"], name)


@pytest.mark.processes
def test_the_command_loads_neither_django_nor_a_database(tmp_path):
    script = (
        "import sys; from srelsite.cli import main; main(['calc', 'ieee-10', 'modules=8', 'changed=2', '--json']);"
        "print('django' in sys.modules)"
    )
    environment = {"SREL_DATA_DIR": str(tmp_path / "data")}
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment)
    results, loaded = printed.stdout.splitlines()
    assert (json.loads(results)["value"], loaded, list(tmp_path.iterdir())) == (0.75, "False", [])
