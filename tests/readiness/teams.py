"""A simulated team that works through the API, with the real analysis behind its verdict."""

from datetime import UTC, datetime, time, timedelta

import numpy as np
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.defects.models import Defect, Occurrence
from apps.defects.services import reserve_numbers
from apps.projects.signals import announce
from apps.testruns.models import TestRun

BASE = "/api/v1/projects/apollo/"


class Team:
    def __init__(self, project, client, committed, run_jobs, seed=0):
        self.project, self.client, self.committed, self.run_jobs = project, client, committed, run_jobs
        self.random, self.today, self.builds = np.random.default_rng(seed), project.today(), 0
        self.severities = {row.name: row for row in project.severities.all()}

    def day(self, ago):
        return self.today - timedelta(int(ago))

    def moment(self, ago):
        return datetime.combine(self.day(ago), time(0), UTC)

    def send(self, method, path, **fields):
        with self.committed():
            response = getattr(self.client, method)(BASE + path, fields)
        assert response.status_code < 300, response.text
        return response.json() if response.content else None

    def release(self, name="2.0", **fields):
        return self.send("post", "releases/", name=name, **fields)["id"]

    def objective(self, release, failures, exposure=100, **fields):
        return self.send(
            "post", "objectives/", release=release, failures=failures, exposure=exposure, **fields
        )

    def runs(self, release, days_ago, hours=8, **fields):
        fields = {"kind": "load", "cases_run": 100, "cases_passed": 100} | fields
        TestRun.objects.bulk_create(
            TestRun(project=self.project, release_id=release, ran_on=self.day(ago), exposure=hours, **fields)
            for ago in days_ago
        )

    def defects(self, release, days_ago, severity="Minor", *, fixed=True):
        days_ago = list(days_ago)
        closed = {"status": "closed", "resolution": "fixed"} if fixed else {}
        return Defect.objects.bulk_create(
            Defect(
                project=self.project,
                number=number,
                title="It fails",
                release_id=release,
                severity=self.severities[severity],
                found_at=self.moment(ago),
                closed_at=self.moment(max(ago - 1, 0)) if fixed else None,
                **closed,
            )
            for number, ago in zip(reserve_numbers(self.project, len(days_ago)), days_ago, strict=True)
        )

    def recurrences(self, defects, days_ago):
        Occurrence.objects.bulk_create(
            Occurrence(defect=defects[turn % len(defects)], occurred_at=self.moment(ago))
            for turn, ago in enumerate(days_ago)
        )

    def spread(self, count, first_ago, last_ago=0):
        return self.random.integers(last_ago, first_ago + 1, count)

    def healthy(self, release, size=90, *, ended_ago=0, fixed=True):
        """Ten weeks of load test, eight hours a day, in which the failure rate falls by e⁴·⁵ to about a tenth
        of the objective. Returns the defects."""
        self.objective(release, size / 15)
        self.runs(release, range(ended_ago, ended_ago + 70))
        shares = (np.arange(size) + self.random.random(size)) / size
        days = np.floor(-np.log1p(-shares * (1 - np.exp(-4.5))) / 4.5 * 70)
        return self.defects(release, ended_ago + 69 - days, fixed=fixed)

    def build(self, release_name, cases=80, failed=0, seconds=1.0, ago=0, **fields):
        """Posts a JUnit report as the offered command does."""
        self.builds += 1
        body = "".join(
            f'<testcase name="t{number}" time="{seconds}">{"<failure/>" * (number < failed)}</testcase>'
            for number in range(cases)
        )
        report = SimpleUploadedFile(
            "junit.xml", f'<testsuite name="build {self.builds}">{body}</testsuite>'.encode()
        )
        fields = {"file": report, "release": release_name, "ran_on": self.day(ago)} | fields
        with self.committed():
            response = self.client.post(f"{BASE}test-runs/reports/", fields, format="multipart")
        assert response.status_code == 201, response.text
        return response.json()["run"]

    def settle(self):
        with self.committed():
            announce(Defect, self.project.pk)
        self.run_jobs()

    def readiness(self, release):
        self.settle()
        answer = self.send("get", f"releases/{release}/readiness/")
        return answer | {"gates": {gate["key"]: gate for gate in answer["gates"]}}

    def verdict(self, release):
        return self.readiness(release)["verdict"]

    def blockers(self, release):
        return " ".join(blocker["finding"] for blocker in self.readiness(release)["blockers"])
