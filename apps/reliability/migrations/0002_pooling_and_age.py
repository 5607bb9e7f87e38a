import django.core.validators
import django.utils.timezone
from django.db import migrations, models


def date_the_data(apps, schema_editor):
    """By the first analysis of the rows as they are now, or else by the upload."""
    for dataset in apps.get_model("reliability", "Dataset").objects.filter(is_live=False).iterator(50):
        analyses = list(dataset.analyses.order_by("created_at").values_list("created_at", "stored_data"))
        same = [created_at for created_at, rows in analyses if rows == dataset.stored_data]
        dataset.data_changed_at = same[0] if 0 < len(same) < len(analyses) else dataset.created_at
        dataset.save(update_fields=["data_changed_at"])


class Migration(migrations.Migration):
    dependencies = [
        ("reliability", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="dataset",
            name="data_changed_at",
            field=models.DateTimeField(
                default=django.utils.timezone.now,
                editable=False,
                help_text="When its rows were last entered, unless it is live.",
            ),
        ),
        migrations.AddField(
            model_name="livedataset",
            name="pooled_releases",
            field=models.PositiveSmallIntegerField(
                blank=True,
                default=0,
                help_text="Adds the testing and failures of so many releases before this one. It suits small, frequent releases of much the same software.",
                validators=[django.core.validators.MaxValueValidator(100)],
                verbose_name="earlier releases to pool",
            ),
        ),
        migrations.AddField(
            model_name="livedataset",
            name="stored_recency",
            field=models.JSONField(editable=False, help_text="Recency.to_json()", null=True),
        ),
        migrations.AddField(
            model_name="livedataset",
            name="with_unassigned",
            field=models.BooleanField(
                default=False,
                help_text="From this release's first day on. Left out, many of them keep it from passing.",
                verbose_name="count defects that name no release",
            ),
        ),
        migrations.AlterField(
            model_name="livedataset",
            name="every_occurrence",
            field=models.BooleanField(
                default=False,
                help_text="Otherwise a fault that has been fixed counts once, however often it failed before that.",
                verbose_name="count every occurrence",
            ),
        ),
        migrations.RunPython(date_the_data, migrations.RunPython.noop),
    ]
