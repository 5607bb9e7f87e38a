"""Ask a running SRel whether a release is ready. Exits 0 if it is, 1 if not, 3 for insufficient evidence."""

import json
import os
import re
import time
from argparse import ArgumentParser, Namespace
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit
from urllib.request import Request, urlopen

from apps.core.errors import InputError

EXIT_STATUS = {"ready": 0, "not-ready": 1, "insufficient-evidence": 3}
_MARKS = {"pass": "pass", "fail": "FAIL", "unknown": "NO EVIDENCE", "not-applicable": "n/a"}
_ISSUES_SHOWN = 20
_REFUSALS = {
    401: "The server does not know this token, or it has been revoked.",
    404: "There is no such project at this address, or the token's user is not a member of it.",
}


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
        help="for analyses under way (default: %(default)s)",
    )
    parser.add_argument(
        "--allow-waivers", action="store_true", help="exit 0 too if a sign-off waives every gate that blocks"
    )
    parser.add_argument("--json", action="store_true", help="print the API's answer")


def run(arguments: Namespace) -> int:
    server = _Project(arguments.url, arguments.token or os.environ.get("SREL_TOKEN", ""), arguments.project)
    path = f"releases/{server.release_id(arguments.release)}/readiness/"
    deadline = time.monotonic() + arguments.wait
    while (answer := server.get(path, "verdict"))["refreshing"] and time.monotonic() < deadline:
        time.sleep(1)
    print(json.dumps(answer) if arguments.json else _in_words(answer))
    blocking = [gate for gate in answer["gates"] if gate["status"] in ("fail", "unknown")]
    if arguments.allow_waivers and blocking and all(gate["waiver"] for gate in blocking):
        return 0
    return EXIT_STATUS[answer["verdict"]]


def _in_words(answer: dict[str, Any]) -> str:
    """A server of an earlier version sends its gates alone."""
    lines = [answer["headline"], *answer["when"]]
    blockers = answer.get("blockers", [])
    held = {key for blocker in blockers for key in blocker["gates"]}
    for gate in (*blockers, *(gate for gate in answer["gates"] if gate["key"] not in held)):
        title = f"{gate['title']} ({gate['requirement']})" if gate["requirement"] else gate["title"]
        waiver = f" Waived: {gate['waiver']}" if gate["waiver"] else ""
        lines.append(f"  {_MARKS[gate['status']]:<12}{title}: {gate['finding']}{waiver}")
    lines += [*answer.get("rests_on", ()), *(caution["text"] for caution in answer.get("cautions", ()))]
    if issues := answer.get("known_issues"):
        lines.append(f"Known issues: {len(issues):,}")
        lines += [
            f"  #{issue['number']} {issue['title']} ({issue['severity']}): {issue['decision']}"
            for issue in issues[:_ISSUES_SHOWN]
        ]
    return "\n".join(
        re.sub(r"[\x00-\x1f\x7f]+", " ", line) for line in lines
    )  # users' text stays on its line


class _Project:
    def __init__(self, url: str | None, token: str, slug: str) -> None:
        if not url or not url.startswith(("http://", "https://")):
            raise InputError("Give the server's address, beginning with http:// or https://.", option="url")
        if not token.strip():
            raise InputError("There is no API token in SREL_TOKEN.", option="token")
        self.url, self.token = url.rstrip("/"), token.strip()
        self.base = f"{self.url}/api/v1/projects/{quote(slug, safe='')}/"

    def release_id(self, name: str) -> int:
        releases, page = [], 1
        while True:
            answer = self.get(f"releases/?page_size=1000&page={page}", "results")
            releases += answer["results"]
            if not answer["next"]:
                break
            page += 1
        ids = {str(r["id"]): r["id"] for r in releases} | {r["name"].casefold(): r["id"] for r in releases}
        if name.casefold() not in ids:
            names = ", ".join(release["name"] for release in releases[:20]) or "none"
            raise InputError(f"The project has no release {name!r}. It has: {names}.")
        return int(ids[name.casefold()])

    def get(self, path: str, expected_key: str) -> dict[str, Any]:
        try:
            request = Request(self.base + path)
            request.add_unredirected_header("Authorization", f"Bearer {self.token}")  # for this server alone
            with urlopen(request, timeout=60) as response:
                content = response.read()
        except HTTPError as error:
            if error.url != self.base + path:
                raise InputError(
                    f"{self.url} redirects to {urlsplit(error.url).netloc}.", option="url"
                ) from error
            raise InputError(
                _REFUSALS.get(error.code, f"The server answered {error.code} {error.reason}.")
            ) from error
        except (OSError, HTTPException) as error:
            raise InputError(f"Cannot reach {self.url}: {getattr(error, 'reason', error)}.") from error
        except ValueError as error:  # its text may hold the token
            raise InputError("The address or the token holds a character that cannot be sent.") from error
        try:
            answer = json.loads(content)
        except ValueError:
            answer = None
        if not isinstance(answer, dict) or expected_key not in answer:
            raise InputError(f"What answers at {self.url} is not SRel.", option="url")
        return answer
