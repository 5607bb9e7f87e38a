import re
from datetime import UTC, datetime, timedelta

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from apps.accounts.models import ApiToken, User
from apps.accounts.services import create_token
from apps.jobs.mailing import send_due_mail
from tests.conftest import PASSWORD

NEW_PASSWORD = {"new_password1": "a long new phrase", "new_password2": "a long new phrase"}


def sign_in(client, username, password):
    return client.post("/accounts/login/", {"username": username, "password": password}).status_code


def use_link(link):
    client = Client()
    form = client.get(link, follow=True)
    if b"new_password1" in form.content:
        client.post(form.request["PATH_INFO"], NEW_PASSWORD)
    return client.get("/").status_code == 200


def test_five_wrong_passwords_lock_that_user_out_and_nobody_else(cast, client):
    assert [sign_in(client, "member", "wrong") for _ in range(5)] == [200, 200, 200, 200, 429]
    assert sign_in(client, "member", PASSWORD) == 429
    assert sign_in(client, "viewer", PASSWORD) == 302


def test_a_user_changes_their_password(cast, as_user, client):
    as_user(cast.member).post("/accounts/password/", {"old_password": PASSWORD, **NEW_PASSWORD})
    assert sign_in(client, "member", PASSWORD) == 200
    assert sign_in(client, "member", "a long new phrase") == 302


def test_an_added_user_gets_a_link_that_works_once_without_mail(cast, as_user):
    page = as_user(cast.administrator).post(
        "/users/new/", {"username": "new", "time_zone": "UTC", "is_active": "on"}
    )
    link = page.context["link"]
    assert not User.objects.get(username="new").has_usable_password()
    assert [use_link(link), use_link(link)] == [True, False]
    assert mail.outbox == []


def test_the_api_adds_a_user_and_makes_their_link(cast, api):
    client = api(cast.administrator)
    user = client.post("/api/v1/users/", {"username": "new"}).json()
    assert use_link(client.post(f"/api/v1/users/{user['id']}/password-link/").json()["link"])
    assert client.post("/api/v1/users/", {"username": "NEW"}).status_code == 400


def test_a_password_is_reset_by_mail_where_there_is_a_server(cast, client, settings):
    assert b"sends no mail" in client.get("/accounts/reset/").content
    settings.MAIL_ENABLED = True
    client.post("/accounts/reset/", {"email": "member@example.com"})
    send_due_mail()
    assert use_link(re.search(r"http\S+", mail.outbox[0].body)[0])


def test_a_token_is_shown_once_stored_hashed_and_revocable(cast, as_user):
    browser = as_user(cast.member)
    secret = browser.post("/accounts/tokens/", {"name": "CI"}).context["secret"]
    program = Client(headers={"Authorization": f"Bearer {secret}"})
    assert program.get("/api/v1/me/").json()["username"] == "member"
    assert secret not in str(ApiToken.objects.values().get()) + browser.get("/accounts/tokens/").text
    browser.post(f"/accounts/tokens/{ApiToken.objects.get().pk}/revoke/")
    assert program.get("/api/v1/me/").status_code == 401


def test_a_deactivated_user_loses_their_tokens(cast, api):
    program = api(cast.member)
    api(cast.administrator).patch(f"/api/v1/users/{cast.member.pk}/", {"active": False})
    assert program.get("/api/v1/me/").status_code == 401


def test_nobody_promotes_themselves_and_the_last_administrator_stays(cast, api):
    assert api(cast.member).patch("/api/v1/me/", {"administrator": True}).json()["administrator"] is False
    response = api(cast.administrator).patch(
        f"/api/v1/users/{cast.administrator.pk}/", {"administrator": False}
    )
    assert response.status_code == 400
    assert User.objects.get(pk=cast.administrator.pk).is_superuser


def test_times_are_shown_in_the_users_zone(cast, as_user):
    browser = as_user(cast.member)
    browser.post("/accounts/tokens/", {"name": "CI"})
    ApiToken.objects.update(created_at=datetime(2024, 1, 31, 20, 0, tzinfo=UTC))
    browser.post("/accounts/profile/", {"time_zone": "Asia/Tokyo"})
    assert "1 Feb 2024, 05:00" in browser.get("/accounts/tokens/").text
    assert (
        "time_zone" in browser.post("/accounts/profile/", {"time_zone": "Mars/Base"}).context["form"].errors
    )


def test_a_put_reactivates_nobody_and_reactivating_revives_no_token_or_session(cast, api, as_user):
    old_token, old_session, address = (
        api(cast.member),
        as_user(cast.member),
        f"/api/v1/users/{cast.member.pk}/",
    )
    administrator = api(cast.administrator)
    administrator.patch(address, {"active": False}, format="json")
    for kind in ("json", "multipart"):
        assert administrator.put(address, {"username": "member"}, format=kind).json()["active"] is False
    assert administrator.patch(address, {"active": True}, format="json").json()["active"] is True
    assert (old_token.get("/api/v1/me/").status_code, old_session.get("/").status_code) == (401, 302)


def test_an_invited_user_gets_a_link_by_mail_and_it_ends_the_one_before(cast, api, client, settings):
    settings.BASE_URL, settings.MAIL_ENABLED = "", True
    administrator = api(cast.administrator)
    made = administrator.post("/api/v1/users/", {"username": "new", "email": "new@example.com"}).json()
    first = administrator.post(f"/api/v1/users/{made['id']}/password-link/").json()["link"]
    client.post("/accounts/reset/", {"email": "NEW@example.com"}, headers={"Host": "testserver:6666"})
    send_due_mail()
    second = re.search(r"http\S+", mail.outbox[0].body)[0]
    assert second.startswith("http://testserver:80/")
    assert (use_link(first), use_link(second)) == (False, True)


def test_a_token_changes_a_mail_address_only_with_its_owners_confirmation(cast, api, as_user):
    answer = api(cast.member).patch("/api/v1/me/", {"email": "else@example.com"}, format="json").json()
    assert (answer["email"], answer["pending_email"]) == ("member@example.com", "else@example.com")
    browser = as_user(cast.member)
    assert "else@example.com" in browser.get("/accounts/profile/").text
    for shown, kept in (
        ("other@example.com", "member@example.com"),
        ("else@example.com", "else@example.com"),
    ):
        browser.post("/accounts/profile/email/", {"address": shown, "confirm": ""})
        assert User.objects.get(pk=cast.member.pk).email == kept


@pytest.mark.parametrize(
    ("limits", "allowed"),
    [
        ({}, {"read", "write", "report", "profile", "new token"}),
        ({"scope": "read"}, {"read", "profile"}),
        ({"scope": "reports", "project": "apollo"}, {"report"}),
        ({"project": "apollo"}, {"read", "write", "report"}),
    ],
)
def test_a_limited_token_does_only_what_it_is_for(cast, api, limits, allowed):
    secret = api(cast.member).post("/api/v1/tokens/", {"name": "CI", **limits}).json()["token"]
    client, project = Client(headers={"Authorization": f"Bearer {secret}"}), "/api/v1/projects/apollo/"
    report = SimpleUploadedFile("junit.xml", b'<testsuite><testcase name="one"/></testsuite>')
    answers = {
        "read": client.get(f"{project}defects/"),
        "write": client.post(f"{project}defects/", {"title": "One"}),
        "report": client.post(f"{project}test-runs/reports/", {"file": report}),
        "profile": client.get("/api/v1/me/"),
        "new token": client.post("/api/v1/tokens/", {"name": "Wider"}),
    }
    assert {name for name, answer in answers.items() if answer.status_code < 300} == allowed


def test_a_token_ends_after_its_last_day_and_so_do_those_it_made(cast):
    today = datetime.now(UTC).date()
    client = Client(
        headers={"Authorization": f"Bearer {create_token(cast.member, 'CI', expires_on=today).secret}"}
    )
    assert client.post("/api/v1/tokens/", {"name": "For ever"}).json()["expires_on"] == str(today)
    ApiToken.objects.update(expires_on=today - timedelta(days=1))
    assert client.get("/api/v1/me/").status_code == 401
