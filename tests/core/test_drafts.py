"""What the server does for drafts. tests/defects/discussion/test_browser.py has the browser's part."""

import pytest
from django.contrib import messages
from django.contrib.messages.middleware import MessageMiddleware
from django.shortcuts import redirect
from django.test import Client

from apps.core.drafts import SavedDraftMiddleware
from tests.defects.factories import make_defect

LOG = "/projects/apollo/defects/"


def test_only_a_save_that_succeeds_releases_the_draft(cast, as_user, client):
    def released(browser, url, **sent):
        return "saved-draft-x1" in browser.post(url, sent | {"_draft": "x1"}).cookies

    member = as_user(cast.member)
    assert not released(client, f"{LOG}new/", title="Signed out")
    assert not released(member, f"{LOG}new/", title="")
    assert released(member, f"{LOG}new/", title="Saved")


def test_a_redirect_with_an_error_keeps_the_draft_and_the_message(cast, rf):
    def refuse(request):
        messages.error(request, "Not now.")
        return redirect("/")

    request = rf.post("/", {"_draft": "x1"})
    request.user, request.session = cast.member, {}
    cookies = MessageMiddleware(SavedDraftMiddleware(refuse))(request).cookies
    assert list(cookies) == ["messages"] and cookies["messages"].value


@pytest.mark.parametrize("has_lost_cookies", [False, True])
@pytest.mark.parametrize(
    ("posted_to", "referrer", "way_back"),
    [
        ("new/", "http://testserver/", "new/"),
        ("1/watch/", f"http://testserver{LOG}1/", "1/"),
        ("1/watch/", f"http://elsewhere.example{LOG}1/", "1/watch/"),
    ],
)
def test_a_form_sent_after_the_sign_in_expired_returns_to_its_page(
    project, has_lost_cookies, posted_to, referrer, way_back
):
    make_defect(project)
    browser = Client(enforce_csrf_checks=has_lost_cookies)
    reply = browser.post(LOG + posted_to, headers={"Referer": referrer})
    assert (reply.status_code, reply["Location"]) == (302, f"/accounts/login/?next={LOG}{way_back}")


def test_a_background_request_is_refused_without_leaving_the_page(project, client):
    reply = client.get(f"{LOG}similar/", headers={"HX-Request": "true"})
    assert reply.status_code == 401 and "HX-Redirect" not in reply
