"""GitHub and GitLab plan with milestones and ship with releases, and page both by links."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from apps.defects.importing.reading.remote.api import Raw, objects
from apps.defects.importing.reading.remote.client import Client
from apps.defects.importing.reading.remote.errors import TrackerError
from apps.defects.importing.reading.remote.results import RemoteVersion


def linked_rows(client: Client, path: str, *, optional: bool = False, **params: Any) -> Iterator[Raw]:
    """`optional` is for a list that the token may have no right to."""
    reply = client.get(path, {"per_page": 100, **params}, allow=(403, 404) if optional else ())
    followed = set()
    while reply.ok:
        yield from objects(reply.data)
        if not reply.next_url:
            return
        if reply.next_url in followed:
            raise TrackerError(f"{client.tracker} sends the same page again and again.")
        followed.add(reply.next_url)
        reply = client.follow(reply.next_url)


def with_releases(
    milestones: Iterable[RemoteVersion], releases: Iterable[RemoteVersion]
) -> list[RemoteVersion]:
    """The release v1.2 says when the milestone 1.2 shipped. One without a milestone is only a tag."""
    versions = list(milestones)
    places = {_bare(version.name): place for place, version in enumerate(versions)}
    for release in releases:
        if (place := places.get(_bare(release.name))) is None:
            versions.append(replace(release, is_release=False))
        else:
            versions[place] = replace(versions[place], released=True, released_on=release.released_on)
    return versions


def _bare(name: str) -> str:
    return name.strip().lower().removeprefix("v")
