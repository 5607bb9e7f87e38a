from smtplib import SMTPRecipientsRefused

import pytest
from django.core import mail
from django.core.mail.backends import locmem
from django.db import transaction
from django.utils import timezone

from apps.core.mail import send_after_commit
from apps.core.models import OutgoingMail
from apps.jobs import mailing

PEOPLE = ["a@example.com", "b@example.com", "c@example.com"]


@pytest.fixture
def server(db, settings, monkeypatch, mail_worker):
    """Three messages wait. `server.errors` has what it raises for an address, and `server.tried` every attempt."""
    deliver = locmem.EmailBackend.send_messages

    def server(self, messages):
        (address,) = messages[0].to
        server.tried.append(address)
        if address in server.errors:
            raise server.errors[address]
        return deliver(self, messages)

    server.errors, server.tried = {}, []
    mail_worker()
    settings.MAIL_ENABLED = True
    monkeypatch.setattr(locmem.EmailBackend, "send_messages", server)
    send_after_commit(PEOPLE, "Subject", "500.html", {})
    return server


def sent():
    return [message.to[0] for message in mail.outbox]


def send_later():
    OutgoingMail.objects.update(due_at=timezone.now())
    mailing.send_due_mail()


def test_the_request_sends_nothing_and_a_worker_sends_each_message_once(server, monkeypatch):
    woken = []
    monkeypatch.setattr(mailing, "send_message", lambda task, *details: woken.append(task))
    assert server.tried == []
    for _ in range(2):
        mailing.wake_for_mail()
        send_later()
    assert (sent(), len(woken)) == (PEOPLE, 1)


@pytest.mark.parametrize(("code", "in_the_end"), [(550, PEOPLE[1:]), (451, PEOPLE)])
def test_a_refused_address_stops_no_other_mail_and_is_tried_again_only_if_the_server_says_so(
    server, code, in_the_end
):
    server.errors[PEOPLE[0]] = SMTPRecipientsRefused({PEOPLE[0]: (code, b"No")})
    mailing.send_due_mail()
    assert sent() == PEOPLE[1:]
    server.errors.clear()
    send_later()
    assert sorted(sent()) == in_the_end


def test_a_server_that_is_down_is_waited_for_once_and_loses_nothing(server):
    server.errors = dict.fromkeys(PEOPLE, TimeoutError())
    mailing.send_due_mail()
    mailing.send_due_mail()
    assert len(server.tried) == 1
    server.errors.clear()
    send_later()
    assert sent() == PEOPLE


def test_mail_is_given_up_in_the_end_and_the_log_says_so(server, caplog):
    server.errors = dict.fromkeys(PEOPLE, ConnectionRefusedError())
    for _ in mailing.RETRY_MINUTES:
        send_later()
    assert OutgoingMail.objects.count() == 3
    send_later()
    assert (OutgoingMail.objects.count(), caplog.text.count("Gave up")) == (0, 3)


def test_a_write_that_is_rolled_back_sends_no_mail(server):
    with transaction.atomic():
        send_after_commit(["d@example.com"], "Subject", "500.html", {})
        transaction.set_rollback(True)
    mailing.send_due_mail()
    assert sent() == PEOPLE
