"""Real `srel` processes, and Chromium."""

import atexit
import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import urllib.request
from contextlib import closing, suppress
from functools import cache
from pathlib import Path

import psycopg
import pytest

from tests.servers import (
    ON_POSTGRES,
    PATIENCE_SECONDS,
    ApiClient,
    PostgresDatabase,
    Redis,
    free_port,
    unavailable,
    wait_for,
)

ROOT = Path(__file__).parents[1]
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


class Installation:
    """A data directory, and the `srel` command pointed at it. Where the tests run on PostgreSQL, it has a
    database of its own there and a Redis of its own, unless it is `embedded`."""

    def __init__(self, folder, embedded=not ON_POSTGRES, **environment):
        self.folder = Path(folder)
        self.folder.mkdir(exist_ok=True)
        self.command = [sys.executable, "-m", "srelsite"]
        self.started = []
        self.may_skip_migrating = True
        self.database = self.redis = None
        if not embedded:
            self.database, self.redis = PostgresDatabase(), Redis(self.folder)
            environment = {"DATABASE_URL": self.database.url, "SREL_BROKER_URL": self.redis.url} | environment
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = self.folder / "serve.log"
        self.server = None
        own = ("SREL_", "DJANGO_", "DATABASE_URL")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(own)}
        self.environment |= {
            "SREL_DATA_DIR": str(self.folder / "data"),
            "PYTHONPATH": str(ROOT),
            **environment,
        }

    def run(self, *arguments):
        self._skip_migrating(*arguments)
        command = [*self.command, *map(str, arguments)]
        return subprocess.run(
            command, env=self.environment, capture_output=True, text=True, timeout=PATIENCE_SECONDS
        )

    def start(self, *arguments):
        """Leaves a command running, in a process group of its own."""
        self._skip_migrating(*arguments)
        with self.log.open("a") as log:
            command = [*self.command, *map(str, arguments)]
            process = subprocess.Popen(
                command, env=self.environment, stdout=log, stderr=log, start_new_session=True
            )
        self.started.append(process)
        return process

    def serve(self, *arguments, command="serve"):
        self.log.write_text("")
        self.server = self.start(command, "--port", self.port, *arguments)
        wait_for(self._healthy, "the server")
        return self

    def client(self, username="admin", token=None):
        return ApiClient(self.url, token or self.run("token", username).stdout.strip())

    def query(self, statement):
        if self.database:
            with psycopg.connect(self.database.url) as connection:
                return connection.execute(statement).fetchall()
        with closing(
            sqlite3.connect(self.folder / "data/srel.sqlite3", timeout=PATIENCE_SECONDS, isolation_level=None)
        ) as connection:
            return connection.execute(statement).fetchall()

    def signal_processes(self, named, number):
        """Signals this installation's processes whose command line holds the words."""
        listing = subprocess.check_output(["ps", "-Aww", "-o", "pid=,pgid=,command="], text=True)
        groups = {str(process.pid) for process in self.started}
        rows = (line.split(maxsplit=2) for line in listing.splitlines())
        found = [int(pid) for pid, group, command in rows if group in groups and named in command]
        assert found, f"No process named {named}"
        for pid in found:
            with suppress(ProcessLookupError):
                os.kill(pid, number)

    def stop(self):
        if self.server:
            self.server.terminate()
            self.server.wait(PATIENCE_SECONDS)

    def remove(self):
        for process in self.started:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        for service in filter(None, (self.redis, self.database)):
            service.remove()

    @property
    def printed_password(self):
        return re.search(r"password: (\S+)", self.log.read_text())[1]

    def _skip_migrating(self, command="", *arguments):
        """A first command that would only begin by making the tables gets a copy of them."""
        if self.may_skip_migrating and command in ("serve", "web", "token"):
            migrated = _migrated_installation(embedded=not self.database)
            if self.database:
                self.database.become_a_copy_of(migrated.database)
            else:
                (self.folder / "data").mkdir(exist_ok=True)
                for file in migrated.folder.glob("data/srel.sqlite3*"):
                    shutil.copy(file, self.folder / "data")
        self.may_skip_migrating = False

    def _healthy(self):
        assert self.server.poll() is None, self.log.read_text()
        try:
            return urllib.request.urlopen(f"{self.url}/healthz", timeout=2).status == 200
        except OSError:
            return False


@cache
def _migrated_installation(embedded):
    installation = Installation(tempfile.mkdtemp(prefix="srel-migrated-"), embedded)
    atexit.register(shutil.rmtree, installation.folder)
    atexit.register(installation.remove)
    outcome = installation.run("manage", "migrate")
    assert outcome.returncode == 0, outcome.stderr
    return installation


def add_people(installation, *usernames):
    """Adds users who can sign in, and returns their password."""
    password = "correct horse battery"
    script = f"for name in {usernames!r}: User.objects.create_user(name, password={password!r})"
    outcome = installation.run("manage", "shell", "-c", script)
    assert outcome.returncode == 0, outcome.stderr
    return password


@pytest.fixture
def installation(tmp_path):
    installation = Installation(tmp_path)
    yield installation
    installation.remove()


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """One `srel serve --demo` for all browser tests. A test that writes makes its own project."""
    installation = Installation(tmp_path_factory.mktemp("site"))
    try:
        yield installation.serve("--demo")
    finally:
        installation.remove()


@pytest.fixture
def open_page(site):
    """`open_page()` is a tab signed in as admin; `open_page(None)` is signed out. Console errors fail the test."""
    from playwright.sync_api import expect, sync_playwright

    names = (os.environ.get("SREL_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if not executable:
        unavailable("Chromium is not installed. Put it on the PATH, or set SREL_CHROMIUM.")
    expect.set_options(timeout=PATIENCE_SECONDS * 1000 / 2)
    problems = []
    # Playwright runs an event loop, in which Django refuses queries, so it must not outlive its test.
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=CHROMIUM_FLAGS)

        def open_tab(username="admin", password=None, **context_options):
            page = browser.new_context(base_url=site.url, **context_options).new_page()
            page.set_default_timeout(PATIENCE_SECONDS * 1000 / 2)
            page.on("pageerror", lambda error: problems.append(str(error)))
            page.on("console", lambda message: message.type == "error" and problems.append(message.text))
            if username:
                page.goto("/accounts/login/")
                page.get_by_label("Username").fill(username)
                page.get_by_label("Password").fill(password or site.printed_password)
                page.get_by_role("button", name="Sign in").click()
                page.wait_for_url(f"{site.url}/")
            return page

        yield open_tab
        browser.close()
    assert problems == []


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    if not ON_POSTGRES:
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("services")])
        items[:] = [item for item in items if not item.get_closest_marker("services")]
    for item in items:
        if {"site", "installation", "sqlite_installation"} & set(item.fixturenames):
            item.add_marker(pytest.mark.processes)
        stores = {"installation", "db", "transactional_db"} & set(item.fixturenames)
        if (stores or item.get_closest_marker("django_db")) and not item.get_closest_marker("once"):
            item.add_marker(pytest.mark.database)
        if "site" in item.fixturenames:  # on one test process, so that one server is enough
            item.add_marker(pytest.mark.xdist_group("site"))
