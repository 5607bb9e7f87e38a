import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from apps.webhooks.models import Webhook
from tests.planning.conftest import committed, estimated, today  # noqa: F401
from tests.readiness.conftest import release  # noqa: F401

WEBHOOKS = "/api/v1/projects/apollo/webhooks/"
DELIVERIES = "/api/v1/projects/apollo/webhook-deliveries/"
SECRET_PATH = "/hooks/plugh"


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        request = SimpleNamespace(
            path=self.path, headers=dict(self.headers), body=body, json=json.loads(body)
        )
        self.server.requests.append(request)
        status, headers = self.server.replies.pop(0) if self.server.replies else (200, {})
        self.send_response(status, f"Cannot POST {self.path}")
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(f"Cannot POST {self.path}".encode())

    def log_message(self, *details):
        pass


@pytest.fixture
def receiver(settings):
    """Records `requests`, and answers with each of its `replies` and then with 200."""
    settings.PRIVATE_HOSTS, settings.BASE_URL = ["127.0.0.1"], "https://srel.example"
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.replies = [], []
        server.url = f"http://127.0.0.1:{server.server_port}{SECRET_PATH}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def manager(cast, api):
    return api(cast.manager)


@pytest.fixture
def add_webhook(manager, receiver):
    """Through the API. The row carries the answer's `new_secret`."""

    def add(**fields):
        answer = manager.post(WEBHOOKS, {"name": "Bot", "url": receiver.url, **fields})
        assert answer.status_code == 201, answer.text
        webhook = Webhook.objects.get(pk=answer.json()["id"])
        webhook.new_secret = answer.json()["new_secret"]
        return webhook

    return add
