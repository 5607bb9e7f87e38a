import django.db.models.deletion
import django.db.models.functions.text
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("defects", "0002_targets_and_decisions"),
        ("projects", "0002_release_order"),
    ]

    operations = [
        migrations.AddField(
            model_name="comment",
            name="author_name",
            field=models.CharField(
                blank=True,
                editable=False,
                help_text="As the tracker gives it, for somebody who is no member.",
                max_length=200,
            ),
        ),
        migrations.AddField(
            model_name="defect",
            name="assignee_name",
            field=models.CharField(
                blank=True,
                help_text="As the tracker gives it, for somebody who is no member.",
                max_length=200,
            ),
        ),
        migrations.AddField(
            model_name="defect",
            name="reporter_name",
            field=models.CharField(
                blank=True,
                help_text="As the tracker gives it, for somebody who is no member.",
                max_length=200,
            ),
        ),
        migrations.CreateModel(
            name="Label",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                ("description", models.CharField(blank=True, help_text="When to choose it.", max_length=300)),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="labels",
                        to="projects.project",
                    ),
                ),
            ],
            options={
                "ordering": [django.db.models.functions.text.Lower("name")],
            },
        ),
        migrations.AddField(
            model_name="defect",
            name="labels",
            field=models.ManyToManyField(blank=True, related_name="defects", to="defects.label"),
        ),
        migrations.AddConstraint(
            model_name="label",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("name"),
                models.F("project"),
                name="label_name_unique",
                violation_error_message="That name is already in use.",
            ),
        ),
    ]
