import re

import pytest
from playwright.sync_api import expect

from apps.projects.models import Membership, Project, Role


def sidebar(response):
    return re.search(r'<nav class="sidebar.*?</nav>', response.text, re.DOTALL)[0]


def current(response):
    return re.findall(r'href="([^"]+)" aria-current="page"', sidebar(response))


def shortcuts(response):
    return re.findall(r'topbar-action" href="([^"]+)"', response.text)


@pytest.mark.parametrize(
    ("path", "link"),
    [("", ""), ("defects/new/", "defects/"), ("releases/new/", "releases/"), ("members/invite/", "members/")],
)
def test_the_sidebar_marks_where_a_page_belongs(cast, as_user, path, link):
    assert current(as_user(cast.manager).get(f"/projects/apollo/{path}")) == [f"/projects/apollo/{link}"]


def test_only_the_group_of_the_current_page_is_open(cast, as_user):
    page = as_user(cast.member).get("/projects/apollo/inspections/")
    assert re.findall(r'data-group="(\w+)" open', page.text) == ["Testing"]


def test_settings_have_their_own_links_which_follow_the_role(cast, as_user):
    general, phases = "/projects/apollo/settings/", "/projects/apollo/phases/"
    assert phases not in sidebar(as_user(cast.manager).get("/projects/apollo/"))
    assert general in sidebar(as_user(cast.manager).get(phases))
    assert general not in sidebar(as_user(cast.member).get(phases))


def test_the_remembered_frame_follows_the_user_and_the_project(cast, as_user):
    assert "/users/" in sidebar(as_user(cast.administrator).get("/projects/apollo/"))
    client = as_user(cast.manager)
    assert "/users/" not in sidebar(client.get("/projects/apollo/"))
    Project.objects.filter(slug="apollo").update(name="Artemis")
    assert "Artemis" in sidebar(client.get("/projects/apollo/"))


def test_new_defect_is_everywhere_but_not_for_viewers(cast, as_user):
    member, viewer = as_user(cast.member), as_user(cast.viewer)
    assert shortcuts(member.get("/projects/apollo/releases/")) == ["/projects/apollo/defects/new/"]
    assert shortcuts(viewer.get("/projects/apollo/releases/")) == shortcuts(viewer.get("/")) == []
    (outside,) = shortcuts(member.get("/"))
    membership = Membership.objects.create(project=cast.other_project, user=cast.member, role=Role.VIEWER)
    assert member.get(outside).url == "/projects/apollo/defects/new/"
    membership.role = Role.MEMBER
    membership.save()
    assert re.findall(r"/projects/(\w+)/defects/new/", member.get(outside).text) == ["apollo", "gemini"]


def test_the_question_of_which_project_leads_only_to_shortcuts(cast, as_user):
    page = as_user(cast.member).get("/projects/?then=projects:delete")
    assert (page.status_code, "/delete/" in page.text) == (200, False)


def test_finding_ones_way_on_a_desktop_and_a_phone(open_page):
    page = open_page()
    menu = page.get_by_role("navigation", name="Main")
    menu.get_by_role("button", name="All projects").click()
    menu.get_by_role("link", name="Ticketing platform").click()
    expect(menu.get_by_role("link", name="Test runs")).to_be_visible()
    expect(menu.get_by_role("link", name="Inspections")).to_be_hidden()
    menu.get_by_text("Testing", exact=True).click()
    menu.get_by_role("link", name="Releases").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Releases")
    expect(menu.get_by_role("link", name="Inspections")).to_be_visible()

    page.set_viewport_size({"width": 390, "height": 800})
    expect(menu).to_be_hidden()
    page.get_by_role("button", name="Menu", exact=True).click()
    page.get_by_role("button", name="admin").click()
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")
