import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("defects", "0005_description_format"),
        ("projects", "0002_release_order"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="BulkEdit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("summary", models.TextField(help_text="What was asked for, in words.")),
                ("changed", models.PositiveIntegerField(help_text="How many defects it changed.")),
                (
                    "record",
                    models.JSONField(
                        help_text="`format`, and `defects`: by number and field, the value before and after."
                    ),
                ),
                ("undone_at", models.DateTimeField(null=True)),
                (
                    "left_alone",
                    models.JSONField(
                        default=list,
                        help_text="What undoing it did not put back: each has `number`, `field` and `reason`.",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="CustomField",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "key",
                    models.CharField(
                        blank=True,
                        help_text="Its name in the API and in filters, which never changes. Made from the name if left out.",
                        max_length=23,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[a-z0-9_]+\\Z", "Use small letters, digits and underscores."
                            )
                        ],
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("text", "Text"),
                            ("number", "Number"),
                            ("choice", "Choice"),
                            ("date", "Date"),
                        ],
                        default="text",
                        max_length=10,
                    ),
                ),
                ("choices", models.JSONField(blank=True, default=list)),
                (
                    "description",
                    models.CharField(
                        blank=True, help_text="Shown beneath the field.", max_length=300, verbose_name="hint"
                    ),
                ),
                (
                    "archived",
                    models.BooleanField(
                        default=False,
                        help_text="It leaves the forms. Defects keep their values, and exports still have them.",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="CustomValue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", models.CharField(help_text="As `Definition.stored` gives it.", max_length=500)),
            ],
        ),
        migrations.CreateModel(
            name="TrashedDefect",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("defect_id", models.BigIntegerField(help_text="The id that the defect had.")),
                ("number", models.PositiveIntegerField()),
                ("title", models.CharField(blank=True, max_length=500)),
                ("external_key", models.CharField(blank=True, max_length=200)),
                (
                    "standing",
                    models.CharField(help_text="Its status and resolution, in words.", max_length=60),
                ),
                (
                    "level",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "Critical"), (2, "Major"), (3, "Minor"), (4, "Trivial")],
                        help_text="Of its severity.",
                        null=True,
                    ),
                ),
                (
                    "snapshot",
                    models.JSONField(help_text="See trash/snapshots.py. Null once purged.", null=True),
                ),
                ("reason", models.CharField(blank=True, max_length=200)),
                ("deleted_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("purged_at", models.DateTimeField(null=True)),
            ],
            options={
                "verbose_name": "deleted defect",
                "ordering": ["-deleted_at", "-number"],
            },
        ),
        migrations.AddField(
            model_name="defect",
            name="failed_again_at",
            field=models.DateTimeField(
                editable=False,
                help_text="Its latest failure since it was closed, until somebody reopens it or keeps it closed.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="defect",
            name="regression",
            field=models.BooleanField(
                db_default=False,
                default=False,
                editable=False,
                help_text="It came back after it had been fixed.",
            ),
        ),
        migrations.AddIndex(
            model_name="defect",
            index=models.Index(
                models.F("project"),
                django.db.models.functions.text.Lower("title"),
                models.OrderBy(models.F("number"), descending=True),
                name="defect_by_title",
            ),
        ),
        migrations.AddField(
            model_name="bulkedit",
            name="author",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="bulkedit",
            name="project",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="bulk_edits", to="projects.project"
            ),
        ),
        migrations.AddField(
            model_name="bulkedit",
            name="undone_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="customfield",
            name="project",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="custom_fields",
                to="projects.project",
            ),
        ),
        migrations.AddField(
            model_name="customvalue",
            name="defect",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="custom_values",
                to="defects.defect",
            ),
        ),
        migrations.AddField(
            model_name="customvalue",
            name="field",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="values",
                to="defects.customfield",
            ),
        ),
        migrations.AddField(
            model_name="trasheddefect",
            name="blocked",
            field=models.ManyToManyField(
                help_text="The releases under way that it was open against.",
                related_name="deleted_blockers",
                to="projects.release",
            ),
        ),
        migrations.AddField(
            model_name="trasheddefect",
            name="deleted_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="trasheddefect",
            name="project",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="trashed_defects",
                to="projects.project",
            ),
        ),
        migrations.AddConstraint(
            model_name="customfield",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("name"),
                models.F("project"),
                name="custom_field_name_unique",
                violation_error_message="That name is already in use.",
            ),
        ),
        migrations.AddConstraint(
            model_name="customfield",
            constraint=models.UniqueConstraint(
                fields=("project", "key"),
                name="custom_field_key_unique",
                violation_error_message="That key is already in use.",
            ),
        ),
        migrations.AddIndex(
            model_name="customvalue",
            index=models.Index(fields=["field", "text"], name="defects_cus_field_i_15d721_idx"),
        ),
        migrations.AddConstraint(
            model_name="customvalue",
            constraint=models.UniqueConstraint(fields=("defect", "field"), name="one_value_for_a_field"),
        ),
        migrations.AddIndex(
            model_name="trasheddefect",
            index=models.Index(fields=["project", "defect_id"], name="defects_tra_project_39453b_idx"),
        ),
        migrations.AddConstraint(
            model_name="trasheddefect",
            constraint=models.UniqueConstraint(fields=("project", "number"), name="trashed_number_unique"),
        ),
    ]
