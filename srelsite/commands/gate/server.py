"""One project of a running SRel, through its API."""

import json
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit
from urllib.request import Request, urlopen

from apps.core.errors import InputError

_REFUSALS = {
    401: "The server does not know this token, or it has been revoked.",
    403: "The token's user may only read this project. Asking for a sync needs a member's or a manager's token.",
    404: "There is no such project at this address, or the token's user is not a member of it.",
}


class ProjectClient:
    def __init__(self, url: str | None, token: str, slug: str) -> None:
        if not url or not url.startswith(("http://", "https://")):
            raise InputError("Give the server's address, beginning with http:// or https://.", option="url")
        if not token.strip():
            raise InputError("There is no API token in SREL_TOKEN.", option="token")
        self.url, self.token = url.rstrip("/"), token.strip()
        self.base = f"{self.url}/api/v1/projects/{quote(slug, safe='')}/"

    def list_all(self, path: str) -> list[dict[str, Any]]:
        rows, page = [], 1
        while True:
            answer = self.ask(f"{path}?page_size=1000&page={page}", "results")
            rows += answer["results"]
            if not answer["next"]:
                return rows
            page += 1

    def release_id(self, name: str) -> int:
        releases = self.list_all("releases/")
        ids = {str(r["id"]): r["id"] for r in releases} | {r["name"].casefold(): r["id"] for r in releases}
        if name.casefold() not in ids:
            names = ", ".join(release["name"] for release in releases[:20]) or "none"
            raise InputError(f"The project has no release {name!r}. It has: {names}.")
        return int(ids[name.casefold()])

    def ask(self, path: str, expected_key: str, method: str = "GET") -> dict[str, Any]:
        try:
            request = Request(self.base + path, method=method)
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
