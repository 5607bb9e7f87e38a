from datetime import timedelta

from apps.connections.models import Connection
from apps.connections.watching import watch_connections
from apps.inbox.models import Kind, Notice
from apps.jobs.models import Job
from apps.jobs.running import run_job
from apps.projects.models import Release
from apps.readiness.choosing import choose_gates

API = "/api/v1/projects/apollo/"


class Following:
    """A project connected to a tracker through the API, whose release has one gate: no critical defect is open."""

    has_gates = False

    def __init__(self, project, client, committed, server):
        self.project, self.client, self.committed, self.server = project, client, committed, server

    def connect(self, **changes):
        server = self.server
        given = {
            "tracker": server.slug,
            "url": server.url,
            "remote_project": server.project,
            "token": server.token,
        }
        answer = self.client.post(f"{API}connections/", given | changes)
        assert answer.status_code == 201, answer.json()
        self.id = answer.json()["id"]
        self.address, self.page = f"{API}connections/{self.id}/", f"/projects/apollo/connections/{self.id}/"
        return self

    @property
    def connection(self):
        return Connection.objects.get(pk=self.id)

    def get(self, path=""):
        return self.client.get(self.address + path).json()

    def send(self, path="", method="post", **fields):
        with self.committed():
            return getattr(self.client, method)(self.address + path, fields)

    def take_turn(self):
        with self.committed():
            run_job(self.connection.job_id)
        return self.connection.job

    def finish(self):
        for _ in range(100):
            if not (job := self.take_turn()).is_active:
                return job
        raise AssertionError(f"The sync does not end: {job.step}")

    def sync(self, **fields):
        assert self.send("sync/", **fields).status_code == 202
        return self.finish()

    def changes(self):
        """Syncs, and gives the counts that are not zero."""
        job = self.sync()
        assert job.status == "done", job.error
        return {
            name: count for name, count in job.result.items() if count and name not in ("format", "conflicts")
        }

    def let_pass(self, **span):
        """Moves what the connection has done into the past, and lets the clock's task look at it."""
        connection, span = self.connection, timedelta(**span)
        for name in ("synced_at", "next_sync_at", "requested_at", "compared_at", "not_before"):
            setattr(connection, name, (moment := getattr(connection, name)) and moment - span)
        connection.save()
        for job in Job.objects.filter(subject=connection.subject):
            job.created_at, job.finished_at = (
                job.created_at - span,
                job.finished_at and job.finished_at - span,
            )
            job.save()
        with self.committed():
            watch_connections()

    def titles(self, **filters):
        return sorted(self.project.defects.filter(**filters).values_list("title", flat=True))

    def readiness(self):
        release, _ = Release.objects.get_or_create(project=self.project, name="2.0")
        if not self.has_gates:
            choose_gates(release, {"open-critical": 0})
            self.has_gates = True
        return self.client.get(f"{API}releases/{release.pk}/readiness/").json()

    def verdict(self):
        return self.readiness()["verdict"]

    def notices(self):
        return list(Notice.objects.filter(kind=Kind.SYNC).order_by("pk").values_list("text", flat=True))
