import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("defects", "0001_initial"),
        ("projects", "0002_release_order"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="defect",
            name="also_affects",
            field=models.ManyToManyField(
                blank=True,
                help_text="Other releases known to have it.",
                related_name="affecting_defects",
                to="projects.release",
            ),
        ),
        migrations.AddField(
            model_name="defect",
            name="also_fixed_in",
            field=models.ManyToManyField(
                blank=True,
                help_text="A tracker's fix versions after the first.",
                related_name="further_fixes",
                to="projects.release",
            ),
        ),
        migrations.AddField(
            model_name="defect",
            name="target_release",
            field=models.ForeignKey(
                blank=True,
                help_text="Where it is to be fixed. It blocks no release before that one.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="targeted_defects",
                to="projects.release",
            ),
        ),
        migrations.AddField(
            model_name="defect",
            name="tracker_priority",
            field=models.CharField(
                blank=True,
                help_text="The tracker's own word, from which an import took the severity.",
                max_length=100,
            ),
        ),
        migrations.AlterField(
            model_name="defect",
            name="release",
            field=models.ForeignKey(
                blank=True,
                help_text="Where it was found.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="defects",
                to="projects.release",
            ),
        ),
        migrations.CreateModel(
            name="Decision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[("accepted", "Accepted as a known issue"), ("deferred", "Deferred")],
                        max_length=10,
                    ),
                ),
                ("reason", models.TextField(max_length=2000)),
                (
                    "level",
                    models.PositiveSmallIntegerField(
                        editable=False,
                        help_text="Of its severity then. An acceptance lapses if that rises.",
                        null=True,
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "defect",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="decisions",
                        to="defects.defect",
                    ),
                ),
                (
                    "release",
                    models.ForeignKey(
                        help_text="An acceptance holds from this release on.",
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="projects.release",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
    ]
