import socket
from datetime import timedelta

import pytest
import standardwebhooks
from django.core.management import CommandError, call_command
from django.utils import timezone

from apps.jobs.models import Job
from apps.jobs.registry import KINDS, Queue
from apps.webhooks import sending, services
from apps.webhooks.models import Delivery, Webhook
from apps.webhooks.tasks import prune_log
from tests.webhooks.conftest import DELIVERIES, SECRET_PATH, WEBHOOKS


@pytest.fixture
def publish(project, run_jobs):
    def send(message="first"):
        data = {
            "project": {"name": "Apollo"},
            "connection": {"name": "Jira"},
            "message": message,
            "url": None,
        }
        services.publish(
            project.pk, {"type": "sync.failed", "timestamp": "2026-01-01T00:00:00+00:00", "data": data}
        )
        run_jobs()
        return Delivery.objects.first()

    return send


@pytest.fixture
def later(run_jobs):
    """Lets the time of the next attempt come."""

    def wait():
        Delivery.objects.filter(status="pending").update(next_attempt_at=timezone.now())
        sending.request_due_deliveries()
        run_jobs()

    return wait


def verified(secret, request):
    return standardwebhooks.Webhook(secret).verify(request.body, request.headers)


def test_a_message_verifies_with_its_secret_until_that_is_replaced(add_webhook, receiver, manager, publish):
    webhook = add_webhook()
    publish("Zoë <b>")
    replaced = manager.post(f"{WEBHOOKS}{webhook.pk}/secret/").json()["new_secret"]
    publish()
    first, second = receiver.requests
    assert verified(webhook.new_secret, first)["data"]["message"] == "Zoë <b>"
    assert verified(replaced, second) and first.path == SECRET_PATH
    with pytest.raises(standardwebhooks.WebhookVerificationError):
        verified(webhook.new_secret, second)


def test_retries_keep_their_id_wait_longer_each_time_and_end(add_webhook, receiver, publish, later, run_jobs):
    webhook = add_webhook()
    receiver.replies = [(503, {})] * 20
    delivery, waits = publish(), []
    sending.request_due_deliveries()
    run_jobs()
    assert len(receiver.requests) == 1
    while delivery.is_pending:
        waits.append((delivery.next_attempt_at - delivery.attempted_at).total_seconds() / 60)
        later()
        delivery.refresh_from_db()
    assert waits == [5 / 60, 1, 5, 30, 60, 120, 240]
    assert (delivery.status, delivery.attempts, len(receiver.requests)) == ("failed", 8, 8)
    assert len({(request.headers["webhook-id"], request.body) for request in receiver.requests}) == 1
    assert verified(webhook.new_secret, receiver.requests[-1])


def test_messages_keep_their_order_and_a_test_that_arrives_frees_them(
    add_webhook, receiver, publish, run_jobs
):
    webhook = add_webhook()
    receiver.replies = [(429, {"Retry-After": "120"})]
    first, _ = publish(), publish("second")
    assert first.next_attempt_at - first.attempted_at == timedelta(seconds=120)
    services.send_test(webhook)
    run_jobs()
    assert [request.json["data"].get("message") for request in receiver.requests] == [
        "first",
        None,
        "first",
        "second",
    ]


@pytest.mark.parametrize(
    ("status", "words"), [(307, "follows no redirect"), (404, "404 Not Found"), (410, "switched off")]
)
def test_a_refusal_is_final_and_its_log_holds_no_secret(add_webhook, receiver, publish, status, words):
    add_webhook()
    receiver.replies = [(status, {"Location": f"{receiver.url}/moved"})]
    delivery = publish()
    assert (delivery.status, delivery.response_status, len(receiver.requests)) == ("failed", status, 1)
    assert words in delivery.error and SECRET_PATH not in delivery.error
    assert Webhook.objects.get().active is (status != 410)


def test_a_silent_endpoint_is_left_and_holds_up_no_other(add_webhook, receiver, publish, monkeypatch):
    post = sending._post

    def impatiently(webhook, delivery):
        monkeypatch.setattr(sending, "TIMEOUT_SECONDS", 0.05 if webhook.name == "Silent" else 60)
        return post(webhook, delivery)

    monkeypatch.setattr(sending, "_post", impatiently)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        dead = add_webhook(name="Silent", url=f"http://127.0.0.1:{silent.getsockname()[1]}/")
        add_webhook()
        publish()
        publish("second")
    assert len(receiver.requests) == 2 and "did not answer" in dead.deliveries.last().error
    assert [delivery.attempts for delivery in dead.deliveries.all()] == [0, 1]
    assert not Job.objects.filter(status__in=Job.ACTIVE).exists()
    assert KINDS[services.DELIVERY_JOB].queue is Queue.OUTGOING


def test_a_private_address_needs_the_administrators_leave_each_time(
    add_webhook, receiver, manager, publish, settings
):
    add_webhook()
    settings.PRIVATE_HOSTS = []
    assert "SREL_PRIVATE_HOSTS" in publish().error and receiver.requests == []
    assert (
        "SREL_PRIVATE_HOSTS"
        in manager.post(WEBHOOKS, {"name": "Other", "url": receiver.url}).json()["url"][0]
    )


def test_a_cancelled_job_strands_nothing_and_stale_news_is_not_sent(add_webhook, receiver, later):
    webhook = add_webhook()
    stale, _ = services.send_test(webhook), services.send_test(webhook)
    Delivery.objects.filter(pk=stale.pk).update(created_at=timezone.now() - timedelta(hours=25))
    Job.objects.update(status="cancelled")
    later()
    assert [delivery.status for delivery in webhook.deliveries.all()] == ["delivered", "failed"]
    assert len(receiver.requests) == 1


def test_two_workers_never_send_for_one_webhook_at_once(add_webhook, receiver, run_jobs):
    webhook = add_webhook()
    services.send_test(webhook)
    Job.objects.update(status="running")
    services.send_test(webhook)
    run_jobs()
    assert receiver.requests == []


def test_a_redelivery_has_the_same_id_and_is_tried_once(add_webhook, receiver, manager, publish, run_jobs):
    add_webhook()
    receiver.replies = [(400, {}), (503, {})]
    again = manager.post(f"{DELIVERIES}{publish().pk}/redeliver/").json()
    run_jobs()
    assert [request.headers["webhook-id"] for request in receiver.requests] == [again["message_id"]] * 2
    assert [row["status"] for row in manager.get(DELIVERIES).json()["results"]] == ["failed", "failed"]


def test_without_the_key_it_asks_for_the_address_and_then_catches_up(
    cast, add_webhook, receiver, manager, publish, settings, as_user, run_jobs
):
    webhook = add_webhook()
    settings.SECRET_KEY, address = "that of another installation", f"{WEBHOOKS}{webhook.pk}/"
    assert publish().is_pending and manager.get(address).json()["needs_url"]
    assert "enter them again" in as_user(cast.manager).get(webhook.get_absolute_url()).text
    assert "url" in manager.patch(address, {"name": "New"}).json()
    assert (
        manager.patch(address, {"url": receiver.url, "secret": webhook.new_secret}).json()["new_secret"]
        is None
    )
    run_jobs()
    assert verified(webhook.new_secret, receiver.requests[0])


def test_changing_the_secret_key_loses_nothing(add_webhook, receiver, publish, settings):
    webhook, old = add_webhook(), settings.SECRET_KEY
    settings.SECRET_KEY = "new"
    with pytest.raises(CommandError, match="2 secrets could not be read"):
        call_command("reencrypt_secrets")
    settings.OLD_SECRET_KEYS = [old]
    call_command("reencrypt_secrets")
    settings.OLD_SECRET_KEYS = []
    publish()
    assert verified(webhook.new_secret, receiver.requests[0])


def test_the_log_is_pruned_by_age_and_length_but_what_waits_stays(add_webhook):
    busy, quiet = add_webhook(), add_webhook(name="Quiet")
    waiting = busy.deliveries.create(payload={})
    made = Delivery.objects.bulk_create(
        Delivery(webhook=busy, payload={}, status="delivered") for _ in range(502)
    )
    for days in (31, 29):
        kept = quiet.deliveries.create(
            payload={}, status="failed", created_at=timezone.now() - timedelta(days)
        )
    prune_log()
    assert set(Delivery.objects.all()) == {waiting, *made[2:], kept}
