import random
from datetime import date

import pytest

from apps.projects.models import Release


def names(project):
    return [release.name for release in project.releases.reverse()]


@pytest.mark.parametrize(
    "order",
    [
        ["3.4.9", "3.4.14", "3.5.5", "3.9", "3.10", "10.0"],
        [
            "v1.0",
            "2.0.0-alpha2",
            "2.0.0-alpha10",
            "2.0-beta",
            "Release 2.0.0-RC1",
            "2.0.0.GA",
            "2.0 SP1",
            "2.0.1",
        ],
        ["Sprint 9", "Sprint 10", "Backlog"],
        ["Q4 2025", "Q1 2026"],
    ],
)
def test_releases_are_ordered_by_their_versions_however_they_were_entered(project, order):
    for name in random.Random(1).sample(order, len(order)):
        Release.objects.create(project=project, name=name)
    assert names(project) == order


def test_dates_order_what_names_cannot_and_never_overrule_a_version(project):
    for name, month in (("3.4.14", 9), ("Zephyr", 1), ("3.5.4", 5), ("Aurora", 11)):
        Release.objects.create(project=project, name=name, planned_on=date(2026, month, 1))
    assert names(project) == ["Zephyr", "3.4.14", "3.5.4", "Aurora"]


def test_only_a_later_release_of_the_same_line_supersedes(project):
    for name in ("3.4.14", "3.5.3", "3.5.5"):
        Release.objects.create(project=project, name=name)
    shipped = Release.objects.create(project=project, name="3.5.4", released_on=date(2026, 1, 1))
    assert [release.name for release in project.releases.under_way()] == ["3.5.5", "3.4.14"]
    shipped.released_on = None
    shipped.save()
    assert project.releases.under_way().count() == 4


@pytest.mark.parametrize(
    ("fields", "blocked"),
    [
        ({"release": "3.5.4"}, "3.5.5 3.9 3.10"),
        ({"release": "3.5.4", "also_affects": ["3.4.13"]}, "3.4.14 3.5.5 3.9 3.10"),
        ({"release": "3.5.4", "target_release": "3.4.14"}, "3.4.14 3.5.5 3.9 3.10"),
        ({"release": "3.4.13", "target_release": "3.10"}, "3.10"),
        ({"release": "3.4.13", "target_release": "3.5.4"}, "3.5.5 3.9 3.10"),
        ({"release": "3.9"}, "3.9 3.10"),
        ({"target_release": "3.9"}, "3.9 3.10"),
        ({}, "3.4.14 3.5.5 3.9 3.10"),
        ({"release": "trunk", "target_release": "Next"}, "3.4.14 3.5.5 3.9 3.10"),
        ({"release": "3.4.13", "target_release": "Future"}, ""),
    ],
)
def test_an_open_defect_blocks_from_where_it_was_found_or_from_its_target(cast, api, fields, blocked):
    client, base = api(cast.manager), "/api/v1/projects/apollo/"
    every = ("3.10", "3.9", "3.5.5", "3.5.4", "3.4.14", "3.4.13", "trunk", "Next", "Future")
    ids = {name: Release.objects.create(project=cast.project, name=name).pk for name in every}
    assert client.post(f"{base}defects/", {"title": "Crash", **fields}).status_code == 201
    asked = ("3.4.14", "3.5.5", "3.9", "3.10")
    assert [
        name for name in asked if client.get(f"{base}defects/?blocks={ids[name]}").json()["count"]
    ] == blocked.split()
