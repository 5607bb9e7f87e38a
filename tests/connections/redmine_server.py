"""Debian's Redmine, with a database, a log and a port of its own."""

import os
import secrets
import shutil
import subprocess
from pathlib import Path

import requests

from tests.servers import PATIENCE_SECONDS, free_port, unavailable, wait_for

HOME = Path("/usr/share/redmine")
# One process does it all, since Rails is slow to load.
_SCRIPT = """
ActiveRecord::Migration.verbose = false
ActiveRecord::Base.connection.migration_context.migrate
ActiveRecord::Base.descendants.each(&:reset_column_information)
Redmine::DefaultData::Loader.load("en")
Setting.rest_api_enabled = "1"
admin = User.find_by_login("admin")
admin.update_column(:must_change_passwd, false)
File.write(ENV["KEY_FILE"], admin.api_key)
Rack::Handler.get("webrick").run(Rails.application, Host: "127.0.0.1", Port: ENV["PORT"].to_i)
"""


class Redmine:
    def __init__(self, folder, port=None):
        if not (HOME.is_dir() and shutil.which("ruby")):
            unavailable("Redmine is not installed. Debian's packages are redmine and redmine-sqlite.")
        self.folder, port = Path(folder), port or free_port()
        self.url, self.log = f"http://127.0.0.1:{port}", self.folder / "server.log"
        self._write_settings()
        environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(self.folder),
            "LANG": "C.UTF-8",
            "RAILS_ENV": "production",
            "BUNDLE_GEMFILE": str(self.folder / "Gemfile"),
            # Debian looks for an instance's files at this path below its folder of instances.
            "REDMINE_INSTANCE": "../" * len((HOME / "instances").parts) + str(self.folder),
            "KEY_FILE": str(self.folder / "key"),
            "PORT": str(port),
        }
        with self.log.open("w") as log:
            command = ["ruby", "bin/rails", "runner", _SCRIPT]
            self.process = subprocess.Popen(command, cwd=HOME, env=environment, stdout=log, stderr=log)

    def _write_settings(self):
        for name in ("config", "log", "tmp", "files"):
            (self.folder / name).mkdir(parents=True)
        database = f"production:\n  adapter: sqlite3\n  database: {self.folder / 'redmine.sqlite3'}\n"
        (self.folder / "config/database.yml").write_text(database)
        (self.folder / "config/secret_key.txt").write_text(secrets.token_hex(32))
        (self.folder / "Gemfile").write_text(f'eval_gemfile "{HOME}/Gemfile"\ngem "webrick"\n')

    def wait(self):
        wait_for(self._answers, "Redmine")
        self.key = (self.folder / "key").read_text()
        return self

    def _answers(self):
        assert self.process.poll() is None, self.log.read_text()
        try:
            return requests.get(self.url, timeout=PATIENCE_SECONDS).ok
        except requests.ConnectionError:
            return False

    def send(self, method, path, **body):
        headers = {"X-Redmine-API-Key": self.key}
        reply = requests.request(
            method, f"{self.url}/{path}.json", json=body or None, headers=headers, timeout=PATIENCE_SECONDS
        )
        assert reply.ok, (reply.status_code, reply.text[:300])
        return reply.json() if reply.text.strip() else None

    def remove(self):
        self.process.kill()
        self.process.wait()
