"""Which defects a release has in it, and which of those hold it back."""

from functools import cached_property

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from apps.defects.models import Decision, Defect, Severity
from apps.projects.models import Release


class ReleaseScope:
    """Conditions on a project's defects. Pass `releases`, all of the project's, if they are at hand."""

    def __init__(self, release: Release, releases: list[Release] | None = None) -> None:
        self.release = release
        self.releases = (
            list(Release.objects.filter(project=release.project_id)) if releases is None else releases
        )

    @cached_property
    def later(self) -> list[Release]:
        """The nearest first."""
        return [other for other in reversed(self.releases) if other.is_after(self.release)]

    @cached_property
    def up_to(self) -> list[int]:
        """Its own id, and those of the releases that are not known to come after it."""
        later = {other.pk for other in self.later}
        return [other.pk for other in self.releases if other.pk not in later]

    @cached_property
    def shipped_before(self) -> list[Release]:
        """The latest to ship first."""
        today = self.release.project.today()
        shipped = [
            (other.released_on, other.position, other)
            for other in self.releases
            if other.released_on and other.released_on <= today and self.release.is_after(other)
        ]
        return [other for *_, other in sorted(shipped, key=lambda entry: entry[:2], reverse=True)]

    @property
    def present(self) -> Q:
        """A fault stays in every release from the first that is known to have it. One that names no release
        may be in any."""
        further = Defect.also_affects.through.objects.filter(defect=OuterRef("pk"), release__in=self.up_to)
        return (
            Q(release=None)
            | Q(release__in=self.up_to)
            | Q(target_release__in=self.up_to)
            | Q(Exists(further))
        )

    @property
    def deferred(self) -> Q:
        return Q(target_release__in=[other.pk for other in self.later])

    @property
    def acceptances(self) -> QuerySet[Decision]:
        """Those that hold here. One lapses when its defect turns out graver, or is planned for this release."""
        earlier = [other.pk for other in self.releases if self.release.is_after(other)]
        no_graver = (
            Q(defect__severity__level__gte=F("level"))
            | Q(defect__severity=None)
            | Q(level=None, defect__severity__level__gt=Severity.Level.MAJOR)
        )
        handed_on = Q(release__in=earlier) & ~Q(defect__target_release=self.release)
        return Decision.objects.filter(
            no_graver, Q(release=self.release) | handed_on, kind=Decision.Kind.ACCEPTED
        )

    @property
    def accepted(self) -> Q:
        return Q(pk__in=self.acceptances.values("defect"))

    @property
    def blocking(self) -> Q:
        return Q(status__in=Defect.OPEN_STATUSES) & self.blocking_when_open

    @property
    def blocking_when_open(self) -> Q:
        return self.present & ~self.deferred & ~self.accepted
