"""Gives each report an identity that is unique in its file, and the same when the file comes again."""

import hashlib
import re
from collections import Counter
from datetime import time

from apps.defects.importing.reading.cells import CellReader
from apps.defects.importing.reading.fields import Fault, Report, name_key
from apps.defects.importing.reading.rows import LONGEST_KEY

_REPOSITORY = re.compile(r"https?://[^/]+/(?:repos/)?(.+?)/(?:-/)?(?:issues|work_items)/\d+$")


def identify(reports: list[Report], cells: CellReader, prefix: str) -> tuple[list[Report], list[Fault]]:
    """The reports with each key once, and the rows whose key is wrong."""
    if cells.table.tracker.numbers_by_repository:
        _name_repositories(reports)
    faults = []
    kept: dict[tuple[str, str], Report] = {}
    alike: Counter[str] = Counter()
    for report in reports:
        if report.external_key:
            report.external_key = prefix + report.external_key
        else:
            alike[likeness := _likeness(report)] += 1
            digest = hashlib.sha256(f"{prefix}\n{alike[likeness]}\n{likeness}".encode())
            report.fingerprint = digest.hexdigest()[:32]
        if report.duplicate_of and report.number is None:
            report.duplicate_of = prefix + report.duplicate_of
        identity = (report.external_key, report.fingerprint)
        first = kept.setdefault(identity, report)
        if len(report.external_key) > LONGEST_KEY:
            cause = f"with its prefix the key has over {LONGEST_KEY} characters."
            faults.append(Fault.on(report.sheet, report.row, "", cause))
        elif not _are_one(first, report, cells.table.tracker.free_form):
            cause = f"{first.place} has the same key, “{report.external_key}”, for another defect."
            faults.append(Fault.on(report.sheet, report.row, "", cause))
        elif first is not report and not cells.is_later(first.last_change, report.last_change):
            kept[identity] = report  # joined exports overlap, and the newer copy stands
    return list(kept.values()), faults


def name_sheets(reports: list[Report]) -> bool:
    """Where each sheet numbers its defects from 1, its name goes before their keys. Says whether it did."""
    first: dict[str, Report] = {}
    pairs = (
        (first.setdefault(each.external_key, each), each)
        for each in reports
        if each.sheet and each.external_key
    )
    if all(one.sheet == other.sheet or _are_one(one, other, by_hand=True) for one, other in pairs):
        return False
    for report in reports:
        report.external_key = report.external_key and f"{report.sheet}/{report.external_key}"
        report.duplicate_of = report.duplicate_of and f"{report.sheet}/{report.duplicate_of}"
    return True


def _are_one(first: Report, second: Report, by_hand: bool) -> bool:
    """A tracker's defect may be renamed between two exports. In a log, many are found on the same day."""
    if first.shown_title == second.shown_title or (not by_hand and first.title == second.title):
        return True
    is_same_time = first.found_at and first.found_at == second.found_at
    return bool(is_same_time and not (by_hand and first.found_at.time() == time()))


def _likeness(report: Report) -> str:
    """What stays the same while a defect is worked on."""
    when = f"{report.found_at:%Y-%m-%d %H:%M}" if report.found_at else ""
    if report.number and when:
        return f"{report.number}\n{when}"
    return f"{name_key(report.shown_title)}\n{when or name_key(report.description)}"


def _name_repositories(reports: list[Report]) -> None:
    """Each repository numbers its issues from 1, so a file that spans several needs longer keys."""
    found = [(report, match[1]) for report in reports if (match := _REPOSITORY.match(report.external_url))]
    if len({repository for _, repository in found}) > 1:
        for report, repository in found:
            report.external_key = report.external_key and f"{repository}#{report.external_key}"
