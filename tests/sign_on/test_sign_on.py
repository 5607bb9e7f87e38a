"""Against a real provider on loopback. allauth has no tables here, as in an installation."""

import hashlib
from base64 import urlsafe_b64encode
from urllib.parse import parse_qsl, urlsplit

import pytest
import requests
from django.core.management import CommandError, call_command
from django.test import Client

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.core.outgoing import OutgoingSession
from apps.sign_on.claims import read_claims
from apps.sign_on.models import Identity
from tests.conftest import PASSWORD
from tests.servers import free_port

START, LINK = "/accounts/sign-on/", "/accounts/sign-on/link/"
MEMBER = {"email": "Member@example.com", "email_verified": True}


@pytest.fixture
def on(cast, settings, issuer):
    settings.MIDDLEWARE = [*settings.MIDDLEWARE, *settings.ALLAUTH_MIDDLEWARE]
    settings.INSTALLED_APPS = [*settings.INSTALLED_APPS, *settings.ALLAUTH_APPS]
    settings.OIDC_ISSUER, settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = (
        issuer,
        "srel",
        "client-secret",
    )
    settings.PRIVATE_HOSTS = ["localhost"]
    User.objects.filter(username="member").update(confirmed_email="member@example.com")
    return settings


def visit_provider(address, subject="s1", claims=MEMBER, **form):
    """Returns the address to which the provider sends the browser back."""
    requests.put(f"http://{urlsplit(address).netloc}/users/{subject}", json=claims).raise_for_status()
    return requests.post(address, {"sub": subject, **form}, allow_redirects=False).headers["Location"]


def sign_on(subject="s1", claims=MEMBER, client=None, route=START, **fields):
    client = client or Client()
    return client.get(visit_provider(client.post(route, fields).context["address"], subject, claims))


def who(response):
    return response.client.get("/api/v1/me/").json().get("username")


def assert_refused(response, words, status=403):
    assert (response.status_code, who(response)) == (status, None)
    assert words in response.context["problem"]


def test_switched_off_it_shows_nothing_and_its_routes_are_absent(cast, client, as_user):
    assert (
        "sign-on"
        not in client.get("/accounts/login/").text + as_user(cast.member).get("/accounts/profile/").text
    )
    assert client.post(START).status_code == client.get(f"{START}callback/").status_code == 404


def test_an_address_that_both_sides_vouch_for_links_once_and_then_the_subject_counts(on):
    assert who(sign_on()) == "member"
    assert who(sign_on(claims={"email": "manager@example.com", "email_verified": True})) == "member"
    assert_refused(sign_on("successor"), "linked to someone else")


@pytest.mark.parametrize("flag", [{}, {"email_verified": False}, {"email_verified": "false"}])
def test_an_unverified_address_opens_no_account(on, flag):
    on.OIDC_CREATE_USERS = True
    assert_refused(sign_on(claims={"email": "member@example.com", **flag}), "has not verified")
    assert not Identity.objects.exists()


def test_an_address_typed_into_a_profile_captures_nobody_until_an_administrator_confirms_it(
    on, cast, as_user
):
    on.OIDC_CREATE_USERS = True
    profile = {"email": "chief@example.com", "time_zone": "UTC"}
    chief = {"email": "chief@example.com", "email_verified": True}
    as_user(cast.member).post("/accounts/profile/", profile)
    assert_refused(sign_on(claims=chief), "no administrator has confirmed")
    administrator, page = as_user(cast.administrator), f"/users/{cast.member.pk}/"
    edit = profile | {"username": "member", "first_name": "New", "is_active": "on"}
    assert administrator.post(page, edit).status_code == 302
    assert_refused(sign_on(claims=chief), "no administrator has confirmed")
    administrator.post(page, edit | {"email_confirmed": "on"})
    assert who(sign_on(claims=chief)) == "member"


def test_saving_a_page_that_showed_an_earlier_address_does_not_confirm_it(cast, as_user):
    administrator, page = as_user(cast.administrator), f"/users/{cast.member.pk}/"
    assert 'name="initial-email" value="member@example.com"' in administrator.get(page).text
    User.objects.filter(username="member").update(email="later@example.com")
    shown = dict.fromkeys(["email", "initial-email"], "member@example.com")
    assert administrator.post(page, shown | {"username": "member", "time_zone": "UTC"}).status_code == 302
    assert not User.objects.get(username="member").email_confirmed


def test_an_address_that_an_administrator_enters_is_confirmed(cast, api, as_user):
    as_user(cast.administrator).post(
        "/users/new/", {"username": "a", "email": "a@example.com", "time_zone": "UTC"}
    )
    assert User.objects.get(username="a").email_confirmed
    client, member = api(cast.administrator), f"/api/v1/users/{cast.member.pk}/"
    assert client.post("/api/v1/users/", {"username": "b", "email": "b@example.com"}).json()[
        "email_confirmed"
    ]
    assert not client.patch(member, {"email": "member@example.com"}).json()["email_confirmed"]
    api(cast.member).patch("/api/v1/me/", {"email_confirmed": True, "confirmed_email": "member@example.com"})
    assert not client.get(member).json()["email_confirmed"]
    assert client.patch(member, {"email_confirmed": True}).json()["email_confirmed"]


def test_an_address_that_two_accounts_share_opens_neither(on):
    User.objects.filter(username="viewer").update(email="MEMBER@example.com")
    assert_refused(sign_on(), "Several SRel accounts")


def test_unknown_people_get_an_account_only_where_that_is_chosen(on):
    claims = {
        "email": "n@example.com",
        "email_verified": True,
        "preferred_username": "Manager",
        "name": "New Person",
    }
    assert_refused(sign_on(claims=claims), "does not know n@example.com")
    on.OIDC_CREATE_USERS = True
    assert who(sign_on(claims=claims)) == "manager2"
    user = User.objects.get(username="manager2")
    assert (str(user), user.email) == ("New Person", "n@example.com")
    assert not (user.is_superuser or user.has_usable_password() or user.memberships.exists())


def test_a_new_account_keeps_no_unverified_address_and_survives_odd_claims(on):
    on.OIDC_CREATE_USERS = True
    claims = {
        "email": "x@example.com",
        "preferred_username": "<b> \0é",
        "given_name": 7,
        "family_name": "y" * 999,
    }
    user = User.objects.get(username=who(sign_on(claims=claims)))
    user.full_clean()
    assert (user.username, user.email) == ("bé", "")


def test_deactivated_users_stay_out_whether_linked_or_not(on):
    on.OIDC_CREATE_USERS = True
    member = User.objects.filter(username="member")
    member.update(is_active=False)
    assert_refused(sign_on(), "deactivated")
    member.update(is_active=True)
    sign_on()
    member.update(is_active=False)
    assert_refused(sign_on(claims={"email": "other@example.com"}), "deactivated")


def test_a_subject_means_nothing_at_another_provider(on, cast):
    Identity.objects.create(user=cast.administrator, issuer="https://earlier.example", subject="s1")
    assert who(sign_on()) == "member"


def test_a_signed_in_user_links_any_identity_that_is_free(on, cast, as_user):
    assert sign_on(claims={}, client=as_user(cast.viewer), route=LINK).url == "/accounts/profile/"
    assert who(sign_on(claims={})) == "viewer"
    taken = sign_on(claims={}, client=as_user(cast.manager), route=LINK)
    assert "linked to another SRel account" in taken.text and who(taken) == "manager"


def test_linking_stops_if_the_user_has_lost_access_meanwhile(on, cast, as_user):
    client = as_user(cast.viewer)
    back = visit_provider(client.post(LINK).context["address"])
    User.objects.filter(username="viewer").update(is_active=False)
    assert_refused(client.get(back), "no longer signed in")


def test_only_an_administrator_unlinks_others_and_nobody_locks_themselves_out(on, cast, as_user):
    own, unlink = sign_on().client, f"/users/{cast.member.pk}/unlink/"
    assert as_user(cast.manager).post(unlink).status_code == 403
    on.ALLOW_PASSWORDS = False
    assert "no way left" in own.post(unlink).text and Identity.objects.exists()
    assert "Member@example.com" in as_user(cast.administrator).get(f"/users/{cast.member.pk}/").text
    as_user(cast.administrator).post(unlink)
    assert not Identity.objects.exists()


@pytest.mark.parametrize(
    ("asked", "reached"), [("/users/?a=1", "/users/?a=1"), ("//elsewhere.example/", "/")]
)
def test_next_leads_back_to_a_page_of_this_site_only(on, asked, reached):
    assert sign_on(next=asked).url == reached


def test_the_code_is_bound_to_this_sign_in_by_pkce(on, client, monkeypatch):
    """The mock ignores PKCE, so RFC 7636's rule is applied here to what is sent."""
    bodies, send = [], OutgoingSession.send
    monkeypatch.setattr(
        OutgoingSession, "send", lambda s, r, **k: bodies.append(r.body or "") or send(s, r, **k)
    )
    address = client.post(START).context["address"]
    client.get(visit_provider(address))
    asked, verifier = (
        dict(parse_qsl(urlsplit(address).query)),
        dict(parse_qsl("".join(bodies)))["code_verifier"],
    )
    challenge = urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"=").decode()
    assert (asked["code_challenge_method"], asked["code_challenge"]) == ("S256", challenge)


def test_an_answer_works_once_and_only_for_the_sign_in_that_asked(on, client):
    back = visit_provider(client.post(START).context["address"])
    assert_refused(Client().get(back), "another browser")
    assert client.get(back).status_code == 302
    assert client.get(back).status_code == 403
    other = Client()
    address = other.post(START).context["address"].replace("nonce=", "nonce=another")
    assert_refused(other.get(visit_provider(address)), "another sign-in", 502)


def test_a_refusal_at_the_provider_is_explained(on, client):
    state = dict(parse_qsl(urlsplit(client.post(START).context["address"]).query))["state"]
    answer = client.get(
        f"{START}callback/", {"state": state, "error": "x", "error_description": "<b>No licence"}
    )
    assert_refused(answer, "No licence")
    assert "<b>" not in answer.text


def test_a_code_that_the_provider_rejects_is_explained_without_the_secret(on, client, caplog):
    answer = client.get(visit_provider(client.post(START).context["address"]).replace("code=", "code=x"))
    assert_refused(answer, "refused SRel's request", 502)
    assert "invalid_grant" in caplog.text and "client-secret" not in caplog.text + answer.text


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("http://localhost:{closed}", "refused the connection"),
        ("{issuer}/realms/none", "answered with 404"),
        ("{issuer}/jwks?", "not OpenID Connect"),
        ("{issuer}/?", "not OpenID Connect"),
        ("{issuer}/.well-known/openid-configuration?tenant", "calls itself"),
        ("http://127.0.0.1:{closed}", "SREL_PRIVATE_HOSTS"),
    ],
)
def test_a_provider_that_is_down_or_wrongly_named_gives_a_clear_page(on, client, issuer, address, words):
    on.OIDC_ISSUER = address.format(issuer=issuer, closed=free_port())
    answer = client.post(START)
    assert_refused(answer, words, 502)
    assert "sign_in_link" in answer.text


def test_wrong_passwords_do_not_lock_out_sign_on(on, client):
    for _ in range(5):
        last = client.post("/accounts/login/", {"username": "member", "password": "wrong"})
    assert last.status_code == 429
    assert who(sign_on(client=client)) == "member"


def test_with_passwords_off_none_is_taken_changed_or_reset(on, cast, client, as_user, mailoutbox):
    on.ALLOW_PASSWORDS, on.MAIL_ENABLED = False, True
    assert 'type="password"' not in client.get("/accounts/login/").text
    answers = [
        client.post("/accounts/login/", {"username": "administrator", "password": PASSWORD}),
        client.post("/accounts/reset/", {"email": "member@example.com"}),
        as_user(cast.member).get("/accounts/password/"),
    ]
    assert [answer.status_code for answer in answers] == [403] * 3
    assert who(answers[0]) is None and who(sign_on()) == "member"


def test_with_passwords_off_a_link_from_the_server_signs_in_once_without_the_provider(on, client, capsys):
    on.ALLOW_PASSWORDS, on.OIDC_ISSUER = False, f"http://localhost:{free_port()}"
    call_command("sign_in_link", "administrator")
    link = capsys.readouterr().out.strip()
    page = client.get(link, follow=True)
    assert who(page) is None and 'type="password"' not in page.text
    assert who(client.post(page.redirect_chain[-1][0])) == "administrator"
    assert "has been used" in Client().get(link, follow=True).text
    with pytest.raises(CommandError, match="no active user"):
        call_command("sign_in_link", "nobody")


@pytest.mark.parametrize(
    ("id_token", "userinfo", "verified"),
    [
        (MEMBER, {}, True),
        (MEMBER, {"sub": "s", "email": MEMBER["email"]}, True),
        (MEMBER, {"sub": "s", "email": "other@example.com"}, False),
        (MEMBER, {"sub": "s", **MEMBER, "email_verified": False}, False),
        ({**MEMBER, "email_verified": "true"}, {}, True),
        ({**MEMBER, "email": "member@exampłe.com"}, {}, False),
    ],
)
def test_verified_speaks_only_of_the_address_beside_it(id_token, userinfo, verified):
    assert read_claims({"sub": "s", **id_token}, userinfo).email_verified is verified


@pytest.mark.parametrize(("subject", "userinfo"), [("", {}), (None, {}), ("a\0", {}), ("a", {"sub": "b"})])
def test_claims_must_name_one_person(subject, userinfo):
    with pytest.raises(InputError):
        read_claims({"sub": subject}, userinfo)
