import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core.encryption import decrypt
from apps.jobs.models import Job
from apps.webhooks import services
from apps.webhooks.models import Webhook, all_events
from tests.webhooks.conftest import DELIVERIES, SECRET_PATH, WEBHOOKS

PAGES = "/projects/apollo/webhooks/"


def test_a_manager_adds_tests_and_edits_one_and_its_secrets_are_never_shown_again(
    cast, as_user, manager, receiver, run_jobs
):
    browser, fields = (
        as_user(cast.manager),
        {"name": "Bot", "format": "json", "events": "sync.failed", "active": "on"},
    )
    assert browser.get(f"{PAGES}new/").context["form"]["events"].value() == all_events()
    added = browser.post(f"{PAGES}new/", fields | {"url": receiver.url})
    secret, page = added.context["secret"], Webhook.objects.get().get_absolute_url()
    assert secret in added.text and "no-store" in added["Cache-Control"]
    assert "Sending…" in browser.post(f"{page}test/", follow=True).text
    run_jobs()
    assert "The last message was delivered." in browser.get(page).text
    assert browser.post(f"{page}edit/", fields | {"name": "Renamed"}).url == page
    stored = Webhook.objects.values().get()
    assert (decrypt(stored["encrypted_url"]), decrypt(stored["encrypted_secret"])) == (receiver.url, secret)
    everything = [
        str(stored),
        str(list(Job.objects.values())),
        manager.get(WEBHOOKS).text,
        manager.get(DELIVERIES).text,
    ]
    everything += [browser.get(address).text for address in (PAGES, page, f"{page}edit/", f"{page}secret/")]
    assert not [text for text in everything if SECRET_PATH in text or secret in text]


def test_members_see_nothing_of_them(cast, api, as_user, add_webhook):
    page = add_webhook().get_absolute_url()
    answers = [api(cast.member).get(address) for address in (WEBHOOKS, DELIVERIES)]
    answers += [as_user(cast.member).get(address) for address in (PAGES, page, f"{PAGES}new/")]
    answers += [as_user(cast.member).post(f"{page}{action}/") for action in ("test", "secret", "delete")]
    assert {answer.status_code for answer in answers} == {403}


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("url", "ftp://127.0.0.1/"),
        ("url", "https://name:password@127.0.0.1/"),
        ("url", "https://127.0.0.1/a b"),
        ("url", "https://127.0.0.1:99999/"),
        ("url", f"https://127.0.0.1/{'a' * 2000}"),
        ("secret", "whsec_c2hvcnQ="),
        ("secret", "é" * 40),
        ("events", []),
        ("events", ["webhook.test"]),
        ("format", "pigeon"),
    ],
)
def test_bad_input_is_refused_by_its_field(manager, receiver, field, value):
    answer = manager.post(WEBHOOKS, {"name": "Bot", "url": receiver.url, field: value})
    assert (answer.status_code, list(answer.json())) == (400, [field])


def test_a_chat_webhook_gets_a_secret_only_on_becoming_signed(add_webhook, manager):
    webhook = add_webhook(format="slack")
    assert webhook.new_secret is None and len(webhook.events) == 4
    assert manager.post(f"{WEBHOOKS}{webhook.pk}/secret/").status_code == 400
    assert (
        manager.patch(f"{WEBHOOKS}{webhook.pk}/", {"format": "json"})
        .json()["new_secret"]
        .startswith("whsec_")
    )


def test_pages_take_as_many_queries_for_many_rows_as_for_one(cast, as_user, add_webhook):
    browser, first = as_user(cast.manager), add_webhook()

    def queries():
        services.send_test(first)
        with CaptureQueriesContext(connection) as made:
            assert browser.get(PAGES).status_code == browser.get(first.get_absolute_url()).status_code == 200
        return len(made)

    queries()  # the first visit notes the project in the session
    few = queries()
    for name in "abc":
        add_webhook(name=name)
    assert queries() == few
