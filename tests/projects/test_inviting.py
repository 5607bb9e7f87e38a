import pytest
from django.core import mail
from rest_framework.test import APIClient

from apps.accounts.models import User
from apps.accounts.services import create_token
from apps.projects.address_lists import read_people

PAGE, API = "/projects/apollo/members/invite/", "/api/v1/projects/apollo/members/invite/"
BOTH = [("ada@example.com", "Ada Lovelace"), ("grace@example.com", "Grace Hopper")]
BARE = [("ada@example.com", ""), ("grace@example.com", "")]


@pytest.mark.parametrize(
    ("text", "people"),
    [
        ("To: Ada Lovelace <ada@example.com>, Grace Hopper <grace@example.com>", BOTH),
        ('"Lovelace, Ada" <ada@example.com>, "Grace Hopper" <grace@example.com>,', BOTH),
        ("Lovelace, Ada <ada@example.com>; Hopper, Grace <grace@example.com>", BOTH),
        ("Ada\tLovelace\tada@example.com\tQA\r\ngrace@example.com\tGrace Hopper\tDeveloper\r\n", BOTH),
        ("Ada Lovelace,ada@example.com\nGrace Hopper;grace@example.com", BOTH),
        ("ada@example.com,Ada Lovelace\ngrace@example.com - Grace Hopper", BOTH),
        ("- Ada Lovelace (ada@example.com)\n2. Grace Hopper: grace@example.com.", BOTH),
        ("ada@example.com grace@example.com;ADA@example.com", BARE),
        ("<mailto:ada@example.com|ada@example.com> and 'grace@example.com' <grace@example.com>", BARE),
        ("@ada @grace", [("ada", ""), ("grace", "")]),
        ("ada, grace; o'neil@example.com", [("ada", ""), ("grace", ""), ("o'neil@example.com", "")]),
        ("ada <ada@example.com>, grace@", [("ada@example.com", "ada"), ("grace@", "")]),
        ("van der Berg, Jan <jan@example.com>", [("jan@example.com", "Jan van der Berg")]),
        ("Ada Lovelace\n\n ,;", [("Ada Lovelace", "")]),
    ],
)
def test_a_list_is_read_as_it_is_pasted(text, people):
    assert read_people(text) == people


def outcomes(client, people, **values):
    results = client.post(API, {"people": people, **values}, format="json").json()["results"]
    return [(row["status"], row["user"]) for row in results]


def test_a_manager_adds_those_with_accounts_and_keeps_the_rest_to_put_right(cast, as_user):
    people = "OUTSIDER@example.com, @member, New One <new@example.com>, typo@example, nobody"
    page = as_user(cast.manager).post(PAGE, {"people": people, "role": "viewer"}, follow=True)
    assert "1 added, 1 already a member, 3 not added" in page.text
    assert all(reason in page.text for reason in ("only an administrator", "not a valid", "Nobody has this"))
    assert page.context["form"].initial["people"] == "New One <new@example.com>\ntypo@example\nnobody"
    roles = dict(cast.project.memberships.values_list("user__username", "role"))
    assert (roles["outsider"], roles["member"]) == ("viewer", "member")
    assert not User.objects.filter(email="new@example.com").exists()


def test_an_administrator_invites_new_people_whose_link_works(
    cast, api, client, settings, django_capture_on_commit_callbacks
):
    settings.MAIL_ENABLED = True
    with django_capture_on_commit_callbacks(execute=True):
        answer = api(cast.administrator).post(API, {"people": "Ada Lovelace <Member@elsewhere.example>"})
    (row,) = answer.json()["results"]
    assert (row["status"], row["user"]) == ("invited", "member2")
    assert str(User.objects.get(username="member2")) == "Ada Lovelace"
    assert [(sent.to, row["link"] in sent.body) for sent in mail.outbox] == [
        (["Member@elsewhere.example"], True)
    ]
    password = dict.fromkeys(("new_password1", "new_password2"), "analytical engine")
    client.post(client.get(row["link"]).url, password)
    assert client.get("/projects/apollo/").status_code == 200


def test_no_link_is_made_for_someone_who_has_an_account(cast, api):
    (row,) = api(cast.administrator).post(API, {"people": "outsider"}).json()["results"]
    assert (row["status"], row["link"]) == ("added", "")


def test_a_token_for_one_project_makes_no_accounts(cast):
    secret = create_token(cast.administrator, "CI", project=cast.project).secret
    client = APIClient(headers={"Authorization": f"Bearer {secret}"})
    assert outcomes(client, "new@example.com, outsider") == [("refused", None), ("added", "outsider")]


def test_a_shared_address_or_a_deactivated_user_is_refused(cast, api):
    User.objects.create_user("twin", "outsider@example.com")
    User.objects.create_user("gone", "gone@example.com", is_active=False)
    assert (
        outcomes(api(cast.administrator), "outsider@example.com gone@example.com") == [("refused", None)] * 2
    )


@pytest.mark.parametrize(
    "people", [", ;", " ".join(f"p{n}@example.com" for n in range(201))], ids=["none", "201"]
)
def test_an_empty_or_endless_list_is_refused_whole_and_stays_in_the_form(cast, api, as_user, people):
    assert list(api(cast.administrator).post(API, {"people": people}).json()) == ["people"]
    assert people in as_user(cast.administrator).post(PAGE, {"people": people, "role": "member"}).text
    assert cast.project.memberships.count() == 3


def test_a_member_invites_nobody(cast, api, as_user):
    for client, url in ((api(cast.member), API), (as_user(cast.member), PAGE)):
        assert client.post(url, {"people": "outsider", "role": "member"}).status_code == 403
