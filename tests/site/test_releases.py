"""What each release stored still opens, and what it offered is still there."""

import argparse
import gzip
import json
import re

import pytest
from drf_spectacular.generators import SchemaGenerator

from apps.calculators.declaring import calculators
from srelsite.cli import build_parser
from tests.live import unavailable

METHODS = ("get", "post", "put", "patch", "delete")


@pytest.fixture
def releases(reference_data):
    folders = sorted(path.parent for path in reference_data.parent.glob("releases/*/backup.zip"))
    return folders or unavailable(
        "The released backups are absent: they lie in releases/ beside the reference data."
    )


def read(folder, name):
    return json.loads(gzip.decompress((folder / f"{name}.json.gz").read_bytes()))


def lost(stored, found, path=""):
    """Where `found` lacks or differs from something in `stored`. It may hold more, and rows in another order."""
    if isinstance(stored, dict) and isinstance(found, dict):
        for key, value in stored.items():
            yield from lost(value, found[key], f"{path}.{key}") if key in found else [f"{path}.{key} is gone"]
    elif isinstance(stored, list) and isinstance(found, list) and len(stored) == len(found):
        if all(isinstance(row, dict) and "id" in row for row in (*stored, *found)):
            stored, found = (sorted(rows, key=lambda row: str(row["id"])) for rows in (stored, found))
        for index, pair in enumerate(zip(stored, found, strict=True)):
            yield from lost(*pair, f"{path}[{index}]")
    elif found != (pytest.approx(stored) if isinstance(stored, float) else stored):
        yield f"{path}: {stored!r:.80} became {found!r:.80}"


def answer(api, path):
    if path.endswith("/file/"):
        return api.send(path).decode()
    page = api.get(path)
    if "page_size" not in path:
        return page
    return page["results"] + (answer(api, page["next"].partition("/api/v1/")[2]) if page["next"] else [])


def test_each_released_backup_restores_with_all_that_it_stored(releases, installation):
    for folder in releases:
        outcome = installation.run("restore", folder / "backup.zip", "--overwrite")
        assert outcome.returncode == 0, outcome.stderr
        api = installation.serve(command="web").client()
        stored = read(folder, "stored")
        assert len(stored) > 50
        assert [loss for path, rows in stored.items() for loss in lost(rows, answer(api, path), path)] == []
        installation.stop()


def fields_of(schema, components, depth=0):
    """Dotted names, each with whether it is required."""
    while "$ref" in schema or "items" in schema:
        schema = schema.get("items") or components[schema["$ref"].rpartition("/")[2]]
    for part in (*schema.get("allOf", ()), *schema.get("oneOf", ())):
        yield from fields_of(part, components, depth)
    for name, field in schema.get("properties", {}).items() if depth < 6 else ():
        yield name, name in schema.get("required", ()) and not field.get("readOnly")
        yield from ((f"{name}.{inner}", False) for inner, _ in fields_of(field, components, depth + 1))


def offered_now():
    schema, names, required = SchemaGenerator().get_schema(public=True), set(), set()
    components = schema["components"]["schemas"]
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            route = f"{method} {re.sub(r'{[^}]+}', '*', path)}"
            names.add(route)
            for parameter in (entry for entry in operation.get("parameters", ()) if entry["in"] == "query"):
                names.add(f"{route} ?{parameter['name']}")
                required |= {f"{route} ?{parameter['name']}"} if parameter.get("required") else set()
            bodies = [
                ("takes", operation.get("requestBody", {})),
                *(("gives", body) for body in operation["responses"].values()),
            ]
            for verb, body in bodies:
                for content in body.get("content", {}).values():
                    for name, is_required in fields_of(content.get("schema", {}), components):
                        names.add(f"{route} {verb}.{name}")
                        required |= {f"{route} {verb}.{name}"} if is_required and verb == "takes" else set()
    (commands,) = (
        action for action in build_parser(None)._actions if isinstance(action, argparse._SubParsersAction)
    )
    for command, parser in commands.choices.items():
        names |= {f"srel {command} {flag}" for action in parser._actions for flag in action.option_strings}
    return names | {f"calc {slug}" for slug in calculators()}, required


def test_every_released_route_field_and_flag_is_still_offered_and_none_asks_for_more(releases):
    names, required = offered_now()
    for folder in releases:
        offered = read(folder, "offered")
        released = set(offered["names"])
        assert len(released) > 1000 and sorted(released - names) == []
        on_old_routes = {name for name in required if name.rpartition(" ")[0] in released}
        assert sorted(on_old_routes - set(offered["required"])) == []


CI_ALONE = """
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
old = MigrationExecutor(connection).migrate([("testruns", "0001_initial")]).apps.get_model
for slug, typed_hours in (("ci-alone", None), ("mixed", 6)):
    runs = old("projects", "Project").objects.create(slug=slug, name=slug).test_runs
    posted = runs.create(ran_on="2026-03-02", exposure=30, unit="seconds")
    posted.reports.create(name="junit.xml", format="junit", digest=slug, seconds=30)
    runs.create(ran_on="2026-03-02", exposure=typed_hours)
"""


@pytest.mark.once
def test_an_upgrade_keeps_ci_time_on_the_clock_where_it_is_the_only_exposure(installation):
    for arguments in (("token", "admin"), ("manage", "shell", "-c", CI_ALONE), ("manage", "migrate")):
        outcome = installation.run(*arguments)
        assert outcome.returncode == 0, outcome.stderr
    assert installation.query("SELECT slug FROM projects_project WHERE ci_time_counts") == [("ci-alone",)]
    assert installation.query("SELECT SUM(undeclared_exposure) FROM testruns_testrun") == [(60,)]
