import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("causal", "0001_initial"),
        ("projects", "0002_release_order"),
    ]

    operations = [
        migrations.CreateModel(
            name="ClassificationSample",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "by",
                    models.CharField(
                        choices=[
                            ("type", "Type"),
                            ("cause", "Cause"),
                            ("component", "Component"),
                            ("phase_injected", "Phase injected"),
                            ("phase_found", "Phase found"),
                            ("severity", "Severity"),
                        ],
                        default="type",
                        max_length=20,
                        verbose_name="classify by",
                    ),
                ),
                (
                    "defect_filter",
                    models.CharField(
                        blank=True,
                        help_text="A query string, as the list of defects takes it.",
                        max_length=5000,
                    ),
                ),
                (
                    "unclassified",
                    models.PositiveIntegerField(
                        default=0, editable=False, help_text="How many it was drawn from."
                    ),
                ),
                (
                    "known",
                    models.JSONField(
                        default=list, editable=False, help_text="Each category's id, with its count then."
                    ),
                ),
                (
                    "numbers",
                    models.JSONField(
                        default=list, editable=False, help_text="Of its defects, in the order drawn."
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="classification_samples",
                        to="projects.project",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
    ]
