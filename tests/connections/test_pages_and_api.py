import pytest

from apps.connections.models import Connection
from apps.defects.importing.models import SavedMapping
from tests.connections.following import API
from tests.defects.importing.samples import import_into

NEW = "/projects/apollo/connections/new/"


def fields_of(server, **changes):
    given = {
        "tracker": server.slug,
        "url": server.url,
        "remote_project": server.project,
        "token": server.token,
    }
    return given | changes


def test_a_manager_tests_previews_maps_and_starts(follow, redmine, as_user, cast):
    redmine.add("Odd", overrides={"priority": {"name": "Meltdown"}})
    link, browser = follow(redmine), as_user(cast.manager)
    refused = browser.post(NEW, fields_of(redmine, token="a-wrong-token"))
    assert "did not accept the token" in refused.context["form"].errors["token"][0]
    assert "a-wrong-token" not in refused.text
    assert "under My account" in refused.text
    assert not Connection.objects.exists()

    preview = browser.post(NEW, fields_of(redmine), follow=True)
    assert "SRel can read “Shop” as user1" in preview.text
    assert (preview.context["outcome"]["created"], link.titles()) == (5, [])
    assert 'name="value:severity:meltdown"' in preview.text
    link.id = Connection.objects.get().pk
    browser.post(preview.request["PATH_INFO"], {"value:severity:meltdown": "=Critical", "start": "1"})
    link.finish()
    assert link.titles(severity__name="Critical") == ["Odd"]
    assert "5 defects added" in browser.get(link.connection.get_absolute_url()).text


def test_saving_the_mapping_keeps_a_column_that_only_files_have(link, as_user, cast):
    import_into(link.project, "#,Tracker,Subject,Area\n9,Bug,Filed,Till\n", columns={"component": "Area"})
    as_user(cast.manager).post(
        f"{link.page}mapping/", {"column:component": "", "column:title": "=Subject", "start": "1"}
    )
    assert SavedMapping.objects.get().options.columns == {"component": "Area", "title": "Subject"}
    link.finish()
    assert link.get()["status"] == "up-to-date"


def test_the_token_is_stored_encrypted_and_never_shown(link, redmine, as_user, cast):
    browser = as_user(cast.manager)
    pages = [browser.get(link.page + path).text for path in ("", "edit/", "mapping/")]
    shown = "".join([*pages, str(link.get()), str(link.client.get(f"{API}jobs/").json())])
    assert redmine.token not in shown + str(list(Connection.objects.values()))
    assert link.connection.encrypted_token not in shown


def test_a_new_address_needs_the_token_again(link, redmine, start, as_user, cast):
    other = start(type(redmine))
    assert list(link.send(method="patch", url=other.url).json()) == ["token"]
    page = as_user(cast.manager).post(f"{link.page}edit/", {"url": other.url, "remote_project": "shop"})
    assert list(page.context["form"].errors) == ["token"]
    assert other.requests == []
    assert link.send(method="patch", url=f"{redmine.url}/").json()["status"] == "up-to-date"
    assert link.send(method="patch", url=other.url, token=other.token).json()["status"] == "first-sync"
    assert (link.finish().status, len(link.titles())) == ("done", 4)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("tracker", "mantis"),
        ("url", "ftp://tracker.invalid"),
        ("url", "https://name:password@tracker.invalid"),
        ("url", "https://tracker.invalid/?key=1"),
        ("remote_project", "/"),
        ("token", "two\nlines"),
        ("token", None),
        ("values", {"severity": {"Normal": "No such severity"}}),
    ],
)
def test_bad_input_is_refused_by_its_field(api, cast, field, value):
    given = {
        "tracker": "redmine",
        "url": "https://tracker.invalid",
        "remote_project": "shop",
        "token": "t",
        field: value,
    }
    answer = api(cast.manager).post(f"{API}connections/", {name: v for name, v in given.items() if v})
    assert (answer.status_code, list(answer.json())) == (400, [field])
    assert not Connection.objects.exists()


def test_the_same_project_is_not_connected_twice(link, redmine):
    answer = link.client.post(f"{API}connections/", fields_of(redmine, url=f"{redmine.url}/"))
    assert "already connected" in str(answer.json())


def test_loopback_is_reached_only_where_it_is_allowed(link, redmine, settings):
    assert link.send("test/").json() == {"account": "user1", "project": "Shop"}
    settings.PRIVATE_HOSTS = []
    redmine.requests.clear()
    assert link.send("test/").status_code == 400
    assert "SREL_PRIVATE_HOSTS" in link.sync().error
    assert redmine.requests == []


def test_a_member_may_ask_for_a_sync_and_nothing_else(link, api, as_user, cast):
    program, browser = api(cast.member), as_user(cast.member)
    assert program.post(f"{link.address}sync/").status_code == 202
    assert browser.post(f"{link.page}sync/").status_code == 302
    refusals = [
        program.post(link.address + path) for path in ("test/", "problems/dismiss/", "departures/settle/")
    ]
    refusals += [
        program.patch(link.address, {"paused": True}),
        program.delete(link.address),
        browser.get(NEW),
    ]
    refusals += [
        browser.post(link.page + path)
        for path in ("edit/", "mapping/", "pause/", "dismiss/", "departures/", "delete/")
    ]
    assert {answer.status_code for answer in refusals} == {403}


def test_the_page_lists_what_needs_a_manager_and_takes_the_decisions(link, redmine, as_user, cast):
    redmine.add("<b>Bad</b>", overrides={"priority": {"name": "<i>Odd</i>"}})
    redmine.hide(redmine.tickets[1])
    link.sync()
    browser = as_user(cast.manager)
    page = browser.get(link.page).text
    assert "hidden from the token" in page
    assert "&lt;i&gt;Odd" in page
    browser.post(f"{link.page}dismiss/")
    browser.post(f"{link.page}departures/", {"count": "1", "delete": "1"})
    assert (link.get()["status"], link.get()["remark"], len(link.titles())) == ("up-to-date", None, 4)
    browser.post(f"{link.page}delete/")
    assert (Connection.objects.count(), len(link.titles())) == (0, 4)
