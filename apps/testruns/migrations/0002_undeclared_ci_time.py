from django.db import migrations, models
from django.db.models.functions import Coalesce

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600}


def tell_ci_time_apart(apps, schema_editor):
    """Where CI reports are a project's only exposure, its analyses rest on them, and go on doing so."""
    TestRun = apps.get_model("testruns", "TestRun")
    for project in apps.get_model("projects", "Project").objects.all():
        runs = TestRun.objects.filter(project=project).exclude(kind="field")
        posted = list(runs.filter(reports__format="junit").annotate(seconds=models.Sum("reports__seconds")))
        for run in posted:
            in_unit = (run.seconds or 0) / SECONDS_IN[run.unit] if run.unit in SECONDS_IN else 0
            # Each report's time was rounded as it was added.
            is_all_of_it = in_unit >= 0.999 * (run.exposure or 0)
            run.undeclared_exposure = (run.exposure or 0) if is_all_of_it else in_unit
        TestRun.objects.bulk_update(posted, ["undeclared_exposure"], batch_size=200)
        typed = runs.filter(exposure__gt=Coalesce("undeclared_exposure", 0.0))
        if runs.filter(undeclared_exposure__gt=0).exists() and not typed.exists():
            project.ci_time_counts = True
            project.save(update_fields=["ci_time_counts"])


class Migration(migrations.Migration):
    dependencies = [
        ("projects", "0002_release_order"),
        ("testruns", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="testrun",
            name="undeclared_exposure",
            field=models.FloatField(
                editable=False,
                help_text="The part of the exposure that came with CI reports which nobody declared to be system tests.",
                null=True,
            ),
        ),
        migrations.RunPython(tell_ci_time_apart, migrations.RunPython.noop),
    ]
