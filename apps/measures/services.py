"""Recording values, and scanning source archives."""

from collections.abc import Collection, Mapping
from dataclasses import asdict
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.urls import reverse

from apps.accounts.models import User
from apps.calculators.declaring import find
from apps.core.errors import InputError
from apps.jobs.models import Job
from apps.jobs.running import JobRun
from apps.jobs.services import enqueue
from apps.measures.filling import Evidence
from apps.measures.models import STORED_FORMAT, Measurement, Severities, SourceScan
from apps.measures.source.archive import SourceLimits, check_kind
from apps.measures.source.scanning import scan
from apps.measures.values import known, results_of
from apps.projects.models import Component, Release, Upload
from apps.projects.services import discard_upload, stage_upload
from apps.projects.signals import announce

SCAN = "source-scan"
MOST_PATTERNS, LONGEST_EXCLUDE = 30, 2000


def record(
    release: Release,
    measure: str,
    typed: Mapping[str, Any],
    user: User | None,
    *,
    from_logs: Collection[str] | None = None,
    follow: bool = True,
    severities: str = Severities.ALL,
    component: Component | None = None,
    note: str = "",
) -> Measurement:
    """Replace the release's value. The inputs named in `from_logs` are taken from there; by default, those that
    are not typed, unless the typed ones are enough. With `follow` they stay up to date."""
    filled = known(Evidence(release, component), measure, severities)
    if from_logs is None:
        from_logs = () if _is_enough(measure, typed) else filled.inputs.keys() - typed.keys()
    taken = {name: value for name, value in filled.inputs.items() if name in from_logs}
    if taken and filled.stale and not follow:
        raise InputError(f"{filled.stale} A value cannot be frozen while that is so.")
    inputs = find(measure).check({**typed, **taken})
    stored = {
        "format": STORED_FORMAT,
        "inputs": inputs,
        "results": results_of(measure, inputs, filled) if taken else find(measure).run(inputs),
        "origins": {name: asdict(filled.origins[name]) for name in taken},
        "units": filled.units if taken else {},
    }
    values = {"stored": stored, "follows_logs": follow and bool(taken), "note": note, "recorded_by": user}
    measurement, _ = Measurement.objects.update_or_create(
        values, release=release, measure=measure, severities=severities, component=component
    )
    announce(Measurement, release.project_id)
    return measurement


def _is_enough(measure: str, typed: Mapping[str, Any]) -> bool:
    try:
        find(measure).run(typed)
    except InputError:
        return False
    return True


def patterns_in(exclude: str) -> list[str]:
    return [
        pattern.strip().replace("\\", "/")
        for pattern in exclude.replace(",", "\n").splitlines()
        if pattern.strip()
    ]


def queue_scan(release: Release, file: "UploadedFile[bytes]", exclude: str, user: User | None) -> Job:
    if len(patterns_in(exclude)) > MOST_PATTERNS:
        raise InputError(f"The limit is {MOST_PATTERNS} patterns.", field="exclude")
    SourceLimits().check_archive(file.size or 0)
    content = file.read()
    check_kind(content)
    upload = stage_upload(release.project, user, file.name or "archive", content)
    return enqueue(
        SCAN,
        release.project,
        f"Counting the source of {release}",
        arguments={"release": release.pk, "upload": upload.pk, "exclude": exclude},
        subject=f"source:{release.pk}:{upload.pk}",
        page=reverse("measures:source", args=[release.project.slug, release.pk]),
        user=user,
    )


def latest_scan_job(release: Release) -> Job | None:
    return Job.objects.filter(project=release.project_id, subject__startswith=f"source:{release.pk}:").first()


def run_scan(run: JobRun) -> None:
    arguments, project = run.job.arguments, run.job.project
    upload = Upload.objects.in_project(project).filter(pk=arguments["upload"]).first()
    if upload is None:
        raise InputError("The archive is no longer held. Upload it again.")
    try:
        counted = scan(upload.read(), patterns_in(arguments["exclude"]), report=run.report)
    except InputError:
        with transaction.atomic():
            discard_upload(upload)
        raise
    with run.completing():
        release = project.releases.select_for_update().filter(pk=arguments["release"]).first()
        newer = SourceScan.objects.filter(release=arguments["release"], uploaded_at__gt=upload.created_at)
        if release and not newer.exists():
            values = {"name": upload.name, "exclude": arguments["exclude"], "uploaded_at": upload.created_at}
            SourceScan.objects.update_or_create(values | vars(counted), release=release)
            announce(SourceScan, project.pk)
        discard_upload(upload)
