"""Throwaway PostgreSQL databases and Redis servers, and a client for a running SRel."""

import json
import os
import shutil
import socket
import subprocess
import time
import urllib.request
import uuid
from urllib.parse import urlsplit

import psycopg
import pytest

PATIENCE_SECONDS = 180  # only a bound on a hang; no test measures speed
ON_POSTGRES = os.environ.get("DATABASE_URL", "").startswith("postgres")


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (outcome := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.1)
    return outcome


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class PostgresDatabase:
    """A new database on the server in DATABASE_URL."""

    def __init__(self):
        self.server = "{0.scheme}://{0.netloc}".format(urlsplit(os.environ["DATABASE_URL"]))
        self.name = f"srel_test_{uuid.uuid4().hex}"
        self.url = f"{self.server}/{self.name}"
        self._execute(f"CREATE DATABASE {self.name}")

    def become_a_copy_of(self, other):
        self.remove()
        self._execute(f"CREATE DATABASE {self.name} TEMPLATE {other.name}")

    def remove(self):
        self._execute(f"DROP DATABASE {self.name} WITH (FORCE)")

    def _execute(self, statement):
        with psycopg.connect(f"{self.server}/postgres", autocommit=True) as connection:
            connection.execute(statement)


class Redis:
    """A server that keeps nothing on disk, so it is empty after each start."""

    def __init__(self, folder):
        if not shutil.which("redis-server"):
            unavailable("redis-server is not on the PATH.")
        self.folder, self.port = folder, free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL)
        wait_for(self._listening, "Redis")

    def remove(self):
        self.process.kill()
        self.process.wait()

    def _listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class ApiClient:
    """Paths are below /api/v1/. An answer other than success raises HTTPError."""

    def __init__(self, url, token):
        self.url, self.token = url, token

    def get(self, path):
        return json.loads(self.send(path))

    def post(self, path, **fields):
        return json.loads(self.send(path, json.dumps(fields).encode(), "application/json"))

    def upload(self, path, file_name, content, **fields):
        boundary = uuid.uuid4().hex
        start = f"--{boundary}\r\nContent-Disposition: form-data; name="
        body = "".join(f'{start}"{key}"\r\n\r\n{value}\r\n' for key, value in fields.items())
        body += f'{start}"file"; filename="{file_name}"\r\n\r\n{content}\r\n--{boundary}--\r\n'
        return json.loads(self.send(path, body.encode(), f"multipart/form-data; boundary={boundary}"))

    def send(self, path, body=None, content_type="text/plain"):
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": content_type}
        request = urllib.request.Request(f"{self.url}/api/v1/{path}", body, headers)
        with urllib.request.urlopen(request, timeout=PATIENCE_SECONDS) as response:
            return response.read()
