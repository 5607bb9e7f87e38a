"""Makes live data sets, and keeps them level with the logs."""

from collections.abc import Iterable, Sequence
from copy import copy
from datetime import timedelta

from django.db import IntegrityError, transaction
from django.db.models import OuterRef, Q, Subquery
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects.models import Defect, Severity
from apps.jobs.models import Job
from apps.jobs.running import JobRun
from apps.projects.models import Project, Release
from apps.projects.signals import announce
from apps.reliability.engine import ENGINE_VERSION
from apps.reliability.engine.data import FailureData
from apps.reliability.live.building import DAY_UNITS, Built, build
from apps.reliability.live.logs import Logs
from apps.reliability.live.refreshes import REFRESH, request_refresh
from apps.reliability.models import Analysis, Dataset, LiveDataset
from apps.reliability.services import request_analysis
from apps.testruns.exposure import HOURS

CLOCK_FIELDS = (
    *("source", "from_phase", "every_occurrence", "with_unassigned", "pooled_releases"),
    *("clock", "exposure_unit", "starts_on", "ends_on"),
)
FIXED_IN_STANDARD = ("name", "release", "component", "levels")
SETTING_FIELDS = ("description", *FIXED_IN_STANDARD, *CLOCK_FIELDS)
_BUILT_FIELDS = ("clock_in_use", "stored_timeline", "left_out", "stored_recency", "read_at")
_FINISHED_REFRESHES_KEPT_FOR = timedelta(hours=1)


def save_live_dataset(live: LiveDataset, user: User | None, logs: Logs | None = None) -> LiveDataset:
    """Store a new or changed filter and fill its rows. A change of clock takes the objective away if the
    unit changes with it."""
    logs = logs or Logs(live.project)  # before the transaction, which other writers wait for
    with transaction.atomic():
        if live.pk is None:
            live.is_live, live.created_by = True, user
            live.stored_data = FailureData.from_times([]).to_json()
            live.save()
            stored, built = live, build(live, logs)
        else:
            stored, built = _apply_settings(live, logs)
        _store(stored, built, logs, user)
        _share_clock(stored, logs)
        announce(Dataset, stored.project_id)
        request_refresh(stored.project_id)  # for what was logged since the reading
    return stored


def _apply_settings(edited: LiveDataset, logs: Logs) -> tuple[LiveDataset, Built]:
    stored = LiveDataset.objects.select_for_update().filter(pk=edited.pk).first()
    if stored is None:
        raise InputError("This data set has been deleted meanwhile.")
    changed = [name for name in SETTING_FIELDS if getattr(edited, name) != getattr(stored, name)]
    for name in changed:
        if stored.standard_key and name in FIXED_IN_STANDARD:
            raise InputError(
                "This is fixed for a data set that SRel keeps. Make one of your own.", field=name
            )
        setattr(stored, name, getattr(edited, name))
    return stored, _rebuild(stored, changed, logs)


def _rebuild(live: LiveDataset, changed: Sequence[str], logs: Logs) -> Built:
    unpinned = copy(live)
    if {"clock", "exposure_unit"} & set(changed):
        unpinned.drop_settings_in_its_unit()
    built = build(unpinned, logs)
    if built.unit != live.unit:
        live.drop_settings_in_its_unit()
    live.save()
    return built


def _share_clock(default: LiveDataset, logs: Logs) -> None:
    """A release's data sets by severity count in the same way as its default one."""
    if not default.is_default:
        return
    siblings = LiveDataset.objects.filter(standard_key__startswith=f"{default.standard_key}:")
    for sibling in siblings:
        if any(getattr(sibling, name) != getattr(default, name) for name in CLOCK_FIELDS):
            _copy_clock(default, sibling)
            save_live_dataset(sibling, None, logs)


def take_over_clock(release: Release, earlier: Release) -> None:
    """A new release counts as the one before it did, but for that one's dates."""
    source, live = _standard(release.project, earlier), _standard(release.project, release)
    names = [name for name in CLOCK_FIELDS if name not in ("starts_on", "ends_on")]
    if any(getattr(live, name) != getattr(source, name) for name in names):
        for name in names:
            setattr(live, name, getattr(source, name))
        save_live_dataset(live, None)


def _copy_clock(source: LiveDataset, target: LiveDataset) -> None:
    for name in CLOCK_FIELDS:
        setattr(target, name, getattr(source, name))


def _store(live: LiveDataset, built: Built, logs: Logs, user: User | None = None) -> None:
    """For a row that is locked. The same data as before are not analysed again."""
    rows = {"stored_data": built.data.to_json(), "severities": built.severities, "unit": built.unit}
    differs = live.read_at is None or any(getattr(live, name) != value for name, value in rows.items())
    live.clock_in_use, live.left_out, live.read_at = built.clock, built.left_out, logs.read_at
    live.stored_timeline, live.stored_recency = built.timeline.to_json(), built.recency.to_json()
    if differs:
        for name, value in rows.items():
            setattr(live, name, value)
        live.revision += 1
    live.save(update_fields=[*_BUILT_FIELDS, *([*rows, "revision"] if differs else [])])
    if differs:
        request_analysis(live, user)


def live_dataset(release: Release, levels: Iterable[int] = ()) -> Dataset:
    """The release's live data set for these severity levels (`Severity.Level`), or for all. It is made
    if need be, so call this from a write."""
    wanted = sorted({int(Severity.Level(level)) for level in levels})
    live = _standard(release.project, release, wanted)
    if live.read_at is None:
        if wanted:
            _copy_clock(_standard(release.project, release), live)
        save_live_dataset(live, None)
    return Dataset.objects.get(pk=live.pk)


def add_default_datasets(project_id: int) -> None:
    """One for each release; and one for the whole project, if it has defects that belong to none."""
    project = Project.objects.filter(pk=project_id).first()
    if project is None:
        return
    keys = set(LiveDataset.objects.in_project(project).values_list("standard_key", flat=True))
    for release in project.releases.all():
        if LiveDataset.key_for(project_id, release.pk) not in keys:
            _standard(project, release)
    loose = Defect.objects.in_project(project).counted().filter(release=None).exclude(found_at=None)
    if LiveDataset.key_for(project_id, None) not in keys and loose.exists():
        _standard(project, None)


def _standard(project: Project, release: Release | None, levels: Sequence[int] = ()) -> LiveDataset:
    """Made empty, for the next refresh to fill."""
    key = LiveDataset.key_for(project.pk, release.pk if release else None, levels)
    existing = LiveDataset.objects.filter(standard_key=key)
    if live := existing.first():
        return live
    live = LiveDataset(project=project, release=release, levels=list(levels), standard_key=key, is_live=True)
    live.name, live.unit = _standard_name(live), HOURS
    live.stored_data = FailureData.from_times([]).to_json()
    try:
        with transaction.atomic():
            live.save()
    except IntegrityError:  # another process was first
        return existing.get()
    return live


def _standard_name(live: LiveDataset) -> str:
    if live.release is None:
        return "Failures of all releases"
    levels = " and ".join(Severity.Level(level).label.lower() for level in live.levels)
    subject = f"{levels.capitalize()} failures" if levels else "Failures"
    return f"{subject} of {live.release}"


def refresh(project: Project) -> None:
    add_default_datasets(project.pk)
    _redo_older_results(project)
    ids = list(LiveDataset.objects.in_project(project).values_list("pk", flat=True))
    if not ids:
        return
    logs = Logs(project)
    # A row that was filled from a later reading, by an edit or another worker, is left as it is.
    unread = LiveDataset.objects.filter(Q(read_at=None) | Q(read_at__lte=logs.read_at))
    for pk in ids:
        seen = unread.filter(pk=pk).first()
        if seen is None:
            continue
        built = build(seen, logs)  # before the transaction, which other writers wait for
        with transaction.atomic():
            if live := unread.select_for_update().filter(pk=pk).first():
                if live.standard_key and live.name != (name := _standard_name(live)):
                    live.name = name
                    live.save(update_fields=["name"])
                untouched = (live.revision, live.read_at) == (seen.revision, seen.read_at)
                _store(live, built if untouched else build(live, logs), logs)


def _redo_older_results(project: Project) -> None:
    """Those that a release decision may rest on. The earlier results stay."""
    latest = Analysis.objects.filter(dataset=OuterRef("pk")).values("engine_version")[:1]
    judged = project.datasets.filter(Q(is_live=True) | Q(objective__isnull=False)).defer(
        "stored_data", "severities"
    )
    for dataset in (
        judged.alias(engine=Subquery(latest)).filter(engine__isnull=False).exclude(engine=ENGINE_VERSION)
    ):
        request_analysis(dataset, None)


def run_refresh(run: JobRun) -> None:
    """Each data set is written on its own, to keep the database free; running it again does no harm."""
    project = run.job.project
    refresh(project)
    with run.completing():
        old = timezone.now() - _FINISHED_REFRESHES_KEPT_FOR
        Job.objects.filter(project=project, kind=REFRESH, finished_at__lt=old).delete()
        announce(LiveDataset, project.pk)


def move_day_clocks() -> None:
    """Once a day, in each project's own time zone: a day without a failure is news too."""
    on_days = LiveDataset.objects.filter(clock_in_use__in=list(DAY_UNITS))
    for project in Project.objects.filter(pk__in=on_days.values("project")):
        midnight = timezone.now().astimezone(project.zone).replace(hour=0, minute=0, second=0, microsecond=0)
        if on_days.filter(project=project, read_at__lt=midnight).exists():
            request_refresh(project.pk)
