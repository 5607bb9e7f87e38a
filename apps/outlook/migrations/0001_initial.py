import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("projects", "0002_release_order"),
    ]

    operations = [
        migrations.CreateModel(
            name="StoredOutlook",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "results",
                    models.JSONField(
                        default=dict, help_text="By the release's id, and under `project` for no release."
                    ),
                ),
                ("read_at", models.DateTimeField(help_text="When the work on them began.", null=True)),
                ("read_on", models.DateField(help_text="The project's day at that moment.", null=True)),
                ("changes", models.PositiveBigIntegerField(default=0, help_text="To what they rest on.")),
                ("changes_read", models.PositiveBigIntegerField(default=0)),
                (
                    "project",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="projects.project"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
