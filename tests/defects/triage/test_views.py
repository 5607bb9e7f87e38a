import re
from datetime import date
from html import unescape

import pytest

from apps.defects import decisions
from apps.defects.services import change_defect, labels_named
from apps.defects.triage.models import SavedView
from tests.defects.factories import make_defect
from tests.defects.pages import fields_of, words_of
from tests.defects.triage.pages import LOG, listed

VIEWS = "/api/v1/projects/apollo/defect-views/"


def tabs(client):
    nav = re.search(r'aria-label="Views">(.*?)</nav>', words_of(client.get(LOG)))[1]
    links = re.findall(r'<a href="([^"]*)"[^>]*>(.*?)</a>', nav)
    return {re.sub("<[^>]*>", "", name).strip(): unescape(url) for url, name in links}


def test_mine_and_untriaged_hold_what_they_say(cast, member):
    make_defect(cast.project, severity="Minor", assignee=cast.member)
    make_defect(cast.project, severity="Minor")
    make_defect(cast.project, assignee=cast.member)
    make_defect(cast.project, severity="Minor", assignee_name="Somebody in the tracker")
    make_defect(cast.project, assignee=cast.member, status="closed")
    found = {name: listed(member.get(url)) for name, url in tabs(member).items()}
    assert found == {"All": [5, 4, 3, 2, 1], "Open": [4, 3, 2, 1], "Mine": [1, 3], "Untriaged": [3, 2]}
    assert listed(member.get(f"{LOG}?untriaged=false")) == [5, 4, 1]


def test_without_dates_the_lowest_version_is_due_first_unless_old_versions_abound(cast, member):
    make_defect(cast.project)
    for name in ("4.0.0", "3.5.5", "3.10.0"):
        cast.project.releases.create(name=name)
    assert "Blocking 3.5.5" in tabs(member)
    overview = member.get("/projects/apollo/").context["current_release"]
    assert overview.glance.release.name == "3.5.5"
    for minor in range(10):
        cast.project.releases.create(name=f"1.{minor}")
    assert "Blocking 4.0.0" in tabs(member)


def test_a_saved_view_follows_a_renamed_label_and_choice(cast, member, api):
    manager, root = api(cast.manager), "/api/v1/projects/apollo"
    sent = {"name": "Browser", "kind": "choice", "choices": ["Edge", "Opera"]}
    field = manager.post(f"{root}/defect-fields/", sent).json()
    label = labels_named(cast.project, ["ui"])[0]
    manager.post(f"{root}/defects/", {"title": "A", "labels": ["ui"], "custom_fields": {"browser": "Edge"}})
    manager.post(f"{root}/defects/", {"title": "B", "labels": ["ui"]})
    manager.post(VIEWS, {"name": "Ours", "query": "label=ui&custom=browser:Edge", "shared": True})
    label.name = "look & feel"
    label.save()
    sent = {"choices": ["MS Edge", "Opera"], "renamed_choices": {"Edge": "MS Edge"}}
    assert manager.patch(f"{root}/defect-fields/{field['id']}/", sent).status_code == 200
    assert listed(member.get(tabs(member)["Ours"])) == [1]


def test_blocking_agrees_with_the_readiness_of_the_next_release(cast, member, api):
    project = cast.project
    first = project.releases.create(name="1.0", planned_on=date(2099, 1, 1))
    project.releases.create(name="2.0", planned_on=date(2099, 6, 1))
    for fields in (
        {"release": "1.0"},
        {},
        {"release": "2.0"},
        {"target_release": "2.0"},
        {"status": "closed"},
        {},
    ):
        last = make_defect(project, severity="Critical", **fields)
    decisions.accept(first, [last.pk], cast.manager, "Rare")
    page = member.get(tabs(member)["Blocking 1.0"])
    gates = api(cast.member).get(f"/api/v1/projects/apollo/releases/{first.pk}/readiness/").json()["gates"]
    assert listed(page) == [2, 1]
    assert [gate["value"] for gate in gates if gate["key"] == "open-critical"] == [2]
    assert "Blocking 2.0" in page.text


def test_older_parameters_show_as_statuses_and_severities_and_rare_ones_are_kept(project, member):
    make_defect(project, severity="Critical", type="Data")
    make_defect(project, severity="Critical", status="closed", type="Data")
    make_defect(project, severity="Minor", type="Data")
    kind, critical = project.defect_types.get(name="Data"), project.severities.get(name="Critical")
    page = member.get(f"{LOG}?state=open&level=1&type={kind.pk}")
    assert listed(page) == [1]
    form = re.search('<form method="get" role="search".*?</form>', page.text, re.S)[0]
    ticked = re.findall(r'name="(\w+)" value="([^"]*)" checked', form)
    assert ticked == [("status", "open"), ("status", "in-progress"), ("severity", str(critical.pk))]
    assert f'type="hidden" name="type" value="{kind.pk}"' in form and "Type: Data" in form
    more = member.get(f"{LOG}more-filters/?type={kind.pk}").text
    assert f'name="type" value="{kind.pk}" checked' in more
    assert 'name="state"' not in more + form and 'name="level"' not in more + form


def test_the_list_takes_a_fixed_number_of_queries(cast, member, django_assert_max_num_queries):
    for name in "abcdef":
        fields = dict.fromkeys(("component", "release", "target_release"), name)
        defect = make_defect(cast.project, severity="Major", assignee=cast.member, **fields)
        change_defect(defect, None, {"labels": labels_named(cast.project, [name, "x", "y"])})
        SavedView.objects.create(
            project=cast.project, owner=cast.manager, name=name, query=f"q={name}", shared=True
        )
    member.get(LOG)
    with django_assert_max_num_queries(12):
        assert len(listed(member.get(LOG))) == 6


def test_a_view_is_saved_from_the_list_and_is_private_until_shared(cast, member, as_user):
    make_defect(cast.project, "Crash"), make_defect(cast.project, "Typo")
    address = f"{LOG}views/new/?q=crash&page=2&status=&utm=1"
    sent = {"name": "Crashes", "query": fields_of(member.get(address))["query"]}
    assert member.post(address, sent).url == f"{LOG}?q=crash"
    assert "Another view has this name" in member.post(address, sent | {"name": "CRASHES"}).text
    assert listed(member.get(tabs(member)["Private: Crashes"])) == [1]

    manager, edit = as_user(cast.manager), f"{LOG}views/{SavedView.objects.get().pk}/edit/"
    assert "Crashes" not in manager.get(LOG).text and manager.get(edit).status_code == 404
    assert fields_of(member.get(f"{edit}?q=typo"))["query"] == "q=typo"
    member.post(edit, sent | {"shared": "on"})
    assert "Crashes" in tabs(manager)
    manager.post(edit.replace("edit", "delete"))
    assert not SavedView.objects.exists()


def test_who_may_share_change_and_delete_a_view(cast, api):
    viewer, member, manager = api(cast.viewer), api(cast.member), api(cast.manager)
    assert viewer.post(VIEWS, {"name": "Ours", "shared": True}).status_code == 403
    private = viewer.post(VIEWS, {"name": "Own", "query": "?sort=title&q=a"}).json()
    assert (private["owner"], private["query"]) == ("viewer", "q=a&sort=title")
    shared = manager.post(VIEWS, {"name": "Ours", "shared": True}).json()
    assert [view["name"] for view in member.get(VIEWS).json()["results"]] == ["Ours"]
    assert api(cast.administrator).get(f"{VIEWS}{private['id']}/").status_code == 404
    assert member.patch(f"{VIEWS}{shared['id']}/", {"shared": False}).status_code == 403
    assert member.delete(f"{VIEWS}{shared['id']}/").status_code == 403
    assert viewer.patch(f"{VIEWS}{private['id']}/", {"name": "Still own"}).status_code == 200
    assert viewer.delete(f"{VIEWS}{private['id']}/").status_code == 204


@pytest.mark.parametrize(
    "query, cause",
    [
        ("colour=red", "no filter “colour”"),
        ("sort=size", "sorted by “size”"),
        ("type=0", "Type:"),
        ("q=%00", "ull char"),
    ],
)
def test_a_view_with_a_bad_filter_is_refused(cast, api, member, query, cause):
    assert cause in api(cast.member).post(VIEWS, {"name": "Bad", "query": query}).json()["query"][0]
    assert cause in member.post(f"{LOG}views/new/", {"name": "Bad", "query": query}).text
    assert not SavedView.objects.exists()


def test_a_ready_made_views_query_works_in_the_api(cast, api):
    make_defect(cast.project, assignee=cast.member, release="1.0")
    program = api(cast.member)
    views = program.get(f"{VIEWS}ready-made/").json()["results"]
    counts = {view["name"]: program.get(f"/api/v1{LOG}?{view['query']}").json()["count"] for view in views}
    assert counts == dict.fromkeys(("All", "Open", "Mine", "Untriaged", "Blocking 1.0"), 1)
