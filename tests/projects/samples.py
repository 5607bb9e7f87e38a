from apps.projects.models import Component, Project, Release, ReleasePhase

SECRET = "xyzzy"
PRIVATE_TEXT = f"<u>{SECRET}</u>"  # must reach no outsider, and no page as markup

OPEN_TO_EVERYONE = {"projects:add", "api:project-list"}


def populate(cast):
    Project.objects.filter(pk=cast.project.pk).update(name=PRIVATE_TEXT, description=PRIVATE_TEXT)
    release = Release.objects.create(project=cast.project, name=PRIVATE_TEXT, description=PRIVATE_TEXT)
    Component.objects.create(project=cast.project, name=PRIVATE_TEXT)
    ReleasePhase.objects.create(release=release, phase=cast.project.phases.first(), size=3)
