import uuid
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from itertools import accumulate
from operator import attrgetter

from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone

from apps.accounts.models import ApiToken, User
from apps.core.errors import InputError
from apps.projects.models import Membership, Phase, Project, Release, Role, Scoped, Upload
from apps.projects.purging import purge
from apps.projects.signals import announce, project_created, purge_needed, releases_added

DEFAULT_PHASES = [
    ("Requirements", Phase.Stage.DEVELOPMENT),
    ("Design", Phase.Stage.DEVELOPMENT),
    ("Code", Phase.Stage.DEVELOPMENT),
    ("Unit test", Phase.Stage.TEST),
    ("Integration test", Phase.Stage.TEST),
    ("System test", Phase.Stage.TEST),
    ("Field", Phase.Stage.FIELD),
]
UPLOADS_KEPT_FOR = timedelta(days=2)
MAX_ROWS_PURGED_AT_ONCE = 1000


@transaction.atomic
def create_project(project: Project, manager: User | None) -> Project:
    project.save()
    if manager:
        Membership.objects.create(project=project, user=manager, role=Role.MANAGER)
        project.role = Role.MANAGER
    Phase.objects.bulk_create(
        Phase(project=project, name=name, stage=stage, position=10 * number)
        for number, (name, stage) in enumerate(DEFAULT_PHASES, 1)
    )
    project_created.send(Project, project=project)
    return project


@transaction.atomic
def delete_project(project: Project) -> None:
    """It is out of everyone's sight at once, and its slug is free. A job removes whatever is too much to remove now."""
    hidden = {"deleted_at": timezone.now(), "slug": f"deleted-{uuid.uuid4().hex}"}
    if not Project.objects.filter(pk=project.pk).update(**hidden):
        return
    project.memberships.all().delete()
    ApiToken.objects.filter(project=project).delete()
    if any(removed > MAX_ROWS_PURGED_AT_ONCE for removed in accumulate(purge(project))):
        purge_needed.send(Project, project=project)


def close_checklist(project: Project) -> None:
    Project.objects.filter(pk=project.pk).update(shows_checklist=False)


def project_id_of(row: Scoped) -> int:
    path = row.project_path
    return int(attrgetter(path if path == "pk" else f"{path.replace('__', '.')}_id")(row))


def save_row(row: Scoped) -> None:
    """The write for rows that have no rules beyond their model's."""
    row.save()
    announce(type(row), project_id_of(row))


def delete_row(row: Scoped) -> None:
    project_id = project_id_of(row)
    row.delete()
    announce(type(row), project_id)


@transaction.atomic
def save_release(release: Release) -> None:
    is_new = release.pk is None
    save_row(release)
    if is_new:
        _hand_on([release])


@transaction.atomic
def add_releases(project: Project, names: Iterable[str]) -> list[Release]:
    added = Release.objects.bulk_create(Release(project=project, name=name) for name in names)
    _reorder(project.pk)
    _hand_on(added)
    return added


def _hand_on(releases: list[Release]) -> None:
    transaction.on_commit(lambda: releases_added.send_robust(Release, releases=releases))


@transaction.atomic
def delete_release(release: Release) -> None:
    delete_row(release)
    _reorder(release.project_id)


@transaction.atomic
def mark_shipped(dates: dict[Release, date], estimated: Collection[Release] = ()) -> None:
    for release, day in dates.items():
        Release.objects.filter(pk=release.pk).update(
            released_on=day, released_on_is_estimate=release in estimated, abandoned_on=None
        )
    for project_id in {release.project_id for release in dates}:
        _reorder(project_id)


def _reorder(project_id: int) -> None:
    Release.objects.filter(project=project_id).put_in_order()
    announce(Release, project_id)


@transaction.atomic
def save_membership(membership: Membership) -> None:
    _keep_a_manager(membership, staying=membership.role == Role.MANAGER)
    membership.save()


@transaction.atomic
def remove_membership(membership: Membership) -> None:
    _keep_a_manager(membership, staying=False)
    membership.delete()


def _keep_a_manager(membership: Membership, *, staying: bool) -> None:
    managers = Membership.objects.filter(project=membership.project, role=Role.MANAGER).order_by("pk")
    if not staying and [row.pk for row in managers.select_for_update()] == [membership.pk]:
        raise InputError("A project needs a manager. Make someone else one first.")


def discard_abandoned_uploads() -> None:
    for abandoned in Upload.objects.filter(created_at__lt=timezone.now() - UPLOADS_KEPT_FOR):
        discard_upload(abandoned)


def stage_upload(project: Project, owner: User | None, name: str, content: bytes) -> Upload:
    discard_abandoned_uploads()
    file = ContentFile(content, name="upload")
    return Upload.objects.create(project=project, owner=owner, name=name[:255], file=file)


def discard_upload(upload: Upload) -> None:
    upload.delete()
    transaction.on_commit(lambda: upload.file.delete(save=False))
