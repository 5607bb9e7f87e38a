import re

from apps.projects import checklist
from apps.projects.models import Release

OVERVIEW = "/projects/apollo/"


def ticked(client):
    page = client.get(OVERVIEW).text
    return (
        re.findall(r'(\S.*)<span class="visually-hidden"> \(done\)', page) if "first-steps" in page else None
    )


def test_steps_tick_themselves_from_the_data(cast, as_user, api):
    client = as_user(cast.manager)
    assert ticked(client) == ["Invite your team"]
    api(cast.member).post("/api/v1/projects/apollo/defects/", {"title": "Crash"})
    Release.objects.create(project=cast.project, name="1.0")
    assert ticked(client) == [
        "Bring in your defects",
        "Add the release that you are testing",
        "Invite your team",
    ]
    assert ticked(as_user(cast.member)) is None


def test_once_done_it_never_comes_back(cast, as_user, monkeypatch):
    steps = [step for step in checklist._STEPS if "projects:release_add" in step.routes.values()]
    monkeypatch.setattr(checklist, "_STEPS", steps)
    client = as_user(cast.manager)
    assert ticked(client) == []
    release = Release.objects.create(project=cast.project, name="1.0")
    assert ticked(client) is None
    release.delete()
    assert ticked(client) is None


def test_a_manager_dismisses_it(cast, as_user):
    assert as_user(cast.member).post(f"{OVERVIEW}checklist/dismiss/").status_code == 403
    client = as_user(cast.manager)
    client.post(f"{OVERVIEW}checklist/dismiss/")
    assert ticked(client) is None
