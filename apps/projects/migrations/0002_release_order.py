from django.db import migrations, models

from apps.projects import versions


def put_releases_in_order(apps, schema_editor):
    Release = apps.get_model("projects", "Release")
    for project in apps.get_model("projects", "Project").objects.all():
        releases = list(Release.objects.filter(project=project).order_by("pk"))
        for release in releases:
            release.day = release.released_on or release.planned_on or release.starts_on
        shipped = [release for release in releases if release.released_on]
        for position, release in enumerate(versions.in_order(releases)):
            days = [other.released_on for other in shipped if versions.replaces(other, release)]
            release.position = position
            release.superseded_on = None if release.released_on else min(days, default=None)
        Release.objects.bulk_update(releases, ["position", "superseded_on"], batch_size=200)


class Migration(migrations.Migration):
    dependencies = [
        ("projects", "0001_initial"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="release",
            options={"ordering": ["-position", "-id"]},
        ),
        migrations.AddField(
            model_name="project",
            name="ci_time_counts",
            field=models.BooleanField(
                default=False,
                help_text="Tick this only if what CI posts are system tests. Unit tests' time would make failures look rare.",
                verbose_name="count the time of CI reports as testing",
            ),
        ),
        migrations.AddField(
            model_name="release",
            name="abandoned_on",
            field=models.DateField(
                blank=True,
                help_text="If it will never ship: the day on which work on it ended.",
                null=True,
                verbose_name="given up",
            ),
        ),
        migrations.AddField(
            model_name="release",
            name="position",
            field=models.PositiveIntegerField(
                default=0,
                editable=False,
                help_text="Its place among the project's releases, from the oldest.",
            ),
        ),
        migrations.AddField(
            model_name="release",
            name="released_on_is_estimate",
            field=models.BooleanField(
                default=False, editable=False, help_text="SRel took the ship date from the release's fixes."
            ),
        ),
        migrations.AddField(
            model_name="release",
            name="superseded_on",
            field=models.DateField(
                editable=False,
                help_text="When a later release of its line shipped, if it has not itself.",
                null=True,
            ),
        ),
        migrations.RunPython(put_releases_in_order, migrations.RunPython.noop),
    ]
