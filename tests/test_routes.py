"""Walks every route as an anonymous user, an outsider and a viewer, so that none can go unguarded.

Each `tests/<app>/samples.py` takes part with:

    populate(cast)      creates one row of each model that a route opens, with SECRET in its text
    URL_VALUES          values for route arguments other than `project` and `pk`; a callable gets the cast
    PUBLIC              routes that need no sign-in
    OPEN_TO_EVERYONE    routes outside any project to which any signed-in user may send a write
    VIEWER_MAY_WRITE    routes inside a project to which a viewer may send a write

A route's `pk` is the first row of its view's `model` or `queryset`; `populate` may return {route: row}.
"""

from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec

import pytest
from django.conf import settings
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from apps.projects.models import Scoped
from tests.projects.samples import SECRET

WRITES = ("post", "put", "patch", "delete")
SAMPLES = [
    import_module(name)
    for app in settings.SREL_APPS
    if find_spec(name := f"{app.replace('apps.', 'tests.')}.samples")
]


def declared(name):
    return {route for samples in SAMPLES for route in getattr(samples, name, ())}


@dataclass
class Route:
    name: str
    arguments: list[str]
    view: type | None
    writes: list[str]  # those that the view has; Django refuses the others before any of its code runs

    @property
    def model(self):
        queryset = getattr(self.view, "queryset", None)
        return queryset.model if queryset is not None else getattr(self.view, "model", None)


def walk(patterns, namespace="", arguments=()):
    for entry in patterns:
        found = [*arguments, *entry.pattern.regex.groupindex]
        if isinstance(entry, URLResolver):
            yield from walk(
                entry.url_patterns, f"{entry.namespace}:" if entry.namespace else namespace, found
            )
        else:
            view = getattr(entry.callback, "cls", None) or getattr(entry.callback, "view_class", None)
            actions = getattr(entry.callback, "actions", None)
            writes = [name for name in WRITES if not view or name in (actions or dir(view))]
            yield Route(f"{namespace}{entry.name}", found, view, writes)


# Signing out comes last, or the rest of a walk would be anonymous.
ROUTES = sorted(walk(get_resolver().url_patterns), key=lambda route: route.name == "accounts:logout")


@pytest.fixture
def addresses(cast, run_jobs):
    """`addresses()` pairs each route with its address among the cast's rows."""
    rows, values = {}, {"project": cast.project.slug}
    for samples in SAMPLES:
        rows |= samples.populate(cast) or {}
        values |= getattr(samples, "URL_VALUES", {})
    run_jobs()

    def first_row(route):
        candidates = route.model.objects.order_by("pk")
        row = (candidates.in_project(cast.project) if issubclass(route.model, Scoped) else candidates).first()
        assert row, f"{route.name} needs a sample {route.model.__name__}"
        return row

    def address(route, overrides):
        own = {"pk": (rows.get(route.name) or first_row(route)).pk} if "pk" in route.arguments else {}
        chosen = {name: (values | own | overrides)[name] for name in route.arguments}
        return reverse(route.name, kwargs={name: v(cast) if callable(v) else v for name, v in chosen.items()})

    return lambda **overrides: [(route, address(route, overrides)) for route in ROUTES]


def body(response):
    return (b"".join(response.streaming_content) if response.streaming else response.content).decode(
        errors="replace"
    )


def statuses(client, url, methods):
    return {getattr(client, method)(url).status_code for method in methods}


def test_the_declared_exceptions_name_real_routes():
    names = [route.name for route in ROUTES]
    assert len(names) == len(set(names))
    assert declared("PUBLIC") | declared("OPEN_TO_EVERYONE") | declared("VIEWER_MAY_WRITE") <= set(names)


def test_a_manager_can_open_every_address_so_the_refusals_below_mean_something(cast, addresses, as_user):
    client = as_user(cast.manager)
    answers = {
        route.name: client.get(url).status_code for route, url in addresses() if "project" in route.arguments
    }
    assert {name: status for name, status in answers.items() if status not in (200, 204, 302, 405)} == {}


@pytest.mark.once
def test_an_anonymous_user_is_sent_to_sign_in(addresses, client):
    for route, url in addresses():
        if route.name in declared("PUBLIC"):
            assert SECRET not in body(client.get(url)), route.name
            continue
        for method in ("get", *route.writes):
            response = getattr(client, method)(url)
            if url.startswith("/api/"):
                assert response.status_code == 401, (route.name, method)
            else:
                assert response.get("Location", "").startswith("/accounts/login/"), (route.name, method)


@pytest.mark.once
def test_an_outsider_learns_nothing_and_changes_nothing(cast, addresses, as_user):
    client = as_user(cast.outsider)
    for route, url in addresses():
        response = client.get(url)
        assert SECRET not in body(response), route.name
        if "project" in route.arguments:
            assert response.status_code == 404, route.name
            assert statuses(client, url, route.writes) <= {404, 405}, route.name
        elif route.name not in declared("PUBLIC") | declared("OPEN_TO_EVERYONE"):
            assert statuses(client, url, route.writes) <= {403, 404, 405}, route.name


@pytest.mark.once
def test_an_outsider_cannot_reach_rows_through_a_project_of_their_own(cast, addresses, as_user):
    client = as_user(cast.outsider)
    for route, url in addresses(project=cast.other_project.slug):
        if "project" in route.arguments:
            response = client.get(url)
            assert response.status_code < 500 and SECRET not in body(response), route.name
            if "pk" in route.arguments:
                assert statuses(client, url, ("get", *route.writes)) <= {404, 405}, route.name


@pytest.mark.once
def test_a_viewer_changes_nothing(cast, addresses, as_user):
    client = as_user(cast.viewer)
    for route, url in addresses():
        if "project" not in route.arguments or route.name in declared("VIEWER_MAY_WRITE"):
            continue
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url).status_code in (200, 204, 302, 403, 405), route.name
            assert statuses(client, url, route.writes) <= {403, 405}, route.name
        assert not [q["sql"] for q in queries if q["sql"].startswith(("INSERT", "UPDATE", "DELETE"))], (
            route.name
        )


@pytest.mark.once
def test_users_text_is_never_written_as_markup(cast, addresses, as_user):
    client = as_user(cast.manager)
    pages = [(route, client.get(url)) for route, url in addresses()]
    markup = {
        route.name: body(page)
        for route, page in pages
        if "html" in page.get("Content-Type", "") or "svg" in page.get("Content-Type", "")
    }
    assert any(SECRET in text for text in markup.values())
    assert [name for name, text in markup.items() if f"<u>{SECRET}" in text] == []


def test_a_project_with_one_of_everything_can_be_deleted(cast, addresses, api):
    assert api(cast.manager).delete("/api/v1/projects/apollo/").status_code == 204
    assert api(cast.administrator).get("/api/v1/projects/apollo/").status_code == 404
