"""The frameworks on offer: the built-in ones, and those that process groups have loaded."""

from dataclasses import replace

from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.db import IntegrityError, transaction
from django.http import Http404
from django.utils.text import slugify

from apps.accounts.models import User
from apps.assessments.frameworks.built_in import SLUGS, built_in
from apps.assessments.frameworks.spreadsheet import LIMITS, read_framework
from apps.assessments.frameworks.structure import Framework
from apps.assessments.models import CustomFramework
from apps.assessments.work.declaring import SOURCES
from apps.core.errors import InputError

MOST_CUSTOM_FRAMEWORKS = 100
_SUFFIX = "-built-in"
_RESERVED = (*SLUGS, *(slug + _SUFFIX for slug in SLUGS), "new", "template")


def all_frameworks() -> list[Framework]:
    custom = [Framework.from_json(text) for text in CustomFramework.objects.values_list("text", flat=True)]
    taken = {framework.slug for framework in custom}
    return [*(_renamed(slug) if slug in taken else built_in(slug) for slug in SLUGS), *custom]


def _renamed(slug: str) -> Framework:
    """A framework that was loaded before a built-in one came to share its slug keeps the slug."""
    return replace(built_in(slug), slug=slug + _SUFFIX)


def find_framework(slug: str) -> Framework | None:
    if custom := CustomFramework.objects.filter(slug=slug).first():
        return Framework.from_json(custom.text)
    if slug in SLUGS:
        return built_in(slug)
    return _renamed(stem) if (stem := slug.removesuffix(_SUFFIX)) in SLUGS else None


def open_framework(slug: str) -> Framework:
    if framework := find_framework(slug):
        return framework
    raise Http404


def load_framework(
    file: "UploadedFile[bytes]", name: str, description: str, owner: User, scale: str = ""
) -> Framework:
    """`scale` overrides the one that the table gives."""
    if CustomFramework.objects.count() >= MOST_CUSTOM_FRAMEWORKS:
        raise InputError(f"There are {MOST_CUSTOM_FRAMEWORKS} frameworks already, which is the limit.")
    taken = InputError("That name is in use. Add a version or a year to it.", field="name")
    if any(name.casefold() == other.name.casefold() for other in all_frameworks()):
        raise taken
    try:
        LIMITS.check_file(file.size or 0)
        framework = read_framework(
            file.read(), _free_slug(name), name, description, [source.slug for source in SOURCES]
        )
    except InputError as error:
        raise InputError(error.message, field="file") from error
    framework = replace(framework, scale=scale or framework.scale)
    try:
        with transaction.atomic():
            CustomFramework.objects.create(
                slug=framework.slug, name=name, text=framework.to_json(), owner=owner
            )
    except IntegrityError as error:
        raise taken from error
    return framework


def _free_slug(name: str) -> str:
    stem = slugify(name)[:45] or "framework"
    used = {*_RESERVED, *CustomFramework.objects.values_list("slug", flat=True)}
    return next(
        slug for slug in (stem, *(f"{stem}-{n}" for n in range(2, len(used) + 2))) if slug not in used
    )


def may_remove(slug: str, user: User) -> bool:
    custom = CustomFramework.objects.filter(slug=slug)
    return (custom if user.is_superuser else custom.filter(owner=user)).exists()


def require_removable(slug: str, user: User) -> None:
    open_framework(slug)
    if not may_remove(slug, user):
        raise PermissionDenied(
            "Only a framework that was loaded can be deleted, by its owner or an administrator."
        )


def remove_framework(slug: str, user: User) -> None:
    """Assessments keep their own copy, so none is affected."""
    require_removable(slug, user)
    CustomFramework.objects.filter(slug=slug).delete()
