"""The critical and major defects that a release ships unfixed, or that were argued away."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime, time, timedelta
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.utils.text import Truncator

from apps.accounts.models import User
from apps.defects.importing import priorities
from apps.defects.models import Change, Comment, Decision, Defect, Severity
from apps.defects.models.decisions import LONGEST_REASON
from apps.projects.caching import cached
from apps.readiness.facts import Facts
from apps.readiness.results import KnownIssue

SERIOUS = (Severity.Level.CRITICAL, Severity.Level.MAJOR)
_MAX_IDS_SENT = 900  # SQLite limits the parameters of a query
_VIA_TRACKER = ("import", "sync")


class Kind(StrEnum):
    OPEN = "open"
    ACCEPTED = "accepted"
    DEFERRED = "deferred"
    FIXED_LATER = "fixed-later"
    WONT_FIX = "wont-fix"
    DOWNGRADED = "downgraded"
    NOT_REPRODUCIBLE = "not-reproducible"


KIND_LABELS = {
    Kind.OPEN: "still open",
    Kind.ACCEPTED: "accepted",
    Kind.DEFERRED: "deferred",
    Kind.FIXED_LATER: "fixed only in a later release",
    Kind.WONT_FIX: "will not be fixed",
    Kind.DOWNGRADED: "downgraded",
    Kind.NOT_REPRODUCIBLE: "not reproducible",
}


class _Decided(NamedTuple):
    by: int | None
    at: datetime | None
    reason: str | None = None
    via: str = ""
    old: str = ""
    new: str = ""


def known_issues(facts: Facts, tolerated: Collection[int]) -> list[KnownIssue]:
    """The gravest first. Open defects of the `tolerated` levels ship; the others still block the release."""
    name = ("known-issues", facts.release.pk, *map(int, tolerated))
    return cached(facts.project, name, lambda: _Finder(facts, tolerated).issues())


class _Finder:
    def __init__(self, facts: Facts, tolerated: Collection[int]) -> None:
        self.tolerated = tolerated
        self.facts, self.scope, self.release = facts, facts.scope, facts.release
        self.severities = {row.pk: row for row in facts.project.severities.all()}
        self.present = Defect.objects.in_project(facts.project).filter(self.scope.present).order_by()
        if self.release.released_on:
            self.present = self.present.exclude(
                found_at__gte=facts.report_rates.end_of(self.release.released_on)
            )

    def issues(self) -> list[KnownIssue]:
        if not (rows := self._rows()):
            return []
        decided = self._decisions([row["pk"] for row in rows])
        issues = []
        for row in rows:
            kind = self._kind(row)
            if kind:
                issues.append((kind, row, decided[kind].get(row["pk"])))
        people = User.objects.in_bulk({entry.by for *_, entry in issues if entry and entry.by})
        issues.sort(
            key=lambda issue: (self._level(issue[1]), list(Kind).index(issue[0]), -issue[1]["number"])
        )
        listing = self.facts.url("defects:list")
        return [self._issue(kind, row, entry, people, listing) for kind, row, entry in issues]

    def _level(self, row: dict[str, Any]) -> int:
        return self.facts.levels.get(row["severity"], len(Severity.Level) + 1)

    @cached_property
    def _began(self) -> datetime | None:
        """When work on the release began: at its start, or when the one before it shipped."""
        before = self.scope.shipped_before
        days: list[date] = list(
            filter(None, (self.release.starts_on, before[0].released_on if before else None))
        )
        return datetime.combine(min(days), time.min, self.facts.project.zone) if days else None

    def _during(self, moment: str, defect: str = "") -> Q:
        own = Q(**{f"{defect}release": self.release}) | Q(**{f"{defect}target_release": self.release})
        return own | Q(**{f"{moment}__gte": self._began}) if self._began else Q()

    @cached_property
    def _candidates(self) -> QuerySet[Defect]:
        serious = [pk for pk, severity in self.severities.items() if severity.level in SERIOUS]
        tolerated = [pk for pk in serious if self.severities[pk].level in self.tolerated]
        downgraded = Q(pk__in=self._severity_changes.values("defect"))
        ships = Q(severity__in=tolerated) | self.scope.deferred | self.scope.accepted | downgraded
        unfixed = (
            Q(ships, status__in=Defect.OPEN_STATUSES)
            | Q(resolution=Defect.Resolution.WONT_FIX)
            | Q(self.scope.deferred, resolution=Defect.Resolution.FIXED)
            | Q(self._during("closed_at"), resolution=Defect.Resolution.NOT_REPRODUCIBLE)
        )
        was_serious = Q(severity__in=serious) | downgraded
        return self.present.filter(unfixed, was_serious | Q(self.scope.accepted, severity=None))

    def _rows(self) -> list[dict[str, Any]]:
        columns = (
            "pk",
            "number",
            "title",
            "external_key",
            "severity",
            "resolution",
            "target_release",
            "closed_at",
        )
        # An index picks them out, so that only their own rows, with the long texts, are read.
        return list(Defect.objects.filter(pk__in=self._candidates.values("pk")).order_by().values(*columns))

    @cached_property
    def _severity_changes(self) -> QuerySet[Change]:
        serious = [severity.name for severity in self.severities.values() if severity.level in SERIOUS]
        changes = Change.objects.in_project(self.facts.project).filter(field="severity", old__in=serious)
        return changes.filter(self._during("created_at", "defect__")).exclude(
            via__in=(priorities.VIA, "removal")
        )  # these judged no defect

    @cached_property
    def _downgrades(self) -> dict[int, _Decided]:
        """For each defect, the last fall from a level above its present one."""
        levels = {severity.name: severity.level for severity in self.severities.values()}
        rows = self._severity_changes.values_list(
            "defect", "defect__severity", "author", "created_at", "via", "old", "new"
        )
        return {
            defect: _Decided(author, at, None, via, old, new)
            for defect, now, author, at, via, old, new in rows
            if levels[old] < self._level({"severity": now})
        }

    @cached_property
    def _acceptances(self) -> dict[int, _Decided]:
        rows = self.scope.acceptances.values_list("defect", "author", "created_at", "reason")
        return {defect: _Decided(author, at, reason) for defect, author, at, reason in rows}

    @cached_property
    def _later(self) -> dict[int, str]:
        return {release.pk: release.name for release in self.scope.later}

    def _kind(self, row: dict[str, Any]) -> Kind | None:
        level, is_downgraded = self._level(row), row["pk"] in self._downgrades
        if (
            row["pk"] in self._acceptances
            and not row["resolution"]
            and (level in SERIOUS or not is_downgraded)
        ):
            return Kind.ACCEPTED
        if level not in SERIOUS:
            return Kind.DOWNGRADED if is_downgraded else None
        if row["resolution"]:
            return (
                Kind.FIXED_LATER if row["resolution"] == Defect.Resolution.FIXED else Kind(row["resolution"])
            )
        if row["target_release"] in self._later:
            return Kind.DEFERRED
        return Kind.DOWNGRADED if is_downgraded else Kind.OPEN if level in self.tolerated else None

    def _decisions(self, found: list[int]) -> dict[Kind, dict[int, _Decided]]:
        ids: Any = found if len(found) <= _MAX_IDS_SENT else self._candidates.values("pk")
        changes: dict[str, dict[int, _Decided]] = {"target_release": {}, "resolution": {}}
        recorded = Change.objects.filter(defect__in=ids, field__in=list(changes))
        for field, defect, author, at, via in recorded.values_list(
            "field", "defect", "author", "created_at", "via"
        ):
            changes[field][defect] = _Decided(author, at, None, via)
        targets = changes["target_release"]
        deferrals = Decision.objects.filter(defect__in=ids, kind=Decision.Kind.DEFERRED)
        for defect, author, at, reason in deferrals.values_list("defect", "author", "created_at", "reason"):
            if defect in targets and targets[defect].via == "deferral":  # and nobody has moved it since
                targets[defect] = _Decided(author, at, reason)
        decided = {
            Kind.OPEN: {},
            Kind.ACCEPTED: self._acceptances,
            Kind.DEFERRED: targets,
            Kind.FIXED_LATER: targets,
            Kind.DOWNGRADED: self._downgrades,
            Kind.WONT_FIX: changes["resolution"],
            Kind.NOT_REPRODUCIBLE: changes["resolution"],
        }
        _add_comments(decided.values(), Comment.objects.filter(defect__in=ids))
        return decided

    def _issue(
        self, kind: Kind, row: dict[str, Any], decided: _Decided | None, people: dict[int, User], listing: str
    ) -> KnownIssue:
        target = self._later.get(row["target_release"])
        words = {
            Kind.DEFERRED: f"Deferred to {target}",
            Kind.FIXED_LATER: f"Fixed only in {target}",
            Kind.DOWNGRADED: f"Downgraded from {decided.old if decided else ''}",
        }
        from_tracker = (
            decided.via in _VIA_TRACKER if decided else bool(row["external_key"]) and kind is not Kind.OPEN
        )
        person = people.get(decided.by) if decided and decided.by else None
        moment = decided.at if decided and not from_tracker else row["closed_at"]
        return KnownIssue(
            id=row["pk"],
            number=row["number"],
            title=row["title"],
            external_key=row["external_key"],
            severity=str(self.severities.get(row["severity"], "Not set")),
            kind=kind.value,
            decision=words.get(kind) or KIND_LABELS[kind].capitalize(),
            target_release=target,
            decided_by="The tracker" if from_tracker else str(person) if person else None,
            decided_at=moment.isoformat() if moment else None,
            reason=decided.reason if decided else None,
            url=f"{listing}{row['number']}/",
        )


def _add_comments(decisions: Iterable[dict[int, _Decided]], comments: QuerySet[Comment]) -> None:
    """What somebody wrote within the hour of their own decision is taken as its reason."""
    by_defect: dict[int, list[Any]] = defaultdict(list)
    for defect, *comment in comments.values_list("defect", "author", "created_at", "text"):
        by_defect[defect].append(comment)
    for decided in decisions:
        for defect in decided.keys() & by_defect.keys():
            entry = decided[defect]
            texts = [
                text
                for author, at, text in by_defect[defect]
                if author == entry.by and abs(at - entry.at) <= timedelta(hours=1)
            ]
            if texts and not entry.reason:
                decided[defect] = entry._replace(reason=Truncator(texts[-1]).chars(LONGEST_REASON))
