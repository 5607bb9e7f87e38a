"""Ask a running SRel whether a release is ready. Exits 0 if it is, 1 if not, 3 for insufficient evidence."""

import json
import os
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path
from urllib.parse import quote

from apps.core.errors import InputError
from srelsite.commands.gate.output import Answer, as_markdown, as_text
from srelsite.commands.gate.server import ProjectClient

EXIT_STATUS = {"ready": 0, "not-ready": 1, "insufficient-evidence": 3}
_STANDARD_OUTPUT = "-"
_POLL_SECONDS = 1


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--url", default=os.environ.get("SREL_URL"), help="the server (default: SREL_URL)")
    parser.add_argument("--token", help="an API token (default: SREL_TOKEN, which other users cannot see)")
    parser.add_argument("--project", required=True, metavar="SLUG")
    parser.add_argument("--release", required=True, metavar="NAME", help="its name or, failing that, its id")
    parser.add_argument(
        "--wait",
        type=int,
        default=120,
        metavar="SECONDS",
        help="for analyses under way, and as long again for --sync (default: %(default)s)",
    )
    parser.add_argument(
        "--allow-waivers", action="store_true", help="exit 0 too if a sign-off waives every gate that blocks"
    )
    parser.add_argument("--json", action="store_true", help="print the API's answer")
    parser.add_argument(
        "--sync", action="store_true", help="first fetch what has changed in the project's trackers"
    )
    parser.add_argument(
        "--markdown",
        nargs="?",
        const=_STANDARD_OUTPUT,
        metavar="FILE",
        help="print the result as Markdown or, with FILE, add it to that file",
    )


def run(arguments: Namespace) -> int:
    if arguments.json and arguments.markdown == _STANDARD_OUTPUT:
        raise InputError("--json and --markdown cannot both be printed. Give --markdown a file.")
    token = arguments.token or os.environ.get("SREL_TOKEN", "")
    server = ProjectClient(arguments.url, token, arguments.project)
    release = server.release_id(arguments.release)
    unsynced = _sync(server, arguments.wait) if arguments.sync else []
    deadline = time.monotonic() + arguments.wait
    while (answer := server.ask(f"releases/{release}/readiness/", "verdict"))[
        "refreshing"
    ] and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
    if unsynced:
        _withhold(answer, unsynced)
    _write(
        answer,
        arguments,
        f"{server.url}/projects/{quote(arguments.project, safe='')}/readiness/{release}/",
    )
    blocking = [gate for gate in answer["gates"] if gate["status"] in ("fail", "unknown")]
    if arguments.allow_waivers and not unsynced and blocking and all(gate["waiver"] for gate in blocking):
        return 0
    return EXIT_STATUS[answer["verdict"]]


def _sync(server: ProjectClient, seconds: int) -> list[str]:
    """Returns a sentence for each connection that did not get up to date."""
    started = [row for row in server.list_all("connections/") if row["status"] != "not-started"]
    if not started:
        raise InputError("The project is connected to no tracker, so there is nothing for --sync to fetch.")
    problems = [f"{row['name']} is paused." for row in started if row["paused"]]
    jobs = [
        server.ask(f"connections/{row['id']}/sync/", "status", "POST") for row in started if not row["paused"]
    ]
    deadline = time.monotonic() + seconds
    for job in jobs:
        while job["status"] in ("queued", "running") and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            job = server.ask(f"jobs/{job['id']}/", "status")
        if job["status"] != "done":
            endings = {"failed": f"failed. {job['error']}", "cancelled": "was cancelled."}
            problems.append(
                f"{job['label']} {endings.get(job['status'], f'did not end within {seconds} s.')}"
            )
    return problems


def _withhold(answer: Answer, unsynced: list[str]) -> None:
    """The server trusts a sync of some minutes ago, but the caller has asked for a newer one."""
    answer["when"] = [*unsynced, *answer["when"]]
    if answer["verdict"] == "ready":
        answer["verdict"] = "insufficient-evidence"
        answer["headline"] = "Not enough evidence: the tracker's latest changes are not known."


def _write(answer: Answer, arguments: Namespace, page: str) -> None:
    if arguments.markdown == _STANDARD_OUTPUT:
        print(as_markdown(answer, page), end="")
        return
    print(json.dumps(answer) if arguments.json else as_text(answer))
    if arguments.markdown is not None:
        try:
            with Path(arguments.markdown).open("a", encoding="utf-8") as file:
                file.write(f"\n{as_markdown(answer, page)}")
        except OSError as error:
            raise InputError(f"Cannot write to “{arguments.markdown}”: {error.strerror}.") from error
