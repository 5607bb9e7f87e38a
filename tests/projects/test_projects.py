from datetime import date

import pytest

from apps.projects.models import Component, Membership, Project, Release, Role
from apps.projects.signals import project_changed

API = "/api/v1/projects/apollo"


def test_whoever_creates_a_project_manages_it(cast, as_user):
    response = as_user(cast.viewer).post("/projects/new/", {"name": "Moon Shot", "time_zone": "UTC"})
    assert response.url == "/projects/moon-shot/"
    assert Membership.objects.get(project__slug="moon-shot", user=cast.viewer).role == Role.MANAGER
    assert Project.objects.get(slug="moon-shot").phases.count() == 7


def test_the_api_creates_a_project_and_lists_only_ones_own(cast, api):
    client = api(cast.outsider)
    assert client.post("/api/v1/projects/", {"slug": "mars", "name": "Mars"}).json()["role"] == "manager"
    listing = client.get("/api/v1/projects/").json()
    assert ([project["slug"] for project in listing["results"]], listing["next"]) == (
        ["gemini", "mars"],
        None,
    )


@pytest.mark.parametrize("slug", ["apollo", "new", "a b"])
def test_a_slug_that_cannot_work_is_refused(cast, api, slug):
    assert list(api(cast.member).post("/api/v1/projects/", {"slug": slug, "name": "X"}).json()) == ["slug"]


def test_scoping_follows_the_role(cast):
    def seen(user, role):
        return [project.slug for project in Project.objects.for_user(user, role)]

    assert seen(cast.viewer, Role.VIEWER) == seen(cast.member, Role.MEMBER) == ["apollo"]
    assert seen(cast.viewer, Role.MEMBER) == seen(cast.member, Role.MANAGER) == []
    assert seen(cast.administrator, Role.MANAGER) == ["apollo", "gemini"]


@pytest.mark.parametrize("path", ["members", "releases", "components", "phases"])
def test_a_member_cannot_change_the_projects_frame(cast, api, as_user, path):
    assert api(cast.member).post(f"{API}/{path}/", {"name": "X"}).status_code == 403
    assert as_user(cast.member).post(f"/projects/apollo/{path}/new/", {"name": "X"}).status_code == 403


def test_a_manager_adds_people_in_the_browser_and_the_api(cast, as_user, api):
    as_user(cast.manager).post("/projects/apollo/members/new/", {"user": cast.outsider.pk, "role": "viewer"})
    assert api(cast.outsider).get(f"{API}/").json()["role"] == "viewer"
    client = api(cast.manager)
    assert client.post(f"{API}/members/", {"user": "administrator"}).status_code == 201
    assert "already a member" in client.post(f"{API}/members/", {"user": "outsider"}).text


def test_the_last_manager_cannot_leave_or_step_down(cast, api, as_user):
    own = Membership.objects.get(user=cast.manager)
    assert api(cast.manager).patch(f"{API}/members/{own.pk}/", {"role": "member"}).status_code == 400
    assert "needs a manager" in as_user(cast.manager).post(f"/projects/apollo/members/{own.pk}/delete/").text
    assert Membership.objects.get(pk=own.pk).role == Role.MANAGER


def test_names_are_unique_within_a_project_in_any_case(cast, as_user, api):
    Component.objects.create(project=cast.project, name="Billing")
    assert (
        "already in use"
        in as_user(cast.manager).post("/projects/apollo/components/new/", {"name": "BILLING"}).text
    )
    assert "already in use" in api(cast.manager).post(f"{API}/components/", {"name": "billing"}).text
    assert (
        api(cast.outsider).post("/api/v1/projects/gemini/components/", {"name": "Billing"}).status_code == 201
    )


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"starts_on": "2024-05-02", "planned_on": "2024-05-01"}, "planned_on"),
        ({"size": 0}, "size"),
        ({"size": "nan"}, "size"),
    ],
)
def test_page_and_api_refuse_the_same_releases(cast, as_user, api, values, field):
    values = {"name": "1.0", **values}
    assert list(api(cast.manager).post(f"{API}/releases/", values).json()) == [field]
    assert list(
        as_user(cast.manager).post("/projects/apollo/releases/new/", values).context["form"].errors
    ) == [field]


def test_a_row_of_another_project_cannot_be_chosen(cast, api):
    release = Release.objects.create(project=cast.project, name="1.0")
    values = {"release": release.pk, "phase": cast.other_project.phases.first().pk}
    assert list(api(cast.manager).post(f"{API}/release-phases/", values).json()) == ["phase"]


def test_a_releases_phases_get_dates_and_sizes(cast, as_user):
    release, phase = (
        Release.objects.create(project=cast.project, name="1.0"),
        cast.project.phases.get(name="Code"),
    )
    client, url = as_user(cast.manager), f"/projects/apollo/releases/{release.pk}/phases/"
    client.post(url, {f"{phase.pk}-starts_on": "2024-01-08", f"{phase.pk}-size": "12.5"})
    assert list(release.schedule.values_list("phase", "starts_on", "size")) == [
        (phase.pk, date(2024, 1, 8), 12.5)
    ]
    assert 'value="2024-01-08"' in client.get(url).text
    client.post(url, {})
    assert not release.schedule.exists()


def test_many_releases_are_marked_as_shipped_at_once_or_not_at_all(cast, as_user):
    old, late, current = (
        Release.objects.create(project=cast.project, name=name, starts_on=date(2024, 1, 8)) for name in "123"
    )
    foreign = Release.objects.create(project=cast.other_project, name="4")
    client, url = as_user(cast.manager), "/projects/apollo/releases/shipped/"
    dates = {f"release-{row.pk}": "2024-03-01" for row in (old, late, foreign)}
    assert "2024-03-01" in client.post(url, dates | {f"release-{late.pk}": "2023-12-31"}).text
    assert as_user(cast.member).post(url, dates).status_code == 403
    assert not Release.objects.exclude(released_on=None).exists()
    client.post(url, dates)
    assert set(Release.objects.filter(released_on=date(2024, 3, 1))) == {old, late}
    assert list(client.get(url).context["form"].fields) == [f"release-{current.pk}"]


def test_a_change_is_announced_only_after_commit(cast, api, django_capture_on_commit_callbacks):
    heard = []

    def listen(sender, project_id, **kwargs):
        heard.append((sender, project_id))

    project_changed.connect(listen)
    with django_capture_on_commit_callbacks(execute=True):
        api(cast.manager).post(f"{API}/releases/", {"name": "1.0"})
        assert heard == []
    project_changed.disconnect(listen)
    assert heard[0] == (Release, cast.project.pk)


def test_deleting_a_project_needs_its_name_typed(cast, as_user):
    client = as_user(cast.manager)
    client.post("/projects/apollo/settings/delete/", {"slug": "yes"})
    assert Project.objects.filter(slug="apollo").exists()
    client.post("/projects/apollo/settings/delete/", {"slug": "apollo"})
    assert not Project.objects.filter(slug="apollo").exists()
