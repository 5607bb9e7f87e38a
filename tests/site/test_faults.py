"""Real processes, killed in the middle of their work."""

import itertools
import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException

import numpy as np
import pytest

from tests.live import wait_for

FAILURES, ROWS = 3000, 10_000  # enough that a job is still running when the signal comes
TIMES = "\n".join(["failure time", *map(str, -np.log1p(-(np.arange(FAILURES) + 0.5) / (1.2 * FAILURES)))])
EXPORT = "\n".join(["Key,Title", *(f"BUG-{number},Defect {number}" for number in range(ROWS))])


@pytest.fixture
def api(installation):
    installation.environment |= {"SREL_JOB_LOST_AFTER": "4", "SREL_WORKER_PROCESSES": "1"}
    api = installation.serve().client()
    api.post("projects/", slug="shop", name="Shop")
    return api


def start_fit(api):
    dataset = api.upload("projects/shop/datasets/", "soak.csv", TIMES, name="Soak", seed=7)["id"]
    return dataset, api.get(f"projects/shop/datasets/{dataset}/analysis/")["job"]


def start_import(api):
    return api.upload("projects/shop/defect-imports/", "export.csv", EXPORT)["id"]


def wait_until(installation, job, status):
    def reached():
        ((now, error),) = installation.query(f"SELECT status, error FROM jobs_job WHERE id = {job}")
        assert now == status or now in ("queued", "running"), error or f"The job is already {now}"
        return now == status

    wait_for(reached, f"job {job} to be {status}")


def assert_fitted_once(installation, dataset):
    assert installation.query(f"SELECT COUNT(*) FROM reliability_analysis WHERE dataset_id = {dataset}") == [
        (1,)
    ]


def assert_imported_once(installation):
    counts = "SELECT COUNT(*), COUNT(DISTINCT external_key) FROM defects_defect WHERE external_key != ''"
    assert installation.query(counts) == [(ROWS, ROWS)]


def attempts(installation, job):
    return installation.query(f"SELECT attempt FROM jobs_job WHERE id = {job}")[0][0]


def test_a_fit_and_an_import_each_finish_once_after_their_worker_is_killed(installation, api):
    dataset, fit = start_fit(api)
    wait_until(installation, fit, "running")
    installation.signal_processes("--queues=quick", signal.SIGKILL)
    importing = start_import(api)
    wait_until(installation, importing, "running")
    installation.signal_processes("--queues=long", signal.SIGKILL)

    for job in (fit, importing):
        wait_until(installation, job, "done")
        assert attempts(installation, job) > 1
    assert_fitted_once(installation, dataset)
    assert_imported_once(installation)


def test_killing_all_of_it_loses_no_acknowledged_write_and_no_job(installation, api):
    acknowledged = []

    def log_until_refused(writer):
        for count in itertools.count():
            try:
                defect = api.post("projects/shop/defects/", title=f"Writer {writer}, defect {count}")
            except (OSError, HTTPException, json.JSONDecodeError):
                return
            acknowledged.append((defect["number"], defect["title"]))

    with ThreadPoolExecutor() as pool:
        writers = [pool.submit(log_until_refused, writer) for writer in range(3)]
        try:
            wait_for(lambda: len(acknowledged) > 10, "some writes")
            importing = start_import(api)
            wait_until(installation, importing, "running")
            dataset, fit = start_fit(api)
            assert not any(writer.done() for writer in writers)
        finally:
            os.killpg(installation.server.pid, signal.SIGKILL)
    installation.server.wait()

    installation.serve()
    for job in (fit, importing):
        wait_until(installation, job, "done")
    assert set(acknowledged) <= set(installation.query("SELECT number, title FROM defects_defect"))
    assert len(dict(acknowledged)) == len(acknowledged)
    assert_fitted_once(installation, dataset)
    assert_imported_once(installation)


@pytest.mark.services
def test_logging_goes_on_while_redis_is_down_and_its_jobs_finish_once_it_is_back_empty(installation, api):
    early, before = start_fit(api)
    # By now the busy worker holds a further message, which it must let go of without the broker.
    wait_for(lambda: installation.query("SELECT 1 FROM jobs_part WHERE outcome != ''"), "part of the fit")
    installation.redis.remove()
    assert api.post("projects/shop/defects/", title="Logged without a broker")["number"] == 1
    (late, during), importing = start_fit(api), start_import(api)
    wait_until(installation, before, "done")
    assert attempts(installation, during) == attempts(installation, importing) == 0

    installation.redis.start()
    for job in (during, importing):
        wait_until(installation, job, "done")
    assert_fitted_once(installation, early)
    assert_fitted_once(installation, late)
    assert_imported_once(installation)


@pytest.mark.services
def test_several_workers_give_one_processs_result_and_a_stuck_import_holds_up_no_fit(installation, tmp_path):
    api = installation.serve(command="web").client()
    for _ in range(2):
        installation.start("worker")
    api.post("projects/", slug="shop", name="Shop")
    importing = start_import(api)
    wait_until(installation, importing, "running")
    installation.signal_processes("--queues=long", signal.SIGSTOP)

    dataset, fit = start_fit(api)
    shared_out = "SELECT COUNT(*) > 1 FROM jobs_part WHERE taken AND outcome = ''"
    wait_for(lambda: installation.query(shared_out)[0][0], "two workers to be at the same analysis")
    wait_until(installation, fit, "done")
    (tmp_path / "soak.csv").write_text(TIMES)
    alone = json.loads(installation.run("analyse", tmp_path / "soak.csv", "--seed", 7, "--json").stdout)
    together = api.get(f"projects/shop/datasets/{dataset}/analysis/")["result"]
    assert [together[key] for key in ("models", "forecast")] == [alone[key] for key in ("models", "forecast")]

    installation.signal_processes("--queues=long", signal.SIGCONT)
    wait_until(installation, importing, "done")
    assert_imported_once(installation)


@pytest.mark.services
def test_the_deployment_check_is_clean_behind_a_tls_proxy(installation):
    installation.environment["SREL_BASE_URL"] = "https://srel.example.com"
    outcome = installation.run("manage", "check", "--deploy", "--fail-level", "WARNING")
    assert (outcome.returncode, outcome.stderr) == (0, "")
