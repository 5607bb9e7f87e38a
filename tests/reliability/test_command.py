import json
import subprocess
import sys

import pytest

from srelsite.cli import main
from tests.reliability.samples import GROWING

QUICK = ["--models=musa-basic,weibull", "--draws=100"]


@pytest.fixture
def failures(tmp_path):
    path = tmp_path / "failures.txt"
    path.write_text("\n".join(map(str, GROWING)))
    return str(path)


def test_json_is_a_line_for_each_file(failures, capsys):
    assert (
        main(
            [
                "analyse",
                failures,
                failures,
                "--form",
                "times",
                "--end",
                "200",
                "--horizon",
                "50",
                "--json",
                *QUICK,
            ]
        )
        == 0
    )
    first, second = map(json.loads, capsys.readouterr().out.splitlines())
    assert first == second
    assert (first["data"]["end"], first["trend"]["verdict"], first["forecast"]["horizon"]) == (
        200,
        "growth",
        50,
    )


def test_the_text_leads_with_the_answer(failures, capsys):
    main(["analyse", failures, "--form", "times", "--unit", "hours", "--objective", "0.001", *QUICK])
    assert "The objective of 0.001 failures per hour is not met yet." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ([], "Use --form."),
        (["--models", "nope"], "no model named 'nope'"),
        (["--objective", "nan"], "objective"),
        (["--weights", "weibull"], "such as weibull=2"),
        (["--form", "times", "--range-start", "999"], "The range holds no time"),
        (["--form", "times", "--severities", "1"], "They give no severities"),
    ],
)
def test_bad_input_exits_2_with_one_message(failures, capsys, extra, message):
    assert main(["analyse", failures, *extra]) == 2
    output = capsys.readouterr()
    assert output.out == "" and message in output.err and len(output.err.splitlines()) == 1


def test_one_bad_file_does_not_stop_the_rest(failures, capsys):
    assert main(["analyse", "missing.csv", failures, "--form", "times", "--fit-only", "--json"]) == 2
    output = capsys.readouterr()
    assert "missing.csv: The file cannot be read" in output.err and json.loads(output.out)["forecast"] is None


def test_it_does_not_load_django(failures):
    script = "import sys, srelsite.cli; sys.exit(srelsite.cli.main() or 'django' in sys.modules)"
    command = [sys.executable, "-c", script, "analyse", failures, "--form=times", *QUICK]
    assert subprocess.run(command, capture_output=True).returncode == 0


def test_times_can_be_analysed_as_counts_with_a_combination(failures, capsys):
    options = ["--convert=counts", "--interval=20", "--end=200", "--weights=Gamma=1, weibull=3", "--json"]
    assert main(["analyse", failures, "--form=times", *options, *QUICK]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["data"] == {"kind": "counts", "failures": 69, "end": 200, "unit": None}
    assert result["models"][0]["total_failures"] == pytest.approx(80, rel=0.02)
    assert result["combination"]["weights"] == {"gamma": 0.25, "weibull": 0.75}
