import json
import subprocess
import sys
from datetime import timedelta
from itertools import product

import pytest

from apps.defects.blocking import ReleaseScope
from apps.outlook.engine.history import Entry
from srelsite.cli import main
from tests.outlook.trackers import END, releases, steady, still_open, store, write_export


@pytest.fixture
def srel(capsys, tmp_path):
    def run(entries, *arguments, dates=None, status=0):
        if dates:
            (tmp_path / "dates.csv").write_text(
                "version,released\n" + "".join(f"{n},{d}\n" for n, d in dates.items())
            )
            arguments += ("--release-dates", tmp_path / "dates.csv")
        assert (
            main(["outlook", str(write_export(tmp_path / "jira.csv", entries)), *map(str, arguments)])
            == status
        )
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out) if "--json" in arguments else printed.out

    return run


def test_the_text_answers_three_questions_and_says_that_an_old_export_is_old(srel):
    entries, shipped = releases(8)
    text = " ".join(
        srel(entries + steady(0.1, 8) + still_open(2, 0), "--release", "1.4.0", dates=shipped).split()
    )
    assert "The log is old: it ends on 28 Jun 2024" in text
    assert "When will the blockers be cleared? They should be cleared about" in text
    assert "next 28 days? Expect about" in text
    assert "If it ships on 28 Jun 2024, expect about" in text and "1.3.1 had 8, 1.3.0 had 40" in text


def test_nothing_is_forecast_from_the_silence_after_an_export(srel):
    found = srel(steady(1, 20), "--as-of", END + timedelta(400), "--json")
    assert (found["arrivals"], found["blockers"]["closed"], found["blockers"]["clear_on"]) == (
        None,
        None,
        None,
    )
    assert found["is_old"] and "The log is old" in found["warnings"][0]


def test_nothing_after_the_day_is_used(srel):
    day, (entries, shipped) = END - timedelta(120), releases(14)
    entries += [
        entry._replace(
            is_rejected=not entry.is_open and place % 3 == 0, fixed_in=(("1.6.0", "2.0")[place % 2],)
        )
        for place, entry in enumerate(steady(0.5, 30))
    ]
    as_it_stood = [
        entry
        if entry.closed and entry.closed <= day
        else entry._replace(closed=None, is_open=True, is_rejected=False, fixed_in=())
        for entry in entries
        if entry.opened <= day
    ]
    arguments = ("--as-of", day, "--release", "1.7.0", "--json")
    found = srel(entries, *arguments, dates=shipped)
    assert found["escapes"] and found["blockers"]["closed"]
    assert found == srel(
        as_it_stood, *arguments, dates={name: on for name, on in shipped.items() if on <= day}
    )


def test_the_command_and_the_server_agree_on_what_blocks(srel, project):
    found_in, fixed_in = (
        [(), ("1.0",), ("2.0",), ("3.0",), ("3.0", "1.0")],
        [(), ("1.0",), ("2.0",), ("3.0",), ("Backlog",)],
    )
    entries = [
        entry
        for copies, (affects, target) in enumerate(product(found_in, fixed_in), 1)
        for entry in still_open(copies, 3, affects=affects, fixed_in=target)
    ]
    store(project, entries)
    for release in project.releases.exclude(name="Backlog"):
        blocking = project.defects.filter(ReleaseScope(release).blocking).count()
        assert srel(entries, "--release", release.name, "--json")["blockers"]["open"] == blocking


def test_tags_serve_as_the_names_of_releases_and_a_planned_day_is_taken(srel):
    entries, shipped = releases(8)
    entries += still_open(1, 0, affects=("1.4.0",))
    dates = shipped | {"1.4.0": END + timedelta(20)}
    found = srel(
        entries, "--release", "v1.4", "--json", dates={f"v{name}": day for name, day in dates.items()}
    )
    assert found == srel(entries, "--release", "1.4.0", "--json", dates=dates)
    assert found["escapes"]["ships_on"] == "2024-07-18"


def test_a_tracker_with_more_versions_than_an_import_takes_is_read(srel):
    entries = [Entry(END, level=1, affects=(f"Sprint {number}",)) for number in range(600)]
    assert srel(entries, "--json")["blockers"]["open"] == 600


@pytest.mark.parametrize(
    ("entries", "arguments", "cause"),
    [
        (still_open(1, 0), ("--days", 0), "--days is from 1 to 365"),
        (still_open(1, 0), ("--as-of", "2001-01-01"), "No defect had been reported by 2001-01-01"),
        (still_open(1, 0), ("--release-dates", "absent.csv"), "absent.csv: The file cannot be read"),
        (still_open(1, 0), ("--values", "severity:Blocker=Awful"), "Awful"),
        ([Entry(None)], (), "the day on which a defect was reported"),
        ([Entry(END), Entry("soon")], (), "Row 3"),
    ],
)
def test_bad_input_names_its_cause(srel, entries, arguments, cause):
    assert cause in srel(entries, *arguments, status=2)


@pytest.mark.once
def test_it_needs_neither_django_nor_a_data_folder(tmp_path):
    script = (
        "import sys; from srelsite.cli import main; main(sys.argv[1:]); sys.exit('django' in sys.modules)"
    )
    export = write_export(tmp_path / "jira.csv", steady(0.2, 5))
    done = subprocess.run([sys.executable, "-c", script, "outlook", export], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "") and "Expect about" in done.stdout
